#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

namespace dpgstar {

/// Numbers keys in the order of their arrival. A key is plain bytes without padding. For millions
/// of keys, open addressing takes a third of std::unordered_map's time and memory.
template <typename Key>
class Numbering {
public:
  /// The key's number, and whether the key is new.
  std::pair<int, bool> add(const Key &key) {
    if (2 * all.size() >= slots.size()) {
      slots.assign(2 * slots.size(), -1);
      for (std::size_t n = 0; n < all.size(); ++n)
        slots[slot_of(all[n])] = static_cast<int>(n);
    }
    int &number = slots[slot_of(key)];
    if (number >= 0)
      return {number, false};
    number = size();
    all.push_back(key);
    return {number, true};
  }

  /// -1 for a key that has not come.
  int find(const Key &key) const { return slots[slot_of(key)]; }
  int size() const { return static_cast<int>(all.size()); }
  const std::vector<Key> &keys() const { return all; }

private:
  std::size_t slot_of(const Key &key) const {
    std::array<std::uint32_t, sizeof(Key) / 4> words{};
    std::memcpy(words.data(), &key, sizeof(Key));
    std::uint64_t hash = 0;
    for (const std::uint32_t word : words) {
      hash = (hash + word) * 0x9E3779B97F4A7C15;
      hash ^= hash >> 32;
    }
    std::size_t slot = hash & (slots.size() - 1);
    while (slots[slot] >= 0 && all[slots[slot]] != key)
      slot = (slot + 1) & (slots.size() - 1);
    return slot;
  }

  std::vector<Key> all;
  std::vector<int> slots = std::vector<int>(4, -1);
};

} // namespace dpgstar
