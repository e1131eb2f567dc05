#pragma once

#include "output/progress_line.h"

#include <chrono>
#include <future>
#include <mutex>
#include <ostream>
#include <thread>

namespace dpgstar {

/// Shows progress_text() whenever the two streams have been silent for a while. It has a thread of
/// its own, since MUMPS, METIS and hypre work for minutes without a call that could print. That
/// thread never communicates.
class ProgressDisplay {
public:
  /// Both streams must have a buffer.
  ProgressDisplay(std::ostream &screen, std::ostream &errors, ProgressStyle style);
  ProgressDisplay(const ProgressDisplay &) = delete;
  ProgressDisplay &operator=(const ProgressDisplay &) = delete;
  ~ProgressDisplay();

  /// ProgressLine::announce
  void announce(const std::string &text, bool is_long);

private:
  /// Stands between a stream and its buffer while it lives, so that the line can make way.
  class Tap : public std::streambuf {
  public:
    Tap(std::ostream &stream, ProgressDisplay &display)
        : stream(stream), display(display), target(stream.rdbuf(this)) {}
    Tap(const Tap &) = delete;
    Tap &operator=(const Tap &) = delete;
    ~Tap() override { stream.rdbuf(target); }

  protected:
    std::streamsize xsputn(const char *text, std::streamsize size) override;
    int_type overflow(int_type letter) override;
    int sync() override;

  private:
    std::ostream &stream;
    ProgressDisplay &display;
    std::streambuf *target;
  };

  void watch(const std::future<void> &stop);
  double now() const;

  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  /// Guards the line and both buffers. One tap leads into the other if the streams are the same.
  std::recursive_mutex mutex;
  ProgressLine line;
  Tap on_screen;
  Tap on_errors;
  std::promise<void> stopping;
  std::thread watcher;
};

} // namespace dpgstar
