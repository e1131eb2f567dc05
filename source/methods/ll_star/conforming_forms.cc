#include "methods/ll_star/conforming_forms.h"

#include "element/evaluation.h"
#include "forms/implied_interfaces.h"

#include <dpgstar/base/errors.h>

namespace dpgstar {
namespace {

/// Calls visit(face, area vectors, measure, width) for a cell's boundary faces. The width is the
/// cell's across the face.
void for_each_boundary_face(
    const Discretization &discretization, int cell,
    const std::function<void(int, const Matrix &, const DenseVector &, double)> &visit) {
  const CellClass &geometry = discretization.class_of(cell);
  for (int face = 0; face < 2 * discretization.cells().dim; ++face)
    if (discretization.cells().cells[cell].boundary_ids[face] != interior_face) {
      const Matrix areas = geometry.face_points(face).area_vectors(face);
      const DenseVector measure =
          geometry.reference.face_weights.cwiseProduct(areas.rowwise().norm());
      visit(face, areas, measure, geometry.weights().sum() / measure.sum());
    }
}

/// The condition on an interface component at a face's points, or nothing if it is open.
std::optional<DenseVector> boundary_data(const Discretization &discretization, int cell, int face,
                                         int component, const Matrix &areas) {
  const CellShape &shape = discretization.cells().shapes[cell];
  const BoundaryConditions &conditions = discretization.problem.boundary_conditions;
  const int index = conditions.find_on_face(discretization.cells().cells[cell].boundary_ids[face],
                                            component, shape, face);
  if (index < 0)
    return std::nullopt;
  return conditions.all()[index].at(
      discretization.class_of(cell).face_points(face).positions(shape.origin), areas, shape.region);
}

/// The source and the offset, a column per entry of the jets.
Matrix right_hand_side(const Discretization &discretization, int cell, const CellForm &form) {
  const CellClass &geometry = discretization.class_of(cell);
  const CellShape &shape = discretization.cells().shapes[cell];
  const std::vector<int> values = discretization.variables().value_jets();
  Matrix jets = form.offset.size() > 0 ? form.offset
                                       : Matrix::Zero(geometry.reference.n_points(),
                                                      discretization.variables().n_jets());
  const Matrix source =
      discretization.problem.source(geometry.points().positions(shape.origin), shape.region);
  for (Index c = 0; c < source.cols(); ++c)
    jets.col(values[c]) += source.col(c);
  return jets;
}

/// The cell form less the right-hand side, by jet: a column per basis function, and last the part
/// that is given.
Jets forms_at(const CellForm &form, const Jets &fields, const Matrix &given, int dim) {
  Jets result(form.adjoint.size());
  for (std::size_t jet = 0; jet < result.size(); ++jet) {
    result[jet].setZero(given.rows(), fields[0].cols() + 1);
    result[jet].rightCols(1) = -given.col(static_cast<Index>(jet));
    for (Index i = 0; i < form.field_scales.cols(); ++i)
      if (!form.adjoint[jet].col(i).isZero(0))
        result[jet].leftCols(fields[0].cols()) +=
            form.adjoint[jet].col(i).asDiagonal() * fields[i * (dim + 1)];
  }
  return result;
}

/// Takes values at the quadrature points to those of their interpolant on a grid, or of its
/// derivative.
Matrix interpolation(const CellClass &geometry, const Grid &grid, int derivative = -1) {
  std::vector<Matrix> factors(geometry.shape.dim);
  for (int axis = 0; axis < geometry.shape.dim; ++axis)
    factors[axis] = (axis == derivative ? lagrange_derivatives
                                        : lagrange_values)(geometry.reference.nodes, grid[axis]);
  return tensor_product(factors);
}

/// Continuous fields cannot follow a coefficient that makes an interface variable jump, and the
/// residual inside the cells would not show it.
void check_is_continuous(const Discretization &discretization, int cell) {
  const Equation &equation = *discretization.formulation.equation;
  if (equation.has_constant_coefficients())
    return;
  const CellShape &shape = discretization.cells().shapes[cell];
  std::map<int, std::string> regions = discretization.problem.mesh.regions.labels();
  regions.emplace(shape.region, "");
  const Matrix ones = Matrix::Ones(1, equation.variables().n_fields());
  for (int face = 0; face < 2 * shape.dim; ++face) {
    if (discretization.cells().cells[cell].boundary_ids[face] != interior_face)
      continue;
    const MappedPoints middle(shape, face_grid(shape.dim, face, {0.5}));
    const Matrix normal = middle.area_vectors(face).normalized();
    const auto beside = [&](double side, int region) {
      return interfaces_from_fields(equation,
                                    middle.positions(shape.origin) +
                                        side * 1e-8 * shape.extent() * normal.transpose(),
                                    region, normal, ones);
    };
    const Matrix inside = beside(-1, shape.region);
    const double size =
        1e-3 * equation
                   .form_values_at(
                       shape.origin,
                       equation.coefficients_at(middle.positions(shape.origin), shape.region), ones)
                   .norm();
    for (const auto &[region, name] : regions)
      if ((beside(1, region) - inside).norm() > 1e-4 * (inside.norm() + size))
        throw DataError("Discretization/Method: fosls has continuous fields for this equation, "
                        "which cannot follow the jump of a coefficient at " +
                        shape.place() + ". Choose dpg or ll*.");
  }
}

void append(Matrix &rows, const Matrix &more) {
  rows.conservativeResize(rows.rows() + more.rows(), more.cols());
  rows.bottomRows(more.rows()) = more;
}

DenseVector row_weights(const CellClass &geometry) {
  return (geometry.weights().cwiseSqrt().asDiagonal() * geometry.form().field_scales.cwiseInverse())
      .reshaped();
}

} // namespace

Matrix adjoint_table(const ConformingSpace &tests, int cell, const CellClass &geometry) {
  const CellForm form = geometry.form();
  const Jets jets = tests.jets(cell, geometry);
  Matrix table(form.field_scales.size(), jets[0].cols());
  for (Index i = 0; i < form.field_scales.cols(); ++i)
    component_of(table, geometry, i) =
        form.field_scales.col(i).cwiseProduct(geometry.weights().cwiseSqrt()).asDiagonal() *
        apply_form(form.adjoint, i, jets);
  return table;
}

Matrix field_table(const ConformingSpace &fields, int cell, const CellClass &geometry) {
  const Jets jets = fields.jets(cell, geometry);
  Matrix table;
  for (std::size_t jet = 0; jet < jets.size(); jet += geometry.shape.dim + 1)
    append(table, jets[jet]);
  return row_weights(geometry).asDiagonal() * table;
}

DenseVector field_column(const CellClass &geometry, const DenseVector &coefficients) {
  return row_weights(geometry).cwiseProduct(DenseVector(field_values(geometry, coefficients)));
}

DenseVector field_coefficients(const CellClass &geometry, const DenseVector &column) {
  const Matrix values = column.cwiseQuotient(row_weights(geometry))
                            .reshaped(geometry.reference.n_points(), Eigen::AutoSize);
  return transposed_product(geometry.reference.field_values,
                            geometry.reference.weights.asDiagonal() * values)
      .reshaped();
}

Matrix regularization(const ConformingSpace &space, int cell, const CellClass &geometry,
                      const DenseVector &scales) {
  const Jets jets = space.jets(cell, geometry);
  const Variables &variables = space.skeleton.variables();
  Matrix rows;
  for (int k = 0; k < variables.n_interfaces(); ++k)
    if (variables.is_trace(k))
      append(rows, scales[k] * geometry.weights().cwiseSqrt().asDiagonal() *
                       jets[k * (variables.dim + 1)]);
  return 1e-9 * normal_matrix(rows);
}

Matrix adjoint_boundary_matrix(const ConformingSpace &tests, int cell,
                               const Discretization &discretization, double weight) {
  const CellClass &geometry = discretization.class_of(cell);
  Matrix rows;
  for_each_boundary_face(
      discretization, cell,
      [&](int face, const Matrix &areas, const DenseVector &measure, double width) {
        const Jets jets = tests.jets(cell, geometry, face);
        const Jets forms = discretization.formulation.face_form.at(areas);
        for (int k = 0; k < discretization.variables().n_interfaces(); ++k)
          if (!boundary_data(discretization, cell, face, k, areas))
            append(rows, geometry.interface_scales()[k] *
                             (weight / width * measure).cwiseSqrt().asDiagonal() *
                             apply_form(forms, k, jets));
      });
  return rows.size() == 0 ? rows : normal_matrix(rows);
}

DenseVector adjoint_load(const ConformingSpace &tests, int cell,
                         const Discretization &discretization) {
  const CellClass &geometry = discretization.class_of(cell);
  DenseVector load = DenseVector::Zero(tests.n_bubbles(cell) + tests.skeleton.layout(cell).size());
  if (discretization.formulation.is_nonlinear || !discretization.problem.source.is_zero()) {
    const Matrix given =
        geometry.weights().asDiagonal() *
        right_hand_side(discretization, cell,
                        discretization.formulation.is_nonlinear ? geometry.form() : CellForm());
    const Jets jets = tests.jets(cell, geometry);
    for (std::size_t jet = 0; jet < jets.size(); ++jet)
      add_transposed_product(load, 1, jets[jet], given.col(static_cast<Index>(jet)));
  }
  for_each_boundary_face(discretization, cell,
                         [&](int face, const Matrix &areas, const DenseVector &measure, double) {
                           const Jets jets = tests.jets(cell, geometry, face);
                           const Jets forms = discretization.formulation.face_form.at(areas);
                           for (int k = 0; k < discretization.variables().n_interfaces(); ++k)
                             if (const std::optional<DenseVector> data =
                                     boundary_data(discretization, cell, face, k, areas))
                               add_transposed_product(load, -1, apply_form(forms, k, jets),
                                                      data->cwiseProduct(measure));
                         });
  return load;
}

Rows strong_residual(const ConformingSpace &fields, int cell,
                     const Discretization &discretization) {
  check_is_continuous(discretization, cell);
  const CellClass &geometry = discretization.class_of(cell);
  const Variables &variables = discretization.variables();
  const int dim = variables.dim;
  const DenseVector &scales = discretization.formulation.least_test_scales;
  const CellForm form = geometry.form();
  const Jets forms =
      forms_at(form, fields.jets(cell, geometry), right_hand_side(discretization, cell, form), dim);
  std::vector<Matrix> derivatives(
      dim, Matrix::Zero(geometry.reference.n_points(), geometry.reference.n_points()));
  for (int a = 0; a < dim; ++a)
    for (int d = 0; d < dim; ++d)
      derivatives[d] += geometry.points().inverse.col(3 * a + d).asDiagonal() *
                        interpolation(geometry, geometry.reference.grid, a);

  // Integration by parts takes the derivatives off the test functions.
  Matrix rows;
  for (const int jet : variables.value_jets()) {
    const int first = jet - jet % (dim + 1);
    Matrix residual = forms[jet];
    if (variables.test_spaces[jet / (dim + 1)] == TestSpace::hdiv)
      add_product(residual, -1, derivatives[jet - first], forms[first + dim]);
    else
      for (int d = 0; d < dim; ++d)
        add_product(residual, -1, derivatives[d], forms[first + 1 + d]);
    append(rows,
           (geometry.weights().cwiseSqrt() / scales[jet / (dim + 1)]).asDiagonal() * residual);
  }

  const Equation &equation = *discretization.formulation.equation;
  const DenseVector jet_scales = scales.transpose().replicate(dim + 1, 1).reshaped();
  for_each_boundary_face(
      discretization, cell,
      [&](int face, const Matrix &areas, const DenseVector &measure, double width) {
        const Matrix to_face =
            interpolation(geometry, face_grid(dim, face, geometry.reference.nodes));
        for (int k = 0; k < variables.n_interfaces(); ++k)
          if (const std::optional<DenseVector> data =
                  boundary_data(discretization, cell, face, k, areas))
            for (Index q = 0; q < areas.rows(); ++q) {
              const Position normal = areas.row(q).normalized();
              const Matrix implied = implied_interfaces(equation, normal);
              Matrix mismatch = Matrix::Zero(1, rows.cols());
              mismatch(rows.cols() - 1) = -(*data)[q];
              for (int jet = 0; jet < variables.n_jets(); ++jet)
                mismatch += implied(k, jet) * to_face.row(q).lazyProduct(forms[jet]);
              const double weight = DenseVector(equation.face_form_for(normal).row(k))
                                        .cwiseQuotient(jet_scales)
                                        .norm();
              append(rows, weight * std::sqrt(1e3 / width * measure[q]) * mismatch);
            }
      });
  return {rows.leftCols(rows.cols() - 1), -rows.rightCols(1)};
}

} // namespace dpgstar
