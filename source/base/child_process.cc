#include "base/child_process.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <fstream>

namespace dpgstar {
namespace {

void confine(double seconds, double bytes) {
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
    dup2(open("/dev/null", O_WRONLY), stream);
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGXCPU})
    std::signal(signal, [](int) { _exit(1); });
  // The processor's time, so that a busy machine does not turn a good file into a bad one.
  const rlimit time{static_cast<rlim_t>(seconds), static_cast<rlim_t>(seconds) + 1};
  setrlimit(RLIMIT_CPU, &time);
  if (double pages = 0; std::ifstream("/proc/self/statm") >> pages) {
    const auto most = static_cast<rlim_t>(pages * getpagesize() + bytes);
    const rlimit memory{most, most};
    setrlimit(RLIMIT_AS, &memory);
  }
}

[[noreturn]] void answer(const std::function<std::string()> &work, int pipe_end) {
  try {
    const std::string result = work();
    const std::size_t size = result.size();
    ssize_t written = write(pipe_end, &size, sizeof(size));
    for (std::size_t at = 0; at < size && written > 0; at += written)
      written = write(pipe_end, result.data() + at, size - at);
  } catch (...) {
    _exit(1);
  }
  _exit(0);
}

bool read_fully(int pipe_end, char *data, std::size_t size) {
  for (std::size_t at = 0; at < size;)
    if (const ssize_t count = read(pipe_end, data + at, size - at); count > 0)
      at += count;
    else if (count == 0 || errno != EINTR)
      return false;
  return true;
}

} // namespace

std::optional<std::string> in_child_process(const std::function<std::string()> &work,
                                            double seconds, double bytes) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0)
    return work();
  const pid_t child = fork();
  if (child == 0) {
    confine(seconds, bytes);
    answer(work, ends[1]);
  }
  close(ends[1]);
  std::optional<std::string> result;
  if (std::size_t size = 0; read_fully(ends[0], reinterpret_cast<char *>(&size), sizeof(size)))
    if (std::string received(size, 0); read_fully(ends[0], received.data(), size))
      result = std::move(received);
  close(ends[0]);
  if (child < 0)
    return work();
  waitpid(child, nullptr, 0);
  return result;
}

} // namespace dpgstar
