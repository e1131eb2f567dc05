#include "solvers/solver_chain.h"

#include "base/memory.h"
#include "linear/direct_solver.h"
#include "solvers/cg_solver.h"
#include "solvers/factorizations.h"

namespace dpgstar {
namespace {

template <typename Error>
bool is_a(const RunError &error) {
  return dynamic_cast<const Error *>(&error) != nullptr;
}

std::unique_ptr<SolverLink> after_qr(const RunError &error) {
  const std::string warning =
      std::string("round-off may have spoiled the solution, and QR could not step in: ") +
      error.what();
  return std::make_unique<SolverLink>(SolverLink{[warning](const SolverContext &context) {
    context.report.note = warning;
    return doubtful_cholesky(context);
  }});
}

std::unique_ptr<SolverLink> after_cholesky(const RunError &error) {
  // QR tells a singular matrix from an ill-conditioned one.
  if (!is_a<LostDigits>(error) && !is_a<Breakdown>(error))
    return nullptr;
  auto qr = std::make_unique<SolverLink>(SolverLink{
      refined_qr, "the normal equations lost too many digits to round-off, so QR took over."});
  // After a breakdown there is no solution to go back to.
  if (is_a<LostDigits>(error))
    qr->fallback = after_qr;
  return qr;
}

SolverLink factorization(const Formulation &formulation, const SolverSettings &settings) {
  if (settings.type == SolverType::qr || settings.in_single_precision)
    return {plain_least_squares};
  if (formulation.settings.enrichment == 0)
    return {shifted_cholesky};
  if (settings.type == SolverType::direct)
    return {plain_cholesky};
  return {refined_cholesky, "", after_cholesky};
}

SolverLink first_link(const Discretization &discretization, const SolverSettings &settings) {
  SolverLink direct = factorization(discretization.formulation, settings);
  if (!prefers_cg(discretization.problem.mesh, discretization.formulation, discretization.space,
                  settings))
    return direct;
  const auto after_cg = [direct, is_forced = settings.type == SolverType::cg](
                            const RunError &error) -> std::unique_ptr<SolverLink> {
    // A factorization needs still more memory.
    if (is_a<OutOfMemory>(error))
      return nullptr;
    if (is_forced)
      throw RunError(std::string(error.what()) + " Set Solver/Type to direct or automatic.");
    auto next = std::make_unique<SolverLink>(direct);
    next->remark = std::string(error.what()) + " The direct solver took over.";
    return next;
  };
  return {[](const SolverContext &context) { return std::make_unique<CgSolver>(context); }, "",
          after_cg};
}

} // namespace

SolverChain::SolverChain(const Discretization &discretization, const SolverSettings &settings,
                         PhaseTimes &times)
    : discretization(discretization), settings(settings), times(times),
      link(first_link(discretization, settings)) {}

const CondensedSolver &SolverChain::solver() {
  if (made)
    return *made;
  // A cell that keeps no factors may not have formed them yet, which can fail on one rank.
  discretization.for_each_batch(
      [](std::size_t, const Batch &batch) { batch.blocks->condensation(); });
  made = link.make({discretization, settings, times, report});
  return *made;
}

bool SolverChain::give_way(const RunError &error) {
  const std::unique_ptr<SolverLink> next = link.fallback ? link.fallback(error) : nullptr;
  if (!next)
    return false;
  release();
  link = std::move(*next);
  report.iterations = 0;
  report.note.clear();
  report.has_given_way = true;
  times.remark(link.remark);
  return true;
}

} // namespace dpgstar
