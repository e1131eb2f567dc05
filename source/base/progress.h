#pragma once

#include <string>

// What this rank is busy with. Nothing here prints or communicates: a ProgressDisplay looks at it
// from time to time.
namespace dpgstar {

/// Tells how far the innermost phase is. A `total` of 0 is unknown, and `done` then counts steps.
/// It only stores its arguments, so any loop may call it.
void report_progress(double done, double total);

/// Names the work that goes on while it lives. PhaseTimes::measure makes one.
class ProgressPhase {
public:
  explicit ProgressPhase(const std::string &name);
  ProgressPhase(const ProgressPhase &) = delete;
  ProgressPhase &operator=(const ProgressPhase &) = delete;
  ~ProgressPhase();
};

/// Such as "cycle 2 > solve > factorization, 45%". Empty outside all phases. Any thread may ask.
std::string progress_text();

} // namespace dpgstar
