#pragma once

// On a wall with a weak impedance, X = g + n x Y / Z for two tangential traces. Imposing that on
// the dofs would cost half an order, since n x Y is not in the space of X. So the misfit gets test
// functions of its own, in L2 of the wall, and thereby joins the residual.

#include "mesh/cell_table.h"
#include "problem/problem.h"

namespace dpgstar {

class CellClass;
class Discretization;
struct Batch;

/// A face of a cell on such a wall.
struct WeakWall {
  int face;
  const BoundaryConditions::Impedance *impedance;
};
using WeakWalls = std::vector<WeakWall>;

WeakWalls weak_walls_of(const Cell &cell, int dim, const BoundaryConditions &conditions);
/// One for each component of each wall's X.
int n_test_functions(const WeakWalls &walls);

/// Their rows of B, for the interface dofs. Their block of G is the identity.
Matrix wall_matrix(const CellClass &cell);
/// Their rows of F, for the values of these conditions. With `interfaces`, it also has what the
/// conditions' impedances make of those.
Matrix wall_load(const Discretization &discretization, const Batch &batch,
                 const BoundaryConditions &conditions, const ProblemData &data,
                 const DenseVector *interfaces = nullptr);

} // namespace dpgstar
