#include "study/study_output.h"

#include "base/files.h"
#include "base/text.h"
#include "output/console.h"
#include "output/graphics.h"
#include "study/migrations.h"

#include <dpgstar/base/errors.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// The time between two reports, over that of writing one.
constexpr int rest_per_report = 20;

template <int dim>
GraphicsContent content_of(const FinishedCycle<dim> &cycle) {
  GraphicsContent content;
  content.functions.emplace_back("", cycle.solution());
  if (cycle.results.record.eta)
    content.cell_data.emplace_back("eta", cycle.results.indicators.primal);
  if (std::optional<PiecewisePolynomial> influence = cycle.influence()) {
    content.functions.emplace_back("influence_", std::move(*influence));
    content.cell_data.emplace_back("eta_dual", cycle.results.indicators.dual);
  }
  return content;
}

template <int dim>
void write_samples(const std::vector<SampleCurve> &curves, const FinishedCycle<dim> &cycle,
                   const std::filesystem::path &folder) {
  if (curves.empty())
    return;
  const PiecewisePolynomial fields = cycle.solution();
  const CycleResults &results = cycle.results;
  for (const SampleCurve &curve : curves) {
    const Matrix values = curve.evaluate(cycle.discretization, fields,
                                         results.has_interfaces ? &results.solution : nullptr);
    on_first_rank(cycle.discretization.comm(),
                  [&] { curve.write(folder, results.record.cycle, values); });
  }
}

History empty_history(const StudyPlan &plan) {
  History history;
  for (const PlannedRun &run : plan.runs) {
    history.runs.push_back({run.label, run.family, run.marking, {}, "", run.statement});
    for (const NamedGoal &goal : run.setup.goals())
      history.runs.back().goals.push_back(goal.name);
    history.runs.back().is_guaranteed = run.setup.is_guaranteed();
    for (const std::string &name : run.setup.goal_columns())
      add_once(history.goal_columns, name);
    for (const Variable &field : run.setup.problem.variables().fields)
      add_once(history.fields, field.name);
    for (const std::string &name : run.setup.extra_columns())
      add_once(history.extras, name);
  }
  for (const PlannedRun &run : plan.runs)
    for (const std::string &name : run.setup.method->extra_errors())
      add_once(history.fields, name);
  return history;
}

/// The next run would fail in the same way, so a failure to write is no failure of one run.
void writing(const std::function<void()> &work) {
  try {
    work();
  } catch (const RunError &error) {
    throw OutputError(error.what());
  }
}

} // namespace

StudyOutput::StudyOutput(const StudyPlan &plan, std::filesystem::path directory, bool resume,
                         std::ostream &screen, MPI_Comm comm, ProgressDisplay *progress)
    : plan(plan), directory(std::move(directory)), screen(screen), comm(comm), progress(progress),
      history(empty_history(plan)), pictures(plan.runs.size()), checkpoints(plan.runs.size()) {
  std::set<std::string> folders;
  for (const PlannedRun &run : plan.runs)
    folders.insert(run.folder);
  on_first_rank(comm, [&] {
    hold.emplace(this->directory, folders);
    if (resume)
      hold->check_same_runs();
  });
  if (resume)
    read_checkpoints();
}

std::optional<Checkpoint> StudyOutput::checkpoint_of(const PlannedRun &run,
                                                     std::vector<std::string> &notes) const {
  std::optional<Checkpoint> checkpoint = find_checkpoint(
      directory / run.folder, run.fingerprint, [&](Checkpoint &stored) { upgrade(stored, run); },
      notes);
  if (checkpoint) {
    CheckpointHead &head = checkpoint->head;
    for (CycleRecord &record : head.state.cycles)
      for (const NamedGoal &goal : run.setup.goals()) {
        std::vector<std::string> constants;
        constants.reserve(goal.sensitivities.size());
        for (const Varied &varied : goal.sensitivities)
          constants.push_back(varied.name);
        record.goals.push_back(read_columns(goal.name, constants, record.by_name()));
      }
    checkpoint->lacks_graphics = run.setup.output.wants_graphics(true) &&
                                 std::count(head.drawn_cycles.begin(), head.drawn_cycles.end(),
                                            head.state.cycles.back().cycle) == 0;
  }
  return checkpoint;
}

std::optional<Checkpoint> StudyOutput::checkpoint_without_graphics() {
  std::optional<Checkpoint> checkpoint;
  std::vector<std::string> notes;
  collectively(comm, [&] { checkpoint = checkpoint_of(plan.runs[current], notes); });
  // After a damaged one, it is of an earlier cycle.
  const bool serves = checkpoint && checkpoint->lacks_graphics && notes.empty();
  return on_any_rank(!serves, comm) ? std::nullopt : checkpoint;
}

void StudyOutput::read_checkpoints() {
  const ProgressPhase phase("reading the checkpoints");
  std::vector<std::string> notes;
  collectively(comm, [&] {
    for (std::size_t run = 0; run < plan.runs.size(); ++run) {
      checkpoints[run] = checkpoint_of(plan.runs[run], notes);
      if (checkpoints[run]) {
        history.runs[run].cycles = checkpoints[run]->head.state.cycles;
        pictures[run] = checkpoints[run]->head.pictures;
        is_resumed = true;
      }
    }
  });
  if (on_any_rank(is_resumed, comm) && on_any_rank(!is_resumed, comm))
    throw InputError(directory.string() + ": to resume, every rank must see this directory.");
  if (!is_resumed)
    notes.push_back(directory.string() +
                    " has no checkpoint, so the study starts from the beginning.");
  for (const std::string &text : notes)
    note(text);
}

const Checkpoint *StudyOutput::begin_run(std::size_t run) {
  current = run;
  earlier_rows += run == 0 ? history.csv_header() : history.csv_rows(history.runs[run - 1]);
  const Checkpoint *checkpoint = checkpoints[run] ? &*checkpoints[run] : nullptr;
  drawn_cycles = checkpoint != nullptr ? checkpoint->head.drawn_cycles : std::vector<int>();
  reported_at = 0;
  screen << "\nRun " << run + 1 << " of " << plan.runs.size() << ": " << plan.runs[run].label
         << std::endl;
  for (const std::string &text : plan.runs[run].setup.problem.mesh.notes)
    note(text);
  if (const std::optional<MethodPick> &pick = plan.runs[run].setup.pick)
    note(pick->reason);
  for (std::size_t cycle = 0; cycle < history.runs[run].cycles.size(); ++cycle)
    print_cycle(screen, history.runs[run], cycle, plan.runs[run].setup.problem.dim());
  if (checkpoint != nullptr)
    note("resumed after cycle " + std::to_string(history.runs[run].cycles.size() - 1) + ".");
  return checkpoint;
}

void StudyOutput::cycle_begins(int cycle, const CycleForecast &forecast) {
  // To fill so much takes some seconds on any machine.
  constexpr double bytes_of_long_cycle = 1e9;
  if (progress != nullptr)
    progress->announce(forecast_line(cycle, forecast.dofs, forecast.bytes),
                       forecast.bytes > bytes_of_long_cycle);
}

template <int dim>
void StudyOutput::write(const FinishedCycle<dim> &cycle) {
  const PlannedRun &run = plan.runs[current];
  const CycleRecord &record = cycle.results.record;
  history.runs[current].cycles = cycle.state.cycles;
  writing([&] {
    write_tables();
    print_cycle(screen, history.runs[current], record.cycle, dim);
    write_samples(run.setup.output.samples, cycle, directory / run.folder);
    if (run.setup.output.wants_graphics(cycle.is_last)) {
      if (drawn_cycles.empty() || drawn_cycles.back() != record.cycle)
        drawn_cycles.push_back(record.cycle);
      write_graphics(directory / run.folder, drawn_cycles, cycle.mesh.cells(), content_of(cycle));
    }
    // Quick cycles would spend most of their time on the report.
    if (cycle.is_last || record.seconds > reported_at + 2) {
      pictures[current] = {record.cycle,
                           draw_pictures(cycle.mesh.cells(), run.setup.problem.mesh,
                                         cycle.solution(), run.setup.output.slice_height)};
      reported_at = record.seconds;
      if (!cycle.is_last)
        update_report();
    }
    // Last, so that all which it vouches for is on the disk.
    write_checkpoint(directory / run.folder,
                     {run.fingerprint, cycle.state, pictures[current], drawn_cycles},
                     cycle.saved_cells, comm);
  });
}

template void StudyOutput::write(const FinishedCycle<2> &);
template void StudyOutput::write(const FinishedCycle<3> &);

std::filesystem::path StudyOutput::postprocessing_folder() {
  // Earlier results must move aside first.
  if (!has_written)
    writing([&] { write_tables(); });
  return directory / plan.runs[current].folder / "postprocessor-files";
}

void StudyOutput::write_tables() {
  on_first_rank(comm, [&] {
    if (!has_written) {
      if (const std::filesystem::path aside = is_resumed ? "" : hold->set_results_aside();
          !aside.empty())
        note("the earlier results have moved to " + aside.string() + ".");
      hold->claim();
      write_file(directory / "parameters.prm", plan.parameter_text());
    }
    std::string text = earlier_rows;
    for (std::size_t run = current; run < (is_resumed ? history.runs.size() : current + 1); ++run)
      text += history.csv_rows(history.runs[run]);
    write_file(directory / "history.csv", text);
  });
  has_written = true;
}

void StudyOutput::update_report() {
  const ProgressPhase phase("report");
  on_first_rank(comm, [&] {
    std::vector<RunSamples> samples(plan.runs.size());
    for (std::size_t run = 0; run < samples.size(); ++run)
      for (const SampleCurve &curve : plan.runs[run].setup.output.samples)
        if (!history.runs[run].cycles.empty())
          samples[run][curve.name()] =
              read_samples(directory / plan.runs[run].folder, curve.name());
    write_report(directory, plan.title, history, pictures, samples, plan.parameter_text());
  });
}

void StudyOutput::note(const std::string &text) {
  screen << "Note: " << text << std::endl;
}

void StudyOutput::end_run(const std::string &conclusion) {
  history.runs[current].conclusion = conclusion;
  // The only run of a study gives its answer once, at the very end.
  if (history.runs.size() > 1 || history.runs[current].goals.empty())
    screen << conclusion << std::endl;
  if (has_written || is_resumed)
    writing([&] {
      write_tables();
      // The report has all runs, so after each of many quick ones it would take most of the time.
      const auto now = std::chrono::steady_clock::now();
      if (!on_any_rank(current + 1 == history.runs.size() || now >= report_due, comm))
        return;
      update_report();
      const auto end = std::chrono::steady_clock::now();
      report_due = end + rest_per_report * (end - now);
    });
}

void StudyOutput::end_study() {
  print_comparison(screen, history);
  if (has_written)
    screen << "\nThe results are in " << directory.string() << ". Open report.html there."
           << std::endl;
  print_answers(screen, history);
}

} // namespace dpgstar
