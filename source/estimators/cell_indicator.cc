#include "element/evaluation.h"
#include "estimators/face_jumps.h"

#include <cmath>

namespace dpgstar {
namespace {

class ByCell : public DualIndicator {
public:
  explicit ByCell(CellIndicator indicator) : indicator(std::move(indicator)) {}

  DenseVector indicators(const DualProblem &dual) const override {
    const CellTable &table = dual.discretization.cells();
    const DenseVector jumps = squared_jumps(dual, JumpNorm::l2);
    return dual.discretization.map_cells([&](std::size_t b, const Batch &batch) {
      const CellClass &cell = *batch.blocks;
      const Matrix values = test_values(cell, dual.influence_function[b]);
      const Matrix residual = pointwise_residual(dual, b, batch);
      DenseVector result(batch.size());
      for (Index j = 0; j < batch.size(); ++j) {
        const int c = batch.cells[j];
        result[j] = indicator(
            {table.info(c), cell.points().positions(table.shapes[c].origin), cell.weights(),
             values.col(j).reshaped(cell.reference.n_points(), Eigen::AutoSize),
             residual.col(j).reshaped(cell.reference.n_points(), Eigen::AutoSize), jumps[c]});
        if (!std::isfinite(result[j]) || result[j] < 0)
          throw RunError("the dual indicator is negative or not finite on " +
                         table.shapes[c].place() + ".");
      }
      return result;
    });
  }

private:
  CellIndicator indicator;
};

} // namespace

DualIndicators::Maker
indicator_by_cell(const std::function<CellIndicator(const Parameters &, const Symbols &)> &make) {
  return [make](const Parameters &parameters, const Symbols &symbols) {
    return std::make_shared<ByCell>(make(parameters, symbols));
  };
}

} // namespace dpgstar
