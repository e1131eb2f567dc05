#include "stiffness/primal_form.h"

#include "algebra/decompositions.h"
#include "base/text.h"
#include "forms/affine_face_form.h"
#include "forms/implied_interfaces.h"

#include <dpgstar/base/errors.h>

namespace dpgstar {
namespace {

/// An entry below this share of its neighbours is the round-off of a zero, and would only cost
/// time.
constexpr double round_off = 1e-14;
/// The elimination loses some digits of the symmetry, the more the nearer a solid is to nu = 1/2,
/// or a point to the axis of revolution.
constexpr double asymmetry = 1e-8;

void set_row(Matrix &rows, Index q, Index n_points, const Matrix &matrix) {
  rows.resize(n_points, matrix.size());
  rows.row(q) = matrix.reshaped();
}

} // namespace

PrimalForm::PrimalForm(const Problem &problem) : problem(problem), dim(problem.dim()) {
  pair_with_tests();
  const Laws *laws = problem.equation->laws();
  if (problem.survey.has_nonlinear_form &&
      (laws == nullptr || problem.source.n_components() > n_components()))
    throw DataError("the only nonlinear equations that it takes are those from text");
  if (problem.survey.has_nonlinear_form)
    typical = laws->typical_state();

  const CellShape shape = problem.mesh.shape(0, 2);
  const Position point = shape.origin + shape.offsets_at(cell_grid(dim, {0.5})).col(0);
  const CellForm form = problem.equation->cell_form_at(
      point, problem.equation->coefficients_at(point, shape.region), problem.length, typical);
  const Matrix adjoint = adjoint_at(form, 0);
  fields_of_jets = product(invert(adjoint, form.field_scales.row(0)), by_parts).transpose();
  const Matrix stiffness =
      transposed_product(weak_tests, product(adjoint, fields_of_jets.transpose()));
  const int m = n_components();
  signs = stiffness.diagonal().segment(m, m).unaryExpr([](double a) { return a < 0 ? -1.0 : 1.0; });
  weak_tests *= signs.replicate(dim + 1, 1).asDiagonal();
}

void PrimalForm::pair_with_tests() {
  const Variables &variables = problem.variables();
  const Matrix face_form = AffineFaceForm(*problem.equation).at(oblique_normal(dim));
  for (int k = 0; k < variables.n_interfaces(); ++k) {
    if (variables.interface_components[k].partner < 0 || variables.is_tangential(k) ||
        (face_form.row(k).array() != 0).count() != (variables.is_trace(k) ? dim : 1))
      throw DataError("this equation lacks a test function for each trace and each flux");
    if (variables.is_trace(k)) {
      traces.push_back(k);
      fluxes.push_back(variables.interface_components[k].partner);
    }
  }
  // An interface component is a factor times the coefficient of a test function's derivative.
  const Matrix implied = implied_interfaces(*problem.equation, Position::UnitX());
  const auto test_of = [&](int k) {
    Index jet = 0;
    implied.row(k).cwiseAbs().maxCoeff(&jet);
    return std::pair(jet - jet % (dim + 1), implied(k, jet));
  };
  const int m = n_components();
  Matrix all_by_parts = weak_tests.setZero(variables.n_jets(), n_jets());
  for (int c = 0; c < m; ++c) {
    const auto [tau, of_trace] = test_of(traces[c]);
    const auto [v, of_flux] = test_of(fluxes[c]);
    for (int entry = 0; entry <= dim; ++entry) {
      // The value of u meets the divergence of tau, and its gradient tau itself.
      all_by_parts(tau + (entry + dim) % (dim + 1), entry * m + c) = 1 / of_trace;
      weak_tests(v + entry, entry * m + c) = of_flux;
    }
  }
  for (int jet = 0; jet < variables.n_jets(); ++jet)
    if (weak_tests.row(jet).isZero(0) && !problem.survey.pattern.row(jet).isZero(0))
      determining.push_back(jet);
  if (static_cast<int>(determining.size()) != variables.n_fields())
    throw DataError("the traces' functions do not determine this equation's fields");
  by_parts = all_by_parts(determining, Eigen::all);
}

Matrix PrimalForm::as_tests(const Position &point) const {
  if (!problem.symbols.is_axisymmetric)
    return weak_tests;
  // The gradient of r z is r grad z + z e_x.
  Matrix tests = point.x() * weak_tests;
  tests.leftCols(n_components()) += weak_tests.middleCols(n_components(), n_components());
  return tests;
}

Matrix PrimalForm::invert(const Matrix &adjoint, const DenseVector &field_scales) const {
  const Matrix rows = adjoint(determining, Eigen::all) * field_scales.asDiagonal();
  const DenseVector weights = rows.rowwise().norm().cwiseInverse();
  Matrix inverse = inverse_of(weights.asDiagonal() * rows);
  if (!(100 * round_off * inverse.norm() < 1))
    throw DataError("with these coefficients the traces' functions do not determine the fields, "
                    "as at a Poisson ratio of 1/2");
  inverse =
      (inverse.array().abs() > round_off * inverse.lpNorm<Eigen::Infinity>()).select(inverse, 0);
  return field_scales.asDiagonal() * inverse * weights.asDiagonal();
}

void PrimalForm::check_symmetry(const Matrix &stiffness, const Position &point) const {
  const int m = n_components();
  DenseVector sizes = stiffness.diagonal().cwiseAbs().cwiseSqrt();
  sizes.head(m) += sizes.segment(m, m) / problem.length;
  const double allowed =
      asymmetry * (1 + (problem.symbols.is_axisymmetric ? problem.length / point.x() : 0));
  for (Index j = 0; j < sizes.size(); ++j)
    for (Index i = 0; i < j; ++i)
      if (std::abs(stiffness(i, j) - stiffness(j, i)) > allowed * sizes[i] * sizes[j])
        throw DataError(std::string("the equation") +
                        (problem.survey.has_nonlinear_form ? "'s linearization" : "") +
                        " is not symmetric at the point " + point_text(point, dim));
}

PrimalForm::AtPoints PrimalForm::at(const Positions &points, const Matrix &coefficients,
                                    const Matrix &state, int n_sources) const {
  const CellForm form = problem.equation->cell_form_at(points, coefficients, problem.length, state);
  std::vector<int> source_jets = problem.variables().value_jets();
  source_jets.resize(n_sources);
  const Matrix identity = Matrix::Identity(weak_tests.rows(), weak_tests.rows());
  const Matrix sources = identity(Eigen::all, source_jets);
  const Index n = points.cols();
  AtPoints result;
  Matrix last;
  Matrix fields;
  Matrix of_source;
  Matrix tests;
  for (Index q = 0; q < n; ++q) {
    const Matrix adjoint = adjoint_at(form, q);
    if (q == 0 || adjoint(determining, Eigen::all) != last) {
      last = adjoint(determining, Eigen::all);
      const Matrix inverse = invert(adjoint, form.field_scales.row(q));
      fields = inverse.lazyProduct(by_parts);
      of_source = inverse.lazyProduct(Matrix(sources(determining, Eigen::all)));
    }
    if (q == 0 || problem.symbols.is_axisymmetric)
      tests = as_tests(points.col(q)).transpose();
    const Matrix weak = product(tests, adjoint);
    Matrix stiffness = product(weak, fields);
    check_symmetry(stiffness, points.col(q));
    set_row(result.stiffness, q, n, stiffness);
    set_row(result.fields, q, n, fields);
    if (problem.survey.has_nonlinear_form)
      set_row(result.offset, q, n, -tests.lazyProduct(form.offset.row(q).transpose()));
    if (n_sources > 0) {
      set_row(result.stresses_of_source, q, n, product(weak, of_source) - product(tests, sources));
      set_row(result.fields_of_source, q, n, of_source);
    }
  }
  // As a rule they are the same at all points.
  if (result.fields == result.fields.row(0).replicate(n, 1))
    result.fields.conservativeResize(1, Eigen::NoChange);
  return result;
}

Jets PrimalForm::test_jets(const CellForm &form, const Positions &points, const Matrix &jets_of_z,
                           const Matrix &density) const {
  Jets jets(weak_tests.rows(), Matrix(points.cols(), 1));
  Matrix adjoint;
  Matrix inverse;
  for (Index q = 0; q < points.cols(); ++q) {
    if (q < form.field_scales.rows())
      if (Matrix here = adjoint_at(form, q); q == 0 || here != adjoint)
        inverse = invert(adjoint = std::move(here), form.field_scales.row(q));
    DenseVector jet = as_tests(points.col(q)).lazyProduct(jets_of_z.row(q).transpose());
    // L* v equals the density, field by field.
    DenseVector rest = -adjoint.transpose().lazyProduct(jet);
    if (density.size() > 0)
      rest += density.row(q);
    jet(determining) = inverse.transpose().lazyProduct(rest);
    for (Index j = 0; j < jet.size(); ++j)
      jets[j](q) = jet[j];
  }
  return jets;
}

} // namespace dpgstar
