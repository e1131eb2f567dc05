#pragma once

#include <streambuf>
#include <string>

namespace dpgstar {

struct ProgressStyle {
  /// In place if the standard output is a terminal, and else as for a log.
  static ProgressStyle of_standard_output();

  /// The seconds of silence before anything shows, so that a quick run prints nothing.
  double delay = 5;
  /// Of a terminal, on which the line is rewritten in place. 0 for a log.
  int columns = 0;
};

/// Decides what to print of the progress, and when. It has no clock: times are seconds from 0.
class ProgressLine {
public:
  ProgressLine(std::streambuf &screen, ProgressStyle style) : screen(screen), style(style) {}

  /// A lasting line on the work that begins. Unless that is known to be long, the line waits for
  /// the delay, and is dropped if other output comes first.
  void announce(const std::string &text, bool is_long);
  /// Whether `show` would print.
  bool is_due(double now) const;
  void show(const std::string &progress, double now);
  /// Before any other output, of which `last` is the last character.
  void make_way(char last, double now);
  /// Leaves a terminal's line empty.
  void erase();

private:
  void print(const std::string &text);
  void print_announcement();

  std::streambuf &screen;
  ProgressStyle style;
  std::string announcement;
  double silent_since = 0;
  double next_due = style.delay;
  /// The length of what stands in place.
  std::size_t n_shown = 0;
  bool is_within_line = false;
};

} // namespace dpgstar
