#include "problem/data_work.h"

#include "equations/affine_face_form.h"

namespace dpgstar {

Work work_of_data(const Problem &problem, const Matrix &test, const Position &origin) {
  const BoundaryConditions &conditions = problem.boundary_conditions;
  const Variables &variables = problem.variables();
  const Index n_sources = problem.source.n_components();
  Work work;
  if (!problem.source.is_zero() && !test.leftCols(n_sources).isZero(0))
    work.inside = integrate_adaptively(
        cell_patches(problem.mesh),
        [&](const Positions &points, const Matrix &, int region) -> DenseVector {
          return problem.source(points, region)
              .cwiseProduct(affine_values(test.leftCols(n_sources), origin, points))
              .rowwise()
              .sum();
        });

  const AffineFaceForm face_form(*problem.equation);
  const std::vector<int> jets = variables.value_jets();
  // What each interface component does work against: a row per point, in a boundary's frame.
  const auto against = [&](int id, const Positions &points, const Matrix &normals) {
    const Matrix values = affine_values(test, origin, points);
    Matrix result(points.cols(), variables.n_interfaces());
    Matrix form;
    for (Index q = 0; q < points.cols(); ++q) {
      if (q == 0 || normals.row(q) != normals.row(q - 1))
        form = -product(conditions.axes(id, normals.row(q), variables),
                        Matrix(face_form.at(normals.row(q))(Eigen::all, jets)));
      result.row(q) = values.row(q).lazyProduct(form.transpose());
    }
    return result;
  };
  for (const BoundaryConditions::Condition &condition : conditions.all())
    if (!condition.value.is_zero())
      work.on_boundary += integrate_adaptively(
          face_patches(problem.mesh, condition.boundary_ids),
          [&](const Positions &points, const Matrix &normals, int region) -> DenseVector {
            return condition.value(points, region, normals)
                .cwiseProduct(against(*condition.boundary_ids.begin(), points, normals)
                                  .col(condition.component));
          });
  if (conditions.periodicity())
    for (const Periodicity::Pair &pair : conditions.periodicity()->pairs())
      if (!pair.jump.isZero(0))
        work.on_boundary += integrate_adaptively(
            face_patches(problem.mesh, pair.there),
            [&](const Positions &points, const Matrix &normals, int) -> DenseVector {
              return product(against(-1, points, normals), pair.jump);
            });
  return work;
}

} // namespace dpgstar
