#include "coarse/cell_shape.h"

#include "base/text.h"

#include <Eigen/Geometry>
#include <Eigen/LU>

#include <cfloat>
#include <utility>

namespace dpgstar {

namespace {

/// Applies a table to the slowest index of a tensor of points, which then becomes the fastest.
Positions along_slowest(const Matrix &table, const Positions &nodes) {
  const Index rest = nodes.cols() / table.cols();
  Positions result(3, rest * table.rows());
  for (Index i = 0; i < rest; ++i)
    for (Index q = 0; q < table.rows(); ++q) {
      Position sum = Position::Zero();
      for (Index k = 0; k < table.cols(); ++k)
        sum += table(q, k) * nodes.col(i + rest * k);
      result.col(q + table.rows() * i) = sum;
    }
  return result;
}

} // namespace

CellShape CellShape::through(int dim, int degree, const Positions &points, int region) {
  return {dim, degree, points.col(0), points.colwise() - points.col(0), region};
}

Positions CellShape::offsets_at(const Grid &grid) const {
  Positions offsets = nodes;
  for (int axis = dim; axis-- > 0;)
    offsets = along_slowest(lagrange_values(lobatto_points(degree), grid[axis]), offsets);
  return offsets;
}

double CellShape::shortest_edge() const {
  double shortest = HUGE_VAL;
  for (int axis = 0; axis < dim; ++axis)
    shortest = std::min(shortest, nodes.col(1L * degree * power(degree + 1, axis)).norm());
  return shortest;
}

bool CellShape::is_parallelepiped() const {
  if (degree > 1)
    return false;
  const Position sizes = origin.cwiseAbs() + nodes.cwiseAbs().rowwise().maxCoeff();
  for (Index v = 3; v < nodes.cols(); ++v) {
    const Position miss = nodes.col(v) - nodes.col(v & 1) - nodes.col(v & 2) - nodes.col(v & 4);
    if ((miss.cwiseAbs() - 4 * DBL_EPSILON * sizes).maxCoeff() > 0)
      return false;
  }
  return true;
}

std::string CellShape::place() const {
  return "the cell around " + point_text(origin + nodes.rowwise().mean(), dim, extent() / 10);
}

std::optional<Position> CellShape::locate(const Position &point, double slack) const {
  const Position target = point - origin;
  const double size = extent();
  const double margin = (degree == 1 ? 0.01 : 0.3) * size;
  if ((target - nodes.rowwise().maxCoeff()).maxCoeff() > margin ||
      (nodes.rowwise().minCoeff() - target).maxCoeff() > margin)
    return std::nullopt;
  // Newton's method, held inside the reference cell: it reaches the point only if it is there.
  const double tolerance = slack * size + 1e-15 * point.norm();
  Position reference(0.5, 0.5, dim == 3 ? 0.5 : 0);
  for (int step = 0; step < 30; ++step) {
    const MappedPoints at(*this, point_grid(reference));
    const Position miss = target - at.offsets.col(0);
    const Position next =
        (reference + at.inverse.reshaped(3, 3).transpose() * miss).cwiseMax(0).cwiseMin(1);
    if (miss.norm() <= tolerance)
      return next;
    // It is held at a side, and would only creep along that.
    if (!((next - reference).norm() * size > 1e-3 * miss.norm()))
      break;
    reference = next;
  }
  return std::nullopt;
}

MappedPoints::MappedPoints(const CellShape &shape, const Grid &grid) {
  // The map, and its derivatives along the axes that are done.
  std::array<Positions, 4> parts{shape.nodes};
  for (int axis = shape.dim; axis-- > 0;) {
    const Matrix values = lagrange_values(lobatto_points(shape.degree), grid[axis]);
    parts[1 + axis] =
        along_slowest(lagrange_derivatives(lobatto_points(shape.degree), grid[axis]), parts[0]);
    parts[0] = along_slowest(values, parts[0]);
    for (int done = axis + 1; done < shape.dim; ++done)
      parts[1 + done] = along_slowest(values, parts[1 + done]);
  }
  offsets = std::move(parts[0]);
  if (shape.dim == 2)
    parts[3] = Position::UnitZ().replicate(1, size());

  jacobian.resize(size(), 9);
  inverse.resize(size(), 9);
  determinant.resize(size());
  for (Index q = 0; q < size(); ++q) {
    const std::array<Position, 3> edges{parts[1].col(q), parts[2].col(q), parts[3].col(q)};
    const double volume = determinant[q] = edges[0].dot(edges[1].cross(edges[2]));
    for (int axis = 0; axis < 3; ++axis) {
      const Position gradient = edges[(axis + 1) % 3].cross(edges[(axis + 2) % 3]) * (1 / volume);
      for (int i = 0; i < 3; ++i) {
        jacobian(q, 3 * i + axis) = edges[axis][i];
        inverse(q, 3 * axis + i) = gradient[i];
      }
    }
  }
}

Matrix MappedPoints::area_vectors(int face) const {
  // Nanson's formula: n dS = det(J) J^-T n_reference.
  const Index axis = face / 2;
  return (face % 2 == 0 ? -1.0 : 1.0) * determinant.asDiagonal() * inverse.middleCols(3 * axis, 3);
}

} // namespace dpgstar
