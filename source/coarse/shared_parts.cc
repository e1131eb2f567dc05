#include "coarse/shared_parts.h"

#include <algorithm>
#include <climits>
#include <numeric>
#include <tuple>

namespace dpgstar {

void for_each_shared_part(int dim, const std::vector<CellVertices> &cells, int spanned,
                          const std::function<void(const std::vector<PartOfCell> &)> &visit) {
  std::vector<std::pair<int, std::vector<int>>> parts;
  for (int part = 0; part < n_parts(dim); ++part)
    if (axes_of(part).count == spanned) {
      std::vector<int> &corners = parts.emplace_back(part, std::vector<int>()).second;
      for (int v = 0; v < 1 << dim; ++v)
        if (lies_in(vertex_part(v), part))
          corners.push_back(v);
    }
  const auto for_each_part = [&](const auto &work) {
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      for (std::size_t p = 0; p < parts.size(); ++p) {
        int lowest = INT_MAX;
        for (const int v : parts[p].second)
          lowest = std::min(lowest, cells[cell][v]);
        work(lowest, static_cast<unsigned>(16 * cell + p));
      }
  };

  // A counting sort by the lowest vertex leaves only short lists to sort, so the cost is linear.
  int n_vertices = 0;
  for (const CellVertices &cell : cells)
    n_vertices =
        std::max(n_vertices, 1 + *std::max_element(cell.begin(), cell.begin() + (1 << dim)));
  std::vector<unsigned> ends(n_vertices + 1);
  for_each_part([&](int lowest, unsigned) { ++ends[lowest + 1]; });
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<unsigned> codes(ends.back());
  for_each_part([&](int lowest, unsigned code) { codes[ends[lowest]++] = code; });

  std::vector<PartOfCell> around;
  std::vector<PartOfCell> holders;
  for (unsigned vertex = 0, at = 0; at < codes.size(); ++vertex) {
    for (around.clear(); at < ends[vertex]; ++at) {
      const auto &[part, corners] = parts[codes[at] % 16];
      PartOfCell &held = around.emplace_back(
          PartOfCell{{INT_MAX, INT_MAX, INT_MAX, INT_MAX}, static_cast<int>(codes[at] / 16), part});
      for (std::size_t i = 0; i < corners.size(); ++i)
        held.vertices[i] = cells[held.cell][corners[i]];
      for (const auto &[i, j] : {std::pair(0, 1), {2, 3}, {0, 2}, {1, 3}, {1, 2}})
        std::tie(held.vertices[i], held.vertices[j]) =
            std::minmax({held.vertices[i], held.vertices[j]});
    }
    const auto rank = [](const PartOfCell &held) {
      return std::tie(held.vertices[1], held.vertices[2], held.vertices[3], held.cell);
    };
    std::sort(around.begin(), around.end(),
              [&](const PartOfCell &a, const PartOfCell &b) { return rank(a) < rank(b); });
    for (std::size_t i = 0; i < around.size(); ++i) {
      holders.push_back(around[i]);
      if (i + 1 == around.size() || around[i + 1].vertices != around[i].vertices) {
        visit(holders);
        holders.clear();
      }
    }
  }
}

} // namespace dpgstar
