#pragma once

// On a wall with a weak impedance, X = g + n x Y / Z for two tangential traces. Imposing that on
// the dofs would cost half an order, since n x Y is not in the space of X. So the misfit gets test
// functions of its own, in L2 of the wall, and thereby joins the residual.

#include "conditions/boundary_conditions.h"
#include "mesh/cell_table.h"
#include "spaces/interface_layout.h"

namespace dpgstar {

class CellClass;

/// A face of a cell on such a wall.
struct WeakWall {
  int face;
  const BoundaryConditions::Impedance *impedance;
};
using WeakWalls = std::vector<WeakWall>;

WeakWalls weak_walls_of(const Cell &cell, int dim, const BoundaryConditions &conditions);
/// One for each component of each wall's X.
int n_test_functions(const WeakWalls &walls);

/// One wall of a class of cells, at the quadrature points.
struct WeakFace {
  WeakFace(const CellClass &cell, const WeakWall &wall);

  InterfaceLayout::FaceBasis basis_of(int component) const;
  /// For values with a column per interface component.
  void drop_normal_parts(Matrix &values) const;

  const CellClass &cell;
  int face;
  const std::vector<int> &components;
  Grid grid;
  const MappedPoints &points;
  Matrix areas;
  std::vector<BoundaryConditions::Impedance::Term> terms;
  /// The test functions of one component, times the weights.
  Matrix tests;
};

Index n_wall_rows(const CellClass &cell);
/// Their rows of B, for the interface dofs. Their block of G is the identity.
Matrix wall_matrix(const CellClass &cell);

} // namespace dpgstar
