#pragma once

#include "input/parameter_file.h"
#include "output/progress_display.h"
#include "study/study_plan.h"

#include <filesystem>
#include <ostream>

namespace dpgstar {

enum class ExitStatus { done = 0, run_failed = 1, bad_input = 2, tolerance_not_reached = 3 };

/// A file's entries, read on the first rank, followed by the overrides. Throws an InputError.
ParameterFile read_entries(const std::filesystem::path &file,
                           const std::vector<std::string> &overrides, MPI_Comm comm);

/// Reads a parameter file on the first rank, and plans its runs on all. Throws an InputError.
StudyPlan read_study(const std::filesystem::path &file, const std::vector<std::string> &overrides,
                     MPI_Comm comm, bool lets_runs_pick = false);

/// Refuses a mesh that a user's code has made differently on different ranks. Collective.
void check_same_meshes(const StudyPlan &plan, MPI_Comm comm);

/// Makes all runs. One that fails is reported to `errors`, and the others go on. With
/// `resume` they continue from their checkpoints in the directory. `progress` may be null. So may
/// `shown_times`, which gets the phases and is printed.
ExitStatus run_study(const StudyPlan &plan, const std::filesystem::path &directory, bool resume,
                     std::ostream &screen, std::ostream &errors, MPI_Comm comm,
                     ProgressDisplay *progress = nullptr, PhaseTimes *shown_times = nullptr);

} // namespace dpgstar
