#include "base/text.h"
#include "goals/integrals.h"
#include "goals/linear_term.h"
#include "input/entry_fault.h"

#include <algorithm>
#include <numeric>

namespace dpgstar {
namespace {

void add_to(Matrix &sum, const Matrix &term) {
  if (sum.size() == 0)
    sum = term;
  else if (term.size() > 0)
    sum += term;
}

class Sum : public Goal {
public:
  explicit Sum(std::vector<std::shared_ptr<const Goal>> summands) : summands(std::move(summands)) {}

  void check(const Problem &problem, int initial_refinements) const override {
    for (const auto &term : summands)
      term->check(problem, initial_refinements);
  }

  bool uses_interfaces() const override {
    return std::any_of(summands.begin(), summands.end(),
                       [](const auto &term) { return term->uses_interfaces(); });
  }

  bool has_inner_faces() const override {
    return std::any_of(summands.begin(), summands.end(),
                       [](const auto &term) { return term->has_inner_faces(); });
  }

  Density density(const Discretization &discretization) const override {
    Density sum;
    for (const auto &term : summands) {
      const Density part = term->density(discretization);
      sum.fields.resize(std::max(sum.fields.size(), part.fields.size()));
      for (std::size_t b = 0; b < part.fields.size(); ++b)
        add_to(sum.fields[b], part.fields[b]);
      for (const auto &[where, values] : part.faces)
        add_to(sum.faces[where], values);
      sum.rough.insert(sum.rough.end(), part.rough.begin(), part.rough.end());
    }
    return sum;
  }

  std::vector<LinearTerm> terms(const Problem &problem) const override {
    std::vector<LinearTerm> all;
    for (const auto &summand : summands)
      for (LinearTerm &term : summand->terms(problem))
        all.push_back(std::move(term));
    return all;
  }

  std::optional<Integral> exact_value(const Problem &problem) const override {
    Integral sum;
    for (const auto &term : summands) {
      const std::optional<Integral> part = term->exact_value(problem);
      if (!part)
        return std::nullopt;
      sum += *part;
    }
    return sum;
  }

private:
  std::vector<std::shared_ptr<const Goal>> summands;
};

/// The user's function times `factor`. Its faults are those of the entry `type`.
Weight weight_of(const GoalTerm &term, const Variable &variable, const Expression &factor,
                 const Entry &type, int dim, bool is_alone) {
  if (!term.weight)
    type.refuse("the term of '" + term.variable + "' has no weight.");
  const auto at = [=](const Positions &points, const Matrix &normals, int region) {
    Matrix values = factor(points, region, normals).replicate(1, variable.n_components);
    for (Index q = 0; q < points.cols(); ++q) {
      GoalPoint point{points.col(q), Position::Zero(), region};
      if (normals.size() > 0)
        point.normal = normals.row(q);
      const std::vector<double> numbers = term.weight(point);
      const auto row = Eigen::RowVectorXd::Map(numbers.data(), static_cast<Index>(numbers.size()));
      if (row.size() != variable.n_components)
        throw EntryFault<DataError>(type, "the weight has " + std::to_string(row.size()) +
                                              " numbers, but '" + variable.name + "' needs " +
                                              std::to_string(variable.n_components) + ".");
      if (!row.allFinite())
        throw EntryFault<DataError>(type, "the weight is not finite at the point " +
                                              point_text(point.position, dim) + ".");
      values.row(q).array() *= row.array();
    }
    return values;
  };
  std::vector<int> components(variable.n_components);
  std::iota(components.begin(), components.end(), 0);
  return {at, {factor.formulas(), false}, components, type, is_alone};
}

std::shared_ptr<const Goal> integral_of(const GoalTerm &term, const Parameters &parameters,
                                        const Problem &problem, const Expression &factor,
                                        const Entry &type, bool is_alone) {
  const Entry name{type.path, term.variable, type.location};
  if (term.boundaries.empty()) {
    const Variable &field = find_variable(problem.variables().fields, name, "fields");
    return field_integral(problem, field,
                          weight_of(term, field, factor, type, problem.dim(), is_alone));
  }
  const Variable &variable =
      find_variable(problem.variables().interfaces, name, "interface variables");
  return boundary_integral(problem, variable,
                           weight_of(term, variable, factor, type, problem.dim(), is_alone),
                           Surface(problem.mesh, {type.path, term.boundaries, type.location},
                                   parameters.beside(type, "Side")));
}

} // namespace

Goals::Maker goal_of_terms(
    const std::function<std::vector<GoalTerm>(const Parameters &, const Symbols &)> &make) {
  return [make](const Parameters &parameters, const Problem &problem, const Entry &weight) {
    const Entry type = parameters.beside(weight, "Type");
    std::vector<std::shared_ptr<const Goal>> terms;
    const std::vector<GoalTerm> given = make(parameters, problem.symbols);
    const bool has_normal = std::all_of(
        given.begin(), given.end(), [](const GoalTerm &term) { return !term.boundaries.empty(); });
    const Expression factor(weight, has_normal ? problem.symbols.on_boundary() : problem.symbols,
                            1);
    terms.reserve(given.size());
    for (const GoalTerm &term : given)
      terms.push_back(integral_of(term, parameters, problem, factor, type, given.size() == 1));
    if (terms.empty())
      type.refuse("this goal has no terms.");
    return std::make_shared<Sum>(std::move(terms));
  };
}

} // namespace dpgstar
