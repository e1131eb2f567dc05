#include "output/progress_line.h"

#include "base/text.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace dpgstar {
namespace {

constexpr double terminal_delay = 1;
constexpr int usual_columns = 80;
/// In a log each gap is as long as the silence before it, within these seconds.
constexpr double shortest_gap = 1;
constexpr double longest_gap = 60;

} // namespace

ProgressStyle ProgressStyle::of_standard_output() {
  // mpirun gives a rank a terminal for its output even if its own goes to a file, but never for its
  // errors.
  const char *kind = std::getenv("TERM");
  if (isatty(STDOUT_FILENO) == 0 || isatty(STDERR_FILENO) == 0 ||
      (kind != nullptr && std::string(kind) == "dumb"))
    return {};
  winsize size{};
  ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
  return {terminal_delay, size.ws_col > 0 ? size.ws_col : usual_columns};
}

void ProgressLine::announce(const std::string &text, bool is_long) {
  announcement = text;
  if ((is_long || style.delay == 0) && !is_within_line)
    print_announcement();
}

bool ProgressLine::is_due(double now) const {
  return now >= next_due && !is_within_line;
}

void ProgressLine::show(const std::string &progress, double now) {
  if (!is_due(now) || progress.empty())
    return;
  print_announcement();
  const double silence = now - silent_since;
  std::string text = formatted("  [%.0f s] ", std::floor(silence)) + progress;
  if (style.columns == 0) {
    print(text + '\n');
    next_due = now + std::clamp(silence, shortest_gap, longest_gap);
    return;
  }
  // A line that wraps cannot be taken back.
  text.resize(std::min<std::size_t>(std::max(text.size(), n_shown), style.columns - 1), ' ');
  n_shown = text.size();
  print('\r' + text);
}

void ProgressLine::make_way(char last, double now) {
  erase();
  announcement.clear();
  is_within_line = last != '\n';
  silent_since = now;
  next_due = now + style.delay;
}

void ProgressLine::erase() {
  if (n_shown > 0)
    print('\r' + std::string(std::exchange(n_shown, 0), ' ') + '\r');
}

void ProgressLine::print_announcement() {
  if (announcement.empty())
    return;
  erase();
  print(std::exchange(announcement, {}) + '\n');
}

void ProgressLine::print(const std::string &text) {
  screen.sputn(text.data(), static_cast<std::streamsize>(text.size()));
  screen.pubsync();
}

} // namespace dpgstar
