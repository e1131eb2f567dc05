#pragma once

#include "run/checkpoint_format.h"

#include <filesystem>

namespace dpgstar {

/// A whole checkpoint on disk.
struct Checkpoint {
  std::filesystem::path file;
  CheckpointHead head;
  /// Whether a run that ends with this cycle must solve it again, to write its graphics.
  bool lacks_graphics = false;

  /// Whether it must be solved again for its ±.
  bool lacks_evidence = false;
};

/// The newest checkpoint of a run, and the one before.
extern const std::array<const char *, 2> checkpoint_names;

/// Writes the checkpoint of a run into its folder, and keeps the one before. The first rank gets
/// the cells of one rank at a time. Collective.
void write_checkpoint(const std::filesystem::path &folder, CheckpointHead head,
                      const std::vector<SavedCell> &cells, MPI_Comm comm);

/// The newest whole checkpoint in a folder, or none if it has none at all. `notes` gets a line for
/// a damaged one. Throws a DataError if all are damaged, or if it is of another problem. `upgrade`
/// sees it before that test.
std::optional<Checkpoint> find_checkpoint(const std::filesystem::path &folder,
                                          const Fingerprint &fingerprint,
                                          const std::function<void(Checkpoint &)> &upgrade,
                                          std::vector<std::string> &notes);

/// Refines a mesh that is as the run began into that of the checkpoint. Returns what is saved of
/// each owned cell. Collective.
template <int dim>
std::vector<SavedCell> restore_mesh(const Checkpoint &checkpoint, Mesh<dim> &mesh);

/// That of the checkpoint from which a run in this folder would resume, if there is a sound one.
std::optional<Fingerprint> stored_fingerprint(const std::filesystem::path &folder);

} // namespace dpgstar
