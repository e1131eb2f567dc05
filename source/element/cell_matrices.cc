#include <dpgstar/element/cell_matrices.h>

namespace dpgstar {
namespace {

/// The cell's shortest dimension, in units of the length scale.
double relative_size(const CellClass &cell) {
  const int dim = cell.shape.dim;
  return cell.weights.sum() / std::pow(cell.shape.extent(), dim - 1) / cell.formulation.length;
}

/// The sum over a block's terms of coefficient_of(jet) times the term's table. Empty if all are
/// zero.
template <typename CoefficientOf>
Matrix combine_terms(const ReferenceElement &reference, std::size_t block,
                     const CoefficientOf &coefficient_of) {
  const std::vector<TestBasis::Term> &terms = reference.tests.blocks()[block].terms;
  Matrix sum;
  for (std::size_t t = 0; t < terms.size(); ++t) {
    const DenseVector coefficient = coefficient_of(terms[t].jet);
    if (coefficient.isZero(0))
      continue;
    if (sum.size() == 0)
      sum = coefficient.asDiagonal() * reference.test_values[block][t];
    else
      sum += coefficient.asDiagonal() * reference.test_values[block][t];
  }
  return sum;
}

DenseVector column_of(const Matrix &entry, Index column) {
  return entry.size() == 0 ? DenseVector() : DenseVector(entry.col(column));
}

/// The blocks of G on and below the diagonal.
Matrix gram_matrix(const ReferenceElement &reference, const Jets &terms) {
  const std::vector<TestBasis::Block> &blocks = reference.tests.blocks();
  Matrix gram = Matrix::Zero(reference.tests.size(), reference.tests.size());
  for (std::size_t row = 0; row < blocks.size(); ++row)
    for (std::size_t column = 0; column <= row; ++column)
      for (std::size_t t = 0; t < blocks[row].terms.size(); ++t) {
        const Matrix &left = terms[blocks[row].terms[t].jet];
        const Matrix right = combine_terms(reference, column, [&](int jet) -> DenseVector {
          return left.cwiseProduct(terms[jet]).rowwise().sum();
        });
        if (right.size() > 0)
          add_transposed_product(gram.block(blocks[row].first, blocks[column].first,
                                            blocks[row].size, blocks[column].size),
                                 1, reference.test_values[row][t], right);
      }
  return gram;
}

/// M with G = M^T M: each term of the norm at each point.
Matrix gram_root(const ReferenceElement &reference, const Jets &terms) {
  const Index n_points = reference.n_points();
  Matrix root = Matrix::Zero(n_points * terms.front().cols(), reference.tests.size());
  for (Index term = 0; term < terms.front().cols(); ++term)
    for (std::size_t b = 0; b < reference.tests.blocks().size(); ++b) {
      const Matrix values =
          combine_terms(reference, b, [&](int jet) { return column_of(terms[jet], term); });
      if (values.size() > 0)
        root.block(term * n_points, reference.tests.blocks()[b].first, n_points, values.cols()) =
            values;
    }
  return root;
}

void add_face_columns(const CellClass &cell, int face, MatrixView columns) {
  const ReferenceElement &reference = cell.reference;
  const Variables &variables = cell.formulation.variables();
  const MappedPoints &points = cell.face_points(face);
  const Matrix areas = points.area_vectors(face);
  const Jets forms = pull_back(variables, points, cell.formulation.face_form.at(areas));
  for (int k = 0; k < variables.n_interfaces(); ++k) {
    // A flux's dofs are per reference area already.
    DenseVector weights = reference.face_weights;
    if (variables.is_trace(k))
      weights.array() *= areas.rowwise().norm().array();
    const Matrix &trial = reference.face_values(variables.interface_components[k].kind);
    const std::vector<int> &dofs = reference.interfaces.on_face(k, face);
    for (std::size_t b = 0; b < reference.tests.blocks().size(); ++b) {
      const TestBasis::Block &block = reference.tests.blocks()[b];
      const DenseVector coefficient = column_of(forms[block.terms.front().jet], k);
      if (!coefficient.isZero(0))
        columns(Eigen::seqN(block.first, block.size), dofs) +=
            transposed_product(reference.face_test_values[face][b],
                               coefficient.cwiseProduct(weights).asDiagonal() * trial);
    }
  }
}

} // namespace

Jets norm_terms(const CellClass &cell, const CellForm &form) {
  const Variables &variables = cell.formulation.variables();
  const ElementSettings &settings = cell.formulation.settings;
  const bool graph = settings.norm == TestNorm::graph;
  const Index n_terms =
      graph ? variables.n_fields() + static_cast<Index>(variables.value_jets().size())
            : variables.n_jets();
  Jets terms(variables.n_jets(), Matrix::Zero(cell.points.size(), n_terms));
  Index next = graph ? variables.n_fields() : 0;
  for (int jet = 0; jet < variables.n_jets(); ++jet) {
    const int test = jet / (variables.dim + 1);
    const auto scale = form.test_scales.col(test);
    if (graph)
      terms[jet].leftCols(variables.n_fields()) = form.adjoint[jet].cwiseProduct(form.field_scales);
    if (!variables.is_value(jet)) {
      if (!graph)
        terms[jet].col(next++) = cell.formulation.length * scale;
    } else if (variables.test_spaces[test] == TestSpace::hdiv) {
      terms[jet].col(next++) = settings.norm_weight * scale;
    } else {
      // The condensed matrix loses (alpha h)^2 of conditioning through the constants in H1, so
      // alpha rises in cells that are too small for it.
      terms[jet].col(next++) =
          (settings.norm_weight * scale.cwiseMin(cell.formulation.least_test_scales[test]))
              .cwiseMax(1e-4 / relative_size(cell) * scale);
    }
  }
  return terms;
}

Matrix gram_factor(const CellClass &cell, const CellForm &form) {
  const Jets terms =
      weighted(pull_back(cell.formulation.variables(), cell.points, norm_terms(cell, form)),
               cell.weights.cwiseSqrt());
  // G's condition number is (alpha h)^-2, and that of its root only (alpha h)^-1.
  if (cell.formulation.settings.norm_weight * relative_size(cell) > 1e-4)
    if (Matrix gram = gram_matrix(cell.reference, terms); cholesky(gram))
      return gram;
  return cholesky_factor_by_qr(gram_root(cell.reference, terms));
}

Matrix form_matrix(const CellClass &cell, const CellForm &form) {
  const ReferenceElement &reference = cell.reference;
  const Variables &variables = cell.formulation.variables();
  const Index per_field = reference.n_field_dofs();
  Matrix matrix = Matrix::Zero(reference.tests.size(),
                               variables.n_fields() * per_field + reference.interfaces.size());

  const Jets adjoint = weighted(pull_back(variables, cell.points, form.adjoint), cell.weights);

  for (std::size_t b = 0; b < reference.tests.blocks().size(); ++b) {
    const TestBasis::Block &block = reference.tests.blocks()[b];
    for (std::size_t t = 0; t < block.terms.size(); ++t) {
      const Matrix &coefficients = adjoint[block.terms[t].jet];
      for (int i = 0; i < variables.n_fields(); ++i)
        if (!coefficients.col(i).isZero(0))
          add_transposed_product(matrix.block(block.first, i * per_field, block.size, per_field), 1,
                                 reference.test_values[b][t],
                                 coefficients.col(i).asDiagonal() * reference.field_values);
    }
  }
  for (int face = 0; face < 2 * variables.dim; ++face)
    add_face_columns(cell, face, matrix.rightCols(reference.interfaces.size()));
  return matrix;
}

} // namespace dpgstar
