#pragma once

#include <dpgstar/output/cycle_record.h>

namespace dpgstar {

/// A problem in words. Each line has a topic, such as "Domain", and a text.
using ProblemText = std::vector<std::pair<std::string, std::string>>;

struct RunHistory {
  std::string label;
  /// Runs of one family differ only in how they mark, so their errors can be compared.
  std::string family;
  std::string marking;
  std::vector<CycleRecord> cycles;
  /// How the run ended. With goals, its last lines are the answers. Empty while the run goes on.
  std::string conclusion;
  ProblemText statement = {};
  /// Their names.
  std::vector<std::string> goals = {};
  bool is_guaranteed = false;
};

/// The results of a study so far.
struct History {
  /// The fields of all its equations.
  std::vector<std::string> fields;
  std::vector<RunHistory> runs;
  /// The extra columns of all its runs.
  std::vector<std::string> extras = {};
  /// And those of their named goals.
  std::vector<std::string> goal_columns = {};

  /// A row of the file, after its label.
  std::vector<std::pair<std::string, std::optional<double>>> row(const CycleRecord &record) const;
  std::string csv_header() const;
  std::string csv_rows(const RunHistory &run) const;
};

} // namespace dpgstar
