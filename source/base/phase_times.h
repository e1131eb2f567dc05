#pragma once

#include "base/progress.h"

#include <chrono>
#include <string>
#include <utility>
#include <vector>

namespace dpgstar {

/// Wall time by phase on this rank. Unlike deal.II's TimerOutput it never communicates, so it
/// cannot hang while an exception passes.
class PhaseTimes {
public:
  /// Its first phase is the time since the library was loaded.
  static PhaseTimes since_start_up();

  /// Runs `work` and returns its result. A phase inside another is not counted twice. The progress
  /// on the screen has its name.
  template <typename Work>
  auto measure(const std::string &phase, const Work &work) {
    const ProgressPhase shown(phase);
    const Scope scope(*this, phase);
    return work();
  }

  /// Seconds since construction.
  double elapsed() const;
  /// Seconds by phase, in the order of first use.
  const std::vector<std::pair<std::string, double>> &phases() const { return totals; }

  /// What a solver did, which explains the times and not the result.
  void remark(const std::string &text);
  const std::vector<std::string> &remarks() const { return all_remarks; }

private:
  class Scope {
  public:
    Scope(PhaseTimes &times, const std::string &phase);
    Scope(const Scope &) = delete;
    Scope &operator=(const Scope &) = delete;
    ~Scope() { times.switch_to(outer); }

  private:
    PhaseTimes &times;
    int outer;
  };

  void switch_to(int phase);

  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  std::vector<std::pair<std::string, double>> totals;
  std::vector<std::string> all_remarks;
  int current = -1;
  double current_since = 0;
};

} // namespace dpgstar
