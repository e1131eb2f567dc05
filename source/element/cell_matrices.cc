#include "element/cell_matrices.h"

#include "element/conforming_matrices.h"

#include <algorithm>

namespace dpgstar {
namespace {

DenseVector column_of(const Matrix &entry, Index column) {
  return entry.size() == 0 ? DenseVector() : DenseVector(entry.col(column));
}

/// The blocks of G on and below the diagonal.
Matrix gram_matrix(const ReferenceElement &reference, const Jets &terms) {
  const std::vector<TestBasis::Block> &blocks = reference.tests.blocks();
  std::vector<Eigen::Array<bool, 1, Eigen::Dynamic>> is_used;
  for (const Matrix &entry : terms)
    is_used.emplace_back((entry.array() != 0).colwise().any());
  DenseVector weights(reference.n_points());
  Matrix gram = Matrix::Zero(reference.tests.size(), reference.tests.size());
  for (auto row = blocks.begin(); row != blocks.end(); ++row)
    for (auto column = blocks.begin(); column <= row; ++column) {
      for (const TestBasis::Term &left : row->terms)
        for (const TestBasis::Term &right : column->terms) {
          weights.setZero();
          for (Index term = 0; term < terms.front().cols(); ++term)
            if (is_used[left.jet][term] && is_used[right.jet][term])
              weights += terms[left.jet].col(term).cwiseProduct(terms[right.jet].col(term));
          reference.integral.add(weights, {row->degrees, left.derivative},
                                 {column->degrees, right.derivative});
        }
      reference.integral.finish(gram.block(row->first, column->first, row->size, column->size));
    }
  gram.diagonal().tail(gram.rows() - reference.tests.size_in_cell()).setOnes();
  return gram;
}

/// M with G = M^T M: each term of the norm at each point.
Matrix gram_root(const ReferenceElement &reference, const Jets &terms) {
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
  return root;
}

/// QR leaves a pivot of round-off where a test function has the norm zero.
void check_definite(const CellClass &cell, const Matrix &root, const Matrix &factor) {
  const Variables &variables = cell.formulation.variables();
  for (const TestBasis::Block &block : cell.reference.tests.blocks())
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
  const Index per_field = reference.n_field_dofs();
  Matrix matrix = Matrix::Zero(reference.tests.size(),
                               variables.n_fields() * per_field + reference.interfaces.size());

  const Jets adjoint = weighted(pull_back(variables, cell.points(), form.adjoint), cell.weights());
  const TensorBasis fields{{reference.order - 1, reference.order - 1, reference.order - 1}};
  for (const TestBasis::Block &block : reference.tests.blocks())
    for (int i = 0; i < variables.n_fields(); ++i) {
      for (const TestBasis::Term &term : block.terms)
        reference.integral.add(column_of(adjoint[term.jet], i), {block.degrees, term.derivative},
                               fields);
      reference.integral.finish(matrix.block(block.first, i * per_field, block.size, per_field));
    }
  return matrix;
}

void add_face_columns(const CellClass &cell, int face, MatrixView columns) {
  const ReferenceElement &reference = cell.reference;
  const Variables &variables = cell.formulation.variables();
  const MappedPoints &points = cell.face_points(face);
  const Matrix areas = points.area_vectors(face);
  const Jets forms = pull_back(variables, points, cell.formulation.face_form.at(areas));
  for (int k = 0; k < variables.n_interfaces(); ++k) {
    double largest = 0;
    for (const Matrix &entry : forms)
      largest = entry.size() == 0 ? largest : std::max(largest, entry.col(k).cwiseAbs().maxCoeff());
    const auto [dofs, trial] = cell.face_basis(k, face);
    for (std::size_t b = 0; b < reference.tests.blocks().size(); ++b) {
      const TestBasis::Block &block = reference.tests.blocks()[b];
      const DenseVector coefficient = column_of(forms[block.terms.front().jet], k);
      // The components of tau along the face leave only round-off in tau . n.
      if (!coefficient.isZero(1e-14 * largest))
        columns(Eigen::seqN(block.first, block.size), dofs) += transposed_product(
            reference.face_test_values[face][b],
            coefficient.cwiseProduct(reference.face_weights).asDiagonal() * trial);
    }
  }
}

} // namespace

bool has_accurate_cholesky(Matrix &gram) {
  constexpr double least_pivot = 1e-9;
  const DenseVector diagonal = gram.diagonal();
  return cholesky(gram) &&
         gram.diagonal().cwiseAbs2().cwiseQuotient(diagonal).minCoeff() > least_pivot;
}

Matrix gram_factor(const CellClass &cell, const CellForm &form) {
  const Jets terms = weighted(pull_back(cell.formulation.variables(), cell.points(),
                                        cell.formulation.norm->terms(cell, form)),
                              cell.weights().cwiseSqrt());
  if (Matrix gram = gram_matrix(cell.reference, terms); has_accurate_cholesky(gram))
    return gram;
  if (cell.formulation.norm->has_known_scales())
    return cholesky_factor_by_qr(gram_root(cell.reference, terms));
  const Matrix root = gram_root(cell.reference, terms);
  Matrix factor = cholesky_factor_by_qr(root);
  check_definite(cell, root, factor);
  return factor;
}

Matrix form_matrix(const CellClass &cell, const CellForm &form) {
  const Variables &variables = cell.formulation.variables();
  Matrix matrix = cell.reference.conforming ? conforming_form_matrix(cell, form)
                                            : ultraweak_form_matrix(cell, form);
  for (int face = 0; face < 2 * variables.dim; ++face)
    add_face_columns(cell, face, matrix.rightCols(cell.reference.interfaces.size()));
  const Matrix on_walls = wall_matrix(cell);
  matrix.bottomRightCorner(on_walls.rows(), on_walls.cols()) = on_walls;
  return matrix;
}

} // namespace dpgstar
