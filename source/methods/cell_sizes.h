#pragma once

#include "methods/method.h"

namespace dpgstar {

/// The model behind Method::cell_cost. The bytes include those at one order more, if the run
/// estimates its goals' errors.
struct CellSizes {
  CellSizes(const Method &method, const Problem &problem, int order);

  /// Of a cell far from the boundary, which shares each of its vertices, edges and faces.
  double dofs = 0;
  /// What every cell has: its part of the mesh, the loads and the solutions.
  double vector_bytes = 0;
  /// What a class of congruent cells has: its map and its condensed matrix.
  double block_bytes = 0;
  /// Its factors, which it keeps only within Solver/Block memory.
  double factor_bytes = 0;
  /// The operations that form those.
  double factor_flops = 0;
};

/// Of CellFactors with so many test functions and interior unknowns, if no block is zero.
double dense_factor_bytes(double n_tests, double n_interior);

/// Method::predicted_seconds for one that forms the blocks of DPG.
double seconds_by_blocks(const Method &method, const Problem &problem, const FirstMeshSize &mesh,
                         double digits);

/// The share of the cells that are each a class of their own, as far as it shows before a cycle.
double unshared_share(const Problem &problem, const ElementSettings &element);

} // namespace dpgstar
