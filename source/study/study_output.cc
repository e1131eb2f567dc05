#include <dpgstar/base/files.h>
#include <dpgstar/output/console.h>
#include <dpgstar/output/graphics.h>
#include <dpgstar/study/study_output.h>

#include <algorithm>

namespace dpgstar {
namespace {

GraphicsContent content_of(const RunSetup &setup, const Discretization &discretization,
                           const CycleResults &results) {
  GraphicsContent content;
  content.functions.emplace_back("", solution_of(setup, discretization, results));
  content.cell_data.emplace_back("eta", results.indicators.primal);
  if (std::optional<PiecewisePolynomial> influence = influence_of(setup, discretization, results)) {
    content.functions.emplace_back("influence_", std::move(*influence));
    content.cell_data.emplace_back("eta_dual", results.indicators.dual);
  }
  return content;
}

} // namespace

StudyOutput::StudyOutput(const StudyPlan &plan, std::filesystem::path directory,
                         std::ostream &screen, MPI_Comm comm)
    : plan(plan), directory(std::move(directory)), screen(screen), comm(comm) {
  for (const PlannedRun &run : plan.runs)
    for (const Variable &field : run.setup.problem.variables().fields)
      if (std::find(history.fields.begin(), history.fields.end(), field.name) ==
          history.fields.end())
        history.fields.push_back(field.name);
  if (std::any_of(plan.runs.begin(), plan.runs.end(),
                  [](const PlannedRun &run) { return run.setup.method == Method::dpg_star; }))
    history.fields.emplace_back("test_norm");
}

void StudyOutput::begin_run(const PlannedRun &run) {
  current = &run;
  drawn_cycles.clear();
  pictures.emplace_back();
  reported_at = 0;
  history.runs.push_back({run.label, run.family, run.marking, {}, ""});
  screen << "\nRun " << history.runs.size() << " of " << plan.runs.size() << ": " << run.label
         << std::endl;
}

template <int dim>
void StudyOutput::write(const FinishedCycle<dim> &cycle) {
  const CycleRecord &record = cycle.results.record;
  history.runs.back().cycles.push_back(record);
  write_tables();
  print_cycle(screen, history.runs.back(), dim);
  const RunSetup &setup = current->setup;
  const std::string &graphics = setup.graphics;
  if (graphics == "every" || (graphics == "last" && cycle.is_last)) {
    drawn_cycles.push_back(record.cycle);
    write_graphics(directory / current->folder, drawn_cycles, cycle.mesh, cycle.spaces,
                   content_of(setup, cycle.discretization, cycle.results));
  }
  // Quick cycles would spend most of their time on the report.
  if (cycle.is_last || record.seconds > reported_at + 2) {
    pictures.back() = {record.cycle,
                       draw_pictures(cycle.mesh.cells(), setup.problem.mesh,
                                     solution_of(setup, cycle.discretization, cycle.results),
                                     setup.slice_height)};
    reported_at = record.seconds;
    if (!cycle.is_last)
      update_report();
  }
}

template void StudyOutput::write(const FinishedCycle<2> &);
template void StudyOutput::write(const FinishedCycle<3> &);

void StudyOutput::write_tables() {
  on_first_rank(comm, [&] {
    if (!has_written) {
      std::filesystem::create_directories(directory);
      write_file(directory / "parameters.prm", plan.parameter_text);
    }
    write_file(directory / "history.csv", history.csv());
  });
  has_written = true;
}

void StudyOutput::update_report() {
  on_first_rank(
      comm, [&] { write_report(directory, plan.title, history, pictures, plan.parameter_text); });
}

void StudyOutput::note(const std::string &text) {
  screen << "Note: " << text << std::endl;
}

void StudyOutput::end_run(const std::string &conclusion) {
  history.runs.back().conclusion = conclusion;
  screen << conclusion << std::endl;
  if (has_written)
    update_report();
}

void StudyOutput::end_study(const PhaseTimes &times) {
  print_times(screen, times);
  print_comparison(screen, history);
  if (has_written)
    screen << "\nThe results are in " << directory.string() << ". Open report.html there."
           << std::endl;
}

} // namespace dpgstar
