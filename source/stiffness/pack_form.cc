#include "stiffness/pack_form.h"

#include <dpgstar/base/errors.h>

namespace dpgstar {
namespace {

/// The nodes of the cells' maps, coordinate after coordinate, in the highest of their degrees.
int gather_shapes(const CellTable &table, const Pack &pack, Lanes &nodes) {
  int degree = 1;
  for (const int c : pack.cells)
    degree = std::max(degree, table.shapes[c].degree);
  const Index n = power(degree + 1, table.dim);
  nodes.resize(n * table.dim);
  static std::map<std::array<int, 3>, Matrix> raisings;
  Positions raised;
  for (int lane = 0; lane < n_lanes; ++lane) {
    const CellShape &shape = table.shapes[pack.cell_in(lane)];
    if (shape.degree < degree) {
      Matrix &raising = raisings[{table.dim, shape.degree, degree}];
      if (raising.size() == 0)
        raising =
            tensor_power(lagrange_values(lobatto_points(shape.degree), lobatto_points(degree)),
                         table.dim)
                .transpose();
      raised = shape.nodes.lazyProduct(raising);
    }
    const Positions &own = shape.degree < degree ? raised : shape.nodes;
    for (int i = 0; i < table.dim; ++i)
      for (Index node = 0; node < n; ++node)
        nodes[i * n + node][lane] = own(i, node);
  }
  return degree;
}

/// The Lagrange basis of a map and its derivatives, at the points of a Gauss rule.
const std::array<Matrix, 2> &shape_tables(int degree, int n_points) {
  static std::map<std::pair<int, int>, std::array<Matrix, 2>> all;
  std::array<Matrix, 2> &tables = all[{degree, n_points}];
  if (tables[0].size() == 0)
    tables = {lagrange_values(lobatto_points(degree), gauss_rule(n_points).points),
              lagrange_derivatives(lobatto_points(degree), gauss_rule(n_points).points)};
  return tables;
}

} // namespace

const AxisTables &AxisTables::of(int order, int n_points) {
  static std::map<std::pair<int, int>, AxisTables> all;
  AxisTables &tables = all[{order, n_points}];
  if (tables.values.size() == 0) {
    const GaussRule &rule = gauss_rule(n_points);
    const Matrix values = lagrange_values(lobatto_points(order), rule.points);
    const Matrix slopes = lagrange_derivatives(rule.points, rule.points);
    const Matrix moments = rule.weights.asDiagonal() * legendre_values(order, rule.points);
    tables = {values, values.transpose(), slopes, slopes.transpose(), moments.transpose(), moments,
              {}};
    const Matrix derivatives = product(slopes, values).transpose();
    tables.squares = {tables.values_transposed.cwiseAbs2(),
                      tables.values_transposed.cwiseProduct(derivatives), derivatives.cwiseAbs2()};
  }
  return tables;
}

void to_legendre(int dim, int order, const Lanes &nodal, Lanes &coefficients) {
  const AxisTables &tables = AxisTables::of(order, order + 1);
  coefficients.resize(nodal.size());
  sweep_all(dim, product(tables.moments, tables.values),
            static_cast<Index>(nodal.size()) / power(order + 1, dim), nodal.data(),
            coefficients.data());
}

void store_by_batch(const Pack &pack, const Lanes &values, const Discretization &on,
                    CellValues &result) {
  for (int lane = 0; lane < pack.size(); ++lane) {
    const auto [b, column] = on.place_of(pack.cells[lane]);
    double *own = result[b].col(column).data();
    for (const Lane &value : values)
      *own++ = value[lane];
  }
}

Matrix values_in_lane(const Lanes &values, int lane, Index n_points) {
  Matrix own(n_points, static_cast<Index>(values.size()) / n_points);
  for (Index i = 0; i < own.size(); ++i)
    own(i) = values[i][lane];
  return own;
}

void set_lane(Lanes &values, int lane, const ConstMatrixView &own) {
  for (Index j = 0; j < own.cols(); ++j)
    for (Index q = 0; q < own.rows(); ++q)
      values[j * own.rows() + q][lane] = own(q, j);
}

PackGeometry::PackGeometry(const NodalSpace &space, std::size_t pack, int n_along_axis,
                           std::vector<Positions> *points)
    : dim(space.dim), n_components(space.n_components),
      axis(&AxisTables::of(space.order(pack), n_along_axis)),
      factors(n_points() * (1 + dim * dim)) {
  const CellTable &table = space.discretization.cells();
  const Pack &cells = space.packs()[pack];
  static Lanes nodes;
  static Lanes mapped;
  const auto &[values, slopes] = shape_tables(gather_shapes(table, cells, nodes), n_along_axis);
  const Index n = n_points();
  mapped.resize(n * dim * dim);
  for (int a = 0; a < dim; ++a) {
    std::array<const Matrix *, 3> tables{&values, &values, &values};
    tables[a] = &slopes;
    sweep_all(dim, tables, dim, nodes.data(), &mapped[a * dim * n]);
  }
  const DenseVector &weights = gauss_rule(n_along_axis).weights;
  LaneArray least = LaneArray::Constant(HUGE_VAL);
  for (Index q = 0; q < n; ++q) {
    // The derivative of x_i by the reference coordinate a.
    const auto jacobian = [&](int i, int a) -> const Lane & {
      return mapped[(a % dim * dim + i % dim) * n + q];
    };
    Lane *own = &factors[q * (1 + dim * dim)];
    for (int a = 0; a < dim; ++a)
      for (int i = 0; i < dim; ++i)
        if (dim == 2)
          own[1 + dim * a + i] = (a == i ? 1.0 : -1.0) * jacobian(i + 1, a + 1);
        else
          own[1 + dim * a + i] = jacobian(i + 1, a + 1) * jacobian(i + 2, a + 2) -
                                 jacobian(i + 1, a + 2) * jacobian(i + 2, a + 1);
    LaneArray determinant = LaneArray::Zero();
    for (int i = 0; i < dim; ++i)
      determinant += jacobian(i, 0) * own[1 + i];
    least = least.min(determinant);
    const auto [x, y, z] = degrees_of(dim, n_along_axis, q);
    own[0] = (weights[x] * weights[y] * (dim == 3 ? weights[z] : 1) * determinant).sqrt();
    const LaneArray scale = own[0] / determinant;
    for (int entry = 1; entry <= dim * dim; ++entry)
      own[entry] *= scale;
  }
  for (int lane = 0; lane < cells.size(); ++lane)
    if (!(least[lane] > 0))
      throw DataError(table.shapes[cells.cells[lane]].place() + " is tangled.");
  if (points == nullptr)
    return;
  mapped.resize(n * dim);
  sweep_all(dim, values, dim, nodes.data(), mapped.data());
  for (int lane = 0; lane < cells.size(); ++lane)
    points->emplace_back(table.shapes[cells.cells[lane]].origin.replicate(1, n)).topRows(dim) +=
        values_in_lane(mapped, lane, n).transpose();
}

void PackGeometry::jets(const Lanes &nodal, Lanes &jets) const {
  const Index size = n_points() * n_components;
  jets.resize(size * (dim + 1));
  sweep_all(dim, axis->values, n_components, nodal.data(), jets.data());
  for (Index a = 0, stride = 1; a < dim; ++a, stride *= n_along_axis())
    sweep(axis->slopes, stride, size / (stride * n_along_axis()), jets.data(),
          &jets[(1 + a) * size]);
  push_forward(jets);
}

void PackGeometry::integrate(Lanes &stresses, Lanes &nodal) const {
  pull_back(stresses);
  const Index size = n_points() * n_components;
  for (Index a = 0, stride = 1; a < dim; ++a, stride *= n_along_axis())
    sweep(axis->slopes_transposed, stride, size / (stride * n_along_axis()),
          &stresses[(1 + a) * size], stresses.data(), true);
  nodal.resize(static_cast<Index>(power(static_cast<int>(axis->values.cols()), dim)) *
               n_components);
  sweep_all(dim, axis->values_transposed, n_components, stresses.data(), nodal.data());
}

void PackGeometry::weigh(Lanes &values) const {
  for (std::size_t first = 0; first < values.size(); first += n_points())
    for (Index q = 0, n = n_points(); q < n; ++q)
      values[first + q] *= root_of_volume(q);
}

void PackGeometry::unweigh(Lanes &values) const {
  for (Index q = 0, n = n_points(); q < n; ++q) {
    const LaneArray inverse_root = root_of_volume(q).inverse();
    for (std::size_t i = q; i < values.size(); i += n)
      values[i] *= inverse_root;
  }
}

bool PackFormer::is_uniform(std::size_t pack) const {
  const std::vector<int> &cells = space.packs()[pack].cells;
  return !form.problem.survey.has_nonlinear_form && !form.problem.symbols.is_axisymmetric &&
         std::all_of(cells.begin(), cells.end(), [&](int c) {
           return space.discretization.class_of(c).coefficient_values().rows() == 1;
         });
}

void PackFormer::evaluate(std::size_t pack, const std::vector<Positions> &points,
                          const std::vector<Matrix> &states, int n_sources) {
  of_cells.clear();
  const bool is_shared = is_uniform(pack);
  std::vector<double> key;
  for (const int c : space.packs()[pack].cells) {
    const Matrix &coefficients = space.discretization.class_of(c).coefficient_values();
    const std::size_t lane = of_cells.size();
    if (!is_shared) {
      of_cells.push_back(std::make_shared<const PrimalForm::AtPoints>(form.at(
          points[lane], coefficients, states.empty() ? Matrix() : states[lane], n_sources)));
      continue;
    }
    key.assign(coefficients.data(), coefficients.data() + coefficients.size());
    key.push_back(n_sources);
    std::shared_ptr<const PrimalForm::AtPoints> &known = materials[key];
    if (!known)
      known = std::make_shared<const PrimalForm::AtPoints>(
          form.at(space.discretization.cells().info(c).centre, coefficients, {}, n_sources));
    of_cells.push_back(known);
  }
}

PointMap PackFormer::map_of(Member member, int n_rows) const {
  std::vector<const Matrix *> by_lane;
  by_lane.reserve(of_cells.size());
  for (const auto &own : of_cells)
    by_lane.push_back(&(*own.*member));
  return {by_lane, n_rows};
}

PackForm PackFormer::form_on(std::size_t pack, const DenseVector &state) {
  const Pack &cells = space.packs()[pack];
  // The order's own Gauss rule integrates the stiffness of a parallelepiped exactly. Coefficients
  // that vary are taken where the error bar looks for what that misses.
  std::vector<Positions> points;
  PackForm result{
      is_uniform(pack)
          ? PackGeometry(space, pack, space.order(pack) + 1)
          : PackGeometry(space, pack, space.discretization.n_gauss(cells.cells[0]), &points)};
  const PackGeometry &geometry = result.geometry;
  std::vector<Matrix> states;
  if (form.problem.survey.has_nonlinear_form) {
    Lanes nodal;
    Lanes jets;
    space.gather(pack, state, nodal);
    geometry.jets(nodal, jets);
    geometry.unweigh(jets);
    for (int lane = 0; lane < cells.size(); ++lane)
      states.push_back(form.state_of(values_in_lane(jets, lane, geometry.n_points())));
  }
  evaluate(pack, points, states, 0);
  result.stiffness = map_of(&PrimalForm::AtPoints::stiffness, form.n_jets());
  result.fields = map_of(&PrimalForm::AtPoints::fields, form.problem.variables().n_fields());
  if (!states.empty()) {
    set_zeros(result.offset, geometry.n_points() * form.n_jets());
    for (int lane = 0; lane < cells.size(); ++lane)
      set_lane(result.offset, lane, of_cells[lane]->offset);
    geometry.weigh(result.offset);
  }
  return result;
}

PackSource PackFormer::source_on(std::size_t pack, const Expression &source,
                                 const Datum &roughness) {
  const Discretization &discretization = space.discretization;
  const Pack &cells = space.packs()[pack];
  std::vector<Positions> points;
  PackSource result{{space, pack, discretization.n_gauss(cells.cells[0]), &points}};
  const Index n = result.geometry.n_points();
  Lanes values;
  set_zeros(values, n * source.n_components());
  for (int lane = 0; lane < cells.size(); ++lane) {
    Matrix samples = source(points[lane], discretization.cells().shapes[cells.cells[lane]].region);
    if (!source.is_constant())
      discretization.improve(roughness, cells.cells[lane], -1, samples);
    set_lane(values, lane, samples);
  }
  // Only the linear equations that give the fields decide what a source does, so any state will do.
  std::vector<Matrix> states;
  if (form.problem.survey.has_nonlinear_form)
    states.assign(cells.size(), form.typical_state());
  evaluate(pack, points, states, source.n_components());
  map_of(&PrimalForm::AtPoints::stresses_of_source, form.n_jets())
      .apply(n, values, result.stresses);
  result.geometry.weigh(result.stresses);
  if (source.n_components() > form.n_components())
    map_of(&PrimalForm::AtPoints::fields_of_source, form.problem.variables().n_fields())
        .apply(n, values, result.fields);
  return result;
}

} // namespace dpgstar
