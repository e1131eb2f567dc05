#pragma once

#include <array>
#include <vector>

namespace dpgstar {

/// Rotates cells until the cells around each edge agree on its direction. deal.II assumes that
/// under p4est and does not check it. False if no rotation achieves it.
[[nodiscard]] bool orient_edges(int dim, std::vector<std::array<int, 8>> &cells);

} // namespace dpgstar
