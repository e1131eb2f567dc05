#pragma once

#include "mesh/mesh.h"
#include "spaces/interface_orders.h"

#include <dpgstar/adaptivity/marking.h>

namespace dpgstar {

constexpr int highest_order(int dim) {
  return dim == 2 ? 8 : 6;
}

struct RefinementPlan {
  /// One for each owned cell.
  std::vector<CellChange> changes;
  /// The cuts of the next mesh, if it has new ones.
  Cuts cuts;
  /// Whether any cell changes, on any rank.
  bool refines = false;
  /// Not empty if a cell was chosen that is at the deepest level or the highest order.
  std::string limit_note;
};

/// Turns indicators into a change for each cell.
class RefinementManager {
public:
  static void declare(Declarations &declarations);
  RefinementManager(const Parameters &parameters, const Symbols &symbols);

  bool is_uniform() const { return !rule.scores && !rule.marks; }
  bool uses_dual() const { return rule.uses_dual; }
  bool uses_goal_error() const { return rule.uses_goal_error; }
  /// Whether sheets may be cut in place of splits.
  bool is_anisotropic() const { return anisotropic; }
  bool raises_by_axis() const { return by_axis; }
  bool may_raise() const { return kind != Kind::h; }
  OrderRule order_rule() const { return rule_of_orders; }
  /// Whether `plan` needs Indicators::decay.
  bool uses_decay() const { return kind == Kind::hp && singular_points.empty(); }

  /// What a run adds to the marking rule. Each may be empty.
  struct Advice {
    /// The cells to refine whatever the rule says.
    std::vector<bool> required;
    /// The orders that each owned cell gets if it is raised, in place of one more along all axes.
    std::optional<std::vector<AxisOrders>> raised;
    /// May put cuts and higher orders in the place of splits.
    std::function<Cuts(std::vector<CellChange> &)> cut;
  };
  /// Collective.
  RefinementPlan plan(const CellTable &table, const Indicators &indicators,
                      const Advice &advice = {}) const;
  /// The same for the caller's choice of cells.
  RefinementPlan plan_for(const std::vector<bool> &marked, const CellTable &table,
                          const Indicators &indicators) const;

private:
  enum class Kind { h, p, hp };

  /// What refining this cell would be: no change if it is at its limit.
  CellChange refinement_of(const CellTable &table, int cell, const Indicators &indicators,
                           const Advice &advice) const;
  /// Without what that means for their neighbours.
  RefinementPlan refine_marked(const std::vector<bool> &marked, const CellTable &table,
                               const Indicators &indicators, const Advice &advice) const;
  RefinementPlan refine_by_rule(const CellTable &table, const Indicators &indicators,
                                const Advice &advice) const;
  void raise_neighbours(const CellTable &table, const Advice &advice,
                        std::vector<CellChange> &changes) const;
  std::vector<bool> select(const DenseVector &scores, MPI_Comm comm) const;

  MarkingRule rule;
  std::string rule_name;
  bool is_bulk = false;
  bool anisotropic = false;
  bool by_axis = false;
  double theta = 0.5;
  Kind kind = Kind::h;
  OrderRule rule_of_orders = OrderRule::minimum;
  double smooth_decay = 0;
  std::vector<Position> singular_points;
};

} // namespace dpgstar
