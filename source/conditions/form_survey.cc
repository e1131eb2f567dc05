#include "conditions/form_survey.h"

#include "base/text.h"
#include "forms/affine_face_form.h"
#include "forms/implied_interfaces.h"

#include <cmath>

namespace dpgstar {
namespace {

void check_variables(const Variables &variables, const Entry &name) {
  for (const auto *family : {&variables.fields, &variables.interfaces, &variables.tests}) {
    if (family->empty())
      name.refuse("an equation needs a field, an interface variable and a test function.");
    std::set<std::string> names;
    for (const Variable &variable : *family)
      if (!names.insert(folded(variable.name)).second)
        name.refuse("this equation declares '" + variable.name + "' twice.");
  }
}

/// Whether every edge lies along an axis, so that every normal does on any refinement.
bool is_aligned(const CoarseMesh &mesh) {
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c)
    for (int corner = 0; corner < 1 << mesh.dim(); ++corner)
      for (int axis = 0; axis < mesh.dim(); ++axis) {
        const CellVertices &cell = mesh.cells()[c];
        const Position edge =
            mesh.vertices()[cell[corner]] - mesh.vertices()[cell[corner ^ (1 << axis)]];
        if (mesh.is_curved(c) || edge.lpNorm<1>() > (1 + 1e-10) * edge.lpNorm<Eigen::Infinity>())
          return false;
      }
  return true;
}

/// The axes both ways, and unless the mesh has no others, two in each orthant.
std::vector<Position> sample_normals(const CoarseMesh &mesh) {
  const int dim = mesh.dim();
  std::vector<Position> normals;
  for (int axis = 0; axis < dim; ++axis)
    normals.insert(normals.end(), {Position::Unit(axis), -Position::Unit(axis)});
  if (is_aligned(mesh))
    return normals;
  for (int signs = 0; signs < 1 << dim; ++signs) {
    Position normal = oblique_normal(dim);
    for (int axis = 0; axis < dim; ++axis)
      normal[axis] *= ((signs >> axis) & 1) != 0 ? -1 : 1;
    normals.push_back(normal);
    normal.head(dim).reverseInPlace();
    normals.push_back(normal);
  }
  return normals;
}

/// The cells' face terms take the test functions' values, and an affine fit in the normal.
void check_face_form(const Equation &equation, const CoarseMesh &mesh, const Entry &name) {
  const Variables &variables = equation.variables();
  const AffineFaceForm affine(equation);
  for (const Position &normal : sample_normals(mesh)) {
    const Matrix form = equation.face_form_for(normal);
    for (int jet = 0; jet < variables.n_jets(); ++jet) {
      const int value = variables.value_index(jet / (variables.dim + 1));
      for (const Variable &test : variables.tests)
        if (!variables.is_value(jet) && form.allFinite() && !form.col(jet).isZero(0) &&
            value < test.first + test.n_components)
          name.refuse("the face form has a derivative of '" + test.name +
                      "', but may have only the test functions' values. Give that derivative a "
                      "test function of its own.");
    }
    if (!((form - affine.at(normal)).rowwise().norm().array() <=
          1e-10 * form.rowwise().norm().array())
             .all())
      name.refuse(
          "the face form must be affine in the normal n, as integration by parts leaves it, "
          "but is not at n = " +
          point_text(normal, variables.dim) + ". Let a flux stand for the whole term.");
  }
}

void check_at_rest(const CellForm &form, const Entry &name) {
  for (const Matrix &entries : form.adjoint)
    if (!entries.allFinite() || !form.offset.allFinite())
      name.refuse(
          "the cell form or its derivative is not finite where the fields are zero, which is "
          "where a solve starts. Are the coefficients of a sane size? A root such as "
          "sqrt(q * q) needs a small number added under it.");
  for (const Matrix *scales : {&form.field_scales, &form.test_scales})
    if (!scales->allFinite() || scales->minCoeff() <= 0)
      name.refuse(
          "a scale of this equation is not a positive number. Are the coefficients of a sane "
          "size?");
}

Positions survey_points(const CoarseMesh &mesh, const CellShape &shape, bool is_constant) {
  return shape.offsets_at(cell_grid(mesh.dim(), is_constant ? Nodes{0.5} : sample_nodes(mesh)))
             .colwise() +
         shape.origin;
}

Matrix finite_size(const Matrix &entries) {
  return entries.array().isFinite().select(entries.cwiseAbs(), 0);
}

/// A row per state: sizes from 1e-12 to 1e12, under four patterns of signs.
Matrix far_states(const Matrix &arbitrary) {
  Matrix states(49 * 4, arbitrary.cols());
  for (Index row = 0; row < states.rows(); ++row)
    for (Index i = 0; i < states.cols(); ++i) {
      const Index half_decades = row / 4 - 24;
      const bool is_negative = ((row >> (i % 2)) & 1) != 0;
      states(row, i) = (is_negative ? -1 : 1) * arbitrary(0, i) *
                       std::pow(10, 0.5 * static_cast<double>(half_decades));
    }
  return states;
}

/// Whether a form that is linear near zero has a threshold further out. Its terms join `pattern`.
bool departs(const CellForm &far, const Matrix &states, const Matrix &at_rest, Matrix &pattern) {
  bool has_departed = false;
  for (Index q = 0; q < states.rows(); ++q) {
    const Matrix adjoint = adjoint_at(far, q);
    const double size = at_rest.lpNorm<Eigen::Infinity>() * states.row(q).norm();
    if (adjoint != at_rest || !(far.offset.row(q).norm() <= 1e-10 * size)) {
      has_departed = true;
      pattern += finite_size(adjoint).cwiseMin(1);
    }
  }
  return has_departed;
}

} // namespace

const Nodes &sample_nodes(const CoarseMesh &mesh) {
  return gauss_rule(mesh.cells().size() > 1000 ? 2 : 4).points;
}

void for_each_boundary_point(
    const CoarseMesh &mesh, int n_nodes,
    const std::function<void(int, int, const Position &, const Position &)> &visit, int degree) {
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c)
    for (int face = 0; face < 2 * mesh.dim(); ++face)
      if (const int id = mesh.boundary_id(c, face); id >= 0) {
        const auto [positions, areas] =
            mesh.face_points(c, face, gauss_rule(n_nodes).points, degree);
        for (Index q = 0; q < areas.cols(); ++q)
          visit(c, id, positions.col(q), areas.col(q).normalized());
      }
}

FormSurvey::FormSurvey(const Variables &variables) {
  least_test_scales.setConstant(variables.n_tests(), HUGE_VAL);
  greatest_test_scales.setZero(variables.n_tests());
  greatest_field_scales.setZero(variables.n_fields());
  lowest_at_rest.setConstant(variables.n_jets(), variables.n_fields(), HUGE_VAL);
  highest_at_rest = -lowest_at_rest;
  pattern.setZero(variables.n_jets(), variables.n_fields());
}

void FormSurvey::take_in(const CellForm &at_rest) {
  const Matrix &tests = at_rest.test_scales;
  least_test_scales = least_test_scales.cwiseMin(tests.colwise().minCoeff().transpose());
  greatest_test_scales = greatest_test_scales.cwiseMax(tests.colwise().maxCoeff().transpose());
  greatest_field_scales =
      greatest_field_scales.cwiseMax(at_rest.field_scales.colwise().maxCoeff().transpose());
  for (Index q = 0; q < tests.rows(); ++q) {
    const Matrix adjoint = adjoint_at(at_rest, q);
    lowest_at_rest = lowest_at_rest.cwiseMin(adjoint);
    highest_at_rest = highest_at_rest.cwiseMax(adjoint);
    pattern += adjoint.cwiseAbs();
  }
}

FormSurvey::FormSurvey(const Equation &equation, const Laws &laws)
    : FormSurvey(equation.variables()) {
  is_nonlinear = has_nonlinear_form = equation.is_nonlinear();
  pattern = laws.pattern();
}

FormSurvey::FormSurvey(const Equation &equation, const CoarseMesh &mesh, double length,
                       const Expression &start, const Entry &name)
    : FormSurvey(equation, *equation.laws()) {
  check_variables(equation.variables(), name);
  const Matrix &typical = equation.laws()->typical_state();
  const bool is_constant =
      equation.has_constant_coefficients() && (!is_nonlinear || start.is_constant());
  std::vector<int> signs;
  for (int c = 0; c < (is_constant ? 1 : static_cast<int>(mesh.cells().size())); ++c) {
    const CellShape shape = mesh.shape(c, 4);
    const Positions points = survey_points(mesh, shape, is_constant);
    const Matrix values = equation.coefficients_at(points, shape.region);
    const Matrix rest = start(points, shape.region);
    const Matrix near_rest = 0.99 * rest + 0.01 * typical.replicate(points.cols(), 1);
    equation.laws()->check_ellipticity(points, values, {near_rest, rest, typical}, signs);
    const CellForm at_rest = equation.cell_form_at(points, values, length, rest);
    check_at_rest(at_rest, name);
    take_in(at_rest);
  }
}

FormSurvey::FormSurvey(const Equation &equation, const CoarseMesh &mesh, double length,
                       const Entry &name)
    : FormSurvey(equation.variables()) {
  const Variables &variables = equation.variables();
  check_variables(variables, name);
  is_nonlinear = equation.is_nonlinear();
  const Matrix rest = Matrix::Zero(1, variables.n_fields());
  const Matrix arbitrary =
      DenseVector::LinSpaced(variables.n_fields(), 0.37, 0.91).cwiseSqrt().transpose();
  const Matrix states = far_states(arbitrary);
  std::set<int> regions;
  const bool is_constant = equation.has_constant_coefficients();
  for (int c = 0; c < (is_constant ? 1 : static_cast<int>(mesh.cells().size())); ++c) {
    const CellShape shape = mesh.shape(c, 4);
    const Positions points = survey_points(mesh, shape, is_constant);
    // The equation checks the true values here, before the zeros among them are disturbed.
    const Matrix values = equation.coefficients_at(points, shape.region);
    equation.form_values_at(points, values, rest);

    const Matrix possible = equation.possible_coefficients(values);
    const CellForm at_rest = equation.cell_form_at(points, possible, length, rest);
    const CellForm in_motion = equation.cell_form_at(points, possible, length, arbitrary);
    is_nonlinear =
        is_nonlinear || at_rest.adjoint != in_motion.adjoint || !at_rest.offset.isZero(0);
    check_at_rest(at_rest, name);
    // Dearer, so only in each region and on some hundred cells.
    if (regions.insert(shape.region).second || c % (1 + mesh.cells().size() / 100) == 0) {
      if (!equation.has_linear_forms(points.col(0), possible.topRows(1)))
        name.refuse(
            "both forms must be linear in the test functions, and the face form also in the "
            "interface variables. Data belong in Source and the boundary conditions.");
      is_nonlinear =
          is_nonlinear || departs(equation.cell_form_at(points.col(0).replicate(1, states.rows()),
                                                        possible.topRows(1), length, states),
                                  states, adjoint_at(at_rest, 0), pattern);
    }
    take_in(at_rest);
    for (Index q = 0; q < points.cols(); ++q)
      pattern += finite_size(adjoint_at(in_motion, q));
  }
  has_nonlinear_form = is_nonlinear;
  check_face_form(equation, mesh, name);
  for (const Variable &field : variables.fields)
    if (pattern.middleCols(field.first, field.n_components).isZero(0))
      name.refuse("the field '" + field.name + "' does not appear in the cell form.");
}

} // namespace dpgstar
