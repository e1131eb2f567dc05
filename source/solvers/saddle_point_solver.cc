#include <dpgstar/base/errors.h>
#include <dpgstar/base/memory.h>
#include <dpgstar/base/parallel.h>
#include <dpgstar/solvers/conjugate_gradients.h>
#include <dpgstar/solvers/direct_solver.h>
#include <dpgstar/solvers/preconditioner.h>
#include <dpgstar/solvers/saddle_point_solver.h>
#include <dpgstar/solvers/zero_mean.h>

namespace dpgstar {
namespace {

class SaddlePoint {
public:
  SaddlePoint(const Discretization &discretization, const std::vector<const Load *> &loads,
              const SolverSettings &settings, PhaseTimes &times)
      : discretization(discretization), loads(loads), settings(settings), times(times) {
    condensed.reserve(loads.size());
    for (const Load *load : loads)
      times.measure("condensation", [&] { condensed.emplace_back(discretization, *load); });
  }

  Solved by_factorization() {
    // Without enrichment the matrix is singular. A shifted factor is a preconditioner with which CG
    // finds, in a few steps, a solution of the consistent system. They all give the same v.
    const bool singular = discretization.formulation.settings.enrichment == 0;
    const DirectSolver factors = times.measure("factorization", [&] {
      return DirectSolver(discretization, singular ? 1e-11 : 0,
                          spare_memory(settings.memory_limit, discretization.comm()));
    });
    Solved solved;
    if (singular) {
      ConjugateGradients cg(
          discretization,
          [&](DenseVector &residual, DenseVector &result) { result = factors.solve(residual); },
          systems({}));
      for (int step = 0; step < 20 && cg.step(targets(cg, 1e-9));)
        ++step;
      for (std::size_t k = 0; k < loads.size(); ++k)
        solved.solutions.push_back(recover(k, cg[k].solution));
      return solved;
    }
    Matrix vectors(discretization.space.exchange().n_local(), loads.size());
    for (Index k = 0; k < vectors.cols(); ++k)
      vectors.col(k) = condensed[k].right_hand_side();
    vectors = times.measure("solve", [&] { return factors.solve(vectors); });
    for (Index k = 0; k < vectors.cols(); ++k)
      solved.solutions.push_back(recover(k, vectors.col(k)));
    return solved;
  }

  Solved by_cg(const Matrix &guesses) {
    const Preconditioner preconditioner =
        times.measure("preconditioner", [&] { return Preconditioner(discretization); });
    return times.measure("solve", [&] {
      ConjugateGradients cg(
          discretization,
          [&](DenseVector &residual, DenseVector &result) {
            preconditioner.apply(residual, result);
          },
          systems(guesses));
      const auto converge = [&](const std::vector<double> &wanted) {
        if (!cg.converge(wanted))
          throw RunError("CG stalled after " + std::to_string(cg[0].iterations) + " iterations.");
      };
      double tolerance = settings.tolerance;
      for (bool is_settled = false; !is_settled;) {
        converge(targets(cg, tolerance));
        is_settled = tighten(cg, tolerance);
      }
      // The jumps of a DPG* solution are its residual in a stronger norm than CG's.
      std::vector<double> wanted = targets(cg, tolerance);
      for (std::size_t k = 0; k < loads.size(); ++k)
        if (!loads[k]->with_boundary_values && cg[k].residual_norm > 0)
          wanted[k] *= std::clamp(cg[k].residual_norm / preconditioner.local_norm(cg[k].residual),
                                  1e-4, 1.0);
      converge(wanted);
      Solved solved;
      cg.project_jointly();
      for (std::size_t k = 0; k < loads.size(); ++k)
        solved.solutions.push_back(recover(k, cg[k].solution));
      solved.iterations = cg[0].iterations;
      return solved;
    });
  }

private:
  std::vector<ConjugateGradients::System> systems(const Matrix &guesses) const {
    std::vector<ConjugateGradients::System> all(loads.size());
    for (std::size_t k = 0; k < all.size(); ++k) {
      all[k].right_hand_side = condensed[k].right_hand_side();
      if (static_cast<Index>(k) < guesses.cols())
        all[k].solution = guesses.col(static_cast<Index>(k));
    }
    return all;
  }

  std::vector<double> targets(const ConjugateGradients &cg, double tolerance) const {
    std::vector<double> result(loads.size());
    for (std::size_t k = 0; k < result.size(); ++k)
      result[k] = tolerance * (cg[k].load_norm > 0 ? cg[k].load_norm : cg[k].residual_norm);
    return result;
  }

  /// On a fine mesh the tolerance alone would let CG's error into the indicators. So that error
  /// must also be far below eta. The other loads, which have no eta, follow in proportion.
  /// Returns false if eta was still mostly CG's error, and must be looked at again.
  bool tighten(const ConjugateGradients &cg, double &tolerance) {
    constexpr double round_off = 1e-15;
    if (!loads[0]->with_boundary_values || cg[0].load_norm == 0) {
      tolerance = std::min(tolerance, 1e-11);
      return true;
    }
    const double eta = test_norm(discretization, recover(0, cg[0].solution));
    tolerance =
        std::min(tolerance, std::max(settings.share_of_eta * eta / cg[0].load_norm, round_off));
    return cg[0].residual_norm < 0.1 * eta || cg[0].residual_norm <= tolerance * cg[0].load_norm;
  }

  Solution recover(std::size_t k, const DenseVector &free_dofs) {
    return times.measure("condensation", [&] {
      Solution solution = condensed[k].recover(free_dofs);
      remove_mean(discretization, solution);
      return solution;
    });
  }

  const Discretization &discretization;
  const std::vector<const Load *> &loads;
  const SolverSettings &settings;
  PhaseTimes &times;
  std::vector<CondensedLoad> condensed;
};

} // namespace

void SolverSettings::declare(Declarations &declarations) {
  declarations.insert(declarations.end(),
                      {{"Solver/Type", "automatic", Pattern::choice({"automatic", "direct", "cg"}),
                        "'automatic' takes the faster one, and the direct solver if CG stalls."},
                       {"Solver/Tolerance", "1e-8", Pattern::real(1e-15, 0.1),
                        "Of CG: relative, in the preconditioned norm. CG goes on until its error "
                        "is also far below eta."},
                       {"Solver/Memory limit", "0", Pattern::real(0, 1e6),
                        "The gigabytes that a rank may use. 0: its share of what the machine has "
                        "free. A run stops before a cycle that would not fit."}});
}

SolverSettings SolverSettings::read(const Parameters &parameters) {
  const std::string type = parameters["Solver/Type"].value;
  SolverSettings settings;
  settings.type = type == "direct" ? SolverType::direct
                  : type == "cg"   ? SolverType::cg
                                   : SolverType::automatic;
  if (settings.type != SolverType::direct)
    settings.tolerance = parameters["Solver/Tolerance"].real();
  settings.memory_limit = 1e9 * parameters["Solver/Memory limit"].real();
  return settings;
}

bool prefers_cg(const Discretization &discretization, const SolverSettings &settings) {
  if (settings.type != SolverType::automatic)
    return settings.type == SolverType::cg;
  // Where the two take about the same time.
  const double break_even = discretization.cells().dim == 2 ? 10000 : 3000;
  return !settings.cg_stalls && discretization.formulation.settings.enrichment > 0 &&
         discretization.space.n_unknowns() > break_even;
}

Solved solve_saddle_point(const Discretization &discretization,
                          const std::vector<const Load *> &loads, const SolverSettings &settings,
                          PhaseTimes &times, const Matrix &guesses) {
  SaddlePoint problem(discretization, loads, settings, times);
  if (!prefers_cg(discretization, settings))
    return problem.by_factorization();
  try {
    return problem.by_cg(guesses);
  } catch (const RunError &error) {
    if (settings.type == SolverType::cg)
      throw RunError(std::string(error.what()) + " Set Solver/Type to direct or automatic.");
    Solved solved = problem.by_factorization();
    solved.note = std::string(error.what()) + " The direct solver took over.";
    return solved;
  }
}

} // namespace dpgstar
