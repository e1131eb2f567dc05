#pragma once

#include "condensed/condensation.h"

namespace dpgstar {

/// A row of the constraints C u = d, on one discretization.
struct ConstraintRow {
  Load load;
  double value;
  /// If positive, the solution minimizes eta^2 + weight^2 (C u - d)^2 instead.
  double weight;
  Entry entry;
};

/// Borders the system with the rows, as in 3.2 of "Discrete least-squares finite element methods".
/// A row is dense, so it stays out of the sparse factorization. Each call is collective.
class Bordering {
public:
  /// `responses` are the solutions of the system without a border, for the rows' loads. Throws an
  /// InputError if the rows are not independent.
  Bordering(const Discretization &discretization, std::vector<ConstraintRow> rows,
            std::vector<Solution> responses);

  /// Turns such a solution into that of the bordered system. A load without the boundary values
  /// has d = 0.
  void impose(const Load &load, Solution &solution) const;

private:
  const Discretization &discretization;
  std::vector<ConstraintRow> rows;
  std::vector<Solution> responses;
  DenseVector inverse_weights;
  /// Cholesky's factor of C A^-1 C^T + 1 / weight^2.
  Matrix factor;
};

} // namespace dpgstar
