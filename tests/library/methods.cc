#include "methods/catalogue.h"
#include "methods/cycle_steps.h"
#include "study/parameter_listing.h"
#include "support/runs.h"

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

/// A method of one file, which nothing else knows of: DPG, with its indicators scaled.
class Scaled : public Method {
public:
  Scaled(const Parameters &parameters, const Problem & /*problem*/, Task wanted)
      : Method(std::move(wanted), ElementSettings::read(parameters, WeakForm::ultraweak)),
        factor(parameters["Discretization/Indicator factor"].real()) {}

  CycleResults solve_and_estimate(const CycleInput &input) const override {
    CycleSteps cycle(*this, input);
    CycleResults &results = cycle.results;
    const Load data = primal_load(cycle.discretization());
    cycle.solve({{data, results.solution}});
    results.record.eta =
        factor * cycle.set_residual_indicators(results.indicators.primal, results.solution);
    results.indicators.primal *= factor;
    cycle.measure_goal();
    cycle.measure_errors();
    return cycle.finish();
  }

private:
  double factor;
};

const bool registered = Methods::add(
    {"scaled",
     "has larger indicators.",
     {{"Discretization/Indicator factor", "3", Pattern::real(1, 10), "How much larger."}},
     [] {
       return MethodDescription{{{Feature::adaptive_refinement, "on weekdays"}},
                                make_method<Scaled>};
     }});

/// The cell of the methods' table in a feature's row and a method's column.
std::string table_cell(Feature feature, const std::string &method) {
  const std::vector<std::string> lines = split(method_table(), '\n');
  const std::vector<std::string> header = split(lines.at(0), '|');
  const auto from_the_end =
      header.end() - std::find(header.begin(), header.end(), "`" + method + "`");
  for (const std::string &line : lines)
    if (starts_with(line, "| " + feature_names().at(feature) + " |")) {
      const std::vector<std::string> row = split(line, '|');
      return row.at(row.size() - from_the_end);
    }
  return "";
}

TEST(methods, ANewOneIsListedWithItsEntriesAndAbilities) {
  EXPECT_PRED2(contains, default_parameter_text(), "'scaled'");
  EXPECT_PRED2(contains, default_parameter_text(), "Indicator factor");
  EXPECT_PRED2(starts_with, table_cell(Feature::adaptive_refinement, "scaled"), "yes (");
  EXPECT_PRED2(contains, method_table(), "Only on weekdays.");
  EXPECT_EQ(table_cell(Feature::dual_marking, "scaled"), "no");
}

TEST(methods, ANewOneRunsInTheAdaptiveLoopOnAnyRanks) {
  const Settings adaptive =
      sine_problem(2) +
      Settings{"Mesh/Initial refinements=1", "Adaptivity/Marking=smr", "Adaptivity/Cycles=3"};
  Records expected = run(adaptive);
  for (CycleRecord &record : expected)
    *record.eta *= 2;
  expect_same(
      run(adaptive + Settings{"Discretization/Method=scaled", "Discretization/Indicator factor=2"}),
      expected, 1e-10);
}

/// Whatever the table promises runs, and whatever it denies is refused with the methods that can.
TEST(methods, TheTableIsTrue) {
  const std::map<Feature, Settings> asking{
      {Feature::goal_error_estimate, {"Adaptivity/Estimate goal error=true"}},
      {Feature::guaranteed_bound, {"Adaptivity/Error bound=guaranteed"}},
      {Feature::anisotropic_refinement, {"Adaptivity/Marking=smr", "Adaptivity/Anisotropic=true"}},
      {Feature::axis_orders, {"Discretization/Order=2, 3"}},
      {Feature::dual_marking, {"Adaptivity/Marking=gmr1"}},
      {Feature::adaptive_refinement, {"Adaptivity/Marking=smr"}},
      {Feature::nonlinear_equation, {}},
      {Feature::boundary_goal,
       {"Goal/Type=boundary integral", "Goal/Boundaries=xmin", "Goal/Variable=flux"}},
      {Feature::named_goals, {"Goals/a/Type=integral"}},
      {Feature::expression_goal, {"Goal/Type=mean"}},
      {Feature::sensitivities, {"Equation/Constants=a=1", "Goal/Sensitivities=a"}},
      {Feature::impedance,
       {"Boundary conditions/walls/Prescribe=flux", "Boundary conditions/walls/Impedance=-1"}},
      {Feature::boundary_frame, {"Boundary conditions/walls/Frame=normal"}},
      {Feature::periodic,
       {"Boundary conditions/walls/Boundaries=ymin, ymax",
        "Boundary conditions/pair/Boundaries=xmin", "Boundary conditions/pair/Periodic with=xmax"}},
      {Feature::free_body, {"Boundary conditions/walls/Prescribe=traction"}},
      {Feature::tangential_traces, {"Equation/Name=maxwell"}},
      {Feature::maximum_rule,
       {"Discretization/Interface order=maximum", "Adaptivity/Refinement=p"}},
      {Feature::continuation, {"Equation/Constants=a=1", "Solver/Continuation=a: 0"}},
      {Feature::local_conservation, {"Discretization/Local conservation=true"}},
      {Feature::constraints, {"Constraints/mean/Type=integral"}},
      {Feature::cg, {"Solver/Type=cg"}},
      {Feature::qr, {"Solver/Type=qr"}},
      {Feature::single_precision, {"Solver/Precision=single"}},
      {Feature::condition_numbers, {"Output/Condition numbers=true"}}};
  const Settings slow_flow{"Equation/Name=navier-stokes", "Dimension=2", "Equation/Source=y; 0",
                           "Boundary conditions/walls/Prescribe=velocity",
                           "Boundary conditions/walls/Value=0"};
  const Settings solid{"Equation/Name=elasticity", "Dimension=2", "Equation/Source=2*x - 1; 0",
                       "Boundary conditions/walls/Prescribe=displacement"};
  const auto problem_for = [&](Feature feature, const std::string &method) {
    // A flow is not symmetric.
    if (feature == Feature::nonlinear_equation && method == "galerkin")
      return Settings{"Dimension=2", "Equation/Name=general", "Equation/Unknowns/u/Flux=u_x; u_y",
                      "Equation/Unknowns/u/Source=exp(u)", "Boundary conditions/walls/Value=0"};
    if (feature == Feature::boundary_frame || feature == Feature::free_body)
      return solid;
    if (feature == Feature::tangential_traces)
      return Settings{"Dimension=2", "Equation/Source=y; 0; 0; 0",
                      "Boundary conditions/walls/Prescribe=electric"};
    const bool is_flow = feature == Feature::nonlinear_equation || feature == Feature::continuation;
    return is_flow ? slow_flow : sine_problem(2);
  };
  for (const auto &[feature, name] : feature_names())
    for (const std::string &method : Methods::all_names()) {
      SCOPED_TRACE(join({method, name}, ": "));
      const Settings settings = problem_for(feature, method) + asking.at(feature) +
                                Settings{"Discretization/Method=" + method,
                                         "Mesh/Initial refinements=1", "Adaptivity/Cycles=1"};
      const std::string outcome = refusal([&] { run(settings); });
      if (table_cell(feature, method) != "no") {
        EXPECT_EQ(outcome, "accepted");
        continue;
      }
      const bool lacks_newton = feature == Feature::continuation &&
                                table_cell(Feature::nonlinear_equation, method) == "no";
      EXPECT_PRED2(contains, outcome,
                   join({lacks_newton ? "a nonlinear equation" : name, " is not for this method, ",
                         method, ". It needs Method = dpg"},
                        ""));
    }
}

} // namespace
