#include "goals/weight.h"

#include "base/assertion.h"

#include <cmath>

namespace dpgstar {

Weight Weight::read(const Entry &entry, const Problem &problem, const Variable &variable,
                    bool has_normal) {
  const Expression expression(for_all_components(entry, "1", variable.n_components),
                              has_normal ? problem.symbols.on_boundary() : problem.symbols,
                              variable.n_components);
  if (expression.is_zero())
    entry.refuse("the weight is zero everywhere, and so is the goal.");
  Weight weight{[expression](const Positions &points, const Matrix &normals, int region) {
                  return expression(points, region, normals);
                },
                Guide::of(expression),
                {},
                entry};
  weight.is_constant = expression.is_constant();
  for (int c = 0; c < variable.n_components; ++c)
    if (!expression.is_zero(c))
      weight.components.push_back(c);
  return weight;
}

Weight Weight::over_the_body(const Problem &problem) const {
  Weight weight = *this;
  if (problem.symbols.is_axisymmetric)
    weight.at = [plane = at](const Positions &points, const Matrix &normals, int region) -> Matrix {
      const DenseVector circumferences = 2 * M_PI * points.row(0).transpose();
      return circumferences.asDiagonal() * plane(points, normals, region);
    };
  return weight;
}

void Weight::check(const std::vector<Patch> &patches, int initial_refinements, const Datum &datum,
                   const CoarseMesh &mesh) const {
  DPGSTAR_ASSERT(!patches.empty(), "a weight lives on some cell or face");
  const int dim = patches.front().shape.dim;
  const bool is_affordable = std::ldexp(patches.size(), dim * (initial_refinements + 3)) < 3e6;
  const Nodes &nodes =
      gauss_rule(is_affordable ? std::min(8 << initial_refinements, 64) : 2).points;
  bool is_seen = false;
  for (const auto &[shape, face] : patches) {
    const Grid grid = face < 0 ? cell_grid(dim, is_seen ? gauss_rule(2).points : nodes)
                               : face_grid(dim, face, nodes);
    Matrix normals;
    if (face >= 0)
      normals = MappedPoints(shape, grid).area_vectors(face).rowwise().normalized();
    is_seen =
        !at(shape.offsets_at(grid).colwise() + shape.origin, normals, shape.region).isZero(0) ||
        is_seen;
  }
  if (!is_seen && is_whole_goal && is_affordable && initial_refinements <= 3 &&
      !datum.is_found(mesh))
    entry.refuse(zero_weight_fault());
}

std::string zero_weight_fault(bool has_free_constant) {
  return std::string("the weight is zero at every quadrature point, and so is the goal. ") +
         (has_free_constant ? "Its constant part does not count, since the solution has zero mean."
                            : "If its support is small, refine the initial mesh.");
}

} // namespace dpgstar
