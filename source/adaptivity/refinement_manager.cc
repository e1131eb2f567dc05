#include "adaptivity/refinement_manager.h"

#include "base/assertion.h"
#include "base/text.h"
#include "coarse/slenderness.h"
#include "mesh/sheets.h"
#include "spaces/interface_orders.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dpgstar {
namespace {

bool is_change(const CellChange &change, const Cell &cell) {
  return change.split || change.orders.exceeds(cell.orders);
}

void check_count(std::size_t count, const CellTable &table, const std::string &what) {
  collectively(table.comm(), [&] {
    if (count != static_cast<std::size_t>(table.n_owned()))
      throw RunError("got " + std::to_string(count) + " " + what + " for the " +
                     std::to_string(table.n_owned()) + " cells of a rank.");
  });
}

} // namespace

void RefinementManager::declare(Declarations &declarations) {
  MarkingRules::declare(declarations, "Adaptivity/Marking", "uniform", "Which cells to refine.");
  declarations.insert(
      declarations.end(),
      {{"Adaptivity/Selection", "greedy", Pattern::choice({"greedy", "bulk"}),
        "'greedy' marks the scores from Theta times the largest (Theta^2 for gmr1). 'bulk' marks "
        "the fewest cells whose scores (squared for smr) sum to Theta of the total."},
       {"Adaptivity/Theta", "0.5", Pattern::real(0, 1), "The fraction of Selection."},
       {"Adaptivity/Refinement", "h", Pattern::choice({"h", "p", "hp"}),
        "Split a marked cell, raise its order, or choose between the two."},
       {"Adaptivity/Anisotropic", "false", Pattern::boolean(),
        "Where a cell that is to be split has a layer or a singular edge, its sheet of coarse "
        "cells is cut across that direction instead."},
       {"Adaptivity/Raise by axis", "true", Pattern::boolean(),
        "Under Anisotropic, hp raises the order of only those axes of a cell that need it."},
       {"Discretization/Interface order", "minimum", Pattern::choice({"minimum", "maximum"}),
        "Which order an edge or a face gets between cells of different orders. Under 'minimum', "
        "raising a cell also raises its neighbours."},
       {"Adaptivity/Smooth decay", "0.3", Pattern::real(0, 1),
        "hp raises the order where the Legendre coefficients shrink by this factor or a smaller "
        "one from degree to degree, and splits elsewhere. Under Marking = estimate it takes the "
        "factor by which one order more shrinks the residual."},
       {"Adaptivity/Singular points", "", Pattern::text(),
        "If given, such as '0, 0; 1, 0.5', hp splits the cells that touch them and raises the "
        "order of all others."}});
}

RefinementManager::RefinementManager(const Parameters &parameters, const Symbols &symbols)
    : rule(MarkingRules::get(parameters["Adaptivity/Marking"].value).make(parameters, symbols)),
      rule_name(parameters["Adaptivity/Marking"].value) {
  if (rule.scores && !rule.marks) {
    is_bulk = parameters["Adaptivity/Selection"].value == "bulk";
    theta = parameters["Adaptivity/Theta"].real();
  }
  const std::string refinement = parameters["Adaptivity/Refinement"].value;
  kind = refinement == "h" ? Kind::h : refinement == "p" ? Kind::p : Kind::hp;
  if (kind != Kind::h && parameters["Discretization/Interface order"].value == "maximum")
    rule_of_orders = OrderRule::maximum;
  anisotropic = !is_uniform() && kind != Kind::p && parameters["Adaptivity/Anisotropic"].boolean();
  if (kind != Kind::hp)
    return;
  by_axis = anisotropic && parameters["Adaptivity/Raise by axis"].boolean();
  const Entry points = parameters["Adaptivity/Singular points"];
  for (const std::string &point : split(points.value, ';'))
    singular_points.push_back(symbols.point({points.path, point, points.location}));
  if (uses_decay())
    smooth_decay = parameters["Adaptivity/Smooth decay"].real();
}

CellChange RefinementManager::refinement_of(const CellTable &table, int cell,
                                            const Indicators &indicators,
                                            const Advice &advice) const {
  const AxisOrders &orders = table.cells[cell].orders;
  const AxisOrders raised = advice.raised ? (*advice.raised)[cell] : orders + 1;
  const bool can_raise = raised.highest() <= highest_order(table.dim);
  // An axis that lags behind the others is raised beside a split too.
  const AxisOrders caught_up =
      advice.raised ? raised.mapped([&](int order) { return std::min(order, orders.highest()); })
                    : orders;
  bool split = kind == Kind::h;
  if (kind == Kind::hp)
    split = !can_raise ||
            (uses_decay() ? indicators.decay[cell] > smooth_decay
                          : std::any_of(singular_points.begin(), singular_points.end(),
                                        [&](const Position &point) {
                                          return table.shapes[cell].locate(point).has_value();
                                        }));
  return {split && table.cells[cell].key.level < deepest_level(table.dim) &&
              table.cells[cell].box.shortest_side() > thinnest_side,
          !split && can_raise ? raised : caught_up};
}

std::vector<bool> RefinementManager::select(const DenseVector &scores, MPI_Comm comm) const {
  if (is_bulk)
    return select_bulk(scores.array().pow(rule.bulk_power), theta, comm);
  return select_greedy(scores, std::pow(theta, rule.greedy_power), comm);
}

/// Under the minimum rule, a cell gains little from an order far above its neighbours'. They follow
/// to one below the new order of a cell that is raised.
void RefinementManager::raise_neighbours(const CellTable &table, const Advice &advice,
                                         std::vector<CellChange> &changes) const {
  if (kind == Kind::h || rule_of_orders == OrderRule::maximum)
    return;
  // A share of the goal's error is what one order more gains on the interfaces too.
  const int lag = uses_goal_error() ? 0 : 1;
  const bool along_axes = advice.raised || table.has_axis_orders();
  DenseVector wanted = DenseVector::Zero(table.n_local());
  for (int c = 0; c < table.n_owned(); ++c) {
    Degrees own{};
    for (int axis = 0; axis < table.dim; ++axis)
      if (const int order = changes[c].orders[axis]; order > table.cells[c].orders[axis])
        own[axis] = order - lag;
    wanted[c] = AxisOrders(table.dim, own).code();
  }
  const auto wanted_around = [&](bool by_direction) {
    table.exchange.update(wanted.data());
    std::vector<AxisOrders> orders(wanted.size());
    std::transform(wanted.begin(), wanted.end(), orders.begin(), AxisOrders::from_code);
    return highest_around(table, orders, by_direction);
  };

  // A neighbour's error spills over, so it also follows along the other axes that it needs itself.
  if (advice.raised) {
    const std::vector<AxisOrders> around = wanted_around(false);
    for (int c = 0; c < table.n_owned(); ++c) {
      Degrees own{};
      for (int axis = 0; axis < table.dim && (table.dim == 2 || !is_slender(table.shapes[c]));
           ++axis)
        if ((*advice.raised)[c][axis] > table.cells[c].orders[axis])
          own[axis] = around[c].highest();
      changes[c].orders = changes[c].orders.at_least({table.dim, own});
    }
  }
  for (bool passes_on = true; on_any_rank(std::exchange(passes_on, false), table.comm());) {
    const std::vector<AxisOrders> orders = wanted_around(along_axes);
    for (int c = 0; c < table.n_owned(); ++c)
      if (orders[c].exceeds(changes[c].orders)) {
        changes[c].orders = changes[c].orders.at_least(orders[c]);
        // The faces of a stack of plates act as one. In 2D it is cheaper to raise them by and by.
        if (lag == 0 && table.dim == 3 && is_slender(table.shapes[c])) {
          wanted[c] = orders[c].code();
          passes_on = true;
        }
      }
  }
}

RefinementPlan RefinementManager::plan(const CellTable &table, const Indicators &indicators,
                                       const Advice &advice) const {
  RefinementPlan plan = refine_by_rule(table, indicators, advice);
  if (anisotropic && advice.cut)
    plan.cuts = advice.cut(plan.changes);
  raise_neighbours(table, advice, plan.changes);
  return plan;
}

RefinementPlan RefinementManager::plan_for(const std::vector<bool> &marked, const CellTable &table,
                                           const Indicators &indicators) const {
  RefinementPlan plan = refine_marked(marked, table, indicators, {});
  raise_neighbours(table, {}, plan.changes);
  return plan;
}

RefinementPlan RefinementManager::refine_by_rule(const CellTable &table,
                                                 const Indicators &indicators,
                                                 const Advice &advice) const {
  const std::vector<bool> &required = advice.required;
  const auto plan_with_required = [&](std::vector<bool> marked) {
    for (std::size_t c = 0; c < required.size() && marked.size() == required.size(); ++c)
      marked[c] = marked[c] || required[c];
    return refine_marked(marked, table, indicators, advice);
  };
  if (is_uniform())
    return refine_marked(std::vector<bool>(table.n_owned(), true), table, indicators, advice);
  if (rule.marks)
    return plan_with_required(rule.marks(indicators));
  DenseVector scores = rule.scores(indicators);
  check_count(scores.size(), table, "scores from the marking rule '" + rule_name + "'");
  if (on_any_rank(!scores.allFinite() || (scores.array() < 0).any(), table.comm()))
    throw RunError("the marking rule '" + rule_name +
                   "' gave a score that is negative or not finite.");
  RefinementPlan first = plan_with_required(select(scores, table.comm()));
  if (first.limit_note.empty())
    return first;
  // Cells at their limit would keep the highest scores for ever.
  for (int c = 0; c < table.n_owned(); ++c)
    if (!is_change(refinement_of(table, c, indicators, advice), table.cells[c]))
      scores[c] = 0;
  RefinementPlan second = plan_with_required(select(scores, table.comm()));
  second.limit_note = first.limit_note;
  return second;
}

RefinementPlan RefinementManager::refine_marked(const std::vector<bool> &marked,
                                                const CellTable &table,
                                                const Indicators &indicators,
                                                const Advice &advice) const {
  DPGSTAR_ASSERT(!uses_decay() || indicators.decay.size() == table.n_owned(),
                 "the choice of h or p has a decay per owned cell");
  check_count(marked.size(), table, "marks");
  RefinementPlan plan;
  bool meets_limit = false;
  for (int c = 0; c < table.n_owned(); ++c) {
    const bool refines =
        is_change(plan.changes.emplace_back(marked[c] ? refinement_of(table, c, indicators, advice)
                                                      : CellChange{false, table.cells[c].orders}),
                  table.cells[c]);
    plan.refines = plan.refines || refines;
    meets_limit = meets_limit || (marked[c] && !refines);
  }
  plan.refines = on_any_rank(plan.refines, table.comm());
  if (on_any_rank(meets_limit, table.comm()))
    plan.limit_note =
        (kind == Kind::p
             ? "some cells have the highest order, " + std::to_string(highest_order(table.dim))
             : "some cells are at the deepest level, " + std::to_string(deepest_level(table.dim))) +
        ", and are refined no further.";
  return plan;
}

} // namespace dpgstar
