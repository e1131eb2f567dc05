#include "goals/integrals.h"

namespace dpgstar {
namespace {

class FieldIntegral : public Goal {
public:
  FieldIntegral(Variable field, Weight weight)
      : field(std::move(field)), weight(std::move(weight)) {}

  void check(const Problem &problem, int initial_refinements) const override {
    weight.check(cell_patches(problem.mesh), initial_refinements);
  }

  Density density(const Discretization &discretization) const override {
    const auto of_batch = [&](std::size_t, const Batch &batch) {
      const Index n_points = batch.reference().n_points();
      Matrix samples(field.n_components * n_points, batch.size());
      for (Index j = 0; j < batch.size(); ++j) {
        const CellShape &shape = discretization.cells().shapes[batch.cells[j]];
        samples.col(j) =
            weight.at(batch.blocks->points.positions(shape.origin), {}, shape.region).reshaped();
      }
      if (samples.isZero(0))
        return Matrix();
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
          return exact(points, region).cwiseProduct(weight.at(points, {}, region)).rowwise().sum();
        });
  }

private:
  Variable field;
  Weight weight;
};

std::shared_ptr<const Goal> make(const Parameters &parameters, const Problem &problem,
                                 const Entry &weight) {
  const Variable &field =
      find_variable(problem.variables().fields, parameters.beside(weight, "Variable"), "fields");
  return field_integral(field, Weight::read(weight, problem, field));
}

const bool registered =
    Goals::add({"integral", "the integral over the domain of Weight times a field.", {}, make});

} // namespace

std::shared_ptr<const Goal> field_integral(const Variable &field, const Weight &weight) {
  return std::make_shared<FieldIntegral>(field, weight);
}

} // namespace dpgstar
