#include "element/blocks/elimination.h"

#include "element/cell_class.h"

#include <numeric>
#include <stdexcept>

namespace dpgstar {
namespace {

std::vector<Panel> whitened_columns(const Matrix &lower, const Matrix &form) {
  std::vector<Panel> whole(1);
  whole[0] = {std::vector<int>(form.cols()), form.transpose()};
  std::iota(whole[0].rows.begin(), whole[0].rows.end(), 0);
  solve_lower_transposed_from_right(lower, whole[0].values);
  return whole;
}

} // namespace

Elimination::Elimination(const CellClass &cell, const std::vector<Panel> &whitened,
                         Index n_interior, Index n_interfaces) {
  Matrix normal = outer_product(whitened, n_interior + n_interfaces);
  Matrix factor = normal.topLeftCorner(n_interior, n_interior);
  if (!cholesky(factor))
    throw std::runtime_error("the equation does not determine the fields on " + cell.shape.place() +
                             ". Are the coefficients of a sane size?");
  auto transposed = normal.bottomLeftCorner(n_interfaces, n_interior);
  auto rest = normal.bottomRightCorner(n_interfaces, n_interfaces);
  solve_lower_transposed_from_right(factor, transposed);
  add_outer_product(rest, -1, transposed);
  field_factor = BlockCholesky::from_factor(factor);
  coupling = std::make_shared<const Matrix>(transposed.transpose());
  matrix = std::make_shared<const Matrix>(rest.selfadjointView<Eigen::Lower>());
}

Elimination::Elimination(const CellClass &cell, const Matrix &lower, const Matrix &form,
                         Index n_interior)
    : Elimination(cell, whitened_columns(lower, form), n_interior, form.cols() - n_interior) {}

void Elimination::add_to(CellCondensation &condensation, const Selection &interior,
                         const Selection &interfaces) const {
  condensation.field_factor.add(field_factor, interior);
  condensation.coupling.add({coupling, interior.without_signs(), interfaces});
  condensation.matrix.add({matrix, interfaces, interfaces});
}

} // namespace dpgstar
