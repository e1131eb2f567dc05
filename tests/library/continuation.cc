// Continuation in a constant.

#include "support/conditions.h"

namespace {

using namespace dpgstar;

/// The viscosity follows Re through a second constant.
Settings cavity(const std::string &reynolds) {
  return Settings{"Dimension=2",
                  "Mesh/Subdivisions=6, 6",
                  "Equation/Name=navier-stokes",
                  "Equation/Constants=Re=" + reynolds + ", nu=1/Re",
                  "Equation/Coefficients/Viscosity=nu",
                  "Goal/Type=point",
                  "Goal/Variable=velocity",
                  "Goal/Weight=1; 0",
                  "Goal/Point=0.5, 0.2",
                  "Discretization/Order=3",
                  "Adaptivity/Cycles=0",
                  "Solver/Newton tolerance=1e-4"} +
         prescribe("xmin, xmax, ymin", "velocity", "0") +
         prescribe("ymax", "velocity", "16*x^2*(1 - x)^2; 0");
}

TEST(continuation, ItEndsWhereNewtonsMethodDoesOnAnyRanks) {
  const RunSetup setup(parameters_of(cavity("60") + Settings{"Solver/Continuation=Re: 1"}));
  Notes notes;
  PhaseTimes times;
  const double goal = *run_adaptively(setup, MPI_COMM_WORLD, notes, times).cycles[0].goal;
  EXPECT_PRED2(contains, notes.all, "the continuation took");
  EXPECT_NEAR(goal, *run(cavity("60"))[0].goal, 1e-5 * std::abs(goal));
}

TEST(continuation, FaultsAreNamed) {
  const auto fault = [](const std::string &entry) {
    return refusal([&] { run(cavity("60") + Settings{"Solver/Continuation=" + entry}); });
  };
  EXPECT_PRED2(contains, fault("re: 1"), "'re' is none of Equation/Constants. Did you mean 'Re'?");
  EXPECT_PRED2(contains, fault("Re"), "as in 'Re: 100'");
}

} // namespace
