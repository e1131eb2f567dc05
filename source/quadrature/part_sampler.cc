#include "quadrature/part_sampler.h"

#include "base/assertion.h"

#include <dpgstar/base/errors.h>

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

/// Enough nodes along an axis for the map, and if asked for its measure and its normals.
int n_geometry_nodes(const CellShape &shape, bool is_face, bool is_weighted) {
  if (shape.is_parallelepiped())
    return 2;
  if (is_face && shape.dim == 3)
    return std::max(8, 2 * shape.degree);
  return is_weighted ? shape.dim * shape.degree : shape.degree + 1;
}

} // namespace

void fill_legendre(double point, Eigen::Ref<DenseVector> values) {
  // The roots and the quotients would take most of the time.
  static std::vector<std::pair<double, double>> factors;
  for (auto k = static_cast<int>(factors.size()); k < values.size(); ++k)
    factors.emplace_back(std::sqrt(2 * k + 1), 1.0 / (k + 1));
  double before = 0;
  double value = 1;
  for (int k = 0; k < values.size(); ++k) {
    values[k] = factors[k].first * value;
    const double next = ((2 * k + 1) * (2 * point - 1) * value - k * before) * factors[k].second;
    before = value;
    value = next;
  }
}

Grid part_grid(int part, const Nodes &nodes) {
  Grid grid;
  for (int axis = 0; axis < 3; ++axis)
    grid[axis] = part_digit(part, axis) == 1 ? nodes : Nodes{part_digit(part, axis) / 2.0};
  return grid;
}

DenseVector part_measure(const CellShape &shape, int part, const Nodes &nodes) {
  DPGSTAR_ASSERT(axes_of(part).count >= shape.dim - 1, "only a cell or a face has a measure");
  const MappedPoints points(shape, part_grid(part, nodes));
  if (part == interior_part(shape.dim))
    return points.determinant;
  return points.area_vectors(face_of_part(shape.dim, part)).rowwise().norm();
}

PartSampler::PartSampler(const CellShape &shape, int part, const PointFunction &function,
                         bool is_weighted)
    : function(&function), origin(shape.origin), region(shape.region),
      dimension(axes_of(part).count), is_face(dimension == shape.dim - 1), is_weighted(is_weighted),
      rim(std::clamp(origin.norm() *
                         std::max(1e-11 / shape.extent(), 1e-14 / shape.shortest_edge()),
                     1e-9, 1e-3)),
      legendre(n_geometry_nodes(shape, is_face, is_weighted)) {
  const Index n = legendre.size();
  const GaussRule &rule = gauss_rule(static_cast<int>(n));
  const MappedPoints points(shape, part_grid(part, rule.points));
  on_part.setZero(7, points.size());
  // Relative to a point of the part, so that a coordinate which is constant on it stays exact.
  origin += points.offsets.col(0);
  on_part.topRows(3) = points.offsets.colwise() - points.offsets.col(0);
  on_part.row(3) = points.determinant;
  if (is_face) {
    const Matrix areas = points.area_vectors(face_of_part(shape.dim, part));
    on_part.row(3) = areas.rowwise().norm();
    on_part.bottomRows(3) = areas.rowwise().normalized().transpose();
  }

  const Matrix transform = rule.weights.asDiagonal() * legendre_values(n - 1, rule.points);
  for (Index rows = 7; rows < on_part.size(); rows *= n)
    for (Index first = 0; first < on_part.size(); first += rows * n) {
      auto block = Matrix::Map(on_part.data() + first, rows, n);
      block = block.lazyProduct(transform).eval();
    }
  if (is_weighted) {
    mean_measure = on_part(3, 0);
    on_part.row(3) /= mean_measure;
  }
}

void PartSampler::cut(const Geometry &whole, double coordinate, Geometry &section) {
  const Index n = whole.cols() / legendre.size();
  fill_legendre(coordinate, legendre);
  section = whole.leftCols(n);
  for (Index k = 1; k < legendre.size(); ++k)
    section += legendre[k] * whole.middleCols(k * n, n);
}

Matrix PartSampler::operator()(const Grid &grid) {
  const auto size = static_cast<Index>(grid[0].size() * grid[1].size() * grid[2].size());
  positions.resize(3, size);
  normals.resize(is_face ? size : 0, 3);
  weights.resize(size);
  Matrix along_x(legendre.size(), grid[0].size());
  for (Index i = 0; i < along_x.cols(); ++i)
    fill_legendre(start[0] + width[0] * grid[0][i], along_x.col(i));
  Index q = 0;
  for (const double z : grid[2]) {
    if (dimension == 3 && z != plane_at) {
      plane_at = z;
      cut(on_part, start[2] + width[2] * z, on_plane);
      line_at = -1;
    }
    for (const double y : grid[1]) {
      if (dimension > 1 && y != line_at) {
        line_at = y;
        cut(dimension == 3 ? on_plane : on_part, start[1] + width[1] * y, on_line);
      }
      const Geometry &line = dimension > 1 ? on_line : on_part;
      for (Index i = 0; i < along_x.cols(); ++i) {
        Eigen::Matrix<double, 7, 1> at = line.col(0);
        for (Index k = 1; k < legendre.size(); ++k)
          at += along_x(k, i) * line.col(k);
        positions.col(q) = origin + at.head<3>();
        weights[q] = at[3];
        if (is_face)
          normals.row(q) = at.tail<3>().normalized();
        ++q;
      }
    }
  }
  n_points += size;

  Matrix values;
  try {
    values = (*function)(positions, normals, region).transpose();
    last_good = values.rightCols<1>();
  } catch (const DataError &) {
    values = point_by_point();
  }
  if (is_weighted)
    values.array().rowwise() *= weights.array();
  return values;
}

Matrix PartSampler::point_by_point() {
  Matrix values;
  for (Index q = 0; q < positions.cols(); ++q) {
    try {
      last_good =
          (*function)(positions.col(q), is_face ? Matrix(normals.row(q)) : Matrix(), region).row(0);
    } catch (const DataError &) {
      if (++n_refused > 2000 || (last_good.size() == 0 && q + 1 == positions.cols()))
        throw;
    }
    if (values.size() == 0)
      values = last_good.replicate(1, positions.cols());
    values.col(q) = last_good;
  }
  return values;
}

} // namespace dpgstar
