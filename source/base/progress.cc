#include "base/progress.h"

#include "base/text.h"

#include <algorithm>
#include <atomic>
#include <mutex>

namespace dpgstar {
namespace {

struct Board {
  /// Guards the phases, the outermost of which is first.
  std::mutex mutex;
  std::vector<std::string> phases;
  /// Apart, since a step may itself be a loop over the cells.
  std::atomic<double> steps{0};
  std::atomic<double> share{0};

  void forget_counts() {
    steps = 0;
    share = 0;
  }
};

Board &board() {
  static Board only;
  return only;
}

} // namespace

void report_progress(double done, double total) {
  if (total > 0)
    board().share.store(done / total, std::memory_order_relaxed);
  else
    board().steps.store(done, std::memory_order_relaxed);
}

ProgressPhase::ProgressPhase(const std::string &name) {
  const std::scoped_lock lock(board().mutex);
  board().phases.push_back(name);
  board().forget_counts();
}

ProgressPhase::~ProgressPhase() {
  const std::scoped_lock lock(board().mutex);
  board().phases.pop_back();
  board().forget_counts();
}

std::string progress_text() {
  const std::scoped_lock lock(board().mutex);
  std::vector<std::string> names = board().phases;
  if (names.empty())
    return "";
  names.erase(std::unique(names.begin(), names.end()), names.end());
  std::string text = join(names, " > ");
  if (const double steps = board().steps; steps > 0)
    text += ", step " + grouped(steps);
  // A loop that has ended says nothing of what the phase does next.
  if (const double share = board().share; share > 0 && share < 1)
    text += formatted(", %.0f%%", std::floor(100 * share));
  return text;
}

} // namespace dpgstar
