#include "element/blocks/tiled_factors.h"

#include "element/blocks/cell_matrices.h"
#include "element/blocks/elimination.h"
#include "element/blocks/subsystems.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <set>

namespace dpgstar {
namespace {

using Members = std::vector<Subsystem::Member>;

void append_range(std::vector<int> &rows, int first, int count) {
  rows.resize(rows.size() + count);
  std::iota(rows.end() - count, rows.end(), first);
}

/// The rows of the members in these places. `tiles` has those of each.
Selection rows_of(const std::vector<CellTiles::Tile> &tiles, const Members &members,
                  const std::vector<int> &places) {
  std::vector<int> rows;
  std::vector<double> signs;
  for (const int place : places) {
    const CellTiles::Tile &tile = tiles[members[place].number];
    append_range(rows, tile.first, tile.size);
    signs.resize(rows.size(), members[place].sign);
  }
  return Selection(std::move(rows),
                   DenseVector::Map(signs.data(), static_cast<Index>(signs.size())));
}

Selection rows_of(const std::vector<CellTiles::Tile> &tiles, const Members &members) {
  std::vector<int> all;
  append_range(all, 0, static_cast<int>(members.size()));
  return rows_of(tiles, members, all);
}

class TiledCell {
public:
  /// The blocks of a subsystem. Tiles and fields go by their places in it.
  struct Formed {
    /// That in which the tiles of test functions are eliminated. The next two follow it.
    std::vector<int> sequence;
    /// The fields that each meets, and its rows of B for them.
    std::vector<std::vector<int>> met;
    std::vector<std::shared_ptr<const Matrix>> on_fields;
    std::shared_ptr<const BlockCholesky> gram;
    std::optional<Elimination> elimination;
  };

  TiledCell(const CellClass &cell, const CellForm &form)
      : cell(cell), tiles(CellTiles::of(cell)), terms(cell.formulation.norm->terms(cell, form)),
        adjoint(form.adjoint), faces(tiles.faces_of(cell)),
        subsystems(subsystems_of(cell, terms, adjoint, faces)), terms_of(forms_by_tile(terms)),
        fields_of(forms_by_tile(adjoint)), integrals(cell, terms, adjoint) {}

  /// Its `gram` is null if that is too inaccurate.
  Formed form(const Subsystem &system, bool condenses) const {
    Formed result;
    result.sequence = sequence_of(system);
    std::vector<BlockCholesky::Column> columns;
    std::vector<Panel> border;
    for (std::size_t turn = 0; turn < result.sequence.size(); ++turn) {
      const int tile = system.tests[result.sequence[turn]].number;
      columns.push_back(gram_column(system, result.sequence, turn));
      add_field_columns(system, tile, result);
      if (condenses)
        border.push_back(border_of(system, tile, result.met.back(), *result.on_fields.back()));
    }
    result.gram = BlockCholesky::of(std::move(columns), least_gram_pivot, border);
    if (result.gram && condenses)
      result.elimination.emplace(cell, border, rows_of(tiles.fields, system.fields).size(),
                                 rows_of(tiles.interfaces, system.interfaces).size());
    return result;
  }

  const CellClass &cell;
  const CellTiles &tiles;
  const SparseForms terms;
  const SparseForms adjoint;
  const std::vector<CellTiles::FaceBlock> faces;
  const std::vector<Subsystem> subsystems;

private:
  std::vector<std::set<int>> forms_by_tile(const SparseForms &forms) const {
    std::vector<std::set<int>> result(tiles.tests.size());
    for (std::size_t jet = 0; jet < forms.by_jet.size(); ++jet)
      for (const auto &[form, values] : forms.by_jet[jet])
        result[tiles.of_test[jet / (cell.shape.dim + 1)]].insert(form);
    return result;
  }

  bool are_coupled(int tile, int other) const {
    return std::any_of(terms_of[tile].begin(), terms_of[tile].end(),
                       [&](int term) { return terms_of[other].count(term) > 0; });
  }

  /// Those first that meet the fewest other test functions, since all of those fill in.
  std::vector<int> sequence_of(const Subsystem &system) const {
    std::vector<int> neighbours;
    for (const Subsystem::Member &own : system.tests) {
      int &count = neighbours.emplace_back();
      for (const Subsystem::Member &other : system.tests)
        if (other.number != own.number && are_coupled(own.number, other.number))
          count += tiles.tests[other.number].size;
    }
    std::vector<int> sequence;
    append_range(sequence, 0, static_cast<int>(neighbours.size()));
    std::stable_sort(sequence.begin(), sequence.end(),
                     [&](int a, int b) { return neighbours[a] < neighbours[b]; });
    return sequence;
  }

  BlockCholesky::Column gram_column(const Subsystem &system, const std::vector<int> &sequence,
                                    std::size_t turn) const {
    const int tile = system.tests[sequence[turn]].number;
    const int size = tiles.tests[tile].size;
    BlockCholesky::Column column{Matrix::Zero(size, size), {}};
    integrals.gram(tile, tile, column.diagonal);
    std::vector<int> below;
    int row = 0;
    for (std::size_t later = 0; later < sequence.size(); ++later) {
      const int other = system.tests[sequence[later]].number;
      if (later > turn && are_coupled(tile, other)) {
        below.push_back(other);
        append_range(column.below.rows, row, tiles.tests[other].size);
      }
      row += tiles.tests[other].size;
    }
    column.below.values.resize(static_cast<Index>(column.below.rows.size()), size);
    row = 0;
    for (const int other : below) {
      integrals.gram(other, tile, column.below.values.middleRows(row, tiles.tests[other].size));
      row += tiles.tests[other].size;
    }
    return column;
  }

  void add_field_columns(const Subsystem &system, int tile, Formed &result) const {
    std::vector<int> &met = result.met.emplace_back();
    for (int place = 0; place < static_cast<int>(system.fields.size()); ++place)
      if (fields_of[tile].count(system.fields[place].number) > 0)
        met.push_back(place);
    const Index width = tiles.fields[0].size;
    Matrix values(tiles.tests[tile].size, width * static_cast<Index>(met.size()));
    for (std::size_t k = 0; k < met.size(); ++k)
      integrals.field(tile, system.fields[met[k]].number,
                      values.middleCols(width * static_cast<Index>(k), width));
    result.on_fields.push_back(std::make_shared<const Matrix>(std::move(values)));
  }

  /// A tile's columns of B^T, with the subsystem's fields before its interface dofs.
  Panel border_of(const Subsystem &system, int tile, const std::vector<int> &met,
                  const Matrix &on_fields) const {
    Panel panel;
    std::vector<const Matrix *> blocks{&on_fields};
    const int width = tiles.fields[0].size;
    for (const int place : met)
      append_range(panel.rows, place * width, width);
    int row = width * static_cast<int>(system.fields.size());
    for (const Subsystem::Member &member : system.interfaces) {
      for (const auto &[test, interface, values] : faces)
        if (test == tile && interface == member.number) {
          append_range(panel.rows, row, tiles.interfaces[interface].size);
          blocks.push_back(values.get());
        }
      row += tiles.interfaces[member.number].size;
    }
    panel.values.resize(static_cast<Index>(panel.rows.size()), on_fields.rows());
    Index first = 0;
    for (const Matrix *block : blocks) {
      panel.values.middleRows(first, block->cols()) = block->transpose();
      first += block->cols();
    }
    return panel;
  }

  /// For each tile of test functions, the terms of the norm and the fields that it is in.
  const std::vector<std::set<int>> terms_of;
  const std::vector<std::set<int>> fields_of;
  const CellIntegrals integrals;
};

} // namespace

bool add_tiled_factors(const CellClass &cell, const CellForm &form, CellFactors &factors,
                       CellCondensation *condensation) {
  const TiledCell tiled(cell, form);
  const CellTiles &tiles = tiled.tiles;
  std::vector<TiledCell::Formed> all;
  for (const Subsystem &system : tiled.subsystems) {
    all.push_back(system.original < 0 ? tiled.form(system, condensation != nullptr)
                                      : TiledCell::Formed(all[system.original]));
    const auto &[sequence, met, on_fields, gram, elimination] = all.back();
    if (!gram)
      return false;
    const auto tests_of = [&](const std::vector<int> &places) {
      return rows_of(tiles.tests, system.tests, places).within(tiles.tests_in_use);
    };
    factors.gram.add(gram, tests_of(sequence));
    for (std::size_t turn = 0; turn < sequence.size(); ++turn)
      factors.on_interior.add(
          {on_fields[turn], tests_of({sequence[turn]}),
           rows_of(tiles.fields, system.fields, met[turn]).within(tiles.interior_in_use)});
    if (elimination)
      elimination->add_to(*condensation,
                          rows_of(tiles.fields, system.fields).within(tiles.interior_in_use),
                          rows_of(tiles.interfaces, system.interfaces));
  }
  if (condensation != nullptr)
    for (const auto &[test, interface, values] : tiled.faces)
      condensation->on_interfaces.add(
          {values,
           Selection::range(tiles.tests[test].first, values->rows()).within(tiles.tests_in_use),
           Selection::range(tiles.interfaces[interface].first, values->cols())});
  return true;
}

} // namespace dpgstar
