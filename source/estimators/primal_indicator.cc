#include <dpgstar/base/parallel.h>
#include <dpgstar/estimators/primal_indicator.h>

namespace dpgstar {

DenseVector primal_indicators(const Discretization &discretization, const Solution &solution) {
  return discretization.map_cells([&](std::size_t b, const Batch &) -> DenseVector {
    return solution.whitened[b].colwise().norm();
  });
}

double field_norm(const Discretization &discretization, const Solution &solution) {
  const auto norms = [&](std::size_t b, const Batch &batch) -> DenseVector {
    const CellClass &cell = *batch.blocks;
    const DenseVector weights = cell.mean_field_scales()
                                    .cwiseInverse()
                                    .transpose()
                                    .replicate(cell.reference.n_field_dofs(), 1)
                                    .reshaped();
    return std::sqrt(cell.weights.sum()) *
           (weights.asDiagonal() * solution.fields[b]).colwise().norm();
  };
  return global_norm(discretization.map_cells(norms), discretization.comm());
}

} // namespace dpgstar
