#pragma once

#include <dpgstar/adaptivity/marking.h>
#include <dpgstar/output/cycle_record.h>

#include <filesystem>

namespace dpgstar {

class GivenMesh;
class Simulation;
template <int dim>
class CycleView;

/// A simulation, and its name in the report. The others are compared with one that is named "smr".
using LabelledSimulation = std::pair<std::string, const Simulation &>;

/// One run, whose loop is the caller's:
///
///     Simulation simulation = Simulation::from_file("my.prm");
///     for (simulation.solve(); !simulation.is_finished(); simulation.solve())
///       simulation.refine();
///
/// It must live inside run_program or an Environment. After a move, only assign to it or destroy
/// it. All ranks must make the same calls. They all get the same InputError for bad input, and the
/// same RunError if the run fails. What needs a solution throws a RunError unless solve came last.
class Simulation {
public:
  /// From entries such as "Equation/Source = 1", as for --set. Alternatives in braces are refused.
  explicit Simulation(const std::vector<std::string> &settings, MPI_Comm comm = MPI_COMM_WORLD);
  /// From a parameter file, and such entries to override it.
  static Simulation from_file(const std::filesystem::path &file,
                              const std::vector<std::string> &settings = {},
                              MPI_Comm comm = MPI_COMM_WORLD);
  /// The same two on a deal.II Triangulation, for which geometries/triangulation.h must be
  /// included. It takes the place of Mesh/Geometry, gives Dimension its default, and is not needed
  /// afterwards.
  Simulation(const GivenMesh &triangulation, const std::vector<std::string> &settings,
             MPI_Comm comm = MPI_COMM_WORLD);
  static Simulation from_file(const GivenMesh &triangulation, const std::filesystem::path &file,
                              const std::vector<std::string> &settings = {},
                              MPI_Comm comm = MPI_COMM_WORLD);
  Simulation(Simulation &&other) noexcept;
  Simulation &operator=(Simulation &&other) noexcept;
  ~Simulation();

  /// Where Output/Postprocessors write when `solve` calls them. At first it is the working
  /// directory.
  void set_postprocessing_folder(const std::filesystem::path &folder);

  /// Solves on the present mesh, unless that is done, and estimates the errors. With a goal it also
  /// solves the dual problem, unless Adaptivity/Marking is a rule that does without, such as smr.
  CycleRecord solve();
  /// Of this rank's cells. Valid until the next refinement.
  const Indicators &indicators() const;
  /// The mesh and the solution as deal.II's objects: see view/cycle_view.h. Valid until the next
  /// refinement.
  template <int dim>
  const CycleView<dim> &view() const;
  /// The components of a field. On a face they are the means over the cells that meet there.
  DenseVector value_at(const std::string &field, const Position &point) const;
  /// What the goal's error is taken not to exceed. There is none until three cycles or more have
  /// estimated it, and show that the mesh resolves the problem.
  std::optional<double> goal_error_bound() const;
  /// Whether a tolerance, Cycles or Maximum dofs is reached, no cell can be refined, or a tolerance
  /// proves to be out of reach, also for lack of memory. Nothing else heeds those limits.
  bool is_finished() const;

  /// Refines the cells that Adaptivity/Marking chooses, in h or p as Adaptivity/Refinement says.
  void refine();
  /// The same for the caller's choice: a flag per cell, in the order of the indicators.
  void refine(const std::vector<bool> &marked);

  /// A record per mesh that was solved on.
  const std::vector<CycleRecord> &history() const;
  /// The warnings and notes that the program would have printed so far.
  std::vector<std::string> notes() const;

private:
  struct State;
  explicit Simulation(std::unique_ptr<State> state);
  friend void write_results(const std::filesystem::path &directory,
                            const std::vector<LabelledSimulation> &simulations);

  std::unique_ptr<State> state;
};

/// Writes what the program does for a study with these runs: history.csv, report.html, and the
/// graphics of the present meshes. parameters.prm has the entries of the first. Earlier results in
/// the directory move aside. The simulations must be solved, and on the same ranks.
void write_results(const std::filesystem::path &directory,
                   const std::vector<LabelledSimulation> &simulations);

} // namespace dpgstar
