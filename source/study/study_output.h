#pragma once

#include "output/progress_display.h"
#include "run/adaptive_loop.h"
#include "study/output_directory.h"
#include "study/study_plan.h"

#include <ostream>

namespace dpgstar {

/// Results that cannot be written, known to every rank. It ends the whole study.
class OutputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// Writes a study's results to the screen and the output directory as its cycles end. What is in
/// the directory stays in place until the first cycle has, so input that fails early moves nothing.
class StudyOutput : public RunObserver {
public:
  /// Takes hold of the directory, and with `resume` reads its checkpoints. `progress` may be null.
  StudyOutput(const StudyPlan &plan, std::filesystem::path directory, bool resume,
              std::ostream &screen, MPI_Comm comm, ProgressDisplay *progress = nullptr);

  /// Returns the checkpoint to go on from, or null.
  const Checkpoint *begin_run(std::size_t run);
  void cycle_begins(int cycle, const CycleForecast &forecast) override;
  void cycle_finished(const FinishedCycle<2> &cycle) override { write(cycle); }
  void cycle_finished(const FinishedCycle<3> &cycle) override { write(cycle); }
  std::filesystem::path postprocessing_folder() override;
  void note(const std::string &text) override;
  std::optional<Checkpoint> checkpoint_without_graphics() override;
  void end_run(const std::string &conclusion);
  void end_study();

private:
  void read_checkpoints();
  std::optional<Checkpoint> checkpoint_of(const PlannedRun &run,
                                          std::vector<std::string> &notes) const;
  template <int dim>
  void write(const FinishedCycle<dim> &cycle);
  void write_tables();
  void update_report();

  const StudyPlan &plan;
  std::filesystem::path directory;
  std::ostream &screen;
  MPI_Comm comm;
  ProgressDisplay *progress;
  std::optional<OutputDirectory> hold;
  /// These three have an element for each run.
  History history;
  std::vector<RunPictures> pictures;
  std::vector<std::optional<Checkpoint>> checkpoints;

  std::size_t current = 0;
  std::vector<int> drawn_cycles;
  /// The run's time at its last pictures and report.
  double reported_at = 0;
  /// The text of history.csv up to the current run.
  std::string earlier_rows;
  /// When the report is next worth writing at the end of a run.
  std::chrono::steady_clock::time_point report_due;
  bool is_resumed = false;
  bool has_written = false;
};

} // namespace dpgstar
