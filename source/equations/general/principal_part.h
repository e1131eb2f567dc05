#pragma once

#include <dpgstar/equations/equation.h>

namespace dpgstar {

/// The derivatives of a Laws's fluxes by its gradients, at one point of a linearization.
class PrincipalPart {
public:
  PrincipalPart(const Variables &variables, const Jets &adjoint, Index point)
      : dim(variables.dim), m(variables.n_interfaces() / 2), adjoint(adjoint), point(point) {}

  /// Entry d of the flux of component c, by entry e of the gradient of component k.
  double operator()(int c, int d, int k, int e) const {
    return adjoint[c * (dim + 1) + 1 + d](point, m + k * dim + e);
  }

  static constexpr int indefinite = 2;
  /// Of how a component's flux follows its own gradient: 1 or -1 if that is definite, and 0 if it
  /// is only semidefinite.
  int sign_of(int component) const;
  /// The geometric mean of that over the directions, and over some components.
  double diffusion_of(int first, int count) const;
  /// Whether the system's symbol is invertible in each of many directions.
  bool has_regular_symbol() const;

private:
  /// Its symmetric part. In 2D the last row repeats the first diagonal entry.
  Eigen::Matrix3d own_block(int component) const;

  int dim;
  int m;
  const Jets &adjoint;
  Index point;
};

} // namespace dpgstar
