#include "stiffness/boundary_faces.h"

#include <dpgstar/base/errors.h>

namespace dpgstar {
namespace {

int place_in(const std::vector<int> &list, int item) {
  return static_cast<int>(std::find(list.begin(), list.end(), item) - list.begin());
}

void add_wall(const BoundaryConditions::Impedance &wall, const PrimalForm &form,
              const DenseVector &state, LossyFace &lossy) {
  const NodalFace &face = lossy.face;
  const Variables &variables = form.problem.variables();
  const CellShape &shape = face.shape();
  const GaussRule &rule = gauss_rule(face.order() + 2);
  const MappedPoints mapped(shape, face_grid(form.dim, face.face, rule.points));
  const Positions points = mapped.positions(shape.origin);
  const Matrix areas = mapped.area_vectors(face.face);
  static std::map<std::pair<int, int>, std::pair<Matrix, DenseVector>> known;
  auto &[table, weights] = known[{form.dim, face.order()}];
  if (table.size() == 0) {
    table = tensor_power(lagrange_values(lobatto_points(face.order()), rule.points), form.dim - 1);
    weights = tensor_power(rule.weights, form.dim - 1);
  }
  DenseVector measure = weights.cwiseProduct(areas.rowwise().norm());
  if (form.problem.symbols.is_axisymmetric)
    measure.array() *= points.row(0).transpose().array();

  Matrix traces;
  Matrix rest;
  if (wall.is_nonlinear()) {
    traces.setZero(points.cols(), variables.n_interfaces());
    traces(Eigen::all, form.traces) = product(table, face.values(state));
    rest = wall.added_fluxes(variables, points, areas, shape.region, traces);
  }
  for (const auto &[flux, trace, slopes] :
       wall.admittance(variables, points, areas, shape.region, traces)) {
    const int row = place_in(form.fluxes, flux);
    lossy.terms.push_back(
        {row, place_in(form.traces, trace),
         transposed_product(table, (form.signs[row] * measure.cwiseProduct(slopes)).asDiagonal() *
                                       table)});
    if (rest.size() > 0)
      rest.col(flux) -= slopes.cwiseProduct(traces.col(trace));
  }
  if (rest.size() > 0)
    lossy.offset += transposed_product(table, measure.asDiagonal() * rest(Eigen::all, form.fluxes) *
                                                  form.signs.asDiagonal());
}

} // namespace

const NodalFace::Tables &NodalFace::tables_for(int dim, int order, int face) {
  static std::map<std::array<int, 3>, Tables> all;
  Tables &tables = all[{dim, order, face}];
  if (!tables.nodes.empty())
    return tables;
  for (int node = 0; node < power(order + 1, dim); ++node)
    if (degrees_of(dim, order + 1, node)[face / 2] == face % 2 * order)
      tables.nodes.push_back(node);
  const GaussRule &rule = gauss_rule(order);
  const Nodes &nodes = lobatto_points(order);
  tables.weights = tensor_power(rule.weights, dim - 1);
  tables.integrals = tensor_power(
      lagrange_values(nodes, rule.points).transpose() * rule.weights.asDiagonal(), dim - 1);
  tables.projection = tensor_power(rule.weights.cwiseInverse().asDiagonal() *
                                       lagrange_values(rule.points, nodes).transpose(),
                                   dim - 1);
  return tables;
}

NodalFace::NodalFace(const NodalSpace &space, const PrimalForm &form, int cell, int face)
    : cell(cell), face(face), space(&space), form(&form),
      tables(&tables_for(space.dim, order(), face)), own_slots(tables->nodes) {
  const auto [pack, lane] = space.place_of(cell);
  for (int &node : own_slots)
    node = space.slot(pack, lane, node);
  if (form.problem.symbols.is_axisymmetric)
    radii =
        shape().offsets_at(face_grid(space.dim, face, gauss_rule(order()).points)).row(0).array() +
        shape().origin.x();
}

Matrix NodalFace::values(const DenseVector &vector) const {
  const int m = space->n_components;
  return Matrix::Map(vector.data(), m, vector.size() / m)(Eigen::all, own_slots).transpose();
}

void NodalFace::add_to(DenseVector &vector, const Matrix &values) const {
  const int m = space->n_components;
  for (Index node = 0; node < values.rows(); ++node)
    vector.segment(static_cast<Index>(own_slots[node]) * m, m) += values.row(node);
}

Matrix NodalFace::fluxes(const DenseVector &interfaces) const {
  Matrix own = Matrix::Zero(flux_weights().size(), space->n_components);
  for_each_flux_term(
      [&](int node, int c, int dof, double weight) { own(node, c) += weight * interfaces[dof]; });
  return own;
}

double NodalFace::inverse_weight(int node, double weight) const {
  return radii.size() == 0 ? weight : radii[node] > 0 ? weight / (radii[node] * radii[node]) : 0;
}

/// The dofs' functions are orthogonal in the Gauss rule, but for the factor r. So the projection
/// onto them is a quotient.
template <typename Visit>
void NodalFace::for_each_projected_term(const Visit &visit) const {
  const auto moment = [&](int node, double weight) {
    return flux_weights()[node] * inverse_weight(node, weight);
  };
  std::map<int, double> masses;
  for_each_flux_term(
      [&](int node, int, int dof, double weight) { masses[dof] += moment(node, weight) * weight; });
  for_each_flux_term([&](int node, int c, int dof, double weight) {
    if (const double mass = masses[dof]; mass > 0)
      visit(node, c, dof, moment(node, weight) / mass);
  });
}

void NodalFace::add_fluxes(const Matrix &fluxes, DenseVector &interfaces) const {
  for_each_projected_term(
      [&](int node, int c, int dof, double share) { interfaces[dof] += share * fluxes(node, c); });
}

Matrix NodalFace::flux_load(const DenseVector &load) const {
  Matrix own = Matrix::Zero(flux_weights().size(), space->n_components);
  for_each_projected_term(
      [&](int node, int c, int dof, double share) { own(node, c) += share * load[dof]; });
  return own;
}

Matrix LossyFace::integrals_for(const Matrix &values) const {
  Matrix integrals = Matrix::Zero(values.rows(), values.cols());
  for (const auto &[flux, trace, matrix] : terms)
    integrals.col(flux).noalias() += matrix * values.col(trace);
  return integrals;
}

std::vector<LossyFace> lossy_faces(const NodalSpace &space, const PrimalForm &form,
                                   const DenseVector &state) {
  const CellTable &table = space.discretization.cells();
  std::vector<LossyFace> faces;
  for (int c = 0; c < table.n_owned(); ++c)
    for (int face = 0; face < 2 * table.dim; ++face)
      for (const BoundaryConditions::Impedance &wall :
           form.problem.boundary_conditions.impedances()) {
        if (wall.boundary_ids.count(table.cells[c].boundary_ids[face]) == 0)
          continue;
        if (faces.empty() || faces.back().face.cell != c || faces.back().face.face != face) {
          LossyFace &lossy = faces.emplace_back(LossyFace{{space, form, c, face}});
          lossy.offset.setZero(static_cast<Index>(lossy.face.slots().size()), space.n_components);
        }
        add_wall(wall, form, state, faces.back());
      }
  return faces;
}

} // namespace dpgstar
