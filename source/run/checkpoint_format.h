#pragma once

#include "element/norm_stretch.h"
#include "error_bar/goal_evidence.h"
#include "mesh/mesh.h"
#include "output/report.h"

#include <istream>

// The checkpoint file, which doc/output.md describes. Nothing here communicates.
namespace dpgstar {

constexpr int checkpoint_version = 5;

/// The settings that make a run what it is, by entry. Those at their default are left out, so a
/// release may add entries. "chosen" lists those that dpgstar chose, each followed by a ';'.
using Fingerprint = std::map<std::string, std::string>;

/// What a run needs to go on after a cycle, besides its cells.
struct LoopState {
  std::vector<CycleRecord> cycles;
  /// Whether the last cycle chose any cell to refine.
  bool refines = false;
  bool cg_stalls = false;
  /// A run that was stored before format 5 goes on as it began.
  bool may_raise_by_axis = true;
  /// The solutions whose interface dofs each cell has, as first guesses.
  int n_carried = 0;
  /// Format 1 has none.
  std::optional<FittedNorm> norm = {};
  /// By goal: of the newest cycles, as far back as they agree on `is_estimated`.
  std::map<std::string, std::vector<GoalEvidence>> evidence = {};
  /// Of the last cycle's mesh, and of the next one if that has more.
  Cuts cuts = {};
  Cuts next_cuts = {};
  /// Why the next cycle does not fit into memory, or empty. It is not saved: a resumed run may have
  /// more.
  std::string memory_shortage = {};
};

struct CheckpointHead {
  Fingerprint fingerprint;
  LoopState state;
  RunPictures pictures;
  std::vector<int> drawn_cycles;
  /// The blocks of cells that follow: one for each rank that wrote.
  int n_blocks = 0;
  /// The format in which it was stored.
  int version = checkpoint_version;
};

struct SavedCell {
  CellKey key;
  AxisOrders orders;
  CellChange change;
  DenseVector values;
};

/// The start of a file, and a block of cells.
std::string encode_head(const CheckpointHead &head);
std::string encode_cells(const std::vector<SavedCell> &cells);

/// A file that is cut short or fails its checksums.
class DamagedCheckpoint : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// Reads a whole file, one block at a time. Throws a DamagedCheckpoint, or a DataError for a
/// later version.
CheckpointHead decode_checkpoint(std::istream &file,
                                 const std::function<void(SavedCell &&)> &visit);

} // namespace dpgstar
