#include "coarse/cell_shape.h"

#include "algebra/tensor_times.h"
#include "base/text.h"

#include <Eigen/LU>

#include <cfloat>
#include <utility>

namespace dpgstar {

namespace {

/// The map at a grid, a row per point, from a table of its basis along each axis.
Matrix evaluate(const CellShape &shape, const std::vector<Matrix> &tables) {
  return tensor_times_transposed(tables, shape.nodes);
}

std::vector<Matrix> value_tables(const CellShape &shape, const Grid &grid) {
  std::vector<Matrix> tables(shape.dim);
  for (int axis = 0; axis < shape.dim; ++axis)
    tables[axis] = lagrange_values(lobatto_points(shape.degree), grid[axis]);
  return tables;
}

} // namespace

CellShape CellShape::through(int dim, int degree, const Positions &points, int region) {
  return {dim, degree, points.col(0), points.colwise() - points.col(0), region};
}

Positions CellShape::offsets_at(const Grid &grid) const {
  return evaluate(*this, value_tables(*this, grid)).transpose();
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
  std::vector<Matrix> tables = value_tables(shape, grid);
  offsets = evaluate(shape, tables).transpose();
  jacobian = Matrix::Zero(size(), 9);
  jacobian.col(8).setOnes();
  for (int axis = 0; axis < shape.dim; ++axis) {
    Matrix values =
        std::exchange(tables[axis], lagrange_derivatives(lobatto_points(shape.degree), grid[axis]));
    jacobian(Eigen::all, Eigen::seqN(axis, 3, 3)) = evaluate(shape, tables);
    tables[axis] = std::move(values);
  }

  inverse.resize(size(), 9);
  determinant.resize(size());
  for (Index q = 0; q < size(); ++q) {
    const Eigen::Matrix3d transposed = jacobian.row(q).reshaped(3, 3);
    determinant[q] = transposed.determinant();
    inverse.row(q) = transposed.inverse().eval().reshaped().transpose();
  }
}

Matrix MappedPoints::area_vectors(int face) const {
  // Nanson's formula: n dS = det(J) J^-T n_reference.
  const Index axis = face / 2;
  return (face % 2 == 0 ? -1.0 : 1.0) * determinant.asDiagonal() * inverse.middleCols(3 * axis, 3);
}

} // namespace dpgstar
