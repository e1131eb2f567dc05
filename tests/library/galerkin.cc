// Galerkin's method without matrices, against closed forms.

#include "support/conditions.h"
#include "support/meshes.h"

#include <algorithm>

namespace {

using namespace dpgstar;

const Settings galerkin{"Discretization/Method=galerkin"};
const Settings once{"Adaptivity/Cycles=0"};

Settings flux_through(const std::string &boundaries, const std::string &weight = "1") {
  return {"Goal/Type=boundary integral", "Goal/Variable=flux", "Goal/Boundaries=" + boundaries,
          "Goal/Weight=" + weight};
}

/// Tetrahedra from Gmsh.
Settings on_part(const std::string &name) {
  return {"Dimension=3", "Mesh/Geometry=file",
          "Mesh/File=" + source_path("meshes/" + name + ".msh").string()};
}

/// For a file that has its goal's exact value.
Records expect_file_reached(const std::string &file, double tolerance, const Settings &more = {}) {
  Records records = run(
      galerkin + more + Settings{"Adaptivity/Relative tolerance=" + exact_text(tolerance)}, file);
  for (const CycleRecord &record : records)
    EXPECT_LE(std::abs(record.goal_error.value()), record.goal_bound.value_or(HUGE_VAL))
        << file << ", cycle " << record.cycle;
  EXPECT_LE(records.back().goal_bound.value_or(HUGE_VAL),
            tolerance * std::abs(*records.back().goal))
      << file;
  return records;
}

TEST(galerkin, SmallMultigridKeepsALinearSolutionOnMixedOrdersOnAnyRanks) {
  for (const int dim : {2, 3})
    for (const int lowest : {1, 2}) {
      const CycleRecord record =
          run_on_random_mesh(galerkin + linear_problem(dim) + flux_through("xmin") +
                                 Settings{"Solver/Type=cg", "Solver/Tolerance=1e-12"},
                             twisted_box(dim, 7, 2, lowest == 1 ? 0 : 0.15), 3, lowest, 4)[0];
      EXPECT_LT(error_u(record) + error_sigma(record), 1e-9) << dim << lowest;
      EXPECT_NEAR(record.goal.value(), -2, 1e-9) << dim << lowest;
      EXPECT_GT(record.iterations, 0);
      EXPECT_LT(record.iterations, 80);
    }
}

TEST(galerkin, TheReactionsBalanceTheSourceOnAnyRanks) {
  // They do so on any mesh, however far the stresses are off.
  for (const int dim : {2, 3}) {
    const CycleRecord record =
        run_on_random_mesh(galerkin +
                               Settings{"Dimension=" + std::to_string(dim), "Equation/Source=6*x",
                                        "Solver/Type=direct"} +
                               prescribe("all", "u", "sin(3*x + y)") + flux_through("all"),
                           twisted_box(dim, 2), 5, 2, 3)[0];
    EXPECT_NEAR(record.goal.value(), -3, 1e-11) << dim;
  }
}

TEST(galerkin, AReactionConvergesTwiceAsFastAsTheStress) {
  // The weight vanishes where the side meets the others, so the influence function is smooth.
  const Records records = run(galerkin + sine_problem(2) + flux_through("xmin", "sin(pi*y)") +
                              Settings{"Discretization/Order=2", "Adaptivity/Cycles=4"});
  EXPECT_GT(last_rate(records,
                      [](const CycleRecord &record) { return std::abs(*record.goal + M_PI / 2); }),
            3.8);
}

TEST(galerkin, TheDualSolutionGivesTheSameGoalOnAnyRanks) {
  const Settings problem = galerkin +
                           Settings{"Dimension=2", "Mesh/Subdivisions=3, 2", "Equation/Source=x*y",
                                    "Adaptivity/Marking=gmr1", "Adaptivity/Cycles=2"} +
                           prescribe("xmin, ymin", "u", "1 + x - y") +
                           prescribe("ymax", "flux", "x") +
                           impedance_wall("xmax", "flux", "2", "-0.5");
  for (const Settings &goal :
       {flux_through("xmin", "y"), flux_through("xmax"),
        Settings{"Goal/Type=integral", "Goal/Variable=sigma", "Goal/Weight=y; 1"}})
    for (const CycleRecord &record : run(problem + goal))
      EXPECT_NEAR(record.dual_goal.value(), record.goal.value(), 1e-10) << goal[2];
}

TEST(galerkin, TheIndicatorsEstimateTheErrors) {
  const CycleRecord last =
      run(galerkin + sine_problem(2) +
          Settings{"Mesh/Subdivisions=2, 2", "Goal/Weight=x*y", "Adaptivity/Marking=gmr1",
                   "Adaptivity/Cycles=5", "Adaptivity/Estimate goal error=true"})
          .back();
  EXPECT_NEAR(last.eta.value() / error_sigma(last), 1, 0.1);
  EXPECT_NEAR(last.goal_error_estimate.value() / last.goal_error.value(), 1, 0.1);
  EXPECT_LE(std::abs(last.goal_error.value()), last.goal_bound.value());
}

TEST(galerkin, SmrHasTheBestRateAtACorner) {
  const Records records =
      run(galerkin +
          Settings{"Dimension=2", "Mesh/Geometry=l-shape", "Equation/Source=1",
                   "Discretization/Order=2", "Adaptivity/Marking=smr", "Adaptivity/Cycles=14"} +
          prescribe("all", "u", "0"));
  // Uniform meshes have -1/3.
  EXPECT_LT(slope(records, 8, [](const CycleRecord &record) { return *record.eta; }), -0.85);
}

TEST(galerkin, TheOrdersOnOneMeshGiveTheFirstBoundAndTheBestIsTheAnswerOnAnyRanks) {
  const Settings part = galerkin + once + Settings{"Discretization/Order=2"};
  const CycleRecord first = run(part, "parts/nozzle.prm")[0];
  EXPECT_LE(std::abs(first.goal_error.value()), first.goal_bound.value());
  const CycleRecord plain =
      run(part + Settings{"Discretization/Order=3", "Adaptivity/Relative tolerance=0"},
          "parts/nozzle.prm")[0];
  EXPECT_EQ(first.dofs, plain.dofs);
  EXPECT_NEAR(first.goal.value(), plain.goal.value(), 0.05 * first.goal_bound.value());
}

TEST(galerkin, AMirrorSymmetryHidesNoError) {
  // On one cell, the orders 2 and 3 have the same solution. The values are Saint-Venant's.
  for (const auto &[length, exact] : {std::pair("1", 0.0351442537388), {"10", 0.780812593643}})
    expect_reached(galerkin + prescribe("all", "u", "0") +
                       Settings{"Dimension=2", std::string("Mesh/Upper corner=1, ") + length,
                                "Equation/Source=1", "Goal/Type=integral",
                                "Discretization/Order=2"},
                   exact, 1e-4);
}

TEST(galerkin, ADegreeThatVanishesByChanceHidesNoError) {
  // The flux across layers is the gradient 3 times the harmonic mean of the conductivity.
  for (const std::string phase : {"2", "2.411", "2.548", "3.918"})
    expect_reached(galerkin + periodic("xmin", "xmax", "6") + periodic("ymin", "ymax", "0") +
                       flux_through("xmax") +
                       Settings{"Dimension=2", "Mesh/Upper corner=2, 1", "Mesh/Subdivisions=3, 2",
                                "Equation/Coefficients/Diffusion=1.1 + sin(pi*x + " + phase + ")"},
                   3 * std::sqrt(1.1 * 1.1 - 1), 1e-6);
}

TEST(galerkin, ReachesTolerancesWithSupportsOnAnyRanks) {
  for (const char *file :
       {"elasticity/tube-on-rollers.prm", "elasticity/free-plate.prm", "poisson/periodic-cell.prm"})
    for (const std::string solver : {"automatic", "cg"})
      expect_file_reached(file, 1e-4, {"Solver/Type=" + solver});
}

TEST(galerkin, ReachesTolerancesOnBodiesOfRevolutionAndWithAnInitialStrain) {
  for (const char *file : {"elasticity/tube-axisymmetric.prm", "elasticity/sphere-axisymmetric.prm",
                           "elasticity/heated-disc.prm"})
    expect_file_reached(file, 1e-5, {"Equation/Coefficients/Poisson ratio=0.3"});
}

TEST(galerkin, ReachesTolerancesOfNonlinearProblemsOnAnyRanks) {
  for (const char *file : {"general/bratu.prm", "general/minimal-surface.prm"})
    expect_file_reached(file, 1e-5);
  for (const std::string p : {"1.5", "3"})
    expect_file_reached("general/p-laplacian.prm", 1e-5,
                        {"Equation/Constants=p=" + p + ", q=p/(p - 1)"});
}

TEST(galerkin, CutsALayer) {
  EXPECT_LT(expect_file_reached("poisson/reaction-layer.prm", 1e-6).back().dofs, 5000);
}

TEST(galerkin, TakesAFluxThatFallsWithTheGradient) {
  expect_reached(
      galerkin + unknown("T", "-3*T_x; -3*T_y", "-6") + Settings{"Dimension=2"} +
          prescribe("xmin", "T", "0") + prescribe("xmax", "T flux", "-5") +
          prescribe("ymin, ymax", "T flux", "0") +
          Settings{"Goal/Type=boundary integral", "Goal/Variable=T flux", "Goal/Boundaries=xmin"},
      11, 1e-6);
}

TEST(galerkin, TheGuaranteedIntervalHoldsOnAnyRanks) {
  const Settings torsion = galerkin + prescribe("all", "u", "0") +
                           Settings{"Dimension=2", "Mesh/Geometry=l-shape", "Equation/Source=1",
                                    "Goal/Type=integral", "Adaptivity/Error bound=guaranteed"};
  for (const CycleRecord &record : expect_reached(torsion, 0.214075802687, 1e-6)) {
    EXPECT_LE(record.extra("goal_lower").value(), 0.214075802687);
    EXPECT_GE(record.extra("goal_upper").value(), 0.214075802687);
  }
}

TEST(galerkin, MultigridIsRobustToContrastOnAnyRanks) {
  const auto iterations = [](const std::string &contrast) {
    return run(galerkin + once + on_part("bush") + prescribe("all", "u", "x") +
               Settings{"Equation/Coefficients/Diffusion=1 + " + contrast + "*in(steel)",
                        "Equation/Source=1e3", "Discretization/Order=3", "Solver/Type=cg"})[0]
        .iterations;
  };
  const int without = iterations("0");
  EXPECT_LT(without, 40);
  EXPECT_LT(iterations("1e6"), 1.5 * without);
}

TEST(galerkin, RefusesOnlyWhatIsNotSymmetricPositive) {
  const auto fault = [](const Settings &settings) {
    return refusal([&] { run(galerkin + once + Settings{"Dimension=2"} + settings); });
  };
  const Settings solid =
      prescribe("all", "displacement", "0; 0") +
      Settings{"Equation/Name=elasticity",   "Equation/Coefficients/Young modulus=2e11",
               "Equation/Source=0; 1",       "Goal/Type=integral",
               "Goal/Variable=displacement", "Mesh/Upper corner=1e-2, 1e-5"};
  EXPECT_EQ(fault(solid), "accepted");
  EXPECT_PRED2(contains, fault(solid + Settings{"Equation/Coefficients/Poisson ratio=0.5"}),
               "Poisson ratio of 1/2");
  const Settings estimate{"Adaptivity/Estimate goal error=true"};
  EXPECT_EQ(fault(solid + estimate + Settings{"Equation/Coefficients/Poisson ratio=0.49"}),
            "accepted");
  EXPECT_PRED2(contains,
               fault(solid + estimate + Settings{"Equation/Coefficients/Poisson ratio=0.495"}),
               "locks");
  EXPECT_PRED2(contains, fault(sine_problem(2) + Settings{"Equation/Coefficients/Advection=1; 0"}),
               "not symmetric");
  EXPECT_PRED2(contains,
               fault(unknown("T", "(1 + T)*T_x; (1 + T)*T_y", "1") + prescribe("all", "T", "0")),
               "linearization is not symmetric");
  // The lowest eigenvalue is 2 pi^2.
  const Settings fed = sine_problem(2) + Settings{"Mesh/Subdivisions=4, 4"};
  EXPECT_EQ(fault(fed + Settings{"Equation/Coefficients/Reaction=-15"}), "accepted");
  EXPECT_THROW(fault(fed + Settings{"Equation/Coefficients/Reaction=-25"}), RunError);
}

} // namespace
