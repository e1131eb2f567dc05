#include "mesh/sheets.h"

#include "base/disjoint_sets.h"
#include "coarse/shared_parts.h"
#include "mesh/periodicity.h"

#include <algorithm>

namespace dpgstar {
namespace {

void insert(Nodes &cuts, double place) {
  const auto above = std::lower_bound(cuts.begin(), cuts.end(), place - 1e-14);
  if (*above > place + 1e-14)
    cuts.insert(above, place);
}

} // namespace

Sheets::Sheets(const CoarseMesh &mesh) : dim(mesh.dim()), crossings(dim * mesh.cells().size()) {
  const auto item_of = [&](const PartOfCell &edge) {
    return dim * edge.cell + axes_of(edge.part).axis[0];
  };
  DisjointSets sheets(crossings.size());
  std::vector<int> conflicts;
  // For the copies of a periodic edge: an item, and whether it runs against them.
  std::map<int, std::pair<int, bool>> periodic;
  // All cells agree on an edge's direction.
  for_each_shared_part(dim, mesh.cells(), 1, [&](const std::vector<PartOfCell> &holders) {
    const auto &[vertices, cell, part] = holders[0];
    const int item = item_of(holders[0]);
    for (const PartOfCell &other : holders)
      if (!sheets.join(item, item_of(other)))
        conflicts.push_back(item);
    if (!mesh.periodicity)
      return;
    const auto copy = mesh.periodicity->copies().find({vertices[0], vertices[1]});
    if (copy == mesh.periodicity->copies().end())
      return;
    int start = 0;
    while (!lies_in(vertex_part(start), part))
      ++start;
    const bool is_reversed = mesh.cells()[cell][start] != copy->second.vertices[0];
    const auto [first, is_first_reversed] =
        periodic.try_emplace(copy->second.original, item, is_reversed).first->second;
    if (!sheets.join(first, item, is_reversed != is_first_reversed))
      conflicts.push_back(item);
  });
  for (int item = 0; item < static_cast<int>(crossings.size()); ++item)
    std::tie(crossings[item].sheet, crossings[item].is_reversed) = sheets.first_of(item);
  for (const int item : conflicts)
    twisted.insert(crossings[item].sheet);
}

Cuts Sheets::with_cuts(Cuts cuts, const std::map<int, Nodes> &by_sheet) const {
  for (int item = 0; item < static_cast<int>(crossings.size()); ++item) {
    const auto [sheet, is_reversed] = crossings[item];
    const auto places = by_sheet.find(sheet);
    if (places == by_sheet.end())
      continue;
    Nodes &own = cuts.try_emplace(item, Nodes{0, 1}).first->second;
    for (const double place : places->second) {
      insert(own, is_reversed ? 1 - place : place);
      if (twisted.count(sheet) > 0)
        insert(own, is_reversed ? place : 1 - place);
    }
  }
  return cuts;
}

} // namespace dpgstar
