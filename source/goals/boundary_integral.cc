#include "condensed/point_evaluation.h"
#include "element/evaluation.h"
#include "forms/affine_face_form.h"
#include "forms/implied_interfaces.h"
#include "goals/expression_goal.h"
#include "goals/integrals.h"
#include "goals/linear_term.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

class BoundaryIntegral : public Goal {
public:
  BoundaryIntegral(const Problem &problem, const Variable &variable, const Weight &weight,
                   Surface where)
      : variable(variable), weight(weight), surface(std::move(where)),
        datum(weight.datum(surface.ids())) {
    if (!weight.is_whole_goal || surface.has_inner_faces())
      return;
    const BoundaryConditions &conditions = problem.boundary_conditions;
    for (const int id : surface.ids())
      for (const int c : weight.components)
        if (const int condition = conditions.find(id, variable.first + c);
            condition < 0 || conditions.all()[condition].carrier ||
            conditions.has_impedance(id, variable.first + c, problem.variables()))
          return;
    surface.entry().refuse("'" + variable.name +
                           "' is prescribed there, so the boundary conditions fix "
                           "this goal and there is nothing to solve for.");
  }

  bool uses_interfaces() const override { return true; }
  bool has_inner_faces() const override { return surface.has_inner_faces(); }

  void check(const Problem &problem, int initial_refinements) const override {
    weight.check(surface.patches(problem.mesh), initial_refinements, datum, problem.mesh);
  }

  Density density(const Discretization &discretization) const override {
    const CellTable &table = discretization.cells();
    Density density;
    discretization.for_each_batch([&](std::size_t, const Batch &batch) {
      for (const int c : batch.cells)
        for (int face = 0; face < 2 * table.dim; ++face)
          if (surface.has(table, c, face)) {
            const MappedPoints &points = batch.blocks->face_points(face);
            Matrix &values = density.faces[{c, face}] =
                Matrix::Zero(points.size(), discretization.variables().n_interfaces());
            Matrix samples =
                weight.at(points.positions(table.shapes[c].origin),
                          points.area_vectors(face).rowwise().normalized(), table.shapes[c].region);
            if (const Projection *rough = discretization.improve(datum, c, face, samples))
              density.rough.emplace_back(discretization, c, face, variable.first, *rough);
            values.middleCols(variable.first, variable.n_components) = samples;
          }
    });
    return density;
  }

  std::vector<std::string> extra_columns() const override {
    return {"goal_from_fields", "goal_mismatch"};
  }

  /// The same integral of what the fields imply, and |boundary|^(1/2) times the L2 norm of the
  /// difference: (154) of Keith's thesis.
  DenseVector extra_values(const Discretization &discretization,
                           const Solution &solution) const override {
    const Density weights = density(discretization);
    DenseVector sums = DenseVector::Zero(3);
    collectively(discretization.comm(), [&] {
      for (const auto &[where, values] : weights.faces) {
        const auto [c, face] = where;
        const CellClass &cell = discretization.class_of(c);
        const CellShape &shape = discretization.cells().shapes[c];
        const Grid grid = face_grid(shape.dim, face, cell.reference.nodes);
        const Matrix areas = cell.face_points(face).area_vectors(face);
        const Matrix implied = interfaces_from_fields(
            *discretization.problem.equation, cell.face_points(face).positions(shape.origin),
            shape.region, areas.rowwise().normalized(),
            fields_on(discretization, solution, c, grid));
        const Matrix difference = interfaces_on(discretization, solution, c, face, grid) - implied;
        const DenseVector measure =
            cell.reference.face_weights.cwiseProduct(areas.rowwise().norm());
        sums[0] += measure.dot(implied.cwiseProduct(values).rowwise().sum());
        sums[1] += measure.dot(difference.cwiseProduct(values).rowwise().sum().cwiseAbs2());
        sums[2] += measure.sum();
      }
    });
    sums = global_sum(sums, discretization.comm());
    return Eigen::Vector2d(sums[0], std::sqrt(sums[1] * sums[2]));
  }

  std::vector<LinearTerm> terms(const Problem & /*problem*/) const override {
    return {{variable, weight, surface}};
  }

  std::optional<Integral> exact_value(const Problem &problem) const override {
    const Index n_known = problem.exact_solution.n_components();
    const Index n_fields = problem.variables().n_fields();
    const Matrix needs =
        product(implied_interfaces(*problem.equation, oblique_normal(problem.dim())).cwiseAbs(),
                problem.survey.pattern);
    const auto rows = needs.middleRows(variable.first, variable.n_components);
    if (rows.rightCols(n_fields - n_known).norm() > 1e-12 * rows.norm())
      return std::nullopt;
    return integrate_adaptively(
        surface.patches(problem.mesh),
        [&](const Positions &points, const Matrix &normals, int region) -> DenseVector {
          Matrix fields = Matrix::Zero(points.cols(), n_fields);
          fields.leftCols(n_known) = problem.exact_solution(points, region);
          return interfaces_from_fields(*problem.equation, points, region, normals, fields)
              .middleCols(variable.first, variable.n_components)
              .cwiseProduct(weight.at(points, normals, region))
              .rowwise()
              .sum();
        });
  }

private:
  Variable variable;
  Weight weight;
  Surface surface;
  Datum datum;
};

std::shared_ptr<const Goal> make_boundary_integral(const Parameters &parameters,
                                                   const Problem &problem, const Entry &weight) {
  const auto surface = [&] {
    return Surface(problem.mesh, parameters.beside(weight, "Boundaries"),
                   parameters.beside(weight, "Side"));
  };
  if (has_expression(parameters, weight))
    return expression_goal(parameters, problem, weight, {{}, surface()});
  const Variable &variable = goal_variable(parameters, weight, problem.variables(), true);
  const Weight weights = Weight::read(weight, problem, variable, true);
  return boundary_integral(problem, variable, weights, surface());
}

const bool registered = Goals::add(
    {"boundary integral",
     "the integral over Boundaries of Weight times an interface variable.",
     {{"Goal/Boundaries", "", Pattern::text(),
       "Of a boundary integral or a mean: names or ids, separated by commas, or 'all'."}},
     make_boundary_integral});

} // namespace

std::shared_ptr<const Goal> boundary_integral(const Problem &problem, const Variable &variable,
                                              const Weight &weight, const Surface &surface) {
  return std::make_shared<BoundaryIntegral>(problem, variable, weight.over_the_body(problem),
                                            surface);
}

} // namespace dpgstar
