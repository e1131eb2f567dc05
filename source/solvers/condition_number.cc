#include "solvers/condition_number.h"

#include "linear/lanczos.h"

#include <dpgstar/base/parallel.h>

#include <random>

namespace dpgstar {
namespace {

/// `mask` is 1 at the owned free dofs, and else 0.
double largest_eigenvalue(const std::function<DenseVector(const DenseVector &)> &apply,
                          const DenseVector &mask, MPI_Comm comm) {
  std::mt19937 random(rank_of(comm));
  DenseVector next = mask.unaryExpr(
      [&](double free) { return free * std::uniform_real_distribution<>(-1, 1)(random); });
  DenseVector current = DenseVector::Zero(mask.size());
  LanczosMatrix lanczos;
  double largest = 0;
  for (int size = 1; size <= 200; ++size) {
    const double length = global_norm(next, comm);
    if (!(length > 1e-10 * largest))
      break;
    const DenseVector previous = std::exchange(current, next / length);
    next = apply(current) - length * previous;
    const double diagonal = global_sum(next.dot(current), comm);
    next -= diagonal * current;
    lanczos.add_row(diagonal, length);
    const std::vector<double> eigenvalues = lanczos.eigenvalues();
    if (std::exchange(largest, eigenvalues.back()) > (1 - 1e-5) * eigenvalues.back() && size > 8)
      break;
  }
  return largest;
}

} // namespace

double condition_number(const CondensedMatrix &matrix,
                        const std::function<DenseVector(const DenseVector &)> &inverse) {
  const InterfaceSpace &space = matrix.space;
  const GhostExchange &exchange = space.exchange();
  const int n_cells = space.cells().n_owned();
  DenseVector diagonal = DenseVector::Zero(exchange.n_local());
  for (int cell = 0; cell < n_cells; ++cell) {
    const auto [indices, block] = space.restrict_matrix(cell, matrix.block(cell), matrix.is_free);
    diagonal(indices) += block.diagonal();
  }
  exchange.add_to_owners(diagonal.data());
  diagonal.tail(exchange.n_local() - exchange.n_owned()).setZero();
  const DenseVector mask = diagonal.cwiseSign();
  const DenseVector roots = diagonal.cwiseSqrt();
  const DenseVector inverse_roots =
      roots.unaryExpr([](double root) { return root > 0 ? 1 / root : 0; });

  const auto multiply = [&](const DenseVector &vector) -> DenseVector {
    DenseVector scaled = vector.cwiseProduct(inverse_roots);
    exchange.update(scaled.data());
    DenseVector image = DenseVector::Zero(vector.size());
    for (int cell = 0; cell < n_cells; ++cell) {
      DenseVector local(space.layout(cell).size());
      space.gather(cell, scaled.data(), local.data());
      space.scatter(cell, product(matrix.block(cell), local).data(), image.data());
    }
    exchange.add_to_owners(image.data());
    return image.cwiseProduct(inverse_roots);
  };
  const auto divide = [&](const DenseVector &vector) -> DenseVector {
    return inverse(vector.cwiseProduct(roots)).cwiseProduct(roots);
  };
  return std::max(1.0, largest_eigenvalue(multiply, mask, matrix.comm()) *
                           largest_eigenvalue(divide, mask, matrix.comm()));
}

double condition_number(const Discretization &discretization, const SolverSettings &settings) {
  PhaseTimes untimed;
  SaddlePointSolver solver(discretization,
                           {settings.type == SolverType::qr ? SolverType::qr : SolverType::direct,
                            0, settings.memory_limit},
                           untimed);
  return condition_number(CondensedMatrix(discretization),
                          [&](const DenseVector &vector) { return solver.apply_inverse(vector); });
}

} // namespace dpgstar
