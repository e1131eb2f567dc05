// The mixed formulation, and formulations by region.

#include "support/conditions.h"
#include "support/meshes.h"

namespace {

using namespace dpgstar;

const std::vector<std::string> forms{"ultraweak", "primal", "mixed", "strong"};

Settings solid(int dim, const std::string &displacement) {
  return Settings{"Dimension=" + std::to_string(dim), "Equation/Name=elasticity",
                  "Equation/Source=manufactured", "Equation/Exact solution=" + displacement} +
         prescribe("xmin, ymax", "displacement", "exact") +
         prescribe(dim == 2 ? "xmax, ymin" : "xmax, ymin, zmin, zmax", "traction", "exact");
}

/// The unit square, with the regions lower and upper.
Settings two_layers(const std::string &displacement, const std::string &formulation) {
  return Settings{"Dimension=2",
                  "Mesh/Geometry=file",
                  "Mesh/File=" + source_path("meshes/two-layers.msh").string(),
                  "Equation/Name=elasticity",
                  "Equation/Source=manufactured",
                  "Equation/Exact solution=" + displacement,
                  "Discretization/Formulation=" + formulation} +
         prescribe("bottom, top", "displacement", "exact") +
         prescribe("sides", "traction", "exact");
}

TEST(coupled, SmallMixedFormIsExactForALinearDisplacementOnAnyRanks) {
  for (const int dim : {2, 3}) {
    const CycleRecord record =
        run_on_random_mesh(solid(dim, dim == 2 ? "x - 2*y; 3*x + y" : "x - 2*y; 3*x + z; y - z") +
                               Settings{"Discretization/Formulation=mixed", "Solver/Type=direct"},
                           twisted_box(dim, 5, 2, 0), 3, 2, dim == 2 ? 4 : 2)[0];
    EXPECT_LT(record.errors.at("displacement") + record.errors.at("stress") +
                  record.errors.at("rotation"),
              1e-9)
        << dim;
  }
}

TEST(coupled, TheMixedFormCountsItsDofs) {
  // On 2 x 2 cells of order 2: 40 in Raviart-Thomas for each row of the stress, 16 for each of
  // three fields in L2, and 21 for each component of the trace.
  EXPECT_EQ(
      run(solid(2, "x; y") + Settings{"Discretization/Formulation=mixed", "Adaptivity/Cycles=1"})[1]
          .dofs,
      2 * 40 + 3 * 16 + 2 * 21);
}

TEST(coupled, TheMixedFormHasOptimalRatesAndDoesNotLock) {
  for (const int order : {1, 2, 3}) {
    const auto records = [&](const std::string &nu) {
      return run(solid(2, "sin(x)*exp(2*y); -cos(x)*exp(2*y)/2") +
                 Settings{"Discretization/Formulation=mixed", "Mesh/Subdivisions=4, 4",
                          "Adaptivity/Cycles=2", "Equation/Coefficients/Poisson ratio=" + nu,
                          "Discretization/Order=" + std::to_string(order)});
    };
    const Records rubber = records("0.49999");
    EXPECT_GT(last_rate(rubber, error_of("displacement")), order - 0.1) << order;
    EXPECT_GT(last_rate(rubber, error_of("stress")), order - 0.1) << order;
    EXPECT_LT(rubber.back().errors.at("stress"), 2 * records("0.3").back().errors.at("stress"))
        << order;
  }
}

TEST(coupled, EachPairHasOptimalRatesAndAnEstimateOnAnyRanks) {
  for (std::size_t a = 0; a < forms.size(); ++a)
    for (std::size_t b = a + 1; b < forms.size(); ++b) {
      const std::string formulation = "lower: " + forms[a] + "; upper: " + forms[b];
      const Records records =
          run(two_layers("sin(x + 2*y); exp(x - y)", formulation) +
              Settings{"Adaptivity/Cycles=2", "Goal/Type=integral", "Goal/Variable=displacement",
                       "Goal/Weight=x; y", "Adaptivity/Estimate goal error=true"});
      EXPECT_GT(last_rate(records, error_of("stress")), 1.85) << formulation;
      EXPECT_NEAR(records.back().dual_goal.value(), records.back().goal.value(), 1e-9)
          << formulation;
      EXPECT_NEAR(records.back().goal_error_estimate.value() / records.back().goal_error.value(), 1,
                  0.1)
          << formulation;
    }
}

TEST(coupled, ReachesAToleranceByEachMarking) {
  for (const std::string formulation : {"upper: primal", "lower: mixed; upper: strong", "mixed"})
    for (const std::string marking : {"estimate", "gmr1"})
      expect_reached(two_layers("sin(x + 2*y); exp(x - y)", formulation) +
                         Settings{"Goal/Type=point", "Goal/Variable=displacement",
                                  "Goal/Weight=1; 0", "Goal/Point=0.3, 0.6",
                                  "Adaptivity/Marking=" + marking},
                     std::sin(1.5), 1e-6);
}

TEST(coupled, TheHoseHasLamesStressesAndTheirJump) {
  for (const int order : {2, 3}) {
    const Records records =
        run({"Discretization/Order=" + std::to_string(order)}, "elasticity/hose.prm");
    EXPECT_GT(last_rate(records, error_of("stress")), order - 0.1);
    const CycleRecord &last = records.back();
    EXPECT_NEAR(last.extras.at("goal_in_steel"), 9.86213e7, 200);
    EXPECT_LT(std::abs(last.extras.at("goal_jump_error")), 1e-6 * last.extras.at("goal_jump"));
  }
}

TEST(coupled, TheOvalHoseHasMichellsStress) {
  expect_reached({}, 6.54031869e7, 1e-4, "elasticity/hose-oval.prm");
}

TEST(coupled, RefusesWhatMakesNoSense) {
  const auto fault = [](const std::string &formulation) {
    return refusal([&] { run(two_layers("x; y", formulation) + Settings{"Adaptivity/Cycles=0"}); });
  };
  EXPECT_EQ(fault("Lower : PRIMAL"), "accepted");
  EXPECT_PRED2(contains, fault("lower: primel"), "Did you mean 'primal'");
  EXPECT_PRED2(contains, fault("middle: primal"), "middle");
  EXPECT_PRED2(contains, fault("lower: primal; mixed"), "names no region");
  EXPECT_PRED2(contains, fault("lower: primal; all: mixed"), "has two formulations");
  EXPECT_PRED2(
      contains, refusal([] {
        run({"Discretization/Order=2", "Discretization/Formulation=primal"}, "elasticity/hose.prm");
      }),
      "Poisson ratio of 1/2");
}

} // namespace
