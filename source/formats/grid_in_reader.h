#pragma once

#include "base/deal_ii_forward.h"
#include "formats/mesh_format.h"

namespace dpgstar {

/// The active cells in their order, and their boundary faces. An id other than 0 becomes a set.
template <int dim, int spacedim>
ElementMesh element_mesh_of(const dealii::Triangulation<dim, spacedim> &triangulation,
                            const std::map<std::pair<int, int>, std::string> &names = {});

/// Reads a file by deal.II's GridIn, in the format of its ending, also where we have a reader of
/// our own. Nothing if GridIn cannot.
std::optional<ElementMesh> read_with_grid_in(const MeshFile &file, int dim);

} // namespace dpgstar
