#pragma once

#include "problem/problem.h"

// The problems that have a guaranteed bound:
//
//   -div sigma + c u = f,   sigma = A (grad u + k),   u = g or sigma . n + beta u = g
//
// For diffusion u is a scalar. For a solid it is a vector, A takes the symmetric part, and c and
// beta are zero. The interface variables are the components of u, and then those of sigma . n.
namespace dpgstar {

/// The components of u.
inline int n_potentials(const Problem &problem) {
  return problem.variables().n_interfaces() / 2;
}

/// Of a solid: the field component of sigma_ij.
constexpr int stress_component(int dim, int i, int j) {
  const int row = std::min(i, j);
  return dim + row * (2 * dim - row - 1) / 2 + std::max(i, j);
}

struct Material {
  /// Of a solid: the eigenvalues of A on shears and on dilations.
  double shear() const { return 1 / resistivity(0, 0); }
  double bulk() const { return 1 / resistivity(1, 1); }

  /// A^-1, or for a solid the inverses of those two on the diagonal.
  Eigen::Matrix3d resistivity;
  double reaction;
};

/// Where the equation's coefficients have these values, a row per point. Throws a DataError for
/// advection, an A that is not symmetric, a negative c, or a solid that is not compressible.
std::vector<Material> materials_for(const Problem &problem, const Positions &points,
                                    const Matrix &coefficients);

/// The index of a boundary's impedance, or -1.
int wall_of(const BoundaryConditions &conditions, int boundary_id);
/// beta at points of a boundary with these outward normals. Throws a DataError if it is negative.
DenseVector heat_loss(const BoundaryConditions::Impedance &wall, const Positions &points,
                      const Matrix &normals, int region);
/// The same where the wall's coefficients have these values, a column each.
DenseVector heat_loss_for(const BoundaryConditions::Impedance &wall, const Matrix &coefficients);

/// The data of such a problem. The source is f, and may go on with k, row by row.
struct RightHandSide {
  const Expression &source;
  const BoundaryConditions &conditions;
  const ProblemData &roughness;
};

} // namespace dpgstar
