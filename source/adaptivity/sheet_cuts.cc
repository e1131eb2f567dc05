#include "adaptivity/sheet_cuts.h"

#include "adaptivity/refinement_manager.h"
#include "base/communication.h"

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

/// A cut may add so many times the cells that the splits would. Those would have to be repeated,
/// with twice the cells each time.
constexpr double allowance = 4;
/// How far from its end a slab is cut. The cuts towards an edge cross, so there they must be few.
constexpr double ratio_at_layers = 0.25;
constexpr double ratio_at_edges = 1.0 / 6;

/// A sheet, and the number of the interval between two of its cuts.
using Slab = std::pair<int, int>;

/// What the cells of all ranks want of a slab. The sums are of whole numbers, so they do not depend
/// on the ranks.
struct CutProposal {
  /// In dofs, by place: near the start, in the middle, and near the end.
  Eigen::Vector3d savings = Eigen::Vector3d::Zero();
  bool is_for_layer = false;
  double cost = 0;
};

class Planner {
public:
  Planner(const Sheets &sheets, const CellTable &table, const std::vector<Directions> &directions,
          const std::vector<AxisOrders> &raised)
      : sheets(sheets), table(table), trees(*table.trees), directions(directions),
        shapes(table, directions), raised(raised) {
    gather_proposals();
    add_costs();
    for (auto at = proposals.begin(); at != proposals.end();)
      at = at->second.cost > allowance * at->second.savings.sum() ? proposals.erase(at)
                                                                  : std::next(at);
  }

  bool should_raise(int c) const {
    return !raised.empty() && raised[c].highest() <= highest_order(table.dim) &&
           shapes.is_behind_a_cut(c);
  }

  /// Whether the cuts take most of a cell's error.
  bool serves(int c) const {
    double energy = 0;
    for (const int axis : shapes.rough_axes(c))
      energy +=
          proposals.count(slab_of(table.cells[c], axis)) > 0 ? directions[c].energies[axis] : 0;
    return energy > directions[c].energies.sum() / 2;
  }

  Cuts all_cuts() const {
    std::map<int, Nodes> by_sheet;
    for (const auto &[slab, proposal] : proposals) {
      // A sheet's number names its first cell and axis, which it does not reverse.
      const double *ends =
          &trees.cuts_along(slab.first / table.dim, slab.first % table.dim)[slab.second];
      by_sheet[slab.first].push_back(ends[0] + place_in(proposal) * (ends[1] - ends[0]));
    }
    return by_sheet.empty() ? Cuts() : sheets.with_cuts(trees.cuts(), by_sheet);
  }

private:
  double dofs_of(const Cell &cell) const { return cell.orders.count(table.dim, 1); }
  bool is_reversed(const Cell &cell, int axis) const {
    return sheets.across(cell.box.cell, axis).is_reversed;
  }
  Slab slab_of(const Cell &cell, int axis) const {
    const int slab = trees.root(cell.key.tree).slabs[axis];
    return {sheets.across(cell.box.cell, axis).sheet,
            is_reversed(cell, axis) ? trees.n_slabs(cell.box.cell, axis) - 1 - slab : slab};
  }

  double place_in(const CutProposal &proposal) const {
    const double ratio =
        shapes.has_edges() && !proposal.is_for_layer ? ratio_at_edges : ratio_at_layers;
    Index best = 0;
    proposal.savings.maxCoeff(&best);
    return std::array{ratio, 0.5, 1 - ratio}[best];
  }

  void gather_proposals() {
    std::vector<int> all;
    for (int c = 0; c < table.n_owned(); ++c) {
      const Cell &cell = table.cells[c];
      const std::vector<int> axes = shapes.is_at_singular_point(c) || should_raise(c)
                                        ? std::vector<int>()
                                        : shapes.rough_axes(c);
      // To split a slender cell would give up what the earlier cuts have gained.
      constexpr double most_aspect = 16;
      const double aspect = cell.box.longest_side(table.dim) / cell.box.shortest_side();
      const double saved =
          dofs_of(cell) * (power(2, table.dim) - 1) * std::min(aspect, most_aspect);
      for (const int axis : axes) {
        const auto [sheet, slab] = slab_of(cell, axis);
        all.insert(all.end(),
                   {sheet, slab, 1 + shapes.side(c, axis) * (is_reversed(cell, axis) ? -1 : 1),
                    static_cast<int>(std::lround(saved) / axes.size()),
                    directions[c].may_hold_layer ? 1 : 0});
      }
    }
    all = gather_on_all_ranks(all, table.comm());
    for (auto at = all.begin(); at != all.end(); at += 5) {
      CutProposal &proposal = proposals[{at[0], at[1]}];
      proposal.savings[at[2]] += at[3];
      proposal.is_for_layer = proposal.is_for_layer || at[4] > 0;
    }
  }

  /// The cells keep their levels, so the thin side multiplies those that lie in it. A singular
  /// point needs splits again and again, and only a layer is worth multiplying those.
  double cost_of(int c, int axis, const CutProposal &proposal) const {
    const Cell &cell = table.cells[c];
    if (cell.box.side(axis) < thinnest_slab ||
        (!proposal.is_for_layer && (cell.hanging != 0 || shapes.is_at_singular_point(c))))
      return HUGE_VAL;
    const double place = is_reversed(cell, axis) ? 1 - place_in(proposal) : place_in(proposal);
    const double width = cell.key.start(table.dim, axis) < place ? place : 1 - place;
    return dofs_of(cell) * (cell.key.level > 1 && width < 0.5 ? 3 : 1);
  }

  void add_costs() {
    for (int c = 0; c < table.n_owned(); ++c)
      for (int axis = 0; axis < table.dim; ++axis)
        if (const auto found = proposals.find(slab_of(table.cells[c], axis));
            found != proposals.end())
          found->second.cost += cost_of(c, axis, found->second);
    DenseVector costs(proposals.size());
    Index next = 0;
    for (const auto &[slab, proposal] : proposals)
      costs[next++] = proposal.cost;
    costs = global_sum(costs, table.comm());
    next = 0;
    for (auto &[slab, proposal] : proposals)
      proposal.cost = costs[next++];
  }

  const Sheets &sheets;
  const CellTable &table;
  const Trees &trees;
  const std::vector<Directions> &directions;
  ErrorShapes shapes;
  const std::vector<AxisOrders> &raised;
  std::map<Slab, CutProposal> proposals;
};

} // namespace

Cuts cut_in_place_of_splits(const Sheets &sheets, const CellTable &table,
                            const std::vector<Directions> &directions,
                            const std::vector<AxisOrders> &raised,
                            std::vector<CellChange> &changes) {
  const Planner planner(sheets, table, directions, raised);
  for (int c = 0; c < table.n_owned(); ++c)
    if (planner.should_raise(c))
      changes[c] = {false, raised[c]};
    else if (planner.serves(c))
      changes[c].split = false;
  return planner.all_cuts();
}

} // namespace dpgstar
