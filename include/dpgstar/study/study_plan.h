#pragma once

#include <dpgstar/study/run_setup.h>

namespace dpgstar {

struct PlannedRun {
  /// The varied values that matter to this run, or "default". Unique in the study.
  std::string label;
  /// The label as a safe and unique file name.
  std::string folder;
  /// The varied values other than those of the marking.
  std::string family;
  std::string marking;
  RunSetup setup;
};

/// The runs that a parameter file asks for, all read and checked.
struct StudyPlan {
  /// `entries` are the file's, followed by the overrides. Throws an InputError.
  StudyPlan(const std::vector<Entry> &entries, const std::string &file);

  /// The name of the parameter file.
  std::string title;
  std::vector<PlannedRun> runs;
  /// Every value, as a parameter file that repeats the study.
  std::string parameter_text;
};

/// Every entry with its default and meaning, as a parameter file.
std::string default_parameter_text();

} // namespace dpgstar
