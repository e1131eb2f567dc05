#include "bounds/media/medium.h"

#include "bounds/media/korn.h"
#include "bounds/media/material_range.h"

#include <dpgstar/base/parallel.h>

#include <Eigen/LU>

#include <algorithm>

namespace dpgstar {
namespace {

using Matrix3 = Eigen::Matrix3d;

/// Where the map's extremes are looked for. They keep off the rim, on which a coefficient may jump.
const Nodes &probes(int dim) {
  static const Nodes few{1e-5, 0.15, 0.38, 0.62, 0.85, 1 - 1e-5};
  static const Nodes many{1e-5, 0.05, 0.15, 0.26, 0.38, 0.5, 0.62, 0.74, 0.85, 0.95, 1 - 1e-5};
  return dim == 3 ? few : many;
}

/// Of values that are not negative, with a margin for what lies between the samples.
Range range_of(const DenseVector &samples) {
  const double least = samples.minCoeff();
  const double most = samples.maxCoeff();
  return {std::max(0.0, least - 0.1 * (most - least)), most + 0.1 * (most - least)};
}

/// By Gershgorin's theorem, a diagonal matrix that is above the tensor at all points has this
/// entry.
double diagonal_above(const Matrix &tensor, int dim, int i) {
  DenseVector sums = DenseVector::Zero(tensor.rows());
  for (Index j = 0; j < dim; ++j)
    sums.array() += tensor.col(dim * i + j).array().abs() *
                    (tensor.col(dim * i + i).array() / tensor.col(dim * j + j).array()).sqrt();
  return range_of(sums).most;
}

} // namespace

Medium::Medium(const Discretization &discretization, const CellTable &true_cells, int cell)
    : cell(cell), dim(true_cells.dim), n_components(n_potentials(discretization.problem)),
      size(true_cells.cells[cell].order + 2),
      is_affine(true_cells.shapes[cell].is_parallelepiped()),
      has_rough_coefficients(!discretization.problem.data.coefficients.is_smooth_on_coarse_cell(
          discretization.part(cell))),
      problem(&discretization.problem), table(&true_cells), n_gauss(discretization.n_gauss(cell)) {
  const Projection *rough = roughness(problem->data.coefficients, -1);
  const double reaction_excess = rough != nullptr ? find_floor(*rough) : 0;
  is_uniform =
      is_affine && (floor || discretization.class_of(cell).coefficient_values().rows() == 1);
  find_ranges(reaction_excess);
  const BoundaryConditions &conditions = problem->boundary_conditions;
  for (int face = 0; face < 2 * dim; ++face) {
    const int id = table->cells[cell].boundary_ids[face];
    for (int i = 0; i < n_components && id != interior_face; ++i) {
      walls.push_back({face, id, i, conditions.find(id, i) >= 0});
      if (const int index = wall_of(conditions, id); index >= 0)
        find_range(walls.back(), index);
    }
  }
}

const Projection *Medium::roughness(const Datum &datum, int face) const {
  return datum.projection(
      {problem->mesh, *table, cell, face < 0 ? interior_part(dim) : face_part(dim, face)}, n_gauss);
}

double Medium::find_floor(const Projection &rough) {
  const Positions points =
      shape().offsets_at(cell_grid(dim, probes(dim))).colwise() + shape().origin;
  const Matrix probed = problem->equation->coefficients_at(points, shape().region);
  Matrix samples(probed.rows() + 2 * rough.at_lowest.cols(), probed.cols());
  samples << probed, rough.at_lowest.transpose(), rough.at_highest.transpose();
  const std::vector<Material> materials =
      materials_for(*problem, points.col(0).replicate(1, samples.rows()), samples);
  const Material &typical = materials[probed.rows() / 2];
  const MaterialRange range(typical, materials, dim);
  floor = {range.below * typical.resistivity, range.least_reaction};
  excess = range.below * range.above - 1;
  return range.most_reaction - range.least_reaction;
}

std::vector<Material> Medium::enclosing_materials(const MappedPoints &map) {
  if (floor || is_uniform)
    return {};
  const auto materials = extreme_materials(
      *problem, shape(),
      problem->equation->coefficients_at(map.positions(shape().origin), shape().region));
  has_constants = materials.has_value();
  return materials.value_or(std::vector<Material>());
}

void Medium::find_ranges(double reaction_excess) {
  const MappedPoints map(shape(), cell_grid(dim, is_uniform ? Nodes{0.5} : probes(dim)));
  std::vector<Material> materials = materials_at(map);
  const std::vector<Material> extremes = enclosing_materials(map);
  const Material typical = materials[materials.size() / 2];
  if (!extremes.empty())
    materials = n_components == 1 ? std::vector{typical} : extremes;
  const Metric probed = metric_of_conductor(
      dim, map, n_components == 1 ? materials : std::vector<Material>{{Matrix3::Identity(), 0}});
  Range modulus{1, 1};
  reaction = range_of(probed.reaction);
  if (n_components == 1 && !extremes.empty()) {
    const MaterialRange range(typical, extremes, dim);
    const Range volumes = range_of(map.determinant);
    modulus = {1 / range.below, range.above};
    reaction = {range.least_reaction * volumes.least, range.most_reaction * volumes.most};
  }
  if (n_components > 1) {
    DenseVector softest(materials.size());
    DenseVector stiffest(materials.size());
    for (Index q = 0; q < softest.size(); ++q) {
      softest[q] = 1 / std::min(materials[q].shear(), materials[q].bulk());
      stiffest[q] = std::max(materials[q].shear(), materials[q].bulk());
    }
    double korn = korn_constant(shape());
    has_constants = has_constants && std::isfinite(korn);
    korn = std::isfinite(korn) ? korn : 10;
    modulus = {1 / (korn * korn * range_of(softest).most), range_of(stiffest).most};
    twist_weight = 1 / modulus.least;
  }
  if (is_uniform)
    uniform = metric_for(map, materials);
  for (int axis = 0; axis < dim; ++axis)
    conductance[axis] = {modulus.least / diagonal_above(probed.resistance, dim, axis),
                         modulus.most * (1 + excess) *
                             diagonal_above(probed.conductance, dim, axis)};
  if (reaction_excess > 0)
    reaction.excess = reaction_excess * range_of(map.determinant).most;
  reaction.most += reaction.excess;
}

void Medium::find_range(Wall &wall, int index) const {
  wall.impedance = &problem->boundary_conditions.impedances()[index];
  if (const Projection *rough = roughness(problem->data.walls[index], wall.face)) {
    const DenseVector areas = part_measure(shape(), face_part(dim, wall.face), probes(2));
    DenseVector samples(areas.size() + 2 * rough->at_lowest.cols());
    samples << loss_at(wall, probes(2)).cwiseQuotient(areas),
        heat_loss_for(*wall.impedance, rough->at_lowest),
        heat_loss_for(*wall.impedance, rough->at_highest);
    wall.floor = samples.minCoeff();
    wall.loss.excess = (samples.maxCoeff() - samples.minCoeff()) * range_of(areas).most;
  }
  Range range = range_of(loss_at(wall, probes(2)));
  const int part = face_part(dim, wall.face);
  if (const std::optional<Matrix> ends = problem->data.walls[index].enclosure(shape(), part);
      ends && !wall.floor) {
    // An impedance is -1 / beta.
    const DenseVector losses =
        wall.impedance->law ? heat_loss_for(*wall.impedance, corners_between(*ends).transpose())
                            : DenseVector((-ends->col(0)).cwiseInverse().cwiseMax(0));
    if (losses.allFinite()) {
      const Range areas = range_of(part_measure(shape(), part, probes(2)));
      range = {std::min(range.least, losses.minCoeff() * areas.least),
               std::max(range.most, losses.maxCoeff() * areas.most)};
    }
  }
  wall.loss = {range.least, range.most + wall.loss.excess, wall.loss.excess};
}

Metric Medium::metric(int n) const {
  if (is_uniform)
    return uniform;
  const MappedPoints map(shape(), cell_grid(dim, gauss_rule(n).points));
  return metric_for(map, materials_at(map));
}

Metric Medium::metric_for(const MappedPoints &map, const std::vector<Material> &materials) const {
  return n_components == 1 ? metric_of_conductor(dim, map, materials)
                           : metric_of_solid(dim, map, materials, twist_weight);
}

std::vector<Material> Medium::materials_at(const MappedPoints &map) const {
  if (floor)
    return {*floor};
  const Equation &equation = *problem->equation;
  const Positions points =
      map.positions(shape().origin).leftCols(equation.has_constant_coefficients() ? 1 : map.size());
  return materials_for(*problem, points, equation.coefficients_at(points, shape().region));
}

DenseVector Medium::loss_at(const Wall &wall, const Nodes &nodes) const {
  const MappedPoints map(shape(), face_grid(dim, wall.face, nodes));
  const Matrix areas = map.area_vectors(wall.face);
  if (wall.floor)
    return *wall.floor * areas.rowwise().norm();
  return heat_loss(*wall.impedance, map.positions(shape().origin), areas.rowwise().normalized(),
                   shape().region)
      .cwiseProduct(areas.rowwise().norm());
}

Expansion Medium::react(const DenseVector &series) const {
  if (is_uniform || reaction.most == 0)
    return {dim, reaction.least * series};
  return dpgstar::expand(dim, size, finest_rule(dim), [&](int n) -> Matrix {
    return metric(n).reaction.cwiseProduct(values_of(dim, series, n));
  })[0];
}

Expansion Medium::lose(const Wall &wall, const DenseVector &series) const {
  if (wall.impedance == nullptr)
    return {dim - 1};
  return dpgstar::expand(dim - 1, size, finest_rule(dim - 1), [&](int n) -> Matrix {
    return loss_at(wall, gauss_rule(n).points).cwiseProduct(values_of(dim - 1, series, n));
  })[0];
}

std::vector<Expansion> Medium::expand(const Datum &datum, int face, bool is_density,
                                      bool is_constant, const PointFunction &function) const {
  const int n_axes = face < 0 ? dim : dim - 1;
  const auto sample = [&](int n) {
    const Nodes &nodes = gauss_rule(n).points;
    const MappedPoints map(shape(), face < 0 ? cell_grid(dim, nodes) : face_grid(dim, face, nodes));
    const Matrix areas = face < 0 ? Matrix(map.determinant) : map.area_vectors(face);
    Matrix values =
        function(map.positions(shape().origin),
                 face < 0 ? Matrix() : Matrix(areas.rowwise().normalized()), shape().region);
    if (is_density)
      values.array().colwise() *= areas.rowwise().norm().array();
    return values;
  };
  std::vector<Expansion> found;
  if (const Projection *rough = roughness(datum, face)) {
    for (Index k = 0; k < rough->moments.cols(); ++k)
      found.push_back(Expansion::of(*rough, k));
  } else if (is_constant && (is_affine || !is_density)) {
    const Matrix values = sample(1);
    for (Index k = 0; k < values.cols(); ++k)
      found.push_back({n_axes, values.col(k)});
  } else {
    found = dpgstar::expand(n_axes, size, finest_rule(n_axes), sample);
  }
  return found;
}

Expansion Medium::volume() const {
  return expand({}, -1, true, true, [](const Positions &points, const Matrix &, int) -> Matrix {
    return Matrix::Ones(points.cols(), 1);
  })[0];
}

int Medium::finest_rule(int of_dimension) const {
  const double share =
      shape().extent() / (problem->mesh.upper() - problem->mesh.lower()).maxCoeff();
  return of_dimension == 3 ? std::clamp(static_cast<int>(64 * share), size + 5, 28)
                           : std::clamp(static_cast<int>(256 * share), size + 9, 64);
}

Media::Media(const Discretization &discretization) : discretization(discretization) {
  const CellTable &table = discretization.cells();
  const CoarseMesh &mesh = discretization.problem.mesh;
  collectively(table.comm(), [&] {
    for (int c = 0; c < table.n_owned(); ++c)
      if (const CoarseBox &box = table.cells[c].box; mesh.is_curved(box.cell)) {
        if (!true_cells)
          true_cells.emplace(table);
        // The error of interpolation falls by about 2^(level + 2) with each degree.
        true_cells->shapes[c] = mesh.shape(box, std::max(36 / (box.level(table.dim) + 2), 4));
      }
    all.reserve(table.n_owned());
    for (int c = 0; c < table.n_owned(); ++c)
      all.emplace_back(discretization, true_cells ? *true_cells : table, c);
  });
}

} // namespace dpgstar
