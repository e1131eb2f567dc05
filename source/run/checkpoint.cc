#include "run/checkpoint.h"

#include "base/communication.h"
#include "base/files.h"
#include "base/text.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {
namespace {

CheckpointHead read(const std::filesystem::path &path,
                    const std::function<void(SavedCell &&)> &visit) {
  std::ifstream file(path, std::ios::binary);
  return decode_checkpoint(file, visit);
}

void refuse_other_problem(const Fingerprint &saved, const Fingerprint &current) {
  // Beside a Relative tolerance, an entry that is not chosen was given, if only as its default.
  const auto is_left_out = [](const Fingerprint &of, const std::string &path) {
    return path == "chosen" ||
           (of.count("chosen") > 0 ? of.at("chosen").find(path + ';') != std::string::npos
                                   : of.count(path) == 0);
  };
  const auto value = [](const Fingerprint &of, const std::string &path) {
    return of.count(path) > 0 ? "'" + of.at(path) + "'" : "the default";
  };
  for (const Fingerprint *one : {&saved, &current})
    for (const auto &entry : *one)
      if (!(is_left_out(saved, entry.first) && is_left_out(current, entry.first)) &&
          value(saved, entry.first) != value(current, entry.first))
        throw DataError("it is of another problem: " + entry.first + " was " +
                        value(saved, entry.first) + ", and is now " + value(current, entry.first));
}

} // namespace

const std::array<const char *, 2> checkpoint_names{"checkpoint.dpgstar",
                                                   "checkpoint-before.dpgstar"};

void write_checkpoint(const std::filesystem::path &folder, CheckpointHead head,
                      const std::vector<SavedCell> &cells, MPI_Comm comm) {
  head.n_blocks = size_of(comm);
  std::optional<AtomicFile> file;
  std::string block;
  collectively(comm, [&] { block = encode_cells(cells); });
  on_first_rank(comm, [&] {
    std::filesystem::create_directories(folder);
    file.emplace(folder / checkpoint_names[0]).append(encode_head(head));
  });
  stream_to_first_rank(block, comm, [&](const std::string &bytes) { file->append(bytes); });
  on_first_rank(comm, [&] { file->commit(folder / checkpoint_names[1]); });
}

std::optional<Checkpoint> find_checkpoint(const std::filesystem::path &folder,
                                          const Fingerprint &fingerprint,
                                          const std::function<void(Checkpoint &)> &upgrade,
                                          std::vector<std::string> &notes) {
  std::vector<std::string> damage;
  for (const char *name : checkpoint_names) {
    const std::filesystem::path path = folder / name;
    if (!std::filesystem::exists(path))
      continue;
    try {
      Checkpoint checkpoint{path, read(path, [](SavedCell &&) {})};
      upgrade(checkpoint);
      refuse_other_problem(checkpoint.head.fingerprint, fingerprint);
      if (!damage.empty())
        notes.push_back(damage[0] + " The run goes on from the one before.");
      return checkpoint;
    } catch (const DamagedCheckpoint &error) {
      damage.push_back(path.string() + " is damaged: " + error.what() + ".");
    } catch (const DataError &error) {
      throw DataError(path.string() + ": cannot resume, because " + error.what() + ".");
    }
  }
  if (!damage.empty())
    throw DataError(join(damage, " ") +
                    " Remove what is damaged, and --resume starts this run again.");
  return std::nullopt;
}

std::optional<Fingerprint> stored_fingerprint(const std::filesystem::path &folder) {
  for (const char *name : checkpoint_names)
    try {
      return read(folder / name, [](SavedCell &&) {}).fingerprint;
    } catch (const std::runtime_error &) { // find_checkpoint says what is wrong with it.
    }
  return std::nullopt;
}

template <int dim>
std::vector<SavedCell> restore_mesh(const Checkpoint &checkpoint, Mesh<dim> &mesh) {
  MPI_Comm comm = mesh.cells().comm();
  std::map<CellKey, AxisOrders> orders;
  collectively(comm, [&] {
    read(checkpoint.file, [&](SavedCell &&cell) { orders[cell.key] = cell.orders; });
  });
  if (checkpoint.head.state.cuts != mesh.cells().trees->cuts())
    mesh.plant(checkpoint.head.state.cuts, 0, 1);
  // One pass more than there are levels, which gives the finest cells their orders.
  for (bool splits = true; splits;) {
    std::vector<CellChange> changes(mesh.cells().n_owned());
    for (std::size_t c = 0; c < changes.size(); ++c) {
      const Cell &cell = mesh.cells().cells[c];
      const auto saved = orders.find(cell.key);
      changes[c] = {saved == orders.end(), saved == orders.end() ? cell.orders : saved->second};
    }
    splits = on_any_rank(
        std::any_of(changes.begin(), changes.end(), [](CellChange change) { return change.split; }),
        comm);
    mesh.refine(changes);
    if (global_sum(mesh.cells().n_owned(), comm) > static_cast<double>(orders.size()))
      throw InputError(checkpoint.file.string() +
                       ": cannot resume, because its cells do not fit this mesh.");
  }

  std::map<CellKey, int> rows;
  for (int c = 0; c < mesh.cells().n_owned(); ++c)
    rows[mesh.cells().cells[c].key] = c;
  std::vector<SavedCell> cells(rows.size());
  collectively(comm, [&] {
    read(checkpoint.file, [&](SavedCell &&cell) {
      if (const auto row = rows.find(cell.key); row != rows.end())
        cells[row->second] = std::move(cell);
    });
  });
  return cells;
}

template std::vector<SavedCell> restore_mesh(const Checkpoint &, Mesh<2> &);
template std::vector<SavedCell> restore_mesh(const Checkpoint &, Mesh<3> &);

} // namespace dpgstar
