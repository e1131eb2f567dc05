#include "goals/expression_goal.h"
#include "goals/integrals.h"
#include "goals/linear_term.h"

namespace dpgstar {
namespace {

class FieldIntegral : public Goal {
public:
  FieldIntegral(Variable field, Weight weight)
      : field(std::move(field)), weight(std::move(weight)), datum(this->weight.datum()) {}

  void check(const Problem &problem, int initial_refinements) const override {
    // A rough map serves to see whether the weight is zero.
    weight.check(cell_patches(problem.mesh, 3), initial_refinements, datum, problem.mesh);
  }

  Density density(const Discretization &discretization) const override {
    Density density;
    const auto of_batch = [&](std::size_t, const Batch &batch) {
      const Index n_points = batch.reference().n_points();
      const Matrix samples =
          discretization.sample(batch, [&](int c, const Positions &points, int region) {
            Matrix on_cell = weight.at(points, {}, region);
            if (const Projection *rough = discretization.improve(datum, c, -1, on_cell))
              density.rough.emplace_back(discretization, c, -1, field.first, *rough);
            return on_cell;
          });
      if (samples.isZero(0))
        return Matrix();
      Matrix values = Matrix::Zero(discretization.variables().n_fields() * n_points, batch.size());
      values.middleRows(field.first * n_points, samples.rows()) = samples;
      return values;
    };
    density.fields = discretization.map_batches(of_batch);
    return density;
  }

  std::vector<LinearTerm> terms(const Problem & /*problem*/) const override {
    return {{field, weight}};
  }

  std::optional<Integral> exact_value(const Problem &problem) const override {
    if (!problem.has_exact(field))
      return std::nullopt;

    const Expression exact = problem.exact_solution.components(field.first, field.n_components);
    return integrate_adaptively(
        cell_patches(problem.mesh),
        [&](const Positions &points, const Matrix &, int region) -> DenseVector {
          return exact(points, region).cwiseProduct(weight.at(points, {}, region)).rowwise().sum();
        });
  }

private:
  Variable field;
  Weight weight;
  Datum datum;
};

std::shared_ptr<const Goal> make_field_integral(const Parameters &parameters,
                                                const Problem &problem, const Entry &weight) {
  if (has_expression(parameters, weight))
    return expression_goal(parameters, problem, weight, {});
  const Variable &field = goal_variable(parameters, weight, problem.variables(), false);
  return field_integral(problem, field, Weight::read(weight, problem, field));
}

const bool registered = Goals::add(
    {"integral", "the integral over the domain of Weight times a field.", {}, make_field_integral});

} // namespace

std::shared_ptr<const Goal> field_integral(const Problem &problem, const Variable &field,
                                           const Weight &weight) {
  return std::make_shared<FieldIntegral>(field, weight.over_the_body(problem));
}

} // namespace dpgstar
