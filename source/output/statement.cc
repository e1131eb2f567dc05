#include "output/statement.h"

#include "output/plot.h"

#include <algorithm>
#include <utility>

namespace dpgstar {
namespace {

/// Those of `lines` that are in `others`, or those that are not.
ProblemText selected(const ProblemText &lines, const ProblemText &others, bool are_in) {
  ProblemText kept;
  for (const auto &line : lines)
    if ((std::count(others.begin(), others.end(), line) > 0) == are_in)
      kept.push_back(line);
  return kept;
}

} // namespace

Statements::Statements(const History &history) : common(history.runs.front().statement) {
  for (const RunHistory &run : history.runs)
    common = selected(common, run.statement, true);
}

ProblemText Statements::own(const RunHistory &run) const {
  return shown(selected(run.statement, common, false));
}

ProblemText Statements::shown(ProblemText lines) {
  std::string last_topic;
  for (auto &[topic, text] : lines) {
    text = shortened(text, 160);
    if (std::exchange(last_topic, topic) == topic)
      topic.clear();
  }
  return lines;
}

} // namespace dpgstar
