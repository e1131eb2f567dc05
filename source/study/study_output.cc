#include <dpgstar/base/files.h>
#include <dpgstar/output/console.h>
#include <dpgstar/output/graphics.h>
#include <dpgstar/study/study_output.h>

#include <algorithm>

namespace dpgstar {
namespace {

GraphicsContent content_of(const Discretization &discretization, const CycleResults &results,
                           bool has_dual) {
  GraphicsContent content;
  content.functions.emplace_back(
      "", PiecewisePolynomial::from_fields(discretization, results.primal.fields));
  content.cell_data.emplace_back("eta", results.indicators.primal);
  if (has_dual) {
    content.functions.emplace_back(
        "influence_", PiecewisePolynomial::from_tests(discretization, results.influence_function));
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
}

void StudyOutput::begin_run(const PlannedRun &run) {
  current = &run;
  drawn_cycles.clear();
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
  const std::string &graphics = current->setup.graphics;
  if (graphics == "every" || (graphics == "last" && cycle.is_last)) {
    drawn_cycles.push_back(record.cycle);
    write_graphics(directory / current->folder, drawn_cycles, cycle.mesh, cycle.spaces,
                   content_of(cycle.discretization, cycle.results, record.eta_dual.has_value()));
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

void StudyOutput::note(const std::string &text) {
  screen << "Note: " << text << std::endl;
}

void StudyOutput::end_run(const std::string &conclusion) {
  history.runs.back().conclusion = conclusion;
  screen << conclusion << std::endl;
}

void StudyOutput::end_study(const PhaseTimes &times) {
  print_times(screen, times);
  print_comparison(screen, history);
  if (has_written)
    screen << "\nThe results are in " << directory.string() << std::endl;
}

} // namespace dpgstar
