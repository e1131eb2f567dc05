#pragma once

#include "condensed/condensation.h"

namespace dpgstar {

/// A goal's influence function v, by whatever method it was found: the test function through which
/// a change in the data or in the form reaches the goal. It is all that the doubts about the data
/// and the sensitivities know of a dual problem.
class Influence {
public:
  virtual ~Influence() = default;

  /// The jets at the quadrature points of a batch, with a column per cell.
  virtual Jets in_batch(std::size_t batch) const = 0;
  /// The same of one owned cell, and the values alone on one of its faces.
  virtual Jets in_cell(int cell) const = 0;
  virtual Jets on_face(int cell, int face) const = 0;
  /// The coefficients of the last so many test functions of a batch, which are its weak walls'.
  virtual Matrix on_walls(std::size_t batch, Index count) const = 0;
  /// G(w) - b(w, v) for each interface dof w. The ranks' vectors add up to it. Collective.
  virtual DenseVector reactions() const = 0;
};

/// That of a solution of the blocks for a load g. All three must outlive it.
class BlockInfluence : public Influence {
public:
  BlockInfluence(const Discretization &discretization, const Load &load, const Solution &solution)
      : coefficients(test_function(discretization, solution)), discretization(discretization),
        load(load), solution(solution) {}

  Jets in_batch(std::size_t batch) const override;
  Jets in_cell(int cell) const override;
  Jets on_face(int cell, int face) const override;
  Matrix on_walls(std::size_t batch, Index count) const override {
    return solution.whitened[batch].bottomRows(count);
  }
  DenseVector reactions() const override;

  const CellValues coefficients;

private:
  const Discretization &discretization;
  const Load &load;
  const Solution &solution;
};

} // namespace dpgstar
