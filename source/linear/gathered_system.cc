#include "linear/gathered_system.h"

#include "base/assertion.h"
#include "base/communication.h"
#include "base/memory.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>
#include <numeric>
#include <type_traits>
#include <utility>

namespace dpgstar {
namespace {

/// `outline` has for each cell its numbers of rows and of columns, and then the columns.
template <typename Number>
std::vector<CellRows<Number>> unpack(const std::vector<int> &outline,
                                     const std::vector<double> &entries, bool is_normal,
                                     DenseVector &scales) {
  std::vector<CellRows<double>> cells;
  const double *next = entries.data();
  for (auto at = outline.begin(); at != outline.end(); at += 2 + at[1]) {
    const auto &[columns, values] = cells.emplace_back(
        CellRows<double>{{at + 2, at + 2 + at[1]}, Matrix::Map(next, at[0], at[1])});
    scales(columns) +=
        is_normal ? DenseVector(values.diagonal()) : DenseVector(values.colwise().squaredNorm());
    next += values.size();
  }
  scales = scales.cwiseSqrt().cwiseInverse();

  std::vector<CellRows<Number>> scaled;
  for (auto &[columns, values] : cells) {
    std::vector<int> order(columns.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&unsorted = columns](int a, int b) { return unsorted[a] < unsorted[b]; });
    std::sort(columns.begin(), columns.end());
    const DenseVector factors = scales(columns);
    Matrix block = values(Eigen::all, order) * factors.asDiagonal();
    if (is_normal)
      block = (factors.asDiagonal() * block(order, Eigen::all)).eval();
    values.resize(0, 0);
    scaled.push_back({std::move(columns), block.cast<Number>()});
  }
  return scaled;
}

DenseVector gathered(const DenseVector &values, MPI_Comm comm) {
  const std::vector<double> all =
      gather_on_first_rank(std::vector<double>(values.begin(), values.end()), comm);
  return DenseVector::Map(all.data(), static_cast<Index>(all.size()));
}

} // namespace

template <typename Number>
GatheredSystem<Number>::GatheredSystem(const Discretization &discretization,
                                       const std::function<Matrix(const CellClass &)> &block_of,
                                       bool is_normal, double spare_bytes)
    : discretization(discretization), free_dofs(CondensedMatrix(discretization)) {
  MPI_Comm comm = discretization.comm();
  const InterfaceSpace &space = discretization.space;
  double n_entries = 0;
  for (int c = 0; c < space.cells().n_owned(); ++c)
    n_entries += std::pow(space.layout(c).size(), 2);
  // The reflections fill in like a Cholesky factor, only several times more.
  const double fill = space.cells().dim == 2 ? 0.7 * std::log2(2.0 + free_dofs.size)
                                             : 0.5 * std::cbrt(free_dofs.size);
  require_memory(global_sum(n_entries, comm) * (24 + sizeof(Number) * fill),
                 spare_bytes * size_of(comm), "the factorization on one rank",
                 "Another Solver/Type or Precision may need less.", comm);

  std::vector<int> outline;
  std::vector<double> entries;
  collectively(comm, [&] {
    for (int c = 0; c < space.cells().n_owned(); ++c) {
      const Matrix block = block_of(discretization.class_of(c));
      const auto [indices, matrix] =
          is_normal ? space.restrict_matrix(c, block, discretization.boundary.is_free)
                    : space.restrict_columns(c, block, discretization.boundary.is_free);
      outline.insert(outline.end(),
                     {static_cast<int>(matrix.rows()), static_cast<int>(matrix.cols())});
      for (const int index : indices)
        outline.push_back(static_cast<int>(free_dofs.numbers[index]) - 1);
      entries.insert(entries.end(), matrix.data(), matrix.data() + matrix.size());
    }
  });
  outline = gather_on_first_rank(outline, comm);
  entries = gather_on_first_rank(entries, comm);
  on_first_rank(comm, [&] {
    column_scales.setZero(free_dofs.size);
    std::vector<CellRows<Number>> cells =
        unpack<Number>(outline, std::exchange(entries, {}), is_normal, column_scales);
    if constexpr (std::is_same_v<Number, float>)
      factors = frontal_factorization(std::move(cells), free_dofs.size, is_normal);
    else if (free_dofs.size > 0)
      factors = sparse_qr(std::move(cells), free_dofs.size);
  });
}

template <typename Number>
void GatheredSystem<Number>::solve(DenseVector &rows, DenseVector &columns) const {
  DPGSTAR_ASSERT(columns.size() == free_dofs.numbers.size(),
                 "a right-hand side has a row per local dof");
  MPI_Comm comm = discretization.comm();
  DenseVector all_rows = gathered(rows, comm);
  DenseVector all_columns = gathered(columns(free_dofs.owned), comm);
  on_first_rank(comm, [&] {
    VectorOf<Number> c = all_rows.cast<Number>();
    VectorOf<Number> h = all_columns.cwiseProduct(column_scales).template cast<Number>();
    if (factors)
      factors->solve(c, h);
    all_rows = c.template cast<double>();
    all_columns = h.template cast<double>().cwiseProduct(column_scales);
  });
  rows = scatter_from_first_rank(all_rows, rows.size(), comm);
  columns.setZero();
  columns(free_dofs.owned) =
      scatter_from_first_rank(all_columns, static_cast<Index>(free_dofs.owned.size()), comm);
}

template class GatheredSystem<float>;
template class GatheredSystem<double>;

} // namespace dpgstar
