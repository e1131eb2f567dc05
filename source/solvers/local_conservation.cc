#include "solvers/local_conservation.h"

#include "base/assertion.h"
#include "base/text.h"
#include "discretization/boundary_balance.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// A vector of multipliers has the laws of one owned cell after another.
class Multipliers {
public:
  explicit Multipliers(const Discretization &discretization)
      : discretization(discretization),
        n_laws(static_cast<Index>(discretization.variables().conserved.size())) {
    const int law = redundant_law(discretization.problem);
    kernel = collect([&](std::size_t, const Batch &batch) {
      Matrix sizes = Matrix::Zero(n_laws, batch.size());
      if (law >= 0)
        sizes.row(law).setConstant(batch.blocks->balance().sizes[law]);
      return sizes;
    });
    if (law >= 0)
      kernel /= global_norm(kernel, discretization.comm());
  }

  DenseVector collect(const std::function<Matrix(std::size_t, const Batch &)> &work) const {
    Matrix values(n_laws, discretization.cells().n_owned());
    discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
      values(Eigen::all, batch.cells) = work(b, batch);
    });
    return values.reshaped();
  }

  Matrix of_batch(const DenseVector &values, const Batch &batch) const {
    return values.reshaped(n_laws, values.size() / n_laws)(Eigen::all, batch.cells);
  }

  double dot(const DenseVector &a, const DenseVector &b) const {
    return global_sum(a.dot(b), discretization.comm());
  }

  DenseVector without_kernel(const DenseVector &values) const {
    return values - dot(kernel, values) * kernel;
  }

  /// What the multipliers add to the condensed right-hand side.
  DenseVector right_hand_side(const DenseVector &values) const {
    DenseVector result = DenseVector::Zero(discretization.space.exchange().n_local());
    discretization.for_each_batch([&](std::size_t, const Batch &batch) {
      discretization.scatter(
          batch, product(batch.blocks->balance().on_interfaces, of_batch(values, batch)),
          result.data());
    });
    finish_assembly(discretization, result.data());
    return result;
  }

  /// C^T W u, for the response u to the multipliers, whose interface dofs are given.
  DenseVector balance_of(const DenseVector &values, DenseVector dofs) const {
    discretization.space.exchange().update(dofs.data());
    return collect([&](std::size_t, const Batch &batch) {
      const CellBalance &balance = batch.blocks->balance();
      Matrix result =
          transposed_product(balance.on_interfaces, discretization.gather(batch, dofs.data()));
      add_transposed_product(result, 1, balance.on_fields,
                             product(balance.on_fields, of_batch(values, batch)));
      return result;
    });
  }

private:
  const Discretization &discretization;
  Index n_laws;
  /// Of the multipliers' matrix: the constant on the whole domain, or zero.
  DenseVector kernel;
};

} // namespace

void conserve_locally(const Discretization &discretization, const LinearSolver &solver,
                      CondensedLoad &load, DenseVector &free_dofs) {
  DPGSTAR_ASSERT(!discretization.variables().conserved.empty(),
                 "the equation has a law to conserve");
  const Multipliers space(discretization);
  const Solution start = load.recover(free_dofs);
  DenseVector defect = space.without_kernel(space.collect([&](std::size_t b, const Batch &batch) {
    return transposed_product(batch.blocks->balance().directions, start.whitened[b]);
  }));
  const DenseVector traffic = space.collect([&](std::size_t, const Batch &batch) {
    return transposed_product(batch.blocks->balance().on_interfaces.cwiseAbs(),
                              discretization.gather(batch, start.interfaces.data()).cwiseAbs());
  });

  double square = space.dot(defect, defect);
  double least = square;
  const double first_square = square;
  const double round_off = 1e-30 * (space.dot(traffic, traffic) + square);
  DenseVector multipliers = DenseVector::Zero(defect.size());
  DenseVector direction = defect;
  for (int step = 0; square > round_off; ++step) {
    const DenseVector response = solver.apply_inverse(space.right_hand_side(direction));
    const DenseVector image = space.without_kernel(space.balance_of(direction, response));
    const double curvature = space.dot(direction, image);
    if (step == 2000 || !(curvature > 0) || square > 1e8 * least)
      throw RunError("the cells cannot all be balanced: the defect fell only to " +
                     formatted("%.0e", std::sqrt(least / first_square)) +
                     " of what it was. Raise Discretization/Order, lower the Test norm weight, or "
                     "set a Constraint weight.");
    const double length = square / curvature;
    multipliers += length * direction;
    free_dofs += length * response;
    defect = space.without_kernel(defect - length * image);
    square = space.dot(defect, defect);
    least = std::min(least, square);
    direction = defect - space.dot(defect, image) / curvature * direction;
  }
  load.add_multipliers(discretization.map_batches(
      [&](std::size_t, const Batch &batch) { return space.of_batch(multipliers, batch); }));
}

} // namespace dpgstar
