#include "bounds/material_range.h"

#include <Eigen/LU>

namespace dpgstar {

MaterialRange::MaterialRange(const Material &typical, const std::vector<Material> &materials,
                             int dim) {
  // Any norm of the quotient of two matrices bounds the factor between them.
  const auto factor = [&](const Eigen::Matrix3d &a, const Eigen::Matrix3d &b) {
    return Matrix(a * b.inverse()).topLeftCorner(dim, dim).cwiseAbs().rowwise().sum().maxCoeff();
  };
  for (const Material &material : materials) {
    below = std::max(below, factor(material.resistivity, typical.resistivity));
    above = std::max(above, factor(typical.resistivity, material.resistivity));
    least_reaction = std::min(least_reaction, material.reaction);
    most_reaction = std::max(most_reaction, material.reaction);
  }
}

Matrix corners_between(const Matrix &ends) {
  Matrix corners = ends.topRows(1);
  for (Index k = 0; k < ends.cols(); ++k)
    if (ends(1, k) > ends(0, k)) {
      corners = corners.replicate(2, 1).eval();
      corners.col(k).tail(corners.rows() / 2).setConstant(ends(1, k));
    }
  return corners;
}

std::optional<std::vector<Material>> extreme_materials(const Problem &problem,
                                                       const Position &point, Matrix ends,
                                                       const Matrix &samples) {
  for (int attempt = 0; attempt < 2 && ends.allFinite(); ++attempt)
    try {
      const Matrix corners = corners_between(ends);
      return materials_for(problem, point.replicate(1, corners.rows()), corners);
    } catch (const std::runtime_error &) {
      // Where a reaction touches zero, its enclosure passes that on any mesh.
      for (Index k = 0; k < ends.cols(); ++k)
        if (samples.col(k).minCoeff() >= 0)
          ends(0, k) = std::max(ends(0, k), 0.0);
    }
  return std::nullopt;
}

} // namespace dpgstar
