#pragma once

#include <dpgstar/output/report.h>
#include <dpgstar/study/adaptive_loop.h>
#include <dpgstar/study/study_plan.h>

#include <filesystem>
#include <ostream>

namespace dpgstar {

/// Writes a study's results to the screen and the output directory as its cycles end. The
/// directory stays untouched until the first cycle has, so input that fails early destroys nothing.
class StudyOutput : public RunObserver {
public:
  StudyOutput(const StudyPlan &plan, std::filesystem::path directory, std::ostream &screen,
              MPI_Comm comm);

  void begin_run(const PlannedRun &run);
  void cycle_finished(const FinishedCycle<2> &cycle) override { write(cycle); }
  void cycle_finished(const FinishedCycle<3> &cycle) override { write(cycle); }
  void note(const std::string &text) override;
  void end_run(const std::string &conclusion);
  void end_study(const PhaseTimes &times);

private:
  template <int dim>
  void write(const FinishedCycle<dim> &cycle);
  void write_tables();
  void update_report();

  const StudyPlan &plan;
  std::filesystem::path directory;
  std::ostream &screen;
  MPI_Comm comm;
  History history;
  std::vector<RunPictures> pictures;
  /// The run's time at its last pictures and report.
  double reported_at = 0;
  const PlannedRun *current = nullptr;
  std::vector<int> drawn_cycles;
  bool has_written = false;
};

} // namespace dpgstar
