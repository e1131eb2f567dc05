#pragma once

#include "output/history.h"

namespace dpgstar {

/// The runs' problems as the screen and the report show them: a long text loses its middle, and a
/// topic is named only on its first line.
class Statements {
public:
  explicit Statements(const History &history);

  /// The lines that all runs have.
  ProblemText shared() const { return shown(common); }
  /// The other lines of this run.
  ProblemText own(const RunHistory &run) const;

private:
  static ProblemText shown(ProblemText lines);

  ProblemText common;
};

} // namespace dpgstar
