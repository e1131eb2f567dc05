#include "equations/general/principal_part.h"

#include <Eigen/LU>

#include <cmath>

namespace dpgstar {

Eigen::Matrix3d PrincipalPart::own_block(int component) const {
  Eigen::Matrix3d block = (*this)(component, 0, component, 0) * Eigen::Matrix3d::Identity();
  for (int d = 0; d < dim; ++d)
    for (int e = 0; e < dim; ++e)
      block(d, e) = ((*this)(component, d, component, e) + (*this)(component, e, component, d)) / 2;
  return block;
}

int PrincipalPart::sign_of(int component) const {
  Eigen::Matrix3d block = own_block(component);
  const int sign = block.trace() < 0 ? -1 : 1;
  block *= sign / std::max(block.cwiseAbs().maxCoeff(), 1e-300);
  // Each principal minor, over the product of its diagonal.
  double least = block.diagonal().minCoeff();
  const auto weigh = [&](double minor, double diagonal) {
    least = std::min(least, std::abs(minor) <= 1e-12 * std::abs(diagonal) ? 0 : minor);
  };
  for (int d = 0; d < 3; ++d) {
    const int e = (d + 1) % 3;
    weigh(block(d, d) * block(e, e) - block(d, e) * block(d, e), block(d, d) * block(e, e));
  }
  weigh(block.determinant(), block.diagonal().prod());
  return least > 0 ? sign : least < 0 ? indefinite : 0;
}

double PrincipalPart::diffusion_of(int first, int count) const {
  double mean = 1;
  for (int c = first; c < first + count; ++c) {
    const Eigen::Matrix3d block = own_block(c);
    const double own = dim == 2 ? std::sqrt(std::abs(block.topLeftCorner<2, 2>().determinant()))
                                : std::cbrt(std::abs(block.determinant()));
    mean *= count == 1 ? own : std::pow(own, 1.0 / count);
  }
  return mean;
}

bool PrincipalPart::has_regular_symbol() const {
  constexpr int n_angles = 12;
  double last = 0;
  for (int turn = 0; turn < (dim == 2 ? n_angles : n_angles * n_angles) && m > 1; ++turn) {
    const int ring = turn / n_angles;
    const double around = M_PI * (turn % n_angles) / n_angles;
    const double up = M_PI * ring / n_angles;
    const Position along(std::cos(around) * std::cos(up), std::sin(around) * std::cos(up),
                         std::sin(up));
    Matrix symbol = Matrix::Zero(m, m);
    for (int entry = 0; entry < m * m; ++entry)
      for (int d = 0; d < dim * dim; ++d)
        symbol(entry) +=
            (*this)(entry % m, d % dim, entry / m, d / dim) * along[d % dim] * along[d / dim];
    // This ratio has no unit.
    const double ratio = symbol.determinant() / symbol.diagonal().prod();
    if (!(std::abs(ratio) > 1e-12) || ratio * last < 0)
      return false;
    last = ratio;
  }
  return true;
}

} // namespace dpgstar
