#pragma once

#include <filesystem>
#include <fstream>
#include <string>

namespace dpgstar {

/// The whole file. Throws a DataError that names the file and the cause.
std::string read_file(const std::filesystem::path &path, double max_bytes = 1e12);

/// A file that appears under its name only once it is whole. Errors name the file and the cause.
class AtomicFile {
public:
  explicit AtomicFile(const std::filesystem::path &path);
  AtomicFile(const AtomicFile &) = delete;
  AtomicFile &operator=(const AtomicFile &) = delete;
  ~AtomicFile();

  /// A failure shows in `commit`.
  void append(const std::string &bytes);
  /// The file that it replaces moves to `backup`, if that is given. It then does so only once the
  /// new one is on the disk, so that a loss of power leaves one of them whole.
  void commit(const std::filesystem::path &backup = {});

private:
  std::filesystem::path path;
  std::string partial;
  std::ofstream stream;
  int error_number = 0;
};

void write_file(const std::filesystem::path &path, const std::string &content);

/// From now on, SIGTERM and Ctrl-C remove an unfinished AtomicFile before they end the process, and
/// a file that passes the size limit is an error like a full disk.
void leave_whole_files_on_signals();

} // namespace dpgstar
