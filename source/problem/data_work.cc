#include "problem/data_work.h"

#include "forms/affine_face_form.h"

namespace dpgstar {
namespace {

/// The integral of `work`, which is the product of `data` and a test function of this size. Where
/// the two are orthogonal, that is all round-off. So a constant is added, against which the
/// quadrature can tell that it is done, and the balance that it holds.
Integral integrate_work(const std::vector<Patch> &patches, const Integrand &work,
                        const Expression &data, double size) {
  double level = 0;
  for (std::size_t p = 0; p < patches.size(); p += 1 + patches.size() / 100) {
    const auto &[shape, face] = patches[p];
    const Nodes &nodes = gauss_rule(2).points;
    const MappedPoints points(shape, face < 0 ? cell_grid(shape.dim, nodes)
                                              : face_grid(shape.dim, face, nodes));
    const Matrix normals =
        face < 0 ? Matrix() : Matrix(points.area_vectors(face).rowwise().normalized());
    level = std::max(
        level,
        0.1 * size *
            data(points.positions(shape.origin), shape.region, normals).lpNorm<Eigen::Infinity>());
  }
  Integral total = integrate_adaptively(
      patches, [&](const Positions &points, const Matrix &normals, int region) -> DenseVector {
        return work(points, normals, region).array() + level;
      });
  total.value -=
      integrate_adaptively(patches,
                           [&](const Positions &points, const Matrix &, int) -> DenseVector {
                             return DenseVector::Constant(points.cols(), level);
                           })
          .value;
  total.value = std::abs(total.value) < 1e-13 * total.magnitude ? 0 : total.value;
  return total;
}

} // namespace

Work work_of_data(const Problem &problem, const Matrix &test, const Position &origin) {
  const BoundaryConditions &conditions = problem.boundary_conditions;
  const Variables &variables = problem.variables();
  const CoarseMesh &mesh = problem.mesh;
  Positions corners(3, 2);
  corners << mesh.lower(), mesh.upper();
  const DenseVector sizes = affine_values(test, origin, corners).cwiseAbs().colwise().maxCoeff();
  const Index n_sources = problem.source.n_components();
  Work work;
  if (!problem.source.is_zero() && !test.leftCols(n_sources).isZero(0))
    work.inside = integrate_work(
        cell_patches(mesh),
        [&](const Positions &points, const Matrix &, int region) -> DenseVector {
          return problem.source(points, region)
              .cwiseProduct(affine_values(test.leftCols(n_sources), origin, points))
              .rowwise()
              .sum();
        },
        problem.source, sizes.head(n_sources).maxCoeff());

  const AffineFaceForm face_form(*problem.equation);
  const std::vector<int> jets = variables.value_jets();
  // What each interface component does work against, a row per point.
  const auto against = [&](const Positions &points, const Matrix &normals) {
    const Matrix values = -affine_values(test, origin, points);
    Matrix result = product(values, face_form.constant(Eigen::all, jets).transpose());
    for (int axis = 0; axis < problem.dim(); ++axis)
      result += normals.col(axis).asDiagonal() *
                product(values, face_form.per_normal[axis](Eigen::all, jets).transpose());
    return result;
  };
  const DenseVector reaches =
      product(face_form.at(oblique_normal(problem.dim()))(Eigen::all, jets).cwiseAbs(), sizes);
  for (const BoundaryConditions::Condition &condition : conditions.all()) {
    const int first = condition.component - std::max(condition.direction, 0);
    const double size =
        reaches.segment(first, condition.direction < 0 ? 1 : problem.dim()).maxCoeff();
    if (condition.value.is_zero() || size == 0)
      continue;
    work.on_boundary += integrate_work(
        face_patches(mesh, condition.boundary_ids),
        [&](const Positions &points, const Matrix &normals, int region) -> DenseVector {
          Matrix all = against(points, normals);
          for (Index q = 0; q < all.rows() && condition.direction >= 0; ++q)
            all(q, first) = normal_axes(normals.row(q), problem.dim())
                                .row(condition.direction)
                                .dot(all.row(q).segment(first, problem.dim()));
          return condition.value(points, region, normals).cwiseProduct(all.col(first));
        },
        condition.value, size);
  }
  if (conditions.periodicity())
    for (const Periodicity::Pair &pair : conditions.periodicity()->pairs())
      if (!pair.jump.isZero(0))
        work.on_boundary += integrate_work(
            face_patches(mesh, pair.there),
            [&](const Positions &points, const Matrix &normals, int) -> DenseVector {
              return product(against(points, normals), pair.jump);
            },
            Expression({"", "1", ""}, problem.symbols), reaches.dot(pair.jump.cwiseAbs()));
  return work;
}

} // namespace dpgstar
