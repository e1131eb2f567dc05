#include "methods/order_ladder.h"

#include "adaptivity/refinement_manager.h"
#include "condensed/zero_mean.h"
#include "discretization/field_transfer.h"
#include "error_bar/order_comparison.h"
#include "methods/cycle_steps.h"
#include "newton/energy_newton.h"

namespace dpgstar {
namespace {

/// How far CG goes, as a share of what the order changes. A goal that is corrected by the residual
/// is off by only the square of that. Below the highest order, the error must also stay clear of
/// what the next one changes.
constexpr double share_at_top = 1.0 / 20;
constexpr double share_below = 1.0 / 60;
/// On the lowest order, Newton's first step is the whole solution.
constexpr double share_of_first_guess = 1e-5;
/// What the solvers leave must be below this share of the last difference, and its square below the
/// same share of the cells' products.
constexpr double negligible = 0.15;

/// Of the mesh's cells on all ranks.
std::set<int> orders_of(const CellTable &table) {
  DenseVector counts = DenseVector::Zero(highest_order(2) + 1);
  for (int c = 0; c < table.n_owned(); ++c)
    for (int axis = 0; axis < table.dim; ++axis)
      ++counts[table.cells[c].orders[axis]];
  counts = global_sum(counts, table.comm());
  std::set<int> orders;
  for (int order = 1; order < counts.size(); ++order)
    if (counts[order] > 0)
      orders.insert(order);
  return orders;
}

} // namespace

OrderLadder::OrderLadder(const CycleInput &input, const NewtonSettings &newton, Plan wanted)
    : input(input), newton(newton), plan(std::move(wanted)), form(input.problem) {
  const std::set<int> orders = orders_of(input.space.cells());
  const int highest = *orders.rbegin();
  has_order_two = plan.compares && orders.count(2) > 0;
  // The file's elements stand for the order below 2, since Q(1) locks.
  const OrderShift lowered(-1, 2, highest);
  const bool needs_order_two =
      has_order_two || !Level::factorizes_all(input.space.cells(), input.solver);
  if (needs_order_two && highest > (plan.compares ? 3 : 2))
    add_rung({0, 2, 2});
  if (plan.compares && highest > 2)
    add_rung(lowered);
  add_rung(0);
  if (plan.compares)
    add_rung(1);

  const std::size_t n_problems = 1 + plan.functionals.size();
  for (std::size_t r = 0; r < rungs.size(); ++r) {
    const double share = r + 1 < rungs.size() ? share_below
                         : plan.compares      ? share_at_top
                                              : input.solver.tolerance;
    solve(r, Accuracies(n_problems, {share}), &rungs[r] == &answer());
  }
  if (!plan.compares)
    return;
  compare();
  for (int round = 0; round < 3; ++round) {
    const Accuracies accuracies = needed_accuracies();
    if (accuracies.empty())
      break;
    for (const std::size_t r : {rungs.size() - 2, rungs.size() - 1})
      solve(r, accuracies, &rungs[r] == &answer());
    compare();
  }
}

void OrderLadder::add_rung(const OrderShift &shift) {
  const bool is_own = shift.raised == 0 && shift.highest == OrderShift().highest;
  rungs.emplace_back(form, is_own ? input.space : input.make_space(shift),
                     rungs.empty() ? nullptr : &rungs.back().level, input);
}

FormData OrderLadder::data_of(const Rung &rung) const {
  return {input.problem.source, input.problem.data.source,
          rung.level.space.discretization.boundary.values};
}

void OrderLadder::solve(std::size_t index, const Accuracies &accuracies, bool is_kept) {
  Rung &rung = rungs[index];
  Level &level = rung.level;
  const FormData data = data_of(rung);
  const auto prescribe = [&](DenseVector &x) {
    level.prescribe(x, level.space.from_interfaces(data.boundary_values));
  };
  const bool is_new = rung.u.size() == 0;
  const bool is_nonlinear = input.problem.survey.is_nonlinear;
  if (is_new)
    rung.u = index > 0      ? level.raised(rungs[index - 1].u, true)
             : is_nonlinear ? nodal_start(level.space, form)
                            : level.space.zeros();
  if (index > 0 || !is_nonlinear)
    prescribe(rung.u);
  const auto solve_on_elements = [&](const DenseVector &load) {
    rung.on_elements = level.space.zeros();
    prescribe(rung.on_elements);
    level.solve_on_elements(load, rung.on_elements, true);
  };
  const bool needs_elements = index == 0 && is_new && has_order_two;
  DenseVector load;
  DenseVector hint = rung.u;
  if (is_nonlinear) {
    rung.recovery.reset();
    const Accuracy accuracy{std::min(accuracies[0].share, index == 0 ? share_of_first_guess : 1),
                            accuracies[0].absolute};
    rung.solved = minimize_energy(level, data, accuracy, newton, rung.u, load, n_newton_steps);
    if (needs_elements)
      solve_on_elements(load);
  } else {
    if (is_new)
      level.linearize(rung.u);
    load = input.times.measure("loads", [&] { return level.stiffness().load(data); });
    if (needs_elements) {
      solve_on_elements(load);
      hint = rung.u = rung.on_elements;
    }
    if (is_new || rung.solved.error > accuracies[0].absolute)
      rung.solved = level.solve(load, rung.u, true, accuracies[0]);
  }
  if (!is_kept && (plan.functionals.empty() || !plan.solves_duals))
    return;

  // If the goal is the work of the load, the dual solution changes as this one has.
  hint = rung.u - hint;
  DenseVector reaction;
  input.times.measure("recovery", [&] {
    level.stiffness().apply(rung.u, reaction, true);
    reaction -= std::exchange(load, {});
    if (!rung.recovery)
      rung.recovery.emplace(level.stiffness(), plan.has_inner_fluxes);
    rung.solution = rung.recovery->solution(rung.u, reaction, data);
    remove_mean(level.space.discretization, rung.solution);
  });
  if (input.problem.survey.has_nonlinear_form) {
    rung.linearized = std::make_unique<LinearSystem>(
        input.problem, level.space.discretization.space, input.store,
        SolverSettings{SolverType::direct}, input.times,
        fields_by_cell(level.space.discretization, rung.solution.fields));
    rung.solution.fields = fields_by_batch(rung.linearized->discretization, rung.linearized->state);
  }
  level.space.constrain(reaction);
  rung.goals.resize(plan.functionals.size());
  for (std::size_t f = 0; f < rung.goals.size(); ++f) {
    RungGoal &goal = rung.goals[f];
    input.times.measure("loads", [&] { evaluate(rung, f); });
    if (plan.solves_duals)
      solve_dual(index, f, accuracies[1 + f], hint, reaction);
    if (!is_kept) {
      goal.tangent.reset();
      goal.density = {};
      goal.load = {};
    }
  }
  if (!is_kept) {
    rung.solution = {};
    rung.linearized.reset();
    rung.recovery.reset();
  }
}

void OrderLadder::evaluate(Rung &rung, std::size_t functional) {
  const auto &[goal, owner] = plan.functionals[functional];
  const Discretization &discretization = rung.system()->discretization;
  RungGoal &own = rung.goals[functional];
  if (!goal->is_linear()) {
    own.tangent = goal->tangent(discretization, rung.solution);
    own.value = own.tangent->value();
    if (!plan.solves_duals)
      return;
  }
  // A tangent may be zero, as at a minimum. And a lower order may miss what the answer's sees.
  own.density =
      own.tangent || &rung != &answer()
          ? without_constants(discretization,
                              (own.tangent ? *own.tangent : *goal).density(discretization))
          : nonzero_density(*goal, discretization, owner);
  own.load = dual_load(discretization, own.density);
  if (!own.tangent)
    own.value = apply_trial_load(discretization, own.load, rung.solution);
}

void OrderLadder::solve_dual(std::size_t index, std::size_t functional, const Accuracy &accuracy,
                             const DenseVector &hint, const DenseVector &reaction) {
  Rung &rung = rungs[index];
  Level &level = rung.level;
  RungGoal &own = rung.goals[functional];
  NodalGoal goal = input.times.measure(
      "loads", [&] { return rung.recovery->goal(own.load, rung.system()->discretization); });
  const bool is_new = own.z.size() == 0;
  if (is_new)
    own.z =
        index > 0 ? level.raised(rungs[index - 1].goals[functional].z, false) : level.space.zeros();
  level.prescribe(own.z, std::exchange(goal.prescribed, {}));
  if (is_new && index == 0 && has_order_two) {
    level.solve_on_elements(goal.load, own.z, false);
    own.on_elements = own.z;
  }
  own.solved = level.solve(goal.load, own.z, false, accuracy, is_new ? &hint : nullptr);
  own.value -= level.space.dot(own.z, reaction);
}

void OrderLadder::compare() {
  input.times.measure("indicators", [&] {
    const Rung &lowest = rungs[std::max<std::size_t>(rungs.size(), 3) - 3];
    const auto three = [&](const auto &of, const DenseVector &on_elements) -> ThreeOrders {
      return {{best().level.space, of(best())},
              {middle().level.space, of(middle())},
              {lowest.level.space, of(lowest)},
              {rungs[0].level.space, on_elements}};
    };
    const Stiffness &stiffness = best().level.stiffness();
    const ThreeOrders solutions =
        three([](const Rung &rung) -> const DenseVector & { return rung.u; }, rungs[0].on_elements);
    primal = differences_of(stiffness, solutions, nullptr);
    duals.clear();
    for (std::size_t f = 0; f < plan.functionals.size() && plan.solves_duals; ++f)
      duals.push_back(differences_of(
          stiffness,
          three([&](const Rung &rung) -> const DenseVector & { return rung.goals[f].z; },
                rungs[0].goals[f].on_elements),
          &solutions));
  });
}

OrderLadder::Accuracies OrderLadder::needed_accuracies() {
  MPI_Comm comm = input.space.cells().comm();
  Accuracies accuracies(1 + plan.functionals.size());
  const DenseVector of_primal = above_round_off(primal.from_middle, primal);
  const double primal_norm = global_norm(of_primal, comm);
  // Where a difference is all round-off, no solver can do better.
  const auto with_floor = [&](double error, const Differences &of) {
    return std::max(error, global_norm(round_off_in(of), comm));
  };
  double least_share = negligible;
  bool are_met = true;
  for (std::size_t f = 0; f < duals.size(); ++f) {
    const DenseVector of_dual = above_round_off(duals[f].from_middle, duals[f]);
    const double norm = global_norm(of_dual, comm);
    // GMR leaves the two errors in different places, where the product of the norms is far too
    // large.
    const double overlap =
        norm * primal_norm > 0
            ? global_sum(duals[f].product_bounds.sum(), comm) / (norm * primal_norm)
            : 1;
    const double share = negligible * std::sqrt(std::clamp(overlap, 1e-8, 1.0));
    least_share = std::min(least_share, share);
    const double allowed = with_floor(share * norm, duals[f]);
    are_met = are_met &&
              std::max(best().goals[f].solved.error, middle().goals[f].solved.error) <= allowed;
    accuracies[1 + f].absolute = allowed / 2;
  }
  const double allowed = with_floor(least_share * primal_norm, primal);
  accuracies[0].absolute = allowed / 2;
  return are_met && std::max(best().solved.error, middle().solved.error) <= allowed ? Accuracies()
                                                                                    : accuracies;
}

double OrderLadder::value_by_dual(std::size_t functional) {
  Rung &rung = answer();
  const NodalSpace &space = rung.level.space;
  const Stiffness &stiffness = rung.level.stiffness();
  RungGoal &own = rung.goals[functional];
  // With u_D for the boundary values alone, the goal is that of u_D plus z . (F - A u_D).
  const FormData data = data_of(rung);
  DenseVector lifted = space.zeros();
  rung.level.prescribe(lifted, space.from_interfaces(data.boundary_values));
  DenseVector image;
  stiffness.apply(lifted, image, true);
  DenseVector residual = stiffness.load(data) - image;
  space.constrain(residual);
  DenseVector free_part = rung.u - lifted;
  const NodalGoal goal = rung.recovery->goal(own.load, rung.system()->discretization);
  stiffness.apply(free_part, image);
  const double of_free_part = space.dot(goal.load, free_part) - space.dot(goal.prescribed, image);
  // The value has been corrected by the residual, which is F - A u_D less that image.
  space.constrain(image);
  return own.value - of_free_part + space.dot(own.z, image);
}

DenseVector OrderLadder::interfaces_for(const FormData &other) {
  Rung &rung = answer();
  Level &level = rung.level;
  const DenseVector load = level.stiffness().load(other);
  DenseVector x = level.space.zeros();
  level.prescribe(x, level.space.from_interfaces(other.boundary_values));
  level.solve(load, x, true, {input.solver.tolerance});
  DenseVector image;
  level.stiffness().apply(x, image, true);
  return rung.recovery->solution(x, image - load, other).interfaces;
}

std::string OrderLadder::note() const {
  for (const Rung &rung : rungs)
    if (!rung.level.note.empty())
      return rung.level.note;
  return "";
}

} // namespace dpgstar
