#pragma once

#include <filesystem>
#include <set>
#include <string>

namespace dpgstar {

/// One study's hold on its output directory. For the first rank alone.
///
/// The file .dpgstar marks the directory as ours, and lists the folders of the runs. Only files
/// with our names in those places are ever replaced or moved.
class OutputDirectory {
public:
  /// Makes and locks the directory. Throws a DataError if another study holds it, or if a file that
  /// is not ours stands in the way.
  OutputDirectory(std::filesystem::path directory, std::set<std::string> folders);
  OutputDirectory(const OutputDirectory &) = delete;
  OutputDirectory &operator=(const OutputDirectory &) = delete;

  /// Throws a DataError if the directory has a run that this study lacks, and would lose.
  void check_same_runs() const;
  /// Moves the results that are there to earlier/N. Returns that folder, or an empty path.
  std::filesystem::path set_results_aside() const;
  /// Marks the directory and the runs' folders as ours.
  void claim() const;

  /// The names at the top of the directory that no run's folder may have.
  static const std::set<std::string> &reserved_names();

private:
  /// Holds a lock for as long as it or the process lives.
  class Lock {
  public:
    explicit Lock(const std::filesystem::path &directory);
    Lock(const Lock &) = delete;
    Lock &operator=(const Lock &) = delete;
    ~Lock();

  private:
    int descriptor;
  };

  /// The files with our names in a run's folder, or at the top for "", relative to the directory.
  std::set<std::filesystem::path> results_in(const std::string &folder) const;

  std::filesystem::path path;
  std::set<std::string> run_folders;
  Lock lock;
  /// With "" for the top, if the directory is marked.
  std::set<std::string> earlier_folders;
};

} // namespace dpgstar
