#include "base/files.h"

#include "base/text.h"

#include <dpgstar/base/errors.h>

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>

namespace dpgstar {
namespace {

std::atomic<const char *> unfinished_file{nullptr};

void remove_unfinished_and_end(int signal) {
  if (const char *name = unfinished_file.load())
    unlink(name);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

/// Waits until a file or a directory is on the disk. Some file systems cannot, which is no fault.
std::error_code sync_to_disk(const std::filesystem::path &path) {
  const int file = open(path.empty() ? "." : path.c_str(), O_RDONLY);
  if (file < 0)
    return {};
  const int number = fsync(file) == 0 || errno == EINVAL || errno == ENOTSUP ? 0 : errno;
  close(file);
  return {number, std::generic_category()};
}

} // namespace

std::string read_file(const std::filesystem::path &path, double max_bytes) {
  const auto refuse = [&](const std::string &cause) {
    throw DataError(path.string() + ": cannot read the file: " + cause);
  };
  const std::string too_large = "it is larger than the limit of " + grouped(max_bytes) + " bytes";
  std::error_code not_regular;
  if (std::filesystem::is_directory(path, not_regular))
    refuse("it is a directory");
  if (const auto size = std::filesystem::file_size(path, not_regular);
      !not_regular && static_cast<double>(size) > max_bytes)
    refuse(too_large);
  std::ifstream file(path, std::ios::binary);
  if (!file)
    refuse(std::strerror(errno));
  std::string content;
  for (std::string chunk(1 << 16, 0);
       file.read(chunk.data(), static_cast<std::streamsize>(chunk.size())).gcount() > 0;)
    if (static_cast<double>(content.append(chunk, 0, file.gcount()).size()) > max_bytes)
      refuse(too_large);
  return content;
}

AtomicFile::AtomicFile(const std::filesystem::path &path)
    : path(path), partial(path.string() + ".partial") {
  unfinished_file = partial.c_str();
  stream.open(partial, std::ios::binary);
  error_number = stream ? 0 : errno;
}

AtomicFile::~AtomicFile() {
  unlink(partial.c_str());
  unfinished_file = nullptr;
}

void AtomicFile::append(const std::string &bytes) {
  if (error_number == 0 && !(stream << bytes).flush())
    error_number = errno;
}

void AtomicFile::commit(const std::filesystem::path &backup) {
  stream.close();
  std::error_code error(error_number != 0 || stream ? error_number : errno,
                        std::generic_category());
  if (!error && !backup.empty())
    error = sync_to_disk(partial);
  if (!error && !backup.empty() && std::filesystem::exists(path))
    std::filesystem::rename(path, backup, error);
  if (!error)
    std::filesystem::rename(partial, path, error);
  if (!error && !backup.empty())
    error = sync_to_disk(path.parent_path());
  if (error)
    throw std::runtime_error(path.string() + ": cannot write the file: " + error.message());
}

void write_file(const std::filesystem::path &path, const std::string &content) {
  AtomicFile file(path);
  file.append(content);
  file.commit();
}

void leave_whole_files_on_signals() {
  for (const int signal : {SIGTERM, SIGINT})
    if (std::signal(signal, remove_unfinished_and_end) == SIG_IGN)
      std::signal(signal, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

} // namespace dpgstar
