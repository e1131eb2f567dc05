#include "solvers/condition_number.h"

#include <dpgstar/base/parallel.h>

#include <random>

extern "C" void dsterf_(const int *, double *, double *, int *);

namespace dpgstar {
namespace {

/// `mask` is 1 at the owned free dofs, and else 0.
double largest_eigenvalue(const std::function<DenseVector(const DenseVector &)> &apply,
                          const DenseVector &mask, MPI_Comm comm) {
  std::mt19937 random(rank_of(comm));
  DenseVector next = mask.unaryExpr(
      [&](double free) { return free * std::uniform_real_distribution<>(-1, 1)(random); });
  DenseVector current = DenseVector::Zero(mask.size());
  std::vector<double> diagonal;
  std::vector<double> beside;
  double largest = 0;
  for (int size = 1; size <= 200; ++size) {
    const double length = global_norm(next, comm);
    if (!(length > 1e-10 * largest))
      break;
    const DenseVector previous = std::exchange(current, next / length);
    next = apply(current) - length * previous;
    diagonal.push_back(global_sum(next.dot(current), comm));
    next -= diagonal.back() * current;
    beside.push_back(length);

    std::vector<double> eigenvalues = diagonal;
    std::vector<double> work = beside;
    int info = 0;
    dsterf_(&size, eigenvalues.data(), work.data() + 1, &info);
    if (std::exchange(largest, eigenvalues.back()) > (1 - 1e-5) * eigenvalues.back() && size > 8)
      break;
  }
  return largest;
}

} // namespace

double condition_number(const Discretization &discretization, const SolverSettings &settings) {
  const GhostExchange &exchange = discretization.space.exchange();
  DenseVector diagonal = DenseVector::Zero(exchange.n_local());
  discretization.for_each_batch([&](std::size_t, const Batch &batch) {
    for (const int cell : batch.cells) {
      const auto [indices, matrix] = discretization.space.restrict_matrix(
          cell, batch.blocks->condensed(), discretization.boundary.is_free);
      diagonal(indices) += matrix.diagonal();
    }
  });
  finish_assembly(discretization, diagonal.data());
  const DenseVector mask = diagonal.cwiseSign();
  const DenseVector roots = diagonal.cwiseSqrt();
  const DenseVector inverse_roots =
      roots.unaryExpr([](double root) { return root > 0 ? 1 / root : 0; });

  const auto multiply = [&](const DenseVector &vector) -> DenseVector {
    DenseVector scaled = vector.cwiseProduct(inverse_roots);
    exchange.update(scaled.data());
    DenseVector image = DenseVector::Zero(vector.size());
    discretization.for_each_batch([&](std::size_t, const Batch &batch) {
      discretization.scatter(
          batch, product(batch.blocks->condensed(), discretization.gather(batch, scaled.data())),
          image.data());
    });
    finish_assembly(discretization, image.data());
    return image.cwiseProduct(inverse_roots);
  };
  PhaseTimes untimed;
  SaddlePointSolver solver(discretization,
                           {settings.type == SolverType::qr ? SolverType::qr : SolverType::direct,
                            0, settings.memory_limit},
                           untimed);
  const auto divide = [&](const DenseVector &vector) -> DenseVector {
    return solver.apply_inverse(vector.cwiseProduct(roots)).cwiseProduct(roots);
  };
  return std::max(1.0, largest_eigenvalue(multiply, mask, discretization.comm()) *
                           largest_eigenvalue(divide, mask, discretization.comm()));
}

} // namespace dpgstar
