#include "element/blocks/cell_matrices.h"

#include "element/blocks/conforming_matrices.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// The blocks of G on and below the diagonal.
Matrix gram_matrix(const CellClass &cell, const Jets &terms) {
  const TestBasis &basis = CellTiles::of(cell).basis;
  const std::vector<CellTiles::Tile> &tiles = CellTiles::of(cell).tests;
  const CellIntegrals integrals(cell, SparseForms(terms), SparseForms(Jets(terms.size())));
  Matrix gram = Matrix::Zero(basis.size(), basis.size());
  for (int i = 0; i < static_cast<int>(tiles.size()); ++i)
    for (int j = 0; j <= i; ++j)
      integrals.gram(i, j,
                     gram.block(tiles[i].first, tiles[j].first, tiles[i].size, tiles[j].size));
  gram.diagonal().tail(gram.rows() - basis.size_in_cell()).setOnes();
  return gram;
}

/// M with G = M^T M: each term of the norm at each point.
Matrix gram_root(const CellClass &cell, const Jets &terms) {
  const ReferenceElement &reference = cell.reference;
  const Index n_points = reference.n_points();
  const Index n_on_walls = reference.tests.size() - reference.tests.size_in_cell();
  Matrix root = Matrix::Zero(n_points * terms.front().cols() + n_on_walls, reference.tests.size());
  root.bottomRightCorner(n_on_walls, n_on_walls).setIdentity();
  for (Index term = 0; term < terms.front().cols(); ++term)
    for (std::size_t b = 0; b < reference.tests.blocks().size(); ++b) {
      const TestBasis::Block &block = reference.tests.blocks()[b];
      for (std::size_t t = 0; t < block.terms.size(); ++t)
        root.block(term * n_points, block.first, n_points, block.size) +=
            terms[block.terms[t].jet].col(term).asDiagonal() * reference.test_values[b][t];
    }
  return root(Eigen::all, CellTiles::of(cell).tests_in_use);
}

/// QR leaves a pivot of round-off where a test function has the norm zero.
void check_definite(const CellClass &cell, const Matrix &root, const Matrix &factor) {
  const Variables &variables = cell.formulation.variables();
  for (const TestBasis::Block &block : CellTiles::of(cell).basis.blocks())
    for (int i = block.first; i < block.first + block.size; ++i) {
      if (i < factor.cols() && factor(i, i) > 1e-13 * root.col(i).norm())
        continue;
      const int value = variables.value_index(block.terms.front().jet / (variables.dim + 1));
      const auto test = std::find_if(variables.tests.rbegin(), variables.tests.rend(),
                                     [&](const Variable &any) { return any.first <= value; });
      throw DataError(cell.formulation.norm->origin() + ": this norm is not positive definite on " +
                      cell.shape.place() + ": it vanishes, to round-off, for some '" + test->name +
                      "' that is not zero. Add a term with the values of '" + test->name +
                      "', or raise its weight.");
    }
}

/// B without its face terms.
Matrix ultraweak_form_matrix(const CellClass &cell, const CellForm &form) {
  const ReferenceElement &reference = cell.reference;
  const Variables &variables = cell.formulation.variables();
  const std::vector<CellTiles::Tile> &tiles = CellTiles::of(cell).tests;
  const Index per_field = CellTiles::of(cell).fields[0].size;
  Matrix matrix = Matrix::Zero(CellTiles::of(cell).basis.size(),
                               cell.n_interior_dofs() + reference.interfaces.size());
  const CellIntegrals integrals(cell, SparseForms(Jets(form.adjoint.size())),
                                SparseForms(form.adjoint));
  for (int t = 0; t < static_cast<int>(tiles.size()); ++t)
    for (int i = 0; i < variables.n_fields(); ++i)
      integrals.field(t, i, matrix.block(tiles[t].first, i * per_field, tiles[t].size, per_field));
  return matrix;
}

} // namespace

bool has_accurate_cholesky(Matrix &gram) {
  const DenseVector diagonal = gram.diagonal();
  return cholesky(gram) &&
         gram.diagonal().cwiseAbs2().cwiseQuotient(diagonal).minCoeff() > least_gram_pivot;
}

CellIntegrals::CellIntegrals(const CellClass &cell, const SparseForms &terms,
                             const SparseForms &adjoint)
    : reference(cell.reference), tiles(CellTiles::of(cell)),
      terms(terms.pulled_back(cell.formulation.variables(), cell.points(),
                              cell.weights().cwiseSqrt())),
      adjoint(adjoint.pulled_back(cell.formulation.variables(), cell.points(), cell.weights())) {}

void CellIntegrals::gram(int row, int column, MatrixView target) const {
  const CellTiles::Tile &rows = tiles.tests[row];
  const CellTiles::Tile &columns = tiles.tests[column];
  DenseVector weights(reference.n_points());
  for (const TestBasis::Block &a : tiles.basis.blocks())
    for (const TestBasis::Block &b : tiles.basis.blocks()) {
      if (!rows.has_row(a.first) || !columns.has_row(b.first) ||
          (row == column && b.first > a.first))
        continue;
      for (const TestBasis::Term &left : a.terms)
        for (const TestBasis::Term &right : b.terms) {
          weights.setZero();
          const std::map<int, DenseVector> &others = terms.by_jet[right.jet];
          for (const auto &[term, values] : terms.by_jet[left.jet])
            if (const auto other = others.find(term); other != others.end())
              weights += values.cwiseProduct(other->second);
          reference.integral.add(weights, {a.degrees, left.derivative},
                                 {b.degrees, right.derivative});
        }
      reference.integral.finish(
          target.block(a.first - rows.first, b.first - columns.first, a.size, b.size));
    }
}

void CellIntegrals::field(int tile, int component, MatrixView target) const {
  const CellTiles::Tile &rows = tiles.tests[tile];
  const TensorBasis fields{tiles.field_degrees};
  for (const TestBasis::Block &block : tiles.basis.blocks()) {
    if (!rows.has_row(block.first))
      continue;
    for (const TestBasis::Term &term : block.terms)
      if (const auto found = adjoint.by_jet[term.jet].find(component);
          found != adjoint.by_jet[term.jet].end())
        reference.integral.add(found->second, {block.degrees, term.derivative}, fields);
    reference.integral.finish(target.middleRows(block.first - rows.first, block.size));
  }
}

Matrix gram_factor(const CellClass &cell, const CellForm &form) {
  const Jets own = cell.formulation.norm->terms(cell, form);
  if (Matrix gram = gram_matrix(cell, own); has_accurate_cholesky(gram))
    return gram;
  const Jets terms = weighted(pull_back(cell.formulation.variables(), cell.points(), own),
                              cell.weights().cwiseSqrt());
  if (cell.formulation.norm->has_known_scales())
    return cholesky_factor_by_qr(gram_root(cell, terms));
  const Matrix root = gram_root(cell, terms);
  Matrix factor = cholesky_factor_by_qr(root);
  check_definite(cell, root, factor);
  return factor;
}

Matrix form_matrix(const CellClass &cell, const CellForm &form) {
  Matrix matrix = cell.reference.conforming ? conforming_form_matrix(cell, form)
                                            : ultraweak_form_matrix(cell, form);
  const CellTiles &tiles = CellTiles::of(cell);
  for (const auto &[test, interface, values] : tiles.faces_of(cell))
    matrix.block(tiles.tests[test].first,
                 cell.n_interior_dofs() + tiles.interfaces[interface].first, values->rows(),
                 values->cols()) += *values;
  const Matrix on_walls = wall_matrix(cell);
  matrix.bottomRightCorner(on_walls.rows(), on_walls.cols()) = on_walls;
  return matrix;
}

} // namespace dpgstar
