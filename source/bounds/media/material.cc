#include "bounds/media/material.h"

#include "base/text.h"

namespace dpgstar {
namespace {

[[noreturn]] void not_covered(const std::string &what, const Position &point, int dim) {
  throw DataError("a guaranteed bound does not cover " + what + ", as at the point " +
                  point_text(point, dim) + ".");
}

/// L* at one point.
struct Entries {
  double operator()(int jet, int field) const {
    return adjoint[jet].size() == 0 ? 0 : adjoint[jet](adjoint[jet].rows() > 1 ? row : 0, field);
  }

  const Jets &adjoint;
  Index row;
};

Material conductor(const Entries &entry, const Position &point, int dim) {
  Material material{Eigen::Matrix3d::Identity(), entry(0, 0)};
  for (int i = 0; i < dim; ++i) {
    if (entry(0, 1 + i) != 0)
      not_covered("advection", point, dim);
    for (int j = 0; j < dim; ++j)
      material.resistivity(i, j) = entry(dim + 1 + i, 1 + j);
  }
  if (const auto own = material.resistivity.topLeftCorner(dim, dim);
      !own.isApprox(own.transpose(), 1e-13))
    not_covered("a diffusion that is not symmetric", point, dim);
  if (material.reaction < 0)
    not_covered("a negative reaction", point, dim);
  return material;
}

Material solid(const Entries &entry, const Position &point, int dim) {
  const auto compliance = [&](int i, int j, int k, int l) {
    return entry((dim + 1) * (dim + i) + j, stress_component(dim, k, l));
  };
  const double shear = compliance(0, 1, 0, 1);
  const double lateral = compliance(0, 0, 1, 1);
  for (int a = 0; a < dim * dim; ++a)
    for (int k = 0; k < dim; ++k)
      for (int l = k; l < dim; ++l) {
        const auto [i, j] = std::div(a, dim);
        const double expected = (std::min(i, j) == k && std::max(i, j) == l ? shear : 0) +
                                (i == j && k == l ? lateral : 0);
        if (std::abs(compliance(i, j, k, l) - expected) > 1e-13 * shear)
          not_covered("a solid that is not isotropic", point, dim);
      }
  const double bulk = shear + dim * lateral;
  if (!(bulk > 1e-12 * shear))
    not_covered("a solid that is not compressible", point, dim);
  return {Position(shear, bulk, bulk).asDiagonal(), 0};
}

} // namespace

std::vector<Material> materials_for(const Problem &problem, const Positions &points,
                                    const Matrix &coefficients) {
  const Jets adjoint =
      problem.equation->cell_form_at(points, coefficients, problem.length, {}).adjoint;
  std::vector<Material> materials;
  materials.reserve(points.cols());
  for (Index q = 0; q < points.cols(); ++q)
    materials.push_back((n_potentials(problem) == 1 ? conductor : solid)(
        {adjoint, q}, points.col(q), problem.dim()));
  return materials;
}

int wall_of(const BoundaryConditions &conditions, int boundary_id) {
  for (std::size_t w = 0; w < conditions.impedances().size(); ++w)
    if (conditions.impedances()[w].boundary_ids.count(boundary_id) > 0)
      return static_cast<int>(w);
  return -1;
}

DenseVector heat_loss(const BoundaryConditions::Impedance &wall, const Positions &points,
                      const Matrix &normals, int region) {
  const DenseVector beta = wall.law
                               ? DenseVector(-wall.law->slopes({points, normals, region, {}}))
                               : DenseVector(-wall.value(points, region, normals).cwiseInverse());
  if (Index q = 0; beta.minCoeff(&q) < 0)
    not_covered("a boundary that gains heat as u rises", points.col(q),
                points.row(2).isZero(0) ? 2 : 3);
  return beta;
}

DenseVector heat_loss_for(const BoundaryConditions::Impedance &wall, const Matrix &coefficients) {
  DenseVector beta = coefficients.row(0);
  for (Index k = 0; k < beta.size() && wall.law; ++k)
    beta[k] = -wall.law->value_for(Matrix::Ones(1, 2), coefficients.col(k).transpose())[0];
  return beta.cwiseMax(0);
}

} // namespace dpgstar
