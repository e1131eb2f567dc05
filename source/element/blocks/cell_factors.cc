#include "element/blocks/cell_factors.h"

#include "element/blocks/box_blocks.h"
#include "element/blocks/cell_matrices.h"
#include "element/blocks/elimination.h"
#include "element/blocks/tiled_factors.h"

#include <utility>

namespace dpgstar {
namespace {

std::shared_ptr<const Matrix> shared(Matrix values) {
  return std::make_shared<const Matrix>(std::move(values));
}

/// Fills in a cell's factors, and its condensation unless that is null.
class FactorBuilder {
public:
  FactorBuilder(const CellClass &cell, CellFactors &factors, CellCondensation *condensation)
      : cell(cell), factors(factors), condensation(condensation) {}

  void build() {
    const ElementSettings &settings = cell.formulation.settings;
    const CellForm form = cell.compact_form();
    if (std::optional<BoxBlocks> box = box_blocks(cell, form))
      return build_box(*box);
    start(nullptr);
    if (!cell.reference.conforming && settings.constraint_weight == 0 &&
        add_tiled_factors(cell, form, factors, condensation))
      return add_walls(nullptr);
    build_dense();
  }

private:
  void start(const std::shared_ptr<const BlockMatrix::Basis> &basis) {
    const Index n_tests = cell.reference.tests.size();
    const Index n_interior = cell.reference.n_interior_dofs;
    const Index n_interfaces = cell.reference.interfaces.size();
    factors.gram = BlockDiagonalFactor(n_tests);
    factors.on_interior = {n_tests, n_interior};
    if (condensation != nullptr)
      *condensation = {BlockDiagonalFactor(n_interior),
                       {n_interior, n_interfaces, basis},
                       {n_interfaces, n_interfaces, basis},
                       {n_tests, n_interfaces, basis},
                       {}};
  }

  /// From L and B of some test functions and unknowns.
  void add_dense(const Matrix &lower, const Matrix &form, const Selection &tests,
                 const Selection &interior, const Selection &interfaces) {
    factors.gram.add(BlockCholesky::from_factor(lower), tests);
    factors.on_interior.add({shared(form.leftCols(interior.size())), tests, interior});
    if (condensation == nullptr)
      return;
    condensation->on_interfaces.add({shared(form.rightCols(interfaces.size())), tests, interfaces});
    Elimination(cell, lower, form, interior.size()).add_to(*condensation, interior, interfaces);
  }

  void add_walls(const BlockMatrix::Basis *basis) {
    const Index n_rows = n_wall_rows(cell);
    if (n_rows == 0)
      return;
    const Selection tests = Selection::range(cell.reference.tests.size_in_cell(), n_rows);
    const Matrix identity = Matrix::Identity(n_rows, n_rows);
    if (condensation == nullptr)
      return factors.gram.add(BlockCholesky::from_factor(identity), tests);
    Matrix form = wall_matrix(cell);
    if (basis != nullptr)
      form = (form * basis->transpose()).eval();
    std::vector<int> touched;
    for (int dof = 0; dof < form.cols(); ++dof)
      if (!form.col(dof).isZero(0))
        touched.push_back(dof);
    add_dense(identity, form(Eigen::all, touched), tests, {}, Selection(touched));
  }

  void build_box(const BoxBlocks &box) {
    start(box.basis);
    for (const auto &[tests, fields, interfaces, root, columns] : box.groups) {
      Matrix lower = normal_matrix(root);
      if (!has_accurate_cholesky(lower))
        lower = cholesky_factor_by_qr(root);
      add_dense(lower, columns, Selection(tests), Selection(fields), Selection(interfaces));
    }
    add_walls(box.basis.get());
    // The rows of S are in the groups' basis too.
    if (condensation != nullptr)
      condensation->matrix =
          BlockMatrix(Matrix(Matrix(condensation->matrix.dense().transpose()) * *box.basis)
                          .selfadjointView<Eigen::Lower>());
  }

  void build_dense() {
    start(nullptr);
    const CellForm form = cell.form();
    Matrix lower = gram_factor(cell, form);
    if (const double weight = cell.formulation.settings.constraint_weight; weight > 0)
      weigh_conservation(cell, weight, lower);
    add_dense(lower, form_matrix(cell, form), CellTiles::of(cell).tests_in_use,
              CellTiles::of(cell).interior_in_use,
              Selection::range(0, cell.reference.interfaces.size()));
  }

  const CellClass &cell;
  CellFactors &factors;
  CellCondensation *condensation;
};

} // namespace

Matrix CellCondensation::interior(const Matrix &z, const Matrix &interfaces) const {
  Matrix rest = z.size() > 0 ? z : Matrix::Zero(coupling.rows(), interfaces.cols());
  add_product(rest, -1, coupling, interfaces);
  return field_factor.solve_transposed(rest);
}

CellFactors::CellFactors(const CellClass &cell, std::shared_ptr<const CellCondensation> known)
    : condensation(std::move(known)) {
  const auto own = condensation ? nullptr : std::make_shared<CellCondensation>();
  FactorBuilder(cell, *this, own.get()).build();
  if (!own)
    return;
  condensation = own;
  if (cell.formulation.settings.local_conservation)
    own->balance = CellBalance(cell, *this);
}

Matrix CellFactors::gram_matrix() const {
  return normal_matrix(gram.transposed_times(Matrix::Identity(gram.rows(), gram.rows())));
}

Matrix CellFactors::form(const Matrix &interior, const Matrix &interfaces) const {
  Matrix result = product(on_interior, interior);
  add_product(result, 1, condensation->on_interfaces, interfaces);
  return result;
}

CellFactors::Projections CellFactors::project(const Matrix &v) const {
  Projections result{condensation->field_factor.solve(transposed_product(on_interior, v)),
                     transposed_product(condensation->on_interfaces, v)};
  add_transposed_product(result.on_interfaces, -1, condensation->coupling, result.on_fields);
  return result;
}

double CellFactors::bytes() const {
  return 8.0 * static_cast<double>(gram.n_entries() + on_interior.n_entries());
}

} // namespace dpgstar
