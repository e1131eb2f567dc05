#include "coarse/edge_orientation.h"

#include "base/disjoint_sets.h"
#include "coarse/shared_parts.h"

#include <bitset>

namespace dpgstar {
namespace {

/// The parallel edges of a cell turn together. A cell's second axis comes first.
int bundle_of(int dim, int cell, int axis) {
  return dim * cell + (axis == 2 ? 2 : 1 - axis);
}

/// The rotation that reverses these axes. An odd number of them would mirror the cell, so its
/// first and last axes then change places.
CellVertices reversed(int dim, const CellVertices &cell, unsigned axes) {
  CellVertices result = cell;
  const unsigned outer = 1U | 1U << (dim - 1);
  for (unsigned v = 0; v < 1U << dim; ++v) {
    const bool swaps =
        std::bitset<3>(axes).count() % 2 == 1 && std::bitset<3>(v & outer).count() == 1;
    result[v] = cell[(swaps ? v ^ outer : v) ^ axes];
  }
  return result;
}

} // namespace

bool orient_edges(int dim, std::vector<CellVertices> &cells) {
  std::array<std::pair<int, int>, max_parts> axis_and_start{};
  for (int axis = 0; axis < dim; ++axis)
    for (int v = 0; v < 1 << dim; ++v)
      if (((v >> axis) & 1) == 0)
        axis_and_start[vertex_part(v) + power(3, axis)] = {axis, v};

  DisjointSets sheets(dim * cells.size());
  bool is_consistent = true;
  bool is_possible = true;
  for_each_shared_part(dim, cells, 1, [&](const std::vector<PartOfCell> &holders) {
    const int first = holders[0].cell;
    const auto [first_axis, first_start] = axis_and_start[holders[0].part];
    for (std::size_t h = 1; h < holders.size(); ++h) {
      const auto [axis, start] = axis_and_start[holders[h].part];
      const bool differs = cells[holders[h].cell][start] != cells[first][first_start];
      is_consistent = is_consistent && !differs;
      is_possible = is_possible && sheets.join(bundle_of(dim, first, first_axis),
                                               bundle_of(dim, holders[h].cell, axis), differs);
    }
  });
  // Each sheet of edges runs as in its first cell in 3D, and the other way in 2D.
  for (int cell = 0; cell < static_cast<int>(cells.size()) && is_possible && !is_consistent;
       ++cell) {
    unsigned axes = 0;
    for (int axis = 0; axis < dim; ++axis)
      axes |= sheets.first_of(bundle_of(dim, cell, axis)).second != (dim == 2) ? 1U << axis : 0;
    cells[cell] = reversed(dim, cells[cell], axes);
  }
  return is_possible;
}

} // namespace dpgstar
