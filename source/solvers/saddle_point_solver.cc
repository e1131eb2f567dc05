#include "solvers/saddle_point_solver.h"

#include "base/assertion.h"
#include "condensed/zero_mean.h"
#include "solvers/local_conservation.h"
#include "solvers/solver_chain.h"

#include <cfloat>

namespace dpgstar {
namespace {

template <typename Work>
auto by_any_link(SolverChain &chain, const Work &work) {
  while (true)
    try {
      return work();
    } catch (const RunError &error) {
      if (!chain.give_way(error))
        throw;
    }
}

/// Condenses, solves by the chain's present solver, and recovers the cells' unknowns.
std::vector<Solution> attempt(SolverChain &chain, const std::vector<const Load *> &given,
                              const Matrix &guesses, const CgRule &cg_rule,
                              const CondensedLoad::Visit &visit) {
  const Discretization &discretization = chain.discretization;
  PhaseTimes &times = chain.times;
  CondensedLoads loads = times.measure(
      "condensation", [&] { return CondensedLoads(discretization, given, guesses, visit); });
  loads.cg_rule = cg_rule;
  CondensedSolutions found = times.measure("solve", [&] { return chain.solver().solve(loads); });

  if (discretization.formulation.settings.has_multipliers())
    times.measure("conservation", [&] {
      found.recovered.clear();
      for (Index k = 0; k < found.dofs.cols(); ++k) {
        DenseVector free_dofs = found.dofs.col(k);
        conserve_locally(discretization, chain.solver(), loads.condensed[k], free_dofs);
        found.dofs.col(k) = free_dofs;
      }
    });
  times.measure("condensation", [&] {
    if (found.recovered.empty())
      found.recovered = loads.recover(found.dofs).solutions;
    for (Solution &solution : found.recovered)
      remove_mean(discretization, solution);
  });
  return std::move(found.recovered);
}

} // namespace

SaddlePointSolver::SaddlePointSolver(const Discretization &discretization,
                                     const SolverSettings &settings, PhaseTimes &times)
    : chain(std::make_unique<SolverChain>(discretization, settings, times)) {}

SaddlePointSolver::~SaddlePointSolver() = default;

std::vector<Solution> SaddlePointSolver::solve(const std::vector<const Load *> &loads,
                                               const Matrix &guesses, const CgRule &cg_rule,
                                               const CondensedLoad::Visit &visit) {
  std::vector<ConstraintRow> rows;
  if (chain->settings.constraints && !bordering)
    rows = chain->settings.constraints(chain->discretization);
  std::vector<const Load *> all = loads;
  for (const ConstraintRow &row : rows)
    all.push_back(&row.load);
  std::vector<Solution> solutions = solve_unbordered(all, guesses, cg_rule, visit);
  if (!rows.empty()) {
    const auto responses = solutions.begin() + static_cast<Index>(loads.size());
    bordering.emplace(chain->discretization, std::move(rows),
                      std::vector(responses, solutions.end()));
    solutions.resize(loads.size());
  }
  for (std::size_t k = 0; bordering && k < loads.size(); ++k)
    bordering->impose(*loads[k], solutions[k]);
  return solutions;
}

Solution SaddlePointSolver::solve_without_constraints(const Load &load) {
  return std::move(solve_unbordered({&load}, {}, {}, {})[0]);
}

std::vector<Solution> SaddlePointSolver::solve_unbordered(const std::vector<const Load *> &loads,
                                                          const Matrix &guesses,
                                                          const CgRule &cg_rule,
                                                          const CondensedLoad::Visit &visit) {
  DPGSTAR_ASSERT(!loads.empty() &&
                     (guesses.cols() == 0 ||
                      guesses.rows() == chain->discretization.space.exchange().n_local()),
                 "there is a load, and a guess has an entry per local dof");
  return by_any_link(*chain, [&] { return attempt(*chain, loads, guesses, cg_rule, visit); });
}

Solution SaddlePointSolver::solve_roughly(const Load &load) {
  const CondensedLoad condensed = CondensedLoad::of(chain->discretization, {&load})[0];
  Solution solution = condensed.recover_fields(by_any_link(
      *chain, [&] { return chain->solver().apply_roughly(condensed.right_hand_side()); }));
  remove_mean(chain->discretization, solution);
  return solution;
}

DenseVector SaddlePointSolver::apply_inverse(const DenseVector &right_hand_side) {
  return chain->solver().apply_inverse(right_hand_side);
}

void SaddlePointSolver::release() {
  chain->release();
  bordering.reset();
}

int SaddlePointSolver::iterations() const {
  return chain->report.iterations;
}

double SaddlePointSolver::doubt() const {
  return chain->report.doubt;
}

double SaddlePointSolver::epsilon() const {
  return chain->settings.in_single_precision ? FLT_EPSILON : DBL_EPSILON;
}

bool SaddlePointSolver::has_given_way() const {
  return chain->report.has_given_way;
}

const std::string &SaddlePointSolver::note() const {
  return chain->report.note;
}

} // namespace dpgstar
