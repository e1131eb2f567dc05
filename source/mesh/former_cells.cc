#include "mesh/former_cells.h"

#include "base/communication.h"

namespace dpgstar {
namespace {

/// About its centre.
CoarseBox shrunk(const CoarseBox &box, double factor) {
  const Position margin = (1 - factor) / 2 * (box.upper - box.lower);
  return {box.cell, box.lower + margin, box.upper - margin};
}

} // namespace

FormerCells::FormerCells(const CellTable &table, const std::vector<CellChange> &changes,
                         const std::vector<DenseVector> &carried)
    : dim(table.dim), trees(table.trees) {
  constexpr int path_bits = 30;
  std::vector<int> heads;
  std::vector<double> values;
  for (int c = 0; c < table.n_owned(); ++c) {
    const auto &[tree, level, path] = table.cells[c].key;
    const DenseVector own = carried.empty() ? DenseVector() : carried[c];
    heads.insert(heads.end(),
                 {tree, level, static_cast<int>(path >> path_bits),
                  static_cast<int>(path % (1U << path_bits)), changes[c].split ? 1 : 0,
                  changes[c].orders.code(), table.cells[c].order, static_cast<int>(own.size())});
    values.insert(values.end(), own.begin(), own.end());
  }
  heads = gather_on_all_ranks(heads, table.comm());
  values = gather_on_all_ranks(values, table.comm());
  const double *next = values.data();
  for (auto head = heads.begin(); head != heads.end(); next += head[7], head += 8)
    cells[{head[0], head[1], (static_cast<std::uint64_t>(head[2]) << path_bits) + head[3]}] = {
        {head[4] > 0, AxisOrders::from_code(head[5])}, head[6], DenseVector::Map(next, head[7])};
}

template <typename Visit>
void FormerCells::for_each_overlap(const CoarseBox &box, int level, const Visit &visit) const {
  std::vector<CellKey> open{{trees->tree_at(box.cell, (box.lower + box.upper) / 2)}};
  while (!open.empty()) {
    const CellKey key = open.back();
    open.pop_back();
    if (const CoarseBox other = trees->box_of(key);
        (other.lower.array() > box.upper.array() || other.upper.array() < box.lower.array()).any())
      continue;
    const auto found = cells.find(key);
    if (found != cells.end() || key.level >= level)
      visit(key, found != cells.end() ? &found->second : nullptr);
    else
      for (unsigned child = 0; child < 1U << dim; ++child)
        open.push_back({key.tree, key.level + 1, (key.path << dim) + child});
  }
}

CellChange FormerCells::change_of(const Cell &cell) const {
  CellChange change{false, 1};
  for_each_overlap(shrunk(cell.box, 0.9), cell.key.level,
                   [&](const CellKey &key, const Former *old) {
                     change.split = change.split || old == nullptr ||
                                    (old->change.split && key.level == cell.key.level);
                     if (old != nullptr)
                       change.orders = change.orders.at_least(old->change.orders);
                   });
  return change;
}

Inheritance FormerCells::inheritance_of(const Cell &cell) const {
  Inheritance found;
  for_each_overlap(shrunk(cell.box, 0), deepest_level(dim),
                   [&](const CellKey &key, const Former *old) {
                     found = {false, old->order, old->values, trees->box_of(key)};
                   });
  return found;
}

} // namespace dpgstar
