#include "study/study.h"

#include "base/communication.h"
#include "base/files.h"
#include "base/text.h"
#include "output/console.h"
#include "run/warm_up.h"
#include "study/study_output.h"

#include <dpgstar/base/errors.h>

namespace dpgstar {

ParameterFile read_entries(const std::filesystem::path &file,
                           const std::vector<std::string> &overrides, MPI_Comm comm) {
  ParameterFile parsed(file.string(), [&](const std::string &name) {
    std::string bytes;
    on_first_rank(comm, [&] { bytes = read_file(name, max_parameter_file_bytes); });
    return broadcast(bytes, 0, comm);
  });
  for (const std::string &setting : overrides)
    parsed.entries.push_back(parse_override(setting));
  return parsed;
}

StudyPlan read_study(const std::filesystem::path &file, const std::vector<std::string> &overrides,
                     MPI_Comm comm, bool lets_runs_pick) {
  const ParameterFile parsed = read_entries(file, overrides, comm);
  std::optional<StudyPlan> plan;
  collectively(comm, [&] {
    plan.emplace(parsed.entries, file.string(), parsed.faults, std::nullopt, lets_runs_pick);
  });
  return std::move(plan.value());
}

void check_same_meshes(const StudyPlan &plan, MPI_Comm comm) {
  std::string checksums;
  for (const PlannedRun &run : plan.runs)
    checksums += run.fingerprint.at("the mesh");
  if (on_any_rank(checksums != broadcast(checksums, 0, comm), comm))
    throw InputError("the mesh differs from rank to rank. Every rank must make all its cells, and "
                     "set the ids on all of them.");
}

ExitStatus run_study(const StudyPlan &plan, const std::filesystem::path &directory, bool resume,
                     std::ostream &screen, std::ostream &errors, MPI_Comm comm,
                     ProgressDisplay *progress, PhaseTimes *shown_times) {
  PhaseTimes unshown;
  PhaseTimes &times = shown_times != nullptr ? *shown_times : unshown;
  check_same_meshes(plan, comm);
  // The ranks also wait for each other here, so that no clock starts while one is still cold.
  times.measure("warm-up", [&] {
    collectively(comm, [&] {
      for (const PlannedRun &run : plan.runs)
        warm_up(run.setup.problem.dim(), run.setup.solver.type);
    });
  });
  StudyOutput output(plan, directory, resume, screen, comm, progress);
  std::set<ExitStatus> met;
  for (std::size_t index = 0; index < plan.runs.size(); ++index) {
    const PlannedRun &run = plan.runs[index];
    const auto fail = [&](ExitStatus status, const std::exception &error) {
      errors << "dpgstar: run '" << run.label << "': " << error.what() << std::endl;
      output.end_run("The run failed.");
      met.insert(status);
    };
    const Checkpoint *checkpoint = output.begin_run(index);
    try {
      const RunOutcome outcome = run_adaptively(run.setup, comm, output, times, checkpoint);
      times.measure("output", [&] { output.end_run(closing_words(run.setup, outcome)); });
      if (!outcome.missed.empty()) {
        errors << "dpgstar: run '" << run.label << "' did not reach " << outcome.missed << ": it "
               << outcome.conclusion << '.' << (outcome.warning.empty() ? "" : " ")
               << outcome.warning << std::endl;
        met.insert(ExitStatus::tolerance_not_reached);
      }
    } catch (const InputError &error) {
      fail(ExitStatus::bad_input, error);
    } catch (const RunError &error) {
      fail(ExitStatus::run_failed, error);
    }
  }
  if (shown_times != nullptr)
    print_times(screen, times);
  output.end_study();
  for (const ExitStatus worst :
       {ExitStatus::bad_input, ExitStatus::run_failed, ExitStatus::tolerance_not_reached})
    if (met.count(worst) > 0)
      return worst;
  return ExitStatus::done;
}

} // namespace dpgstar
