#include <dpgstar/mesh/cell_shape.h>

#include <Eigen/LU>

namespace dpgstar {

CellShape CellShape::through(int dim, int degree, const Positions &points) {
  return {dim, degree, points.col(0), points.colwise() - points.col(0)};
}

std::optional<Position> CellShape::locate(const Position &point) const {
  const Position target = point - origin;
  const double size = extent();
  const double margin = (degree == 1 ? 0.01 : 0.3) * size;
  if ((target - nodes.rowwise().maxCoeff()).maxCoeff() > margin ||
      (nodes.rowwise().minCoeff() - target).maxCoeff() > margin)
    return std::nullopt;
  // Newton's method, held inside the reference cell: it reaches the point only if it is there.
  const double tolerance = 1e-11 * size + 1e-15 * point.norm();
  Position reference(0.5, 0.5, dim == 3 ? 0.5 : 0);
  for (int step = 0; step < 30; ++step) {
    const MappedPoints at(*this, point_grid(reference));
    const Position miss = target - at.offsets.col(0);
    const Position next =
        (reference + at.inverse.reshaped(3, 3).transpose() * miss).cwiseMax(0).cwiseMin(1);
    if (miss.norm() <= tolerance)
      return next;
    if (next == reference)
      break;
    reference = next;
  }
  return std::nullopt;
}

MappedPoints::MappedPoints(const CellShape &shape, const Grid &grid) {
  std::vector<Matrix> values(shape.dim);
  for (int axis = 0; axis < shape.dim; ++axis)
    values[axis] = lagrange_values(lobatto_points(shape.degree), grid[axis]);
  offsets = shape.nodes.lazyProduct(tensor_product(values).transpose());

  jacobian = Matrix::Zero(size(), 9);
  jacobian.col(8).setOnes();
  for (int axis = 0; axis < shape.dim; ++axis) {
    std::vector<Matrix> factors = values;
    factors[axis] = lagrange_derivatives(lobatto_points(shape.degree), grid[axis]);
    const Matrix table = tensor_product(factors);
    for (int i = 0; i < shape.dim; ++i)
      jacobian.col(3 * i + axis) = table.lazyProduct(shape.nodes.row(i).transpose());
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
