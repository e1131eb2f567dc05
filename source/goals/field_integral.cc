#include <dpgstar/goals/goal.h>

namespace dpgstar {
namespace {

class FieldIntegral : public Goal {
public:
  FieldIntegral(const Parameters &parameters, const Problem &problem, const Entry &weight_entry)
      : field(find_variable(problem.variables().fields, parameters.beside(weight_entry, "Variable"),
                            "fields")),
        weight(read_weight(weight_entry, problem, field)) {}

  void check(const Problem &problem, int initial_refinements) const override {
    check_weight(weight, cell_patches(problem.mesh), initial_refinements);
  }

  Density density(const Discretization &discretization) const override {
    const auto of_batch = [&](std::size_t, const Batch &batch) {
      const Matrix samples = discretization.sample(batch, weight);
      if (samples.isZero(0))
        return Matrix();
      const Index n_points = batch.reference().n_points();
      Matrix values = Matrix::Zero(discretization.variables().n_fields() * n_points, batch.size());
      values.middleRows(field.first * n_points, samples.rows()) = samples;
      return values;
    };
    return {discretization.map_batches(of_batch), {}};
  }

  std::optional<Integral> exact_value(const Problem &problem) const override {
    if (!problem.has_exact(field))
      return std::nullopt;

    const Expression exact = problem.exact_solution.components(field.first, field.n_components);
    return integrate_adaptively(
        cell_patches(problem.mesh),
        [&](const Positions &points, const Matrix &, int region) -> DenseVector {
          return exact(points, region).cwiseProduct(weight(points, region)).rowwise().sum();
        });
  }

private:
  Variable field;
  Expression weight;
};

const bool registered = Goals::add({"integral",
                                    "the integral over the domain of Weight times a field.",
                                    {},
                                    make_goal<FieldIntegral>});

} // namespace
} // namespace dpgstar
