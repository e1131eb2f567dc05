#include "conditions/boundary_conditions.h"

#include "base/text.h"
#include "forms/implied_interfaces.h"
#include "formulas/calculus.h"
#include "input/entry_fault.h"

#include <dpgstar/base/errors.h>

#include <Eigen/Geometry>

#include <algorithm>
#include <complex>

namespace dpgstar {

namespace {

/// The cosine between the outward normal and the direction of transport, at the middle of a face.
double outwardness(const Equation &equation, const CellShape &shape, int face) {
  const MappedPoints middle(shape, face_grid(shape.dim, face, {0.5}));
  const Matrix form = equation.form_values_at(
      middle.positions(shape.origin),
      equation.coefficients_at(middle.positions(shape.origin), shape.region), Matrix::Ones(1, 1));
  const DenseVector direction = form.row(0).tail(shape.dim);
  const double outflow = implied_interfaces(equation, middle.area_vectors(face).row(0).normalized())
                             .row(0)
                             .dot(form.row(0));
  return outflow == 0 ? 0 : outflow / direction.norm();
}

/// Below it, a face counts as lying along the streamlines.
constexpr double grazing = 1e-10;

/// -Z' / Z^2. It and `inverse`, which is 1 / Z, are conjugated if they have two parts.
Matrix rate_of_inverse(Matrix inverse, const Matrix &rate) {
  const bool is_complex = inverse.cols() == 2;
  for (Index q = 0; q < inverse.rows(); ++q) {
    const std::complex<double> y(inverse(q, 0), is_complex ? inverse(q, 1) : 0);
    const auto slope = -y * y * std::complex<double>(rate(q, 0), is_complex ? -rate(q, 1) : 0);
    inverse.row(q) = Eigen::RowVector2d(slope.real(), slope.imag()).head(inverse.cols());
  }
  return inverse;
}

using Term = BoundaryConditions::Impedance::Term;

/// What one prescribed component has of the traces, for Z = 1.
std::vector<Term> unit_terms(const BoundaryConditions::Impedance &wall, const Variables &variables,
                             int flux, const Matrix &normals) {
  const int dim = variables.dim;
  const auto &[kind, field, partner, axis] = variables.interface_components[flux];
  if (wall.is_weak) { // A component of n x the partner. A scalar is that along z.
    const int own = axis < 0 ? 2 : axis;
    const int vector = partner - std::max(axis, 0);
    return {{flux, vector + (own + 2) % 3, normals.col((own + 1) % 3)},
            {flux, vector + (own + 1) % 3, -normals.col((own + 2) % 3)}};
  }
  if (wall.first_in_frame < 0)
    return {{flux, partner, DenseVector::Ones(normals.rows())}};
  const int row = (flux - wall.first_in_frame) % dim;
  Matrix directions(normals.rows(), dim);
  for (Index q = 0; q < normals.rows(); ++q)
    directions.row(q) = normal_axes(normals.row(q), dim).row(row);
  std::vector<Term> terms;
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j)
      terms.push_back(
          {flux - row + i, partner - row + j, directions.col(i).cwiseProduct(directions.col(j))});
  return terms;
}

/// The same component in the other part of a complex variable.
int other_part(const Variables &variables, int component) {
  const Variable &variable = variables.interface_of(component);
  return variable.first +
         (component - variable.first + variable.n_components / 2) % variable.n_components;
}

} // namespace

std::vector<BoundaryConditions::Impedance::Term>
BoundaryConditions::Impedance::admittance(const Variables &variables, const Positions &points,
                                          const Matrix &areas, int region,
                                          const Matrix &traces) const {
  const Matrix normals = areas.rowwise().normalized();
  std::vector<Term> terms;
  if (law) {
    const Matrix slopes = law->slopes({points, normals, region, traces});
    for (Index k = 0; k < slopes.cols(); ++k)
      terms.push_back({fluxes[0], law->traces[k], slopes.col(k)});
    return terms;
  }
  const Matrix z = value(points, region, normals);
  Matrix inverse = z.rowwise().squaredNorm().cwiseInverse().asDiagonal() * z;
  if (!inverse.allFinite())
    throw EntryFault<DataError>(value.entry(), "the value is zero near the point " +
                                                   point_text(points.col(0), variables.dim) + ".");
  if (rate)
    inverse = rate_of_inverse(inverse, (*rate)(points, region, normals));
  for (const int flux : fluxes) {
    const int other = z.cols() == 2 ? other_part(variables, flux) : -1;
    const bool mixes_parts = std::count(fluxes.begin(), fluxes.end(), other) > 0;
    for (const auto &[row, trace, values] : unit_terms(*this, variables, flux, normals)) {
      terms.push_back({row, trace, values.cwiseProduct(inverse.col(0))});
      if (mixes_parts)
        terms.push_back({row, other_part(variables, trace),
                         (flux < other ? 1 : -1) * values.cwiseProduct(inverse.col(1))});
    }
  }
  return terms;
}

Matrix BoundaryConditions::Impedance::coefficients_at(const Positions &points,
                                                      const Matrix &normals, int region) const {
  return law ? law->coefficients()(points, region, normals)
             : Matrix(value(points, region, normals).rowwise().norm().cwiseInverse());
}

Matrix BoundaryConditions::Impedance::added_fluxes(const Variables &variables,
                                                   const Positions &points, const Matrix &areas,
                                                   int region, const Matrix &traces) const {
  Matrix added = Matrix::Zero(points.cols(), variables.n_interfaces());
  if (law)
    added.col(fluxes[0]) = law->value({points, areas.rowwise().normalized(), region, traces});
  else
    for (const auto &[flux, trace, values] : admittance(variables, points, areas, region))
      added.col(flux) += values.cwiseProduct(traces.col(trace));
  return added;
}

BoundaryConditions
BoundaryConditions::slope(const Formula &constant,
                          const std::function<Expression(std::size_t)> &of_computed) const {
  const auto slope_of = [&](const Expression &value) {
    return value.with(derivatives(value.formulas(), constant));
  };
  BoundaryConditions result = *this;
  for (std::size_t i = 0; i < conditions.size(); ++i)
    result.conditions[i].value =
        conditions[i].value.formulas().empty() ? of_computed(i) : slope_of(conditions[i].value);
  result.walls.clear();
  for (Impedance wall : walls) {
    if (const std::shared_ptr<const FluxLaw> law = wall.law)
      wall.law = std::make_shared<FluxLaw>(law->entry, law->dim, derivative(law->formula, constant),
                                           law->is_linear);
    else
      wall.rate = slope_of(wall.value);
    if (wall.law ? !wall.law->formula.is(0) : !wall.rate->is_zero())
      result.walls.push_back(wall);
  }
  return result;
}

bool BoundaryConditions::has_nonlinear_laws() const {
  return std::any_of(walls.begin(), walls.end(), std::mem_fn(&Impedance::is_nonlinear));
}

bool BoundaryConditions::has_impedance(int boundary_id, int component,
                                       const Variables &variables) const {
  const int partner = variables.interface_components[component].partner;
  return std::any_of(walls.begin(), walls.end(), [&](const Impedance &wall) {
    const int flux =
        (wall.is_weak ? partner > component : variables.is_trace(component)) ? partner : component;
    return wall.boundary_ids.count(boundary_id) > 0 &&
           std::count(wall.fluxes.begin(), wall.fluxes.end(), flux) > 0 &&
           (!wall.law || flux == component ||
            std::count(wall.law->traces.begin(), wall.law->traces.end(), component) > 0);
  });
}

DenseVector BoundaryConditions::Condition::at(const Positions &points, const Matrix &areas,
                                              int region) const {
  const Matrix values = value.uses_arguments() ? value(points, region, areas.rowwise().normalized())
                                               : value(points, region);
  return carrier ? interfaces_from_fields(*carrier, points, region, areas.rowwise().normalized(),
                                          values)
                 : values;
}

bool BoundaryConditions::Condition::enters(const CellShape &shape, int face) const {
  return carrier && outwardness(*carrier, shape, face) < -grazing;
}

std::vector<int> BoundaryConditions::open_components(int boundary_id,
                                                     const Equation &equation) const {
  const int dim = equation.variables().dim;
  std::vector<int> open;
  for (int d = 0; d < dim && equation.slope_term(); ++d)
    if (find(boundary_id, dim + d) >= 0)
      open.push_back(d);
  return open;
}

int BoundaryConditions::find_on_face(int boundary_id, int component, const CellShape &shape,
                                     int face) const {
  const int index = find(boundary_id, component);
  return index >= 0 && conditions[index].carrier &&
                 outwardness(*conditions[index].carrier, shape, face) > grazing
             ? -1
             : index;
}

Matrix normal_axes(const Position &normal, int dim) {
  Eigen::Matrix3d axes;
  axes.row(0) = normal;
  axes.row(1) = dim == 2 ? Position(-normal.y(), normal.x(), 0) : normal.unitOrthogonal();
  axes.row(2) = axes.row(0).cross(axes.row(1));
  return Matrix(axes).topLeftCorner(dim, dim);
}

Matrix BoundaryConditions::axes(int boundary_id, const Position &normal,
                                const Variables &variables) const {
  Matrix turn = Matrix::Identity(variables.n_interfaces(), variables.n_interfaces());
  for (const Frame &frame : framed)
    if (frame.boundary_ids.count(boundary_id) > 0)
      for (const int first : {frame.trace, frame.flux})
        turn.block(first, first, variables.dim, variables.dim) = normal_axes(normal, variables.dim);
  return turn;
}

int BoundaryConditions::find(int boundary_id, int component) const {
  const int index = find_in_frame(boundary_id, component);
  return index >= 0 && conditions[index].direction < 0 && !conditions[index].is_weak ? index : -1;
}

int BoundaryConditions::find_in_frame(int boundary_id, int component) const {
  for (std::size_t i = 0; i < conditions.size(); ++i)
    if (conditions[i].component == component && conditions[i].boundary_ids.count(boundary_id) > 0)
      return static_cast<int>(i);
  return -1;
}

} // namespace dpgstar
