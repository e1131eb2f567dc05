#pragma once

#include "bounds/media/medium.h"

// The best interiors for given values on a cell's faces. Any interior gives a true bound, so the
// cells of a batch share the matrices of one of them.
namespace dpgstar {

/// Galerkin's method for the bubbles of a potential.
class PotentialProblem {
public:
  explicit PotentialProblem(const Medium &medium);

  /// Takes the source's integrals against the basis, and k.
  void improve(Matrix &potential, const Matrix &source, const Matrix &shift) const;

private:
  int dim;
  int size;
  Metric metric;
  Matrix bubbles;
  Matrix transposed;
  Matrix stiffness;
  Matrix factor;
};

/// The mixed method for the bubbles of a Raviart-Thomas field t. It finds the least
///
///     |t - M slope|^2 / M + c |lambda|^2,   with   source + div t = c lambda
///
/// in all but the mean of that equation. c is the least reaction. For a solid, the twist of t
/// counts too.
class FluxProblem {
public:
  explicit FluxProblem(const Medium &medium);

  /// Returns lambda, with the mean 0.
  Matrix improve(Matrix &flux, const Matrix &slope, const Matrix &source) const;

private:
  /// For a column of the field, from its bubbles to its series or the other way.
  std::vector<const Matrix *> tables(int column, bool is_transposed) const;

  int dim;
  int size;
  /// Its resistance includes the twist.
  Metric metric;
  /// Along the component's axis and across it, and their transposes.
  std::array<Matrix, 4> bases;
  /// L of the mass matrix, W = L^-1 B^T for the divergence B, and the factor of W^T W + c.
  Matrix mass;
  Matrix whitened;
  Matrix schur;
};

} // namespace dpgstar
