#include "formulas/program.h"

#include "formulas/functions.h"
#include "formulas/table.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace dpgstar {
namespace {

/// Few enough for a long program's values to stay in the cache.
constexpr Index points_at_once = 64;

/// Small whole powers as products, and what does not vary as a number.
Formula made_cheap(const Formula &part, Formulas operands) {
  if (!part.varies())
    return std::isfinite(part.value()) || !part.has_table() ? Formula(part.value()) : part;
  if (part.operation() == Operation::variable)
    return part;
  if (const Formula &base = operands[0]; part.operation() == Operation::power)
    for (const int exponent : {2, 3, 4})
      if (operands[1].is(exponent))
        return base * base * (exponent == 2 ? 1 : exponent == 3 ? base : base * base);
  return Formula::apply(part.operation(), std::move(operands), part.index(), part.table());
}

double slack_for(const Formula &part, double of_solution) {
  return part.last_variable() >= Formula::first_argument ? of_solution : Step().slack;
}

} // namespace

int Equivalence::of(const Formula &formula) {
  if (known.count(formula.identity()) == 0)
    for (const Formula &part : parts_of({formula})) {
      Key key{part.operation(), part.index(), part.table().get(), 0, {-1, -1, -1}};
      const double value = part.operation() == Operation::number ? part.value() : 0;
      std::memcpy(&std::get<3>(key), &value, sizeof value);
      for (std::size_t k = 0; k < part.operands().size(); ++k)
        std::get<4>(key).at(k) = known.at(part.operands()[k].identity()).second;
      const int number = numbers.emplace(key, static_cast<int>(numbers.size())).first->second;
      known.try_emplace(part.identity(), part, number);
    }
  return known.at(formula.identity()).second;
}

Inputs::Inputs(const Positions &points, int region) : n_points(points.cols()), region(region) {
  for (int axis = 0; axis < 3; ++axis)
    columns.push_back({n_points > 0 ? &points(axis, 0) : nullptr, 3});
  columns.push_back({nullptr, 0});
}

Inputs &Inputs::add(const Matrix &values, Index n_columns) {
  for (Index c = 0; c < n_columns; ++c)
    columns.push_back({c < values.cols() && values.rows() > 0 ? &values(0, c) : nullptr,
                       values.rows() > 1 ? 1 : 0});
  return *this;
}

Program::Program(const Formulas &formulas) {
  const Formulas cheap = transformed(formulas, made_cheap);
  // Its numbers come in the order of the parts, so they are the places in the list.
  Equivalence places;
  for (const Formula &formula : cheap)
    results.push_back(places.of(formula));
  for (const Formula &part : parts_of(cheap))
    if (places.of(part) == static_cast<int>(instructions.size())) {
      Instruction &next = instructions.emplace_back(Instruction{part, {-1, -1, -1}});
      for (std::size_t k = 0; k < part.operands().size(); ++k)
        next.operands.at(k) = places.of(part.operands()[k]);
    }
  sort_by_dependence();
}

void Program::sort_by_dependence() {
  std::vector<bool> varies;
  std::vector<bool> is_read(instructions.size());
  for (const int place : results)
    is_read[place] = true;
  for (const auto &[part, operands] : instructions) {
    const bool own = (part.operation() == Operation::variable && part.index() != Formula::region) ||
                     std::any_of(operands.begin(), operands.end(),
                                 [&](int place) { return place >= 0 && varies[place]; });
    (own ? pointwise : uniform).push_back(static_cast<int>(varies.size()));
    varies.push_back(own);
    for (const int place : operands)
      if (own && place >= 0)
        is_read[place] = true;
  }
  std::copy_if(uniform.begin(), uniform.end(), std::back_inserter(needed),
               [&](int place) { return is_read[place]; });
}

const DenseVector &Program::uniform_values(const Inputs &inputs) const {
  const auto [known, is_new] = by_region.try_emplace(inputs.region);
  if (is_new) {
    Matrix work(1, instructions.size());
    run(uniform, inputs, 0, 1, usual_slack, work);
    known->second = work(0, needed);
  }
  return known->second;
}

void Program::run(const std::vector<int> &places, const Inputs &inputs, Index first, Index count,
                  double slack, Matrix &work) const {
  for (const int place : places) {
    const auto &[part, operands] = instructions[place];
    double *result = &work(0, place);
    const Operation operation = part.operation();
    if (operation == Operation::number) {
      std::fill_n(result, count, part.value());
    } else if (operation == Operation::variable) {
      const auto [data, stride] = inputs.columns.at(part.index());
      const double missing = part.index() == Formula::region ? inputs.region : 0;
      for (Index i = 0; i < count; ++i)
        result[i] = data != nullptr ? data[(first + i) * stride] : missing;
    } else {
      Step step{operation, part.index(), part.table().get(), slack_for(part, slack),
                part.has_table()};
      for (std::size_t k = 0; k < 3 && operands[k] >= 0; ++k)
        step.operands[k] = &work(0, operands[k]);
      step.run(count, result);
    }
  }
}

Matrix Program::operator()(const Inputs &inputs, double slack) const {
  Matrix values(inputs.n_points, results.size());
  Matrix work(std::min(points_at_once, inputs.n_points), instructions.size());
  const DenseVector &known = uniform_values(inputs);
  for (Index k = 0; k < known.size(); ++k)
    work.col(needed[k]).setConstant(known[k]);
  for (Index first = 0; first < inputs.n_points; first += points_at_once) {
    const Index count = std::min(points_at_once, inputs.n_points - first);
    run(pointwise, inputs, first, count, slack, work);
    for (Index c = 0; c < values.cols(); ++c)
      values.col(c).segment(first, count) = work.col(results[c]).head(count);
  }
  return values;
}

std::string Program::fault_at(const Inputs &inputs, Index point, double slack) const {
  Matrix work(1, instructions.size());
  run(uniform, inputs, point, 1, slack, work);
  run(pointwise, inputs, point, 1, slack, work);
  for (const auto &[part, operands] : instructions)
    if (part.operation() == Operation::table)
      if (const double argument = work(0, operands[0]);
          std::isfinite(argument) && !part.table()->covers(argument, slack_for(part, slack)))
        return part.table()->fault_for(argument);
  return "is not finite";
}

} // namespace dpgstar
