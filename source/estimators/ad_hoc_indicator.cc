#include "element/evaluation.h"
#include "estimators/dual_indicator.h"
#include "forms/implied_interfaces.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// Spreads a weight on a face over the cell behind it, along the cell's lines across that face. The
/// goal then takes the field's mean along those lines for the interface variable.
void add_layer(const CellClass &cell, int face, const Matrix &weights, MatrixView density) {
  const CellForm form = cell.form();
  const Matrix areas = cell.face_points(face).area_vectors(face);
  const int n = static_cast<int>(cell.reference.nodes.size());
  const int stride = power(n, face / 2);
  for (int q = 0; q < cell.reference.n_points(); ++q) {
    const int on_face = q % stride + q / (stride * n) * stride;
    const Matrix implied =
        product(implied_interfaces(*cell.formulation.equation, areas.row(on_face).normalized()),
                adjoint_at(form, q));
    density(Eigen::seqN(q, implied.cols(), cell.reference.n_points()), 0) +=
        areas.row(on_face).norm() / cell.points().determinant[q] *
        transposed_product(implied, weights.row(on_face).transpose());
  }
}

/// |lambda_h - g|: in the optimal test norm the multiplier would be the goal's density.
class AdHocIndicator : public DualIndicator {
public:
  /// That holds only for a density on the fields, so a layer of cells stands in for a boundary
  /// (Keith's thesis, 9.2.5 and 9.2.6).
  bool adapt_density(const Discretization &discretization, Density &density) const override {
    if (!on_any_rank(!density.faces.empty(), discretization.comm()))
      return false;
    density.fields.resize(discretization.batches().size());
    for (const auto &[where, weights] : density.faces) {
      const auto [b, column] = discretization.place_of(where.first);
      const Batch &batch = discretization.batches()[b];
      if (density.fields[b].size() == 0)
        density.fields[b].setZero(
            discretization.variables().n_fields() * batch.reference().n_points(), batch.size());
      add_layer(*batch.blocks, where.second, weights, density.fields[b].col(column));
    }
    density.faces.clear();
    return true;
  }

  DenseVector indicators(const DualProblem &dual) const override {
    return dual.discretization.map_cells([&](std::size_t b, const Batch &batch) -> DenseVector {
      const CellClass &cell = *batch.blocks;
      const DenseVector scales = cell.form().field_scales.reshaped();
      Matrix difference =
          scales.cwiseInverse().asDiagonal() * field_values(cell, -dual.solution.fields[b]);
      if (const Matrix &density = part_of(dual.density.fields, b); density.size() > 0)
        difference -= scales.asDiagonal() * density;
      return integrate_squares(cell, difference).cwiseSqrt();
    });
  }
};

const bool registered = DualIndicators::add(
    {"ad hoc",
     "the distance of the multiplier from the goal's density.",
     {},
     [](const Parameters &, const Symbols &) { return std::make_shared<AdHocIndicator>(); }});

} // namespace
} // namespace dpgstar
