#include "element/blocks/subsystems.h"

#include "base/disjoint_sets.h"
#include "element/cell_class.h"

#include <algorithm>
#include <optional>
#include <tuple>

namespace dpgstar {
namespace {

/// What the forms couple. The items are the tiles of test functions, then the fields, the tiles of
/// interface variables, and the terms of the norm.
class Couplings {
public:
  Couplings(const CellClass &cell, const SparseForms &terms, const SparseForms &adjoint,
            const std::vector<CellTiles::FaceBlock> &faces)
      : variables(cell.formulation.variables()), tiles(CellTiles::of(cell)),
        first_field(static_cast<int>(tiles.tests.size())),
        first_interface(first_field + variables.n_fields()),
        first_term(first_interface + static_cast<int>(tiles.interfaces.size())),
        n_items(first_term) {
    add(terms, first_term);
    add(adjoint, first_field);
    for (const auto &[test, interface, values] : faces)
      entries.push_back({test, first_interface + interface, -1, values->data(), values->size()});
    std::sort(entries.begin(), entries.end(), [](const Entry &a, const Entry &b) {
      return std::tie(a.test, a.other, a.jet) < std::tie(b.test, b.other, b.jet);
    });
  }

  std::vector<Subsystem> split() const {
    DisjointSets sets(n_items);
    for (const Entry &entry : entries)
      sets.join(entry.test, entry.other);
    std::vector<Part> by_first(n_items);
    std::vector<int> places(n_items);
    for (int item = 0; item < n_items; ++item) {
      std::vector<int> &items = by_first[sets.first_of(item).first].items;
      places[item] = static_cast<int>(items.size());
      items.push_back(item);
    }
    for (const Entry &entry : entries)
      by_first[sets.first_of(entry.test).first].entries.push_back(
          {places[entry.test], places[entry.other], entry.jet, entry.values, entry.size});

    std::vector<Subsystem> result;
    std::vector<const Part *> parts;
    for (int first = 0; first < first_term; ++first)
      if (const Part &part = by_first[first]; !part.items.empty()) {
        result.push_back(subsystem_of(part, parts));
        parts.push_back(&part);
      }
    return result;
  }

private:
  /// Between a tile of test functions and another item.
  struct Entry {
    int test;
    int other;
    /// Within the tile, or -1 on the faces.
    int jet;
    const double *values;
    Index size;
  };

  /// Its entries name the items by their places in it.
  struct Part {
    std::vector<int> items;
    std::vector<Entry> entries;
  };

  void add(const SparseForms &forms, int first_item) {
    for (int jet = 0; jet < variables.n_jets(); ++jet)
      for (const auto &[form, values] : forms.by_jet[jet]) {
        const int tile = tiles.of_test[jet / (variables.dim + 1)];
        entries.push_back({tile, first_item + form,
                           jet - tiles.tests[tile].first_member * (variables.dim + 1),
                           values.data(), values.size()});
        n_items = std::max(n_items, first_item + form + 1);
      }
  }

  /// Items of one kind have the same basis.
  std::pair<int, int> kind_of(int item) const {
    if (item < first_field)
      return {0, static_cast<int>(variables.test_spaces[tiles.tests[item].first_member])};
    if (item >= first_interface && item < first_term)
      return {1, tiles.interfaces[item - first_interface].size};
    return {2, item < first_interface ? 0 : 1};
  }

  /// The items' signs that make the two alike, if any do.
  std::optional<DisjointSets> signs_between(const Part &one, const Part &other) const {
    if (!std::equal(one.items.begin(), one.items.end(), other.items.begin(), other.items.end(),
                    [&](int a, int b) { return kind_of(a) == kind_of(b); }))
      return std::nullopt;
    DisjointSets signs(one.items.size());
    const auto are_alike = [&](const Entry &a, const Entry &b) {
      if (std::tie(a.test, a.other, a.jet, a.size) != std::tie(b.test, b.other, b.jet, b.size))
        return false;
      const auto x = DenseVector::Map(a.values, a.size);
      const auto y = DenseVector::Map(b.values, b.size);
      const bool is_flipped = x != y;
      return (!is_flipped || x == -y) && signs.join(a.test, a.other, is_flipped);
    };
    return std::equal(one.entries.begin(), one.entries.end(), other.entries.begin(),
                      other.entries.end(), are_alike)
               ? std::optional(signs)
               : std::nullopt;
  }

  Subsystem subsystem_of(const Part &part, const std::vector<const Part *> &earlier) const {
    Subsystem result;
    std::optional<DisjointSets> signs;
    for (int k = 0; k < static_cast<int>(earlier.size()) && !signs; ++k)
      if ((signs = signs_between(*earlier[k], part)))
        result.original = k;
    for (int place = 0; place < static_cast<int>(part.items.size()); ++place) {
      const int sign = signs && signs->first_of(place).second ? -1 : 1;
      if (const int item = part.items[place]; item < first_field)
        result.tests.push_back({item, sign});
      else if (item < first_interface)
        result.fields.push_back({item - first_field, sign});
      else if (item < first_term)
        result.interfaces.push_back({item - first_interface, sign});
    }
    return result;
  }

  const Variables &variables;
  const CellTiles &tiles;
  int first_field;
  int first_interface;
  int first_term;
  int n_items;
  std::vector<Entry> entries;
};

} // namespace

std::vector<Subsystem> subsystems_of(const CellClass &cell, const SparseForms &terms,
                                     const SparseForms &adjoint,
                                     const std::vector<CellTiles::FaceBlock> &faces) {
  return Couplings(cell, terms, adjoint, faces).split();
}

} // namespace dpgstar
