#include "quadrature/part_sampler.h"

#include <dpgstar/base/errors.h>

#include <algorithm>
#include <cfloat>

namespace dpgstar {
namespace {

/// The inputs are the position, the measure, and then the arguments.
constexpr int measure_row = 3;
constexpr int first_argument = 4;
static_assert(first_argument == Formula::first_argument && measure_row == Formula::region);

/// An irregularity that adds less than this share to the function's integral is round-off.
constexpr double negligible = 1e-13;
/// An enclosure takes about as long as so many points.
constexpr double work_of_enclosure = 30;

/// Enough nodes along an axis for the map, and if asked for its measure and its normals.
int n_geometry_nodes(const CellShape &shape, bool is_face, bool is_weighted) {
  if (shape.is_parallelepiped())
    return 2;
  if (is_face && shape.dim == 3)
    return std::max(8, 2 * shape.degree);
  return is_weighted ? shape.dim * shape.degree : shape.degree + (is_face ? 4 : 1);
}

BoxPolynomial inputs_on(const CellShape &shape, int part, bool is_weighted,
                        const Arguments &arguments) {
  const int dim = axes_of(part).count;
  const bool is_face = dim == shape.dim - 1;
  const int n = std::max(n_geometry_nodes(shape, is_face, is_weighted), arguments.size);
  const Grid grid = part_grid(part, gauss_rule(n).points);
  Matrix further = arguments.at ? arguments.at(grid) : Matrix(power(n, dim), 0);
  Matrix values = Matrix::Ones(further.rows(), first_argument);
  if (is_face || is_weighted) {
    const MappedPoints points(shape, grid);
    const Matrix areas =
        is_face ? points.area_vectors(face_of_part(shape.dim, part)) : Matrix(points.determinant);
    values.leftCols(3) = points.positions(shape.origin).transpose();
    if (is_weighted)
      values.col(measure_row) = areas.rowwise().norm();
    if (is_face && !arguments.at)
      further = areas.rowwise().normalized();
  } else {
    values.leftCols(3) = (shape.offsets_at(grid).colwise() + shape.origin).transpose();
  }
  values.conservativeResize(Eigen::NoChange, first_argument + further.cols());
  values.rightCols(further.cols()) = further;
  return {dim, n, values};
}

} // namespace

PartSampler::PartSampler(const CellShape &shape, int part, const GuidedFunction &function,
                         bool is_weighted, const Arguments &arguments)
    : function(function), dim(axes_of(part).count), extent(shape.extent()),
      precision(2 * DBL_EPSILON * (1 + shape.origin.norm() / extent)),
      inputs(inputs_on(shape, part, is_weighted, arguments)), guide_scale(function.guide_scale),
      region(shape.region), has_normals(dim == shape.dim - 1 && !arguments.at),
      is_weighted(is_weighted) {
  // A mesh's file has about 12 digits.
  const double rim = std::clamp(
      shape.origin.norm() * std::max(1e-11 / extent, 1e-14 / shape.shortest_edge()), 1e-9, 1e-3);
  interior.lower.head(dim).setConstant(rim);
  interior.upper.head(dim).setConstant(1 - rim);
}

double PartSampler::measure() const {
  return inputs.mean(measure_row);
}

BoxPolynomial PartSampler::section(const Box &box) const {
  const Position lower = box.lower.cwiseMax(interior.lower).cwiseMin(interior.upper);
  const Position upper = box.upper.cwiseMax(interior.lower).cwiseMin(interior.upper);
  BoxPolynomial result = inputs.on(0, lower[0], upper[0]);
  for (int axis = 1; axis < dim; ++axis)
    result = result.on(axis, lower[axis], upper[axis]);
  return result;
}

BoxPolynomial PartSampler::line(int axis, const Position &point) const {
  BoxPolynomial result = inputs;
  for (int other = 0; other < dim; ++other)
    if (other != axis)
      result = result.on(other, point[other], point[other]);
  return result;
}

Enclosed PartSampler::enclose(const BoxPolynomial &section, double share, double steepest) {
  static std::vector<Enclosure> variables;
  variables.resize(section.size());
  for (Index row = 0; row < section.size(); ++row)
    variables[row] = row == Formula::region ? Enclosure(region) : section.enclosure(row);
  work_done += work_of_enclosure;
  return (*function.guide)(variables, steepest, negligible / share * guide_scale);
}

Matrix PartSampler::values(const BoxPolynomial &line, const Nodes &nodes) {
  const Matrix all = line.at(nodes);
  const Positions points = all.topRows(3);
  Matrix arguments;
  if (all.rows() > first_argument)
    arguments = all.bottomRows(all.rows() - first_argument).transpose();
  if (has_normals)
    arguments.rowwise().normalize();
  work_done += static_cast<double>(nodes.size());

  Matrix values;
  try {
    values = function.values(points, arguments, region).transpose();
    last_good = values.rightCols<1>();
  } catch (const DataError &) {
    values = point_by_point(points, arguments);
  }
  if (is_weighted)
    values.array().rowwise() *= all.row(measure_row).array() / measure();
  return values;
}

Matrix PartSampler::point_by_point(const Positions &points, const Matrix &arguments) {
  constexpr int most_refused = 2000;
  Matrix values;
  for (Index q = 0; q < points.cols(); ++q) {
    try {
      last_good = function
                      .values(points.col(q),
                              arguments.size() > 0 ? Matrix(arguments.row(q)) : Matrix(), region)
                      .row(0);
    } catch (const DataError &) {
      if (++n_refused > most_refused || (last_good.size() == 0 && q + 1 == points.cols()))
        throw;
    }
    if (values.size() == 0)
      values = last_good.replicate(1, points.cols());
    values.col(q) = last_good;
  }
  return values;
}

} // namespace dpgstar
