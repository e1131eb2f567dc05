#include "run/data_check.h"

namespace dpgstar {

void check_data(const Problem &problem, const Task &task, int initial_refinements) {
  const Grid inside = cell_grid(problem.dim(), sample_nodes(problem.mesh));
  for (int c = 0; c < static_cast<int>(problem.mesh.cells().size()); ++c) {
    const auto evaluate = [&](const Expression &expression, const Grid &grid) {
      if (expression.is_constant())
        return;
      const CellShape shape = problem.mesh.shape(c, 4);
      expression(shape.offsets_at(grid).colwise() + shape.origin, shape.region);
    };
    for (const Expression *expression : {&problem.source, &problem.exact_solution})
      evaluate(*expression, inside);
    for (int face = 0; face < 2 * problem.dim(); ++face)
      for (const BoundaryConditions::Condition &condition : problem.boundary_conditions.all())
        if (condition.boundary_ids.count(problem.mesh.boundary_id(c, face)) > 0 &&
            !condition.value.is_constant()) {
          const CellShape shape = problem.mesh.shape(c, 4);
          const MappedPoints points(shape,
                                    face_grid(problem.dim(), face, sample_nodes(problem.mesh)));
          condition.value(points.positions(shape.origin), shape.region,
                          points.area_vectors(face).rowwise().normalized());
        }
  }
  for (const Constraint &constraint : task.constraints)
    constraint.functional->check(problem, initial_refinements);
  for (const NamedGoal &goal : task.goals)
    if (goal.functional)
      goal.functional->check(problem, initial_refinements);
}

} // namespace dpgstar
