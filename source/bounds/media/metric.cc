#include "bounds/media/metric.h"

#include <Eigen/LU>

namespace dpgstar {

using Matrix3 = Eigen::Matrix3d;

Metric metric_of_conductor(int dim, const MappedPoints &map,
                           const std::vector<Material> &materials) {
  Metric result{Matrix(map.size(), dim * dim), Matrix(map.size(), dim * dim),
                Matrix(map.size(), 1)};
  for (Index q = 0; q < map.size(); ++q) {
    const Material &material = materials[materials.size() > 1 ? q : 0];
    const Matrix3 transposed = map.jacobian.row(q).reshaped(3, 3);
    const Matrix3 resistance =
        transposed * material.resistivity * transposed.transpose() / map.determinant[q];
    const Matrix3 inverse = resistance.inverse();
    for (int entry = 0; entry < dim * dim; ++entry) {
      result.conductance(q, entry) = inverse(entry / dim, entry % dim);
      result.resistance(q, entry) = resistance(entry / dim, entry % dim);
    }
    result.reaction(q) = material.reaction * map.determinant[q];
  }
  return result;
}

Metric metric_of_solid(int dim, const MappedPoints &map, const std::vector<Material> &materials,
                       double twist_weight) {
  const int n = dim * dim;
  const Matrix blank(map.size(), n * n);
  Metric result{blank, blank, Matrix::Zero(map.size(), 1), blank};
  for (Index q = 0; q < map.size(); ++q) {
    const Material &material = materials[materials.size() > 1 ? q : 0];
    const double shear = material.shear();
    const double bulk = material.bulk();
    const double volume = map.determinant[q];
    // A column per reference axis: the gradient of that coordinate, and the tangent along it.
    const Matrix3 normals = map.inverse.row(q).reshaped(3, 3);
    const Matrix3 tangents = map.jacobian.row(q).reshaped(3, 3).transpose();
    for (int entry = 0; entry < n * n; ++entry) {
      const auto [i, a] = std::div(entry / n, dim);
      const auto [k, b] = std::div(entry % n, dim);
      // For two tensors in space, S : T, S : T^T and tr(S) tr(T).
      const auto products = [i = i, a = a, k = k, b = b](const Matrix3 &axes) {
        return Position(i == k ? axes.col(a).dot(axes.col(b)) : 0, axes(k, a) * axes(i, b),
                        axes(i, a) * axes(k, b));
      };
      const Position of_stresses = products(tangents) / volume;
      result.conductance(q, entry) =
          volume * products(normals).dot(Position(shear / 2, shear / 2, (bulk - shear) / dim));
      result.resistance(q, entry) =
          of_stresses.dot(Position(0.5 / shear, 0.5 / shear, (1 / bulk - 1 / shear) / dim));
      result.twist(q, entry) = twist_weight * (of_stresses[0] - of_stresses[1]) / 2;
    }
  }
  return result;
}

Matrix times(const Matrix &tensor, const Matrix &field) {
  const Index n = field.cols();
  if (tensor.rows() == 1)
    return product(field, Matrix::Map(tensor.data(), n, n));
  Matrix result = Matrix::Zero(field.rows(), n);
  for (Index entry = 0; entry < n * n; ++entry)
    result.col(entry / n) += tensor.col(entry).cwiseProduct(field.col(entry % n));
  return result;
}

} // namespace dpgstar
