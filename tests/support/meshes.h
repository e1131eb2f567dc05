#pragma once

#include "mesh/mesh.h"
#include "support/runs.h"

/// The unit square or cube, with the box's boundary names. Its vertices are moved at random within
/// the sides that they lie on, and each cell's vertices come in a random rotation or reflection.
dpgstar::CoarseMesh twisted_box(int dim, unsigned seed, int subdivisions = 2,
                                double distortion = 0.15);

/// Splits random cells a few times, and then gives each cell a random order in this range, or one
/// for each axis. The
/// result does not depend on the number of ranks.
template <int dim>
void refine_at_random(dpgstar::Mesh<dim> &mesh, unsigned seed, int lowest_order, int highest_order,
                      bool by_axis = false);

/// One solve of a problem on such a mesh, and one after each of some uniform refinements.
Records run_on_random_mesh(const Settings &settings, const dpgstar::CoarseMesh &coarse,
                           unsigned seed, int lowest_order, int highest_order,
                           int n_refinements = 0, bool by_axis = false);
