#include "study/output_directory.h"

#include "base/files.h"
#include "base/text.h"

#include <dpgstar/base/errors.h>

#include <fcntl.h>
#include <fnmatch.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>
#include <sstream>
#include <thread>

namespace dpgstar {
namespace {

namespace fs = std::filesystem;

const std::string marker = ".dpgstar";
const std::string marker_heading = "# dpgstar writes here. These are the folders of its runs:";

} // namespace

OutputDirectory::Lock::Lock(const fs::path &directory) {
  std::error_code error;
  fs::create_directories(directory, error);
  descriptor =
      error ? -1
            : open((directory / (marker + ".lock")).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor < 0)
    throw std::runtime_error(directory.string() + ": cannot write to this directory: " +
                             (error ? error.message() : std::strerror(errno)));
  // The ranks of a study that was just killed may take a moment to go. A file system that has no
  // locks gives another error, and the study goes on without.
  for (int attempt = 0; flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
       ++attempt) {
    if (attempt == 10) {
      close(descriptor);
      throw DataError(directory.string() + ": another study is writing to this directory. Wait for "
                                           "it, or choose another with --output.");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
}

OutputDirectory::Lock::~Lock() {
  close(descriptor);
}

OutputDirectory::OutputDirectory(fs::path directory, std::set<std::string> folders)
    : path(std::move(directory)), run_folders(std::move(folders)), lock(path) {
  if (fs::exists(path / marker)) {
    earlier_folders.insert("");
    std::istringstream lines(read_file(path / marker));
    for (std::string line; std::getline(lines, line);)
      if (line != marker_heading && line.find('/') == std::string::npos && !starts_with(line, "."))
        earlier_folders.insert(line);
  }
  std::set<std::string> places = run_folders;
  places.insert("");
  for (const std::string &folder : places) {
    std::set<fs::path> foreign =
        earlier_folders.count(folder) > 0 ? std::set<fs::path>() : results_in(folder);
    if (fs::exists(path / folder) && !fs::is_directory(path / folder))
      foreign.insert(folder);
    if (!foreign.empty())
      throw DataError((path / *foreign.begin()).string() +
                      ": dpgstar did not write this file, and would have to replace it. Move it, "
                      "or choose another directory with --output.");
  }
}

const std::set<std::string> &OutputDirectory::reserved_names() {
  static const std::set<std::string> names{"history.csv",
                                           "parameters.prm",
                                           "report.html",
                                           "goal-error-dofs.svg",
                                           "goal-error-seconds.svg",
                                           "estimators.svg",
                                           "errors.svg",
                                           "conditioning.svg",
                                           "goal.svg",
                                           "earlier"};
  return names;
}

std::set<fs::path> OutputDirectory::results_in(const std::string &folder) const {
  const char *const of_a_run =
      "@(solution.pvd|solution-+([0-9]).@(pvtu|+([0-9]).vtu)|samples-?*.csv|"
      "checkpoint?(-before).dpgstar|postprocessor-files)";
  std::set<fs::path> files;
  std::error_code missing;
  for (const fs::directory_entry &entry : fs::directory_iterator(path / folder, missing)) {
    const std::string name = entry.path().filename();
    if (folder.empty() ? name != "earlier" && reserved_names().count(name) > 0
                       : fnmatch(of_a_run, name.c_str(), FNM_EXTMATCH) == 0)
      files.insert(fs::path(folder) / name);
  }
  return files;
}

void OutputDirectory::check_same_runs() const {
  for (const std::string &folder : earlier_folders)
    if (!folder.empty() && run_folders.count(folder) == 0 && !results_in(folder).empty())
      throw DataError(path.string() +
                      ": cannot resume, because it is of another study: it has the run '" + folder +
                      "', which this one lacks.");
}

fs::path OutputDirectory::set_results_aside() const {
  int number = 1;
  while (fs::exists(path / "earlier" / std::to_string(number)))
    ++number;
  fs::path aside = path / "earlier" / std::to_string(number);
  for (const std::string &folder : earlier_folders) {
    for (const fs::path &file : results_in(folder)) {
      fs::create_directories((aside / file).parent_path());
      fs::rename(path / file, aside / file);
    }
    if (std::error_code ignored;
        !folder.empty() && fs::is_directory(path / folder) && fs::is_empty(path / folder))
      fs::remove(path / folder, ignored);
  }
  if (!fs::exists(aside))
    return {};
  // With its own marker, that study can be resumed where it now lies.
  fs::copy_file(path / marker, aside / marker);
  return aside;
}

void OutputDirectory::claim() const {
  write_file(path / marker,
             marker_heading + "\n" + join({run_folders.begin(), run_folders.end()}, "\n") + "\n");
}

} // namespace dpgstar
