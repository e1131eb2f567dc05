#include "base/text.h"
#include "input/parameter_file.h"
#include "run/view_of_cycle.h"
#include "run/warm_up.h"
#include "study/study.h"
#include "study/study_output.h"

#include <dpgstar/study/simulation.h>

#include <variant>

namespace dpgstar {
namespace {

MPI_Comm if_running(MPI_Comm comm) {
  int has_started = 0;
  int has_ended = 0;
  MPI_Initialized(&has_started);
  MPI_Finalized(&has_ended);
  if (has_started == 0 || has_ended != 0)
    throw RunError("a Simulation needs MPI. Make it inside run_program, or after an Environment.");
  return comm;
}

std::vector<Entry> entries_of(const std::vector<std::string> &settings, MPI_Comm comm) {
  std::vector<Entry> entries;
  collectively(comm, [&] {
    for (const std::string &setting : settings)
      entries.emplace_back(parse_override(setting)).location = "settings";
  });
  return entries;
}

/// On the caller's triangulation, unless that is null.
StudyPlan plan_of(const GivenMesh *given, std::vector<Entry> entries, const std::string &file,
                  const std::vector<std::string> &faults, MPI_Comm comm) {
  std::optional<StudyPlan> plan;
  collectively(comm, [&] {
    std::optional<CoarseMesh> mesh;
    if (given != nullptr) {
      mesh = to_coarse_mesh(*given);
      entries.insert(entries.begin(), {"Dimension", std::to_string(mesh->dim()), file});
      // So the parameters.prm of the results asks for the mesh, and does not run on a box.
      entries.push_back({"Mesh/Geometry", "file", file});
    }
    plan.emplace(entries, file, faults, mesh);
  });
  return std::move(plan.value());
}

StudyPlan with_one_run(StudyPlan plan, MPI_Comm comm) {
  check_same_meshes(plan, comm);
  if (plan.runs.size() > 1)
    throw InputError(plan.title +
                     ": a Simulation is one run, but the alternatives in braces make " +
                     std::to_string(plan.runs.size()) + ". Choose one by a setting.");
  warm_up(plan.runs[0].setup.problem.dim(), plan.runs[0].setup.solver.type);
  return plan;
}

} // namespace

struct Simulation::State {
  using AnyRun = std::variant<Run<2>, Run<3>>;

  State(StudyPlan study, MPI_Comm comm)
      : plan(with_one_run(std::move(study), comm)), comm(comm),
        run(setup().problem.dim() == 2 ? AnyRun(std::in_place_index<0>, setup(), comm, times)
                                       : AnyRun(std::in_place_index<1>, setup(), comm, times)) {}

  const RunSetup &setup() const { return plan.runs[0].setup; }

  /// Calls work(run) for a run that has a solution.
  template <typename Work>
  decltype(auto) with_solved(const Work &work) {
    if (!std::visit([](const auto &any) { return any.is_solved(); }, run))
      throw RunError("this mesh has no solution yet. Call solve() first.");
    return std::visit(work, run);
  }

  RunOutcome outcome() {
    return with_solved([&](const auto &solved) { return judge(setup(), solved.state()); });
  }

  const StudyPlan plan;
  MPI_Comm comm;
  PhaseTimes times;
  AnyRun run;
  std::filesystem::path postprocessing_folder = ".";
  bool is_postprocessed = false;
  /// Made when first asked for. Its DoFHandlers must go before the mesh changes.
  std::tuple<std::shared_ptr<const CycleView<2>>, std::shared_ptr<const CycleView<3>>> views;
};

Simulation::Simulation(std::unique_ptr<State> state) : state(std::move(state)) {}
Simulation::Simulation(Simulation &&other) noexcept = default;
Simulation &Simulation::operator=(Simulation &&other) noexcept = default;
Simulation::~Simulation() = default;

Simulation::Simulation(const std::vector<std::string> &settings, MPI_Comm comm)
    : state(std::make_unique<State>(
          plan_of(nullptr, entries_of(settings, if_running(comm)), "settings", {}, comm), comm)) {}

Simulation::Simulation(const GivenMesh &triangulation, const std::vector<std::string> &settings,
                       MPI_Comm comm)
    : state(std::make_unique<State>(
          plan_of(&triangulation, entries_of(settings, if_running(comm)), "settings", {}, comm),
          comm)) {}

Simulation Simulation::from_file(const std::filesystem::path &file,
                                 const std::vector<std::string> &settings, MPI_Comm comm) {
  return Simulation(std::make_unique<State>(read_study(file, settings, if_running(comm)), comm));
}

Simulation Simulation::from_file(const GivenMesh &triangulation, const std::filesystem::path &file,
                                 const std::vector<std::string> &settings, MPI_Comm comm) {
  const ParameterFile parsed = read_entries(file, settings, if_running(comm));
  return Simulation(std::make_unique<State>(
      plan_of(&triangulation, parsed.entries, file.string(), parsed.faults, comm), comm));
}

void Simulation::set_postprocessing_folder(const std::filesystem::path &folder) {
  state->postprocessing_folder = folder;
}

CycleRecord Simulation::solve() {
  std::visit(
      [&](auto &run) {
        if (!run.is_solved()) {
          run.solve();
          run.mark();
          state->is_postprocessed = false;
        }
        // After one has failed, the next call tries again.
        if (!state->is_postprocessed)
          run.postprocess([&] { return state->postprocessing_folder; });
        state->is_postprocessed = true;
      },
      state->run);
  return history().back();
}

const Indicators &Simulation::indicators() const {
  return state->with_solved(
      [](const auto &run) -> const Indicators & { return run.cycle(false).results.indicators; });
}

template <int dim>
const CycleView<dim> &Simulation::view() const {
  const auto *run = std::get_if<Run<dim>>(&state->run);
  if (run == nullptr)
    throw RunError("this simulation has the dimension " + std::to_string(5 - dim) +
                   ", so it has no view<" + std::to_string(dim) + ">.");
  std::shared_ptr<const CycleView<dim>> &made = std::get<dim - 2>(state->views);
  if (!made)
    state->with_solved([&](const auto &) { made = view_of(run->cycle(false)); });
  return *made;
}

template const CycleView<2> &Simulation::view<2>() const;
template const CycleView<3> &Simulation::view<3>() const;

DenseVector Simulation::value_at(const std::string &field, const Position &point) const {
  const Variable &variable = find_variable(state->setup().problem.variables().fields,
                                           {"field", field, "value_at"}, "fields");
  return state->with_solved([&](const auto &run) -> DenseVector {
    const auto cycle = run.cycle(false);
    return cycle.solution()
        .at(point, cycle.discretization.cells())
        .segment(variable.first, variable.n_components);
  });
}

std::optional<double> Simulation::goal_error_bound() const {
  return state->outcome().goal_error_bound;
}

bool Simulation::is_finished() const {
  return state->outcome().has_ended();
}

void Simulation::refine() {
  state->views = {};
  state->with_solved([](auto &run) { run.refine(); });
}

void Simulation::refine(const std::vector<bool> &marked) {
  state->with_solved([&](auto &run) { run.mark(marked); });
  refine();
}

const std::vector<CycleRecord> &Simulation::history() const {
  return std::visit([](const auto &run) -> const LoopState & { return run.state(); }, state->run)
      .cycles;
}

std::vector<std::string> Simulation::notes() const {
  std::vector<std::string> all = state->plan.warnings;
  const auto append = [&](const std::vector<std::string> &more) {
    all.insert(all.end(), more.begin(), more.end());
  };
  append(state->setup().problem.mesh.notes);
  std::visit([&](const auto &run) { append(run.notes()); }, state->run);
  append(state->times.remarks());
  if (std::visit([](const auto &run) { return run.is_solved(); }, state->run))
    if (const RunOutcome outcome = state->outcome();
        outcome.has_ended() && !outcome.warning.empty())
      all.push_back(outcome.warning);
  return all;
}

void write_results(const std::filesystem::path &directory,
                   const std::vector<LabelledSimulation> &simulations) {
  if (simulations.empty())
    throw InputError("write_results needs at least one simulation.");
  const Simulation::State &first = *simulations[0].second.state;
  StudyPlan plan = first.plan;
  plan.title = (directory / "").parent_path().filename();
  plan.runs.clear();
  std::vector<std::string> conclusions;
  for (const auto &[label, simulation] : simulations) {
    PlannedRun run = simulation.state->plan.runs[0];
    conclusions.push_back(closing_words(run.setup, simulation.state->outcome()));
    run.label = label;
    run.marking = folded(label) == "smr" ? "smr" : run.marking;
    plan.add(std::move(run));
  }
  std::ostream nowhere(nullptr);
  StudyOutput output(plan, directory, false, nowhere, first.comm);
  try {
    for (std::size_t index = 0; index < simulations.size(); ++index) {
      output.begin_run(index);
      simulations[index].second.state->with_solved(
          [&](const auto &run) { output.cycle_finished(run.cycle(true)); });
      output.end_run(conclusions[index]);
    }
  } catch (const OutputError &error) {
    throw RunError(error.what());
  }
}

} // namespace dpgstar
