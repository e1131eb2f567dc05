#include "bounds/media/material_range.h"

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

std::optional<std::vector<Material>>
extreme_materials(const Problem &problem, const CellShape &shape, const Matrix &samples) {
  std::vector<Material> all;
  const auto add_corners = [&](const Matrix &ends) {
    const Matrix corners = corners_between(ends);
    try {
      for (const Material &material :
           materials_for(problem, shape.origin.replicate(1, corners.rows()), corners))
        all.push_back(material);
      return true;
    } catch (const std::runtime_error &) {
      return false;
    }
  };
  constexpr std::size_t most_boxes = 1024;
  std::vector<Box> boxes(1);
  for (std::size_t next = 0; next < boxes.size(); ++next) {
    const Box box = boxes[next];
    const std::optional<Matrix> ends =
        problem.data.coefficients.enclosure(shape, interior_part(shape.dim), box);
    if (!ends)
      return std::vector<Material>();
    // Where a reaction touches zero, its enclosure passes that however small the box is.
    Matrix clipped = *ends;
    for (Index k = 0; k < clipped.cols(); ++k)
      if (samples.col(k).minCoeff() >= 0)
        clipped(0, k) = std::max(clipped(0, k), 0.0);
    if (ends->allFinite() && (add_corners(*ends) || add_corners(clipped)))
      continue;
    if (boxes.size() >= most_boxes)
      return std::nullopt;
    int longest = 0;
    (box.upper - box.lower).head(shape.dim).maxCoeff(&longest);
    for (const Box &half : box.halves(longest))
      boxes.push_back(half);
  }
  return all;
}

} // namespace dpgstar
