#include "element/cell_factors.h"

#include "element/box_blocks.h"
#include "element/cell_matrices.h"

#include <numeric>

namespace dpgstar {
namespace {

/// Q, Z, R and Y of a cell, or of one of its groups.
struct Condensed {
  /// From L and the two kinds of columns of B.
  Condensed(const CellClass &cell, const Matrix &lower, Matrix columns, Index n_interfaces) {
    solve_lower(lower, columns);
    range = columns.leftCols(columns.cols() - n_interfaces);
    remainder = columns.rightCols(n_interfaces);
    factor = normal_matrix(range);
    if (!cholesky(factor))
      throw std::runtime_error("the equation does not determine the fields on " +
                               cell.shape.place() + ". Are the coefficients of a sane size?");
    factor.triangularView<Eigen::StrictlyUpper>().setZero();
    solve_lower_transposed_from_right(factor, range);
    coupling = transposed_product(range, remainder);
    add_product(remainder, -1, range, coupling);
  }

  Matrix range;
  Matrix remainder;
  Matrix factor;
  Matrix coupling;
};

std::vector<int> range(Index first, Index end) {
  std::vector<int> indices(end - first);
  std::iota(indices.begin(), indices.end(), first);
  return indices;
}

} // namespace

CellFactors::CellFactors(const CellClass &cell, const CellForm &form, CellBalance *balance) {
  const Index n_tests = cell.reference.tests.size();
  const Index n_interior = cell.reference.n_interior_dofs;
  const Index n_interfaces = cell.reference.interfaces.size();
  if (std::optional<BoxBlocks> box = box_blocks(cell, form)) {
    field_range = {n_tests, n_interior};
    remainder = {n_tests, n_interfaces, box->basis};
    field_factor = {n_interior, n_interior};
    coupling = {n_interior, n_interfaces, box->basis};
    for (auto &[tests, fields, interfaces, root, columns] : box->groups) {
      Matrix lower = normal_matrix(root);
      if (!has_accurate_cholesky(lower))
        lower = cholesky_factor_by_qr(root);
      gram.add_block(lower, tests);
      Condensed own(cell, lower, std::move(columns), static_cast<Index>(interfaces.size()));
      field_range.add({std::move(own.range), tests, fields});
      remainder.add({std::move(own.remainder), tests, interfaces});
      field_factor.add({std::move(own.factor), fields, fields});
      coupling.add({std::move(own.coupling), fields, interfaces});
    }
    if (const Matrix on_walls = wall_matrix(cell); on_walls.rows() > 0) {
      const std::vector<int> rows = range(n_tests - on_walls.rows(), n_tests);
      gram.add_block(Matrix::Identity(on_walls.rows(), on_walls.rows()), rows);
      remainder.add({on_walls * box->basis->transpose(), rows, range(0, n_interfaces)});
    }
    return;
  }

  Matrix lower = gram_factor(cell, form);
  if (const double weight = cell.formulation.settings.constraint_weight; weight > 0)
    weigh_conservation(cell, weight, lower);
  gram.add_block(lower);
  Condensed all(cell, lower, form_matrix(cell, form), n_interfaces);
  field_range = BlockMatrix(std::move(all.range));
  remainder = BlockMatrix(std::move(all.remainder));
  field_factor = BlockMatrix(std::move(all.factor));
  coupling = BlockMatrix(std::move(all.coupling));
  if (balance != nullptr)
    *balance = CellBalance(cell, lower, *this);
}

Matrix CellFactors::whiten(const Matrix &fields, const Matrix &interfaces) const {
  Matrix in_range = transposed_product(field_factor, fields);
  add_product(in_range, 1, coupling, interfaces);
  Matrix result = product(field_range, in_range);
  add_product(result, 1, remainder, interfaces);
  return result;
}

double CellFactors::bytes() const {
  return 8.0 *
         static_cast<double>(gram.n_entries() + field_range.n_entries() + remainder.n_entries() +
                             field_factor.n_entries() + coupling.n_entries());
}

} // namespace dpgstar
