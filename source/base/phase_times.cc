#include "base/phase_times.h"

#include "base/text.h"

#include <algorithm>

namespace dpgstar {
namespace {

const std::chrono::steady_clock::time_point loaded = std::chrono::steady_clock::now();

} // namespace

PhaseTimes PhaseTimes::since_start_up() {
  PhaseTimes times;
  times.start = loaded;
  times.totals.emplace_back("start-up", times.elapsed());
  return times;
}

void PhaseTimes::remark(const std::string &text) {
  add_unless_alike(all_remarks, text);
}

PhaseTimes::Scope::Scope(PhaseTimes &times, const std::string &phase)
    : times(times), outer(times.current) {
  auto known = std::find_if(times.totals.begin(), times.totals.end(),
                            [&](const auto &total) { return total.first == phase; });
  if (known == times.totals.end())
    known = times.totals.insert(known, {phase, 0.0});
  times.switch_to(static_cast<int>(known - times.totals.begin()));
}

double PhaseTimes::elapsed() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void PhaseTimes::switch_to(int phase) {
  const double now = elapsed();
  if (current >= 0)
    totals[current].second += now - current_since;
  current = phase;
  current_since = now;
}

} // namespace dpgstar
