#include "run/checkpoint_format.h"

#include "goals/goal_columns.h"

#include <dpgstar/base/errors.h>

#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <utility>

namespace dpgstar {
namespace {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "The file's numbers are little-endian.");

const std::string magic = "dpgstar checkpoint\n";

std::int64_t checksum(const std::string &bytes) {
  return static_cast<std::int64_t>(
      crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
}

/// Writer and Reader have the same calls, so one function below lays out each structure for both.
struct Writer {
  template <typename Number>
  void raw(const Number &value) {
    bytes.append(reinterpret_cast<const char *>(&value), sizeof(value));
  }
  template <typename Number>
  void integer(const Number &value) {
    raw(static_cast<std::int64_t>(value));
  }
  void real(double value) { raw(value); }
  void orders(const AxisOrders &value) { integer(value.code()); }
  void text(const std::string &value) {
    integer(value.size());
    bytes += value;
  }
  void key(const std::string &value) { text(value); }
  void key(int value) { integer(value); }
  template <typename List, typename Visit>
  void list(const List &items, const Visit &visit) {
    integer(items.size());
    for (const auto &item : items)
      visit(item);
  }
  template <typename Map, typename Visit>
  void map(const Map &items, const Visit &visit) {
    list(items, [&](const auto &item) {
      key(item.first);
      visit(item.second);
    });
  }

  /// The length, the bytes and their CRC-32.
  std::string block() const {
    Writer framed;
    framed.text(bytes);
    framed.integer(checksum(bytes));
    return framed.bytes;
  }

  std::string bytes;
};

struct Reader {
  explicit Reader(std::istream &file) {
    std::int64_t size = 0;
    std::int64_t sum = 0;
    file.read(reinterpret_cast<char *>(&size), sizeof(size));
    // In pieces, so that a damaged length cannot ask for all memory.
    for (std::string piece; file && static_cast<std::int64_t>(bytes.size()) < size;
         bytes += piece) {
      piece.resize(std::min<std::size_t>(size - bytes.size(), 1 << 20));
      file.read(piece.data(), static_cast<std::streamsize>(piece.size()));
    }
    if (!file.read(reinterpret_cast<char *>(&sum), sizeof(sum)))
      throw DamagedCheckpoint("it is cut short");
    if (sum != checksum(bytes))
      throw DamagedCheckpoint("its checksum is wrong");
  }

  template <typename Number>
  Number raw() {
    Number value{};
    std::memcpy(&value, take(sizeof(value)), sizeof(value));
    return value;
  }
  template <typename Number>
  void integer(Number &value) {
    value = static_cast<Number>(raw<std::int64_t>());
  }
  void real(double &value) { value = raw<double>(); }
  void orders(AxisOrders &value) {
    value = AxisOrders::from_code(static_cast<int>(raw<std::int64_t>()));
  }
  void text(std::string &value) {
    const auto size = raw<std::size_t>();
    value.assign(take(size), size);
  }
  void key(std::string &value) { text(value); }
  void key(int &value) { integer(value); }
  template <typename List, typename Visit>
  void list(List &items, const Visit &visit) {
    const auto size = raw<std::size_t>();
    require(size);
    items.resize(size);
    for (auto &item : items)
      visit(item);
  }
  template <typename Map, typename Visit>
  void map(Map &items, const Visit &visit) {
    typename Map::key_type name{};
    for (auto n = raw<std::size_t>(); n > 0; --n) {
      key(name);
      visit(items[name]);
    }
  }
  bool has_more() const { return at < bytes.size(); }

private:
  void require(std::size_t size) const {
    if (size > bytes.size() - at)
      throw DamagedCheckpoint("a block ends too early");
  }
  const char *take(std::size_t size) {
    require(size);
    return bytes.data() + std::exchange(at, at + size);
  }

  std::string bytes;
  std::size_t at = 0;
};

using Row = std::map<std::string, double>;

/// The cycles are stored by the names of history.csv, so that a release may add columns.
template <typename Archive, typename Head, typename Rows>
void lay_out_head(Archive &file, Head &head, Rows &rows) {
  file.map(head.fingerprint, [&](auto &value) { file.text(value); });
  file.list(rows, [&](auto &row) { file.map(row, [&](auto &value) { file.real(value); }); });
  file.integer(head.state.refines);
  file.integer(head.state.cg_stalls);
  file.integer(head.state.n_carried);
  file.integer(head.pictures.cycle);
  file.list(head.pictures.pictures, [&](auto &picture) {
    file.text(picture.caption);
    file.text(picture.png);
    file.real(picture.lowest);
    file.real(picture.highest);
  });
  file.list(head.drawn_cycles, [&](auto &cycle) { file.integer(cycle); });
  file.integer(head.n_blocks);
}

template <typename Archive, typename Evidence>
void lay_out_evidence(Archive &file, Evidence &evidence) {
  file.list(evidence, [&](auto &cycle) {
    for (auto *value :
         {&cycle.value, &cycle.estimate, &cycle.unseen, &cycle.stalled, &cycle.gross, &cycle.doubt,
          &cycle.noise, &cycle.place[0], &cycle.place[1], &cycle.place[2], &cycle.place_size})
      file.real(*value);
    file.integer(cycle.is_resolved);
    file.integer(cycle.is_estimated);
  });
}

/// What format 2 has after the head. `norms` has the run's norm, or nothing.
template <typename Archive, typename Norms, typename Evidence>
void lay_out_choices(Archive &file, Norms &norms, Evidence &evidence) {
  const auto real = [&](auto &value) { file.real(value); };
  file.list(norms, [&](auto &norm) {
    file.list(norm.stretch.fields, real);
    file.list(norm.stretch.tests, real);
    real(norm.compliance);
  });
  lay_out_evidence(file, evidence);
}

/// What format 3 has next.
template <typename Archive, typename State>
void lay_out_cuts(Archive &file, State &state) {
  for (auto *cuts : {&state.cuts, &state.next_cuts})
    file.map(*cuts,
             [&](auto &places) { file.list(places, [&](auto &place) { file.real(place); }); });
}

/// Before format 4, only in a run with named goals.
template <typename Archive, typename Named>
void lay_out_named_goals(Archive &file, Named &named) {
  file.map(named, [&](auto &evidence) { lay_out_evidence(file, evidence); });
}

/// What format 4 has at the end of that block.
template <typename Archive, typename Evidence, typename Named>
void lay_out_model_doubts(Archive &file, Evidence &plain, Named &named) {
  const auto lay_out = [&](auto &evidence) {
    for (auto &cycle : evidence)
      for (auto *value :
           {&cycle.of_model, &cycle.model_place[0], &cycle.model_place[1], &cycle.model_place[2]})
        file.real(*value);
  };
  lay_out(plain);
  for (auto &[name, evidence] : named)
    lay_out(evidence);
}

/// And format 5 after that.
template <typename Archive, typename Norms, typename State>
void lay_out_freedoms(Archive &file, Norms &norms, State &state) {
  for (auto &norm : norms)
    file.integer(norm.stretch.is_decoupled);
  file.integer(state.may_raise_by_axis);
}

void check_cuts(const Cuts &cuts) {
  for (const auto &[item, places] : cuts)
    if (places.size() < 2 || places.front() != 0 || places.back() != 1 ||
        std::adjacent_find(places.begin(), places.end(),
                           [](double a, double b) { return !(a < b); }) != places.end())
      throw DamagedCheckpoint("its cuts do not run from 0 to 1");
}

template <typename Archive, typename Cells>
void lay_out_cells(Archive &file, Cells &cells) {
  file.list(cells, [&](auto &cell) {
    file.integer(cell.key.tree);
    file.integer(cell.key.level);
    file.integer(cell.key.path);
    file.orders(cell.orders);
    file.integer(cell.change.split);
    file.orders(cell.change.orders);
    file.list(cell.values, [&](auto &value) { file.real(value); });
  });
}

} // namespace

std::string encode_head(const CheckpointHead &head) {
  std::vector<Row> rows;
  rows.reserve(head.state.cycles.size());
  for (const CycleRecord &record : head.state.cycles)
    rows.push_back(record.by_name());
  Writer version;
  version.integer(checkpoint_version);
  Writer content;
  lay_out_head(content, head, rows);
  std::vector<FittedNorm> norms;
  if (head.state.norm)
    norms.push_back(*head.state.norm);
  auto named = head.state.evidence;
  const std::vector<GoalEvidence> plain = named[plain_goal_name];
  named.erase(plain_goal_name);
  lay_out_choices(content, norms, plain);
  lay_out_cuts(content, head.state);
  lay_out_named_goals(content, named);
  lay_out_model_doubts(content, plain, named);
  lay_out_freedoms(content, norms, head.state);
  return magic + version.block() + content.block();
}

std::string encode_cells(const std::vector<SavedCell> &cells) {
  Writer content;
  lay_out_cells(content, cells);
  return content.block();
}

CheckpointHead decode_checkpoint(std::istream &file,
                                 const std::function<void(SavedCell &&)> &visit) {
  std::string start(magic.size(), 0);
  if (!file.read(start.data(), static_cast<std::streamsize>(start.size())) || start != magic)
    throw DamagedCheckpoint("it does not begin as a checkpoint");
  const auto version = Reader(file).raw<std::int64_t>();
  if (version < 1 || version > checkpoint_version)
    throw DataError("it has format " + std::to_string(version) +
                    ", which is of a later release of dpgstar");
  CheckpointHead head;
  std::vector<Row> rows;
  Reader content(file);
  lay_out_head(content, head, rows);
  std::vector<FittedNorm> norms;
  head.version = static_cast<int>(version);
  std::vector<GoalEvidence> plain;
  if (version >= 2)
    lay_out_choices(content, norms, plain);
  if (version >= 3)
    lay_out_cuts(content, head.state);
  if (version >= 2 && content.has_more())
    lay_out_named_goals(content, head.state.evidence);
  if (version >= 4)
    lay_out_model_doubts(content, plain, head.state.evidence);
  head.state.evidence[plain_goal_name] = plain;
  check_cuts(head.state.cuts);
  check_cuts(head.state.next_cuts);
  if (version >= 5)
    lay_out_freedoms(content, norms, head.state);
  if (!norms.empty())
    head.state.norm = norms[0];
  for (const auto &[name, evidence] : head.state.evidence)
    if (evidence.size() > rows.size())
      throw DamagedCheckpoint("it has more estimates than cycles");
  for (const Row &row : rows)
    head.state.cycles.push_back(CycleRecord::from_names(row));
  if (rows.empty())
    throw DamagedCheckpoint("it has no cycle");
  for (int b = 0; b < head.n_blocks; ++b) {
    Reader block(file);
    std::vector<SavedCell> cells;
    lay_out_cells(block, cells);
    for (SavedCell &cell : cells)
      visit(std::move(cell));
  }
  return head;
}

} // namespace dpgstar
