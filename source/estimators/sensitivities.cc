#include "estimators/sensitivities.h"

#include "algebra/tensor_times.h"
#include "base/text.h"
#include "condensed/point_evaluation.h"
#include "discretization/wall_fluxes.h"
#include "discretization/wall_load.h"
#include "element/evaluation.h"
#include "formulas/calculus.h"
#include "formulas/parser.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {
namespace {

std::size_t place_of(const std::string &name, const std::vector<Varied> &varied) {
  return std::find_if(varied.begin(), varied.end(),
                      [&](const Varied &any) { return any.name == name; }) -
         varied.begin();
}

std::vector<Varied> all_varied(const std::vector<NamedGoal> &goals) {
  std::vector<Varied> all;
  for (const NamedGoal &goal : goals)
    for (const Varied &varied : goal.sensitivities)
      if (place_of(varied.name, all) == all.size())
        all.push_back(varied);
  return all;
}

double value_of(const Goal &goal, const Discretization &discretization, const Solution &solution) {
  return goal.is_linear()
             ? apply_trial_load(discretization,
                                dual_load(discretization, goal.density(discretization)), solution)
             : goal.tangent(discretization, solution)->value();
}

/// A datum's derivative is smooth where the datum is, and then needs no survey of its own. But a
/// factor that is zero at the constants' values may hide a rough term.
bool may_hide_a_term(const Expression &datum) {
  const Formulas parts = parts_of(datum.formulas());
  return datum.computed().count > 0 ||
         std::any_of(parts.begin(), parts.end(), [](const Formula &part) {
           return !part.varies() && part.value() == 0 && !part.is(0);
         });
}

/// Collective.
bool may_have_rough_slopes_on_boundary(const Discretization &discretization) {
  const Problem &problem = discretization.problem;
  const CellTable &table = discretization.cells();
  bool is_rough = false;
  collectively(table.comm(), [&] {
    for (std::size_t i = 0; i < problem.data.boundary_values.size(); ++i) {
      const BoundaryConditions::Condition &condition = problem.boundary_conditions.all()[i];
      is_rough = is_rough || may_hide_a_term(condition.value);
      for (int c = 0; c < table.n_owned(); ++c)
        for (int face = 0; face < 2 * table.dim && !is_rough; ++face)
          is_rough = condition.boundary_ids.count(table.cells[c].boundary_ids[face]) > 0 &&
                     problem.data.boundary_values[i].projection(
                         discretization.part(c, face), n_boundary_samples(table.cells[c].order)) !=
                         nullptr;
    }
  });
  return on_any_rank(is_rough, table.comm());
}

/// The terms of one batch. Its sums have a row per constant and a column per goal.
class BatchTerms {
public:
  BatchTerms(const Discretization &discretization, std::size_t b, const ProblemSlopes &slopes,
             const std::vector<Sensitivities::Dual> &duals)
      : discretization(discretization), batch(discretization.batches()[b]), cell(*batch.blocks),
        slopes(slopes) {
    for (const Sensitivities::Dual &dual : duals)
      for (Matrix &jet : influences.emplace_back(dual.influence->in_batch(b)))
        jet = cell.weights().asDiagonal() * jet;
  }

  /// F'(v)
  void add_source(bool surveys_all, Matrix &sums) const {
    const std::vector<int> jets = discretization.variables().value_jets();
    const int n = discretization.problem.source.n_components();
    for (Index j = 0; j < batch.size(); ++j) {
      Matrix rates = sample(slopes.source, j);
      if (surveys_all || discretization.problem.data.source.projection(
                             discretization.part(batch.cells[j]),
                             discretization.n_gauss(batch.cells[j])) != nullptr)
        discretization.improve(slopes.source_datum, batch.cells[j], -1, rates);
      for (int k = 0; k < rates.cols(); ++k)
        for (Index g = 0; g < sums.cols(); ++g)
          sums(static_cast<Index>(slopes.in_source[k / n]), g) +=
              rates.col(k).dot(influences[g][jets[k % n]].col(j));
    }
  }

  /// -b'(u, v)
  void add_form(const Matrix &coefficients_of_fields, Matrix &sums) const {
    const Matrix fields = field_values(cell, coefficients_of_fields);
    std::map<int, std::vector<Matrix>> by_column;
    for (const auto &[constant, column] : slopes.in_coefficients)
      if (by_column.count(column) == 0)
        by_column[column] = weights_of(column, fields);
    Matrix rates;
    for (Index j = 0; j < batch.size(); ++j) {
      if (j == 0 || !slopes.coefficients.is_constant())
        rates = sample(slopes.coefficients, j);
      for (Index k = 0; k < rates.cols(); ++k)
        for (Index g = 0; g < sums.cols(); ++g)
          sums(static_cast<Index>(slopes.in_coefficients[k].first), g) -=
              rates.col(k).dot(by_column[slopes.in_coefficients[k].second][g].col(j));
    }
  }

private:
  Matrix sample(const Expression &expression, Index j) const {
    const CellShape &shape = discretization.cells().shapes[batch.cells[j]];
    return expression(cell.points().positions(shape.origin), shape.region);
  }

  /// For each goal, the derivative of b(u, v) by one coefficient at each point of each cell.
  std::vector<Matrix> weights_of(int column, const Matrix &fields) const {
    const Equation &equation = *discretization.problem.equation;
    const Matrix &coefficients = cell.coefficient_values();
    const Matrix rate = DenseVector::Unit(coefficients.cols(), column).transpose();
    const Positions points = cell.points().positions(cell.shape.origin);
    const int n_fields = discretization.variables().n_fields();
    std::vector<Matrix> weights(influences.size(), Matrix::Zero(points.cols(), batch.size()));
    const auto add = [&](int jet, const auto &slope) {
      for (std::size_t g = 0; g < weights.size(); ++g)
        weights[g] += slope.cwiseProduct(influences[g][jet]);
    };
    if (batch.size() == 1) {
      const Matrix slope = equation.form_slope_at(points, coefficients, rate,
                                                  fields.reshaped(points.cols(), n_fields));
      for (int jet = 0; jet < slope.cols(); ++jet)
        add(jet, slope.col(jet));
      return weights;
    }
    // Cells that share their blocks are linear, with the same matrices.
    const Index n = coefficients.rows();
    for (int i = 0; i < n_fields; ++i) {
      const Matrix slope =
          equation
              .form_slope_at(points.leftCols(n), coefficients, rate,
                             DenseVector::Unit(n_fields, i).transpose().replicate(n, 1))
              .replicate(points.cols() / n, 1);
      for (int jet = 0; jet < slope.cols(); ++jet)
        if (!slope.col(jet).isZero(0))
          add(jet, Matrix(slope.col(jet).asDiagonal() * component_of(fields, cell, i)));
    }
    return weights;
  }

  const Discretization &discretization;
  const Batch &batch;
  const CellClass &cell;
  const ProblemSlopes &slopes;
  /// Each goal's jets, times the quadrature weights.
  std::vector<Jets> influences;
};

/// F'(v) - b'(u, v) on the weak walls, for each goal. Their test functions are their own whitening.
DenseVector on_weak_walls(const Discretization &discretization, const Solution &primal,
                          const BoundaryConditions &rates, const ProblemData &data,
                          const std::vector<Sensitivities::Dual> &duals) {
  DenseVector sums = DenseVector::Zero(static_cast<Index>(duals.size()));
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    if (batch.blocks->walls.empty())
      return;
    const Matrix load = wall_load(discretization, batch, rates, data, &primal.interfaces);
    for (Index g = 0; g < sums.size(); ++g)
      sums[g] += load.cwiseProduct(duals[g].influence->on_walls(b, load.rows())).sum();
  });
  return sums;
}

/// The SlopeTerm on a face without its coefficient, against an influence
/// function: at each point, with its weight.
DenseVector slope_term_against(const Discretization &discretization, const Solution &primal,
                               const Influence &influence, int c, int face,
                               const std::vector<int> &open) {
  const CellClass &cell = discretization.class_of(c);
  const int dim = cell.shape.dim;
  const SlopeTerm term = discretization.problem.equation->slope_term().value();
  const Nodes &nodes = cell.reference.nodes;
  const MappedPoints &points = cell.face_points(face);
  const Matrix areas = points.area_vectors(face);
  const Matrix trace =
      interfaces_on(discretization, primal, c, face, face_grid(dim, face, nodes)).leftCols(dim);
  const Jets tests = influence.on_face(c, face);
  const PartAxes axes = axes_of(face_part(dim, face));
  DenseVector terms = DenseVector::Zero(points.size());
  for (int a = 0; a < axes.count; ++a) {
    std::vector<Matrix> tables(axes.count, lagrange_values(nodes, nodes));
    tables[a] = lagrange_derivatives(nodes, nodes);
    const Matrix slopes = tensor_times(tables, trace);
    for (Index q = 0; q < terms.size(); ++q)
      for (const int i : open)
        terms[q] += tests[i * (dim + 1L)](q) *
                    term.matrix(areas.row(q), points.inverse.row(q).segment<3>(3L * axes.axis[a]))
                        .row(i)
                        .head(dim)
                        .dot(slopes.row(q));
  }
  return terms.cwiseProduct(cell.reference.face_weights);
}

void add_open_sides(const Discretization &discretization, const Solution &primal,
                    const ProblemSlopes &slopes, const std::vector<Sensitivities::Dual> &duals,
                    const Batch &batch, Matrix &sums) {
  const Problem &problem = discretization.problem;
  for (std::size_t k = 0; k < slopes.in_coefficients.size(); ++k) {
    const auto [constant, column] = slopes.in_coefficients[k];
    if (const auto term = problem.equation->slope_term(); !term || column != term->coefficient)
      continue;
    for (const int c : batch.cells)
      for (int face = 0; face < 2 * problem.dim(); ++face) {
        const std::vector<int> open = problem.boundary_conditions.open_components(
            discretization.cells().cells[c].boundary_ids[face], *problem.equation);
        const CellShape &shape = discretization.cells().shapes[c];
        for (Index g = 0; g < sums.cols() && !open.empty(); ++g)
          sums(static_cast<Index>(constant), g) +=
              slopes
                  .coefficients(batch.blocks->face_points(face).positions(shape.origin),
                                shape.region)
                  .col(static_cast<Index>(k))
                  .dot(slope_term_against(discretization, primal, *duals[g].influence, c, face,
                                          open));
      }
  }
}

void add_boundaries(const Discretization &discretization, const Solution &primal,
                    const ProblemSlopes &slopes, const std::vector<Sensitivities::Dual> &duals,
                    Matrix &sums) {
  Matrix of_goals(primal.interfaces.size(), duals.size());
  for (Index g = 0; g < of_goals.cols(); ++g)
    of_goals.col(g) = duals[g].influence->reactions();
  const bool is_rough = may_have_rough_slopes_on_boundary(discretization);
  ProblemData smooth(slopes.source.with({}), discretization.problem.equation,
                     slopes.boundaries[0].conditions);
  std::fill(smooth.boundary_values.begin(), smooth.boundary_values.end(), Datum());
  for (const auto &[constant, conditions, data] : slopes.boundaries) {
    DenseVector change = BoundaryValues(discretization.space, discretization.problem.mesh,
                                        conditions, is_rough ? data : smooth)
                             .values;
    if (!conditions.impedances().empty())
      change += added_fluxes(discretization, conditions, primal.interfaces);
    sums.row(static_cast<Index>(constant)) +=
        change.transpose().lazyProduct(of_goals) +
        on_weak_walls(discretization, primal, conditions, is_rough ? data : smooth, duals)
            .transpose();
  }
}

} // namespace

Sensitivities::Sensitivities(const Parameters &parameters, const Problem &problem,
                             const std::vector<NamedGoal> &goals)
    : slopes(problem, parameters, all_varied(goals)) {
  for (const NamedGoal &goal : goals) {
    std::vector<Wanted> &own = wanted.emplace_back();
    for (const Varied &varied : goal.sensitivities)
      if (const std::size_t constant = place_of(varied.name, slopes.varied); goal.functional)
        own.push_back({constant, moved_goal(parameters, problem, goal, constant)});
  }
}

std::optional<Sensitivities::Moved> Sensitivities::moved_goal(const Parameters &parameters,
                                                              const Problem &problem,
                                                              const NamedGoal &goal,
                                                              std::size_t constant) const {
  const Symbols symbols = problem.symbols_with_fields(true);
  if (const std::string path = goal.section + "Expression"; parameters.was_read(path)) {
    const Entry expression = parameters[path];
    slopes.refuse_jump_in_unknowns(parse(expression, symbols), expression, constant, problem.dim(),
                                   static_cast<int>(symbols.arguments.size()));
  }
  bool moves = false;
  for (const Entry &entry : parameters.given()) {
    const std::string name = entry.path.substr(entry.path.rfind('/') + 1);
    if (!starts_with(entry.path, goal.section) || name == "Sensitivities" ||
        name == "Exact value" || name == "Variable" || !parameters.was_read(entry.path) ||
        !slopes.mentions(entry.value, constant))
      continue;
    if (name == "Point")
      slopes.refuse(constant, "it moves the goal's point, in " + entry.origin() + ".");
    if (name == "Weight" || name == "Expression")
      slopes.refuse_jump(parse(entry, symbols), entry, constant);
    moves = true;
  }
  if (!moves)
    return std::nullopt;
  const Entry weight = parameters[goal.section + "Weight"];
  const auto near = slopes.for_goal(constant, parse(weight, problem.symbols.on_boundary()));
  const Goals::Maker &make = Goals::get(goal.type.value).make;
  return Moved{near, make(parameters, *near.lower, weight), make(parameters, *near.higher, weight)};
}

void Sensitivities::evaluate(const Discretization &discretization, const Solution &primal,
                             const std::vector<Dual> &duals,
                             std::vector<GoalRecord> &records) const {
  Matrix sums =
      Matrix::Zero(static_cast<Index>(slopes.constants.size()), static_cast<Index>(duals.size()));
  const bool surveys_all = may_hide_a_term(discretization.problem.source);
  if (!slopes.in_source.empty() || !slopes.in_coefficients.empty())
    discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
      const BatchTerms terms(discretization, b, slopes, duals);
      if (!slopes.in_source.empty())
        terms.add_source(surveys_all, sums);
      if (!slopes.in_coefficients.empty())
        terms.add_form(primal.fields[b], sums);
      add_open_sides(discretization, primal, slopes, duals, batch, sums);
    });
  if (!slopes.boundaries.empty())
    add_boundaries(discretization, primal, slopes, duals, sums);
  for (Index g = 0; g < sums.cols(); ++g) {
    const DenseVector totals = global_sum(DenseVector(sums.col(g)), discretization.comm());
    for (const auto &[constant, moved] : wanted[duals[g].goal]) {
      double &derivative = records[duals[g].goal].derivatives[slopes.varied[constant].name];
      derivative = totals[static_cast<Index>(constant)];
      if (!moved)
        continue;
      const double higher = value_of(*moved->higher, discretization, primal);
      derivative +=
          (higher - value_of(*moved->lower, discretization, primal)) / moved->neighbours.distance;
    }
  }
}

} // namespace dpgstar
