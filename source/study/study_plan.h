#pragma once

#include "run/checkpoint_format.h"
#include "run/run_setup.h"
#include "study/problem_statement.h"

#include <filesystem>

namespace dpgstar {

constexpr const char *method_path = "Discretization/Method";

struct PlannedRun {
  /// The varied values that matter to this run, or "default". Unique in the study.
  std::string label;
  /// The label as a safe and unique file name.
  std::string folder;
  /// The varied values other than those of the marking.
  std::string family;
  std::string marking;
  Fingerprint fingerprint;
  ProblemText statement;
  RunSetup setup;
  Parameters parameters;
};

/// The runs that a parameter file asks for, all read and checked.
struct StudyPlan {
  /// `entries` are the file's, followed by the overrides. Throws an InputError with all the faults
  /// that it can find, after those that are known already. The caller's `mesh` takes the place of
  /// Mesh/Geometry. A program that gets a view of each cycle does not let the runs pick a method,
  /// since it may ask for what only the default has.
  StudyPlan(const std::vector<Entry> &entries, const std::string &file,
            std::vector<std::string> faults = {}, const std::optional<CoarseMesh> &mesh = {},
            bool lets_runs_pick = false);

  /// Makes the run's label unique, and gives it a folder.
  void add(PlannedRun run);

  /// Every value, as a parameter file that repeats the study.
  std::string parameter_text() const;

  /// The name of the parameter file.
  std::string title;
  std::vector<PlannedRun> runs;
  /// Those that were given, and those that a Relative tolerance has chosen for all runs.
  std::vector<Entry> complete;
  /// Of the mesh, and of entries that are given twice or that no run uses.
  std::vector<std::string> warnings;
};

} // namespace dpgstar
