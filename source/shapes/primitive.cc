#include "shapes/primitive.h"

#include "base/text.h"

#include <Eigen/Eigenvalues>

namespace dpgstar {
namespace {

std::string length_text(double length) {
  return formatted("%.6g", std::abs(length));
}

/// Those of an ellipse, an elliptic cylinder or an ellipsoid, from the longest on. Else none.
std::vector<std::string> semi_axes(const Primitive &quadric) {
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes(quadric.form.topLeftCorner<3, 3>());
  const Position slopes = axes.eigenvectors().transpose() * quadric.form.topRightCorner<3, 1>();
  const double noise = 1e-6 * axes.eigenvalues().norm();
  double at_centre = quadric.form(3, 3);
  std::vector<double> lengths;
  for (int i = 0; i < 3; ++i)
    if (const double value = axes.eigenvalues()[i]; std::abs(value) > noise) {
      at_centre -= slopes[i] * slopes[i] / value;
      lengths.push_back(value);
    } else if (std::abs(slopes[i]) > noise) {
      return {};
    }
  for (double &length : lengths)
    if (length = quadric.radius * std::sqrt(-at_centre / length); !(length > 0))
      return {};
  std::sort(lengths.rbegin(), lengths.rend());
  std::vector<std::string> texts(lengths.size());
  std::transform(lengths.begin(), lengths.end(), texts.begin(), length_text);
  return texts;
}

} // namespace

Primitive Primitive::cylinder(const Position &centre, const Position &axis, double radius) {
  Primitive result;
  result.kind = Kind::cylinder;
  result.centre = centre;
  result.axis = axis;
  result.radius = radius;
  return result;
}

std::pair<double, Position> Primitive::at(const Position &point) const {
  const Position offset = point - centre;
  if (kind == Kind::sphere)
    return {offset.norm() - radius, offset.normalized()};
  if (kind == Kind::quadric) {
    const Eigen::Vector4d x = (offset / radius).homogeneous();
    const Eigen::Vector4d half_gradient = form * x;
    const double slope = half_gradient.head<3>().norm();
    return {radius * x.dot(half_gradient) / (2 * slope), half_gradient.head<3>() / slope};
  }
  const double z = axis.dot(offset);
  const Position outward = radial(point).normalized();
  const double r = outward.dot(offset) - radius;
  if (kind == Kind::cylinder)
    return {r, outward};
  if (kind == Kind::cone)
    return {r * std::cos(second) - z * std::sin(second),
            std::cos(second) * outward - std::sin(second) * axis};
  const double from_middle = std::sqrt(r * r + z * z);
  return {from_middle - second, (r * outward + z * axis) / from_middle};
}

std::string Primitive::description(int dim) const {
  switch (kind) {
  case Kind::cylinder:
    return (dim == 2 ? "a circle of radius " : "a cylinder of radius ") + length_text(radius);
  case Kind::cone:
    return "a cone at " + length_text(std::remainder(second, M_PI) * 180 / M_PI) +
           " degrees to its axis";
  case Kind::sphere:
    return "a sphere of radius " + length_text(radius);
  case Kind::torus:
    return "a torus with the radii " + length_text(radius) + " and " + length_text(second);
  case Kind::quadric:
    break;
  }
  const std::vector<std::string> lengths = semi_axes(*this);
  if (lengths.size() < 2)
    return dim == 2 ? "a conic" : "a quadric";
  return (dim == 2              ? "an ellipse"
          : lengths.size() == 2 ? "an elliptic cylinder"
                                : "an ellipsoid") +
         (" with the semi-axes " + join(lengths, " and "));
}

} // namespace dpgstar
