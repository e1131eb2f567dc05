#pragma once

#include "quadrature/guided_function.h"
#include "quadrature/part_grid.h"

namespace dpgstar {

/// The L2 projection of a function onto the polynomials on a part of the reference cell.
struct Projection {
  /// The values of the projection onto Q(n - 1) at a tensor grid: a column per component.
  Matrix values(int n, const Nodes &nodes) const;
  /// For each component, how far samples at those points may be from it in the mean.
  DenseVector misfits(int n, const Nodes &nodes, const Matrix &samples,
                      const DenseVector &weights) const {
    return transposed_product((values(n, nodes) - samples).cwiseAbs(), weights) + uncertainty;
  }
  /// The square of the L2 norm of what that leaves out, for each component.
  DenseVector left_out(int n) const;
  /// Whether that is most of some component, which is then far narrower than the part.
  bool is_spike(int n) const { return (left_out(n).array() > square.array() / 2).any(); }
  /// Of its two highest degrees within Q(n - 1), along each axis.
  Position shares_by_axis(int n) const;

  int dim = 0;
  /// The Legendre polynomials along an axis.
  int size = 0;
  /// A row per polynomial and a column per component.
  Matrix moments;
  /// The rest is by component. The integral of the square.
  DenseVector square;
  /// An estimate of the quadrature's error in the integral, which errs on the safe side.
  DenseVector uncertainty;
  /// A column for each component: all components where that one is least, and where it is greatest.
  Matrix at_lowest;
  Matrix at_highest;
};

struct QuadratureEffort {
  /// For a part of this dimension that has this share of the domain. So few parts may cost much. A
  /// result that only judges the samples needs fewer digits.
  QuadratureEffort(int dim, double share, bool only_judges);

  double tolerance;
  /// In evaluations.
  double budget;
};

/// What is to be projected, on which part of a cell.
struct ProjectionTask {
  const CellShape &shape;
  int part;
  const GuidedFunction &function;
  /// Whether it is multiplied by part_measure.
  bool is_weighted;
  Arguments arguments = {};
};

/// Whether a few Gauss points along each axis see all of the function.
bool is_smooth(const ProjectionTask &task);

/// Onto Q(size - 1). Nothing if the function turns out to be smooth, or has no values there.
std::optional<Projection> project_adaptively(const ProjectionTask &task, int size,
                                             const QuadratureEffort &effort);

} // namespace dpgstar
