#include "problem/analysis.h"

#include "problem/absorber_shape.h"
#include "problem/exact_jumps.h"
#include "problem/first_guess.h"
#include "problem/free_modes.h"
#include "problem/well_posedness.h"

namespace dpgstar {
namespace {

void take_first_guess(Problem &problem) {
  const bool has_nonlinear_walls = problem.boundary_conditions.has_nonlinear_laws();
  const bool has_laws = problem.equation->laws() != nullptr;
  problem.survey.is_nonlinear = problem.survey.is_nonlinear || has_nonlinear_walls;
  if (!problem.survey.is_nonlinear && !has_laws)
    return;
  const FirstGuess guess = first_guess(problem);
  const Entry name = problem.start.entry();
  problem.start = guess.start;
  if (const auto sized = problem.equation->with_sizes(guess.sizes))
    problem.equation = sized;
  if (has_laws)
    problem.survey = FormSurvey(*problem.equation, problem.mesh, problem.length, guess.start, name);
  problem.survey.is_nonlinear = problem.survey.is_nonlinear || has_nonlinear_walls;
}

} // namespace

Problem analyzed(Problem problem) {
  take_first_guess(problem);
  // Only a manufactured source is computed.
  if (problem.source.computed().guide)
    check_exact_jumps(problem);
  check_inflow(problem);
  check_periodic_traces(problem);
  problem.warnings = problem.mesh.warnings;
  for (const std::string &warning : {check_absorber_shape(problem), warning_of_kinks(problem)})
    if (!warning.empty())
      problem.warnings.push_back(warning);
  settle_free_modes(problem);
  return problem;
}

} // namespace dpgstar
