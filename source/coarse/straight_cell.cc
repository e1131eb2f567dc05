#include "coarse/straight_cell.h"

#include <Eigen/Geometry>
#include <Eigen/LU>

namespace dpgstar {

StraightCell::StraightCell(int dim, const std::vector<Position> &points, const CellVertices &cell)
    : dim(dim), origin(points[cell[0]]) {
  for (int v = 0; v < 8; ++v)
    offsets.col(v) = points[cell[v % (1 << dim)]] - origin;
}

Position StraightCell::offset_at(const Position &reference) const {
  const Eigen::Matrix<double, 3, 4> face =
      (1 - reference[2]) * offsets.leftCols<4>() + reference[2] * offsets.rightCols<4>();
  const Eigen::Matrix<double, 3, 2> edge =
      (1 - reference[1]) * face.leftCols<2>() + reference[1] * face.rightCols<2>();
  return (1 - reference[0]) * edge.col(0) + reference[0] * edge.col(1);
}

Eigen::Matrix3d StraightCell::jacobian_at(const Position &reference) const {
  Eigen::Matrix3d jacobian = Eigen::Matrix3d::Identity();
  for (int axis = 0; axis < dim; ++axis) {
    const int a = (axis + 1) % 3;
    const int b = (axis + 2) % 3;
    const auto edge = [&](int v) -> Position {
      return offsets.col(v | 1 << axis) - offsets.col(v);
    };
    jacobian.col(axis) =
        (1 - reference[b]) * ((1 - reference[a]) * edge(0) + reference[a] * edge(1 << a)) +
        reference[b] * ((1 - reference[a]) * edge(1 << b) + reference[a] * edge(1 << a | 1 << b));
  }
  return jacobian;
}

Position StraightCell::area_vector(int face, const Position &reference) const {
  const Eigen::Matrix3d jacobian = jacobian_at(reference);
  return (face % 2 == 0 ? -1 : 1) *
         jacobian.col((face / 2 + 1) % 3).cross(jacobian.col((face / 2 + 2) % 3));
}

Position StraightCell::centre_of_face(int face) const {
  Position centre(0.5, 0.5, dim == 3 ? 0.5 : 0);
  centre[face / 2] = face % 2;
  return centre;
}

bool StraightCell::contains(const Position &point) const {
  // Newton's method, held near the reference cell.
  Position reference(0.5, 0.5, dim == 3 ? 0.5 : 0);
  for (int step = 0; step < 12; ++step) {
    const Position next =
        reference + jacobian_at(reference).inverse() * (point - origin - offset_at(reference));
    if ((next - reference).norm() < 1e-9)
      return next.minCoeff() >= -1e-12 && next.maxCoeff() <= 1 + 1e-12;
    const Position held = next.cwiseMax(-0.01).cwiseMin(1.01);
    if (!((held - reference).norm() > 1e-9))
      return false;
    reference = held;
  }
  return false;
}

} // namespace dpgstar
