#include "element/jet_maps.h"

#include "base/assertion.h"
#include "forms/affine_face_form.h"
#include "forms/implied_interfaces.h"

namespace dpgstar {
namespace {

template <typename Factor>
void add_scaled(Matrix &target, const Factor &factor, const Matrix &source) {
  if (source.size() == 0 || factor.isZero(0))
    return;
  if (target.size() == 0)
    target = factor.asDiagonal() * source;
  else
    target += factor.asDiagonal() * source;
}

/// Component i of a vector in H(curl) whose jets start at `first`. Its gradient is mapped as on an
/// affine cell, which gives the right curl on any.
template <typename Link>
void link_covariant(int dim, int first, int i, const Matrix &inverse, const Link &link) {
  for (int a = 0; a < dim; ++a) {
    const int to = first + i * (dim + 1);
    const int from = first + a * (dim + 1);
    const auto factor = inverse.col(3 * a + i);
    link(to, from, factor);
    for (int j = 0; j < dim; ++j)
      for (int b = 0; b < dim; ++b)
        if (j != i && b != a)
          link(to + 1 + j, from + 1 + b, DenseVector(factor.cwiseProduct(inverse.col(3 * b + j))));
  }
}

/// Calls link(to, from, factor): the cell's entry `to` holds `factor` times the reference entry
/// `from`.
template <typename Link>
void for_each_link(const Variables &variables, const MappedPoints &points, const Link &link) {
  const int dim = variables.dim;
  const DenseVector per_volume = points.determinant.cwiseInverse();
  for (int t = 0; t < variables.n_tests(); ++t) {
    const int first = t * (dim + 1);
    if (variables.test_spaces[t] == TestSpace::hcurl) {
      const int axis = variables.axis_of_test(t);
      link_covariant(dim, first - axis * (dim + 1), axis, points.inverse, link);
      continue;
    }
    const bool is_h1 = variables.test_spaces[t] != TestSpace::hdiv;
    if (is_h1)
      link(first, first, DenseVector::Ones(points.size()));
    else
      link(first + dim, first + dim, per_volume);
    for (int i = 0; i < dim; ++i)
      for (int a = 0; a < dim; ++a)
        if (is_h1)
          link(first + 1 + i, first + 1 + a, points.inverse.col(3 * a + i));
        else
          link(first + i, first + a,
               DenseVector(points.jacobian.col(3 * i + a).cwiseProduct(per_volume)));
  }
}

Jets transform(const Variables &variables, const MappedPoints &points, const Jets &input,
               bool transposed) {
  DPGSTAR_ASSERT(static_cast<int>(input.size()) == variables.n_jets(),
                 "jets have an entry for each value and derivative");
  Jets output(input.size());
  for_each_link(variables, points, [&](int to, int from, const auto &factor) {
    add_scaled(output[transposed ? from : to], factor, input[transposed ? to : from]);
  });
  return output;
}

} // namespace

Jets push_forward(const Variables &variables, const MappedPoints &points, const Jets &reference) {
  return transform(variables, points, reference, false);
}

Jets pull_back(const Variables &variables, const MappedPoints &points, const Jets &forms) {
  return transform(variables, points, forms, true);
}

SparseForms::SparseForms(const Jets &forms) : by_jet(forms.size()) {
  for (std::size_t jet = 0; jet < forms.size(); ++jet)
    for (int form = 0; form < forms[jet].cols(); ++form)
      if (!forms[jet].col(form).isZero(0))
        by_jet[jet].emplace(form, forms[jet].col(form));
}

SparseForms SparseForms::pulled_back(const Variables &variables, const MappedPoints &points,
                                     const DenseVector &weights) const {
  SparseForms result{Jets(by_jet.size())};
  DenseVector scaled;
  for_each_link(variables, points, [&](int to, int from, const auto &factor) {
    if (by_jet[to].empty() || factor.isZero(0))
      return;
    scaled = factor.cwiseProduct(weights);
    for (const auto &[form, values] : by_jet[to]) {
      DenseVector &sum = result.by_jet[from][form];
      if (sum.size() == 0)
        sum.setZero(weights.size());
      if (values.size() == 1)
        sum += values[0] * scaled;
      else
        sum += values.cwiseProduct(scaled);
    }
  });
  return result;
}

Jets weighted(Jets jets, const DenseVector &weights) {
  for (Matrix &entry : jets)
    if (entry.size() > 0)
      entry.array().colwise() *= weights.array();
  return jets;
}

Matrix apply_form(const Jets &forms, Index column, const Jets &jets) {
  DPGSTAR_ASSERT(forms.size() == jets.size(), "a form has an entry for each of the jets");
  Matrix values;
  for (const Matrix &entry : jets)
    if (values.size() == 0)
      values.setZero(entry.rows(), entry.cols());
  for (std::size_t j = 0; j < forms.size(); ++j)
    if (forms[j].size() > 0)
      add_scaled(values, forms[j].col(column), jets[j]);
  return values;
}

FaceForm::FaceForm(const Equation &equation) {
  const AffineFaceForm affine(equation);
  constant = affine.constant;
  per_normal = affine.per_normal;
  const Variables &variables = equation.variables();
  for (int axis = 0; axis < variables.dim && variables.conforming.empty(); ++axis)
    implied.push_back(implied_interfaces(equation, Position::Unit(axis)));
  const Matrix oblique = affine.at(oblique_normal(variables.dim));
  for (int k = 0; k < variables.n_interfaces(); ++k)
    for (int t = 0; t < variables.n_tests(); ++t)
      if (variables.is_trace(k) && variables.test_spaces[t] == TestSpace::h1 &&
          oblique(k, t * (variables.dim + 1)) != 0)
        tests_traces_in_h1 = true;
}

Jets FaceForm::at(const Matrix &area_vectors) const {
  const Matrix normals = area_vectors.rowwise().normalized();
  Jets forms(constant.cols());
  Matrix terms(4, constant.rows());
  for (Index j = 0; j < constant.cols(); ++j) {
    terms << per_normal[0].col(j).transpose(), per_normal[1].col(j).transpose(),
        per_normal[2].col(j).transpose(), constant.col(j).transpose();
    if (!terms.isZero(0))
      forms[j] = normals.lazyProduct(terms.topRows(3)).rowwise() + terms.row(3);
  }
  return forms;
}

} // namespace dpgstar
