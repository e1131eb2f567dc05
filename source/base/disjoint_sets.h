#pragma once

#include <numeric>
#include <utility>
#include <vector>

namespace dpgstar {

/// Items that are joined into sets, each either as it is or reversed.
class DisjointSets {
public:
  explicit DisjointSets(std::size_t n_items) : links(n_items), flips(n_items) {
    std::iota(links.begin(), links.end(), 0);
  }

  /// The lowest item of this one's set, and whether this one is reversed against it.
  std::pair<int, bool> first_of(int item) {
    bool is_reversed = false;
    for (; links[item] != item; item = links[item]) {
      flips[item] ^= flips[links[item]];
      links[item] = links[links[item]];
      is_reversed = is_reversed != (flips[item] != 0);
    }
    return {item, is_reversed};
  }

  /// False if the two are joined already, the other way round.
  bool join(int one, int other, bool reversed = false) {
    const auto [a, is_a_reversed] = first_of(one);
    const auto [b, is_b_reversed] = first_of(other);
    const bool flip = (is_a_reversed != is_b_reversed) != reversed;
    if (a == b)
      return !flip;
    links[std::max(a, b)] = std::min(a, b);
    flips[std::max(a, b)] = flip ? 1 : 0;
    return true;
  }

private:
  std::vector<int> links;
  std::vector<unsigned char> flips;
};

} // namespace dpgstar
