#include "support/meshes.h"
#include "support/runs.h"

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

/// u = exp(x) sin(2y), with its value on two sides and its flux on the others.
const Settings mixed_conditions{
    "Dimension=2",
    "Equation/Source=3*exp(x)*sin(2*y)",
    "Equation/Exact solution=exp(x)*sin(2*y); exp(x)*sin(2*y); 2*exp(x)*cos(2*y)",
    "Boundary conditions/value/Boundaries=xmin, ymax",
    "Boundary conditions/value/Value=exp(x)*sin(2*y)",
    "Boundary conditions/flux/Boundaries=xmax, ymin",
    "Boundary conditions/flux/Prescribe=flux",
    "Boundary conditions/flux/Value=if(y < 1e-9, -2*exp(x), exp(x)*sin(2*y))",
    "Goal/Type=integral"};

TEST(convergence, EveryOrderAndEnrichmentOnDistortedCells) {
  for (int order = 1; order <= 6; ++order)
    for (int enrichment = 1; enrichment <= 4; ++enrichment) {
      SCOPED_TRACE(testing::Message() << "order " << order << ", enrichment " << enrichment);
      const Settings settings{"Discretization/Order=" + std::to_string(order),
                              "Discretization/Enrichment=" + std::to_string(enrichment),
                              order < 4 ? "Adaptivity/Cycles=3" : "Adaptivity/Cycles=2"};
      const Records records =
          run_adaptively(RunSetup(parameters_of(mixed_conditions + settings), twisted_box(2, 1)),
                         MPI_COMM_WORLD)
              .cycles;
      EXPECT_NEAR(last_rate(records, error_u), order, 0.15);
      EXPECT_NEAR(last_rate(records, error_sigma), order, 0.15);
      EXPECT_NEAR(last_rate(records, [](const CycleRecord &record) { return *record.eta; }), order,
                  0.15);
    }
}

TEST(convergence, TheGoalConvergesTwiceAsFastWithBoundaryData) {
  const Records records = run(mixed_conditions + Settings{"Adaptivity/Cycles=4"});
  EXPECT_GT(
      last_rate(records, [](const CycleRecord &record) { return std::abs(*record.goal_error); }),
      3.7);
}

TEST(convergence, TheHighestOrderIn3D) {
  const Records records =
      run(sine_problem(3) +
          Settings{"Discretization/Order=6", "Mesh/Initial refinements=1", "Adaptivity/Cycles=1"});
  EXPECT_NEAR(last_rate(records, error_sigma), 6, 0.15);
}

} // namespace
