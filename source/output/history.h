#pragma once

#include <dpgstar/output/cycle_record.h>

namespace dpgstar {

struct RunHistory {
  std::string label;
  /// Runs of one family differ only in how they mark, so their errors can be compared.
  std::string family;
  std::string marking;
  std::vector<CycleRecord> cycles;
  /// How the run ended. Empty while it goes on.
  std::string conclusion;
};

/// The results of a study so far.
struct History {
  /// The fields of all its equations.
  std::vector<std::string> fields;
  std::vector<RunHistory> runs;
  /// The extra columns of all its runs.
  std::vector<std::string> extras = {};

  std::string csv() const;
};

} // namespace dpgstar
