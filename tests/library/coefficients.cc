#include "support/runs.h"

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

const std::string coefficient = "Equation/Coefficients/";

/// u = exp(x + 2y), so that each derivative is a multiple of u.
Settings exponential(const std::string &diffusion, const std::string &sigma_over_u_x,
                     const std::string &sigma_over_u_y, const std::string &source_over_u) {
  const std::string u = "exp(x + 2*y)";
  return {"Dimension=2",
          coefficient + "Diffusion=" + diffusion,
          "Equation/Source=(" + source_over_u + ")*" + u,
          "Equation/Exact solution=" + u + "; (" + sigma_over_u_x + ")*" + u + "; (" +
              sigma_over_u_y + ")*" + u,
          "Boundary conditions/value/Boundaries=xmin, ymin, ymax",
          "Boundary conditions/value/Value=" + u,
          "Boundary conditions/flux/Boundaries=xmax",
          "Boundary conditions/flux/Prescribe=flux",
          "Boundary conditions/flux/Value=(" + sigma_over_u_x + ")*" + u,
          "Adaptivity/Cycles=4"};
}

TEST(coefficients, OptimalRatesByBothMethods) {
  const std::vector<Settings> problems{
      exponential("1 + x*y", "1 + x*y", "2 + 2*x*y", "-(y + 2*x + 5 + 5*x*y)"),
      exponential("3; 0.5", "3", "1", "-5"),
      exponential("2 + x; 0.5; 1", "3 + x", "2.5", "-(9 + x)"),
      exponential("2; 1; -0.5; 1", "4", "1.5", "-7"),
      exponential("1", "1", "2", "-5 + 3*y - 4*x + 2 + x") +
          Settings{coefficient + "Advection=3*y; -2*x", coefficient + "Reaction=2 + x"}};
  for (const Settings &problem : problems) {
    SCOPED_TRACE(problem[1]);
    for (const int order : {2, 3}) {
      const Records records =
          run(problem + Settings{"Discretization/Order=" + std::to_string(order)});
      EXPECT_NEAR(last_rate(records, error_u), order, 0.1);
      EXPECT_NEAR(last_rate(records, error_sigma), order, 0.15);
    }
    // The multiplier of DPG* is singular where the conditions change, so its mesh must adapt.
    const Records records =
        run(problem + Settings{"Discretization/Method=dpg*", "Adaptivity/Marking=smr",
                               "Adaptivity/Cycles=30", "Adaptivity/Maximum dofs=15000"});
    EXPECT_LT(slope(records, 5, error_sigma), -0.85);
  }
}

TEST(coefficients, AFullMatrixIn3D) {

  const std::string u = "1 + 2*x - 3*y + z/2";
  const Records records = run(
      {coefficient + "Diffusion=1.75; 0.5; 0.5; 1; 0; 3", "Boundary conditions/walls/Value=" + u,
       "Equation/Exact solution=" + u + "; 2.25; -2; 2.5", "Adaptivity/Cycles=1"});
  EXPECT_LT(error_sigma(records.back()), 1e-11);
}

/// A problem with every kind of term, with lengths times L and coefficients times k.
Settings in_units(const std::string &length, const std::string &k) {
  return {"Dimension=2",
          "Equation/Constants=L=" + length + ", k=" + k,
          "Mesh/Upper corner=2*L, L",
          "Mesh/Subdivisions=2, 1",
          coefficient + "Diffusion=k*(1 + x/L)",
          coefficient + "Advection=k/L; 0",
          coefficient + "Reaction=k/L^2",
          "Equation/Source=k/L^2*exp(-y/L)",
          "Boundary conditions/value/Boundaries=xmin, ymin",
          "Boundary conditions/value/Value=sin(x/L)",
          "Boundary conditions/flux/Boundaries=xmax, ymax",
          "Boundary conditions/flux/Prescribe=flux",
          "Boundary conditions/flux/Value=k/L",
          "Goal/Type=integral",
          "Goal/Weight=if(x > L, 1, 0)",
          "Adaptivity/Marking=gmr1",
          "Adaptivity/Cycles=5",
          "Adaptivity/Estimate goal error=true"};
}

TEST(coefficients, ResultsDoNotDependOnUnits) {
  for (const std::string variant :
       {"Adaptivity/Dual indicator=explicit", "Adaptivity/Dual indicator=explicit h1",
        "Adaptivity/Dual indicator=implicit", "Adaptivity/Dual indicator=ad hoc",
        "Discretization/Test norm=standard", "Solver/Type=cg", "Adaptivity/Refinement=hp"}) {
    const Records plain = run(in_units("1", "1") + Settings{variant});
    for (const auto &[length, k] : std::vector<std::pair<std::string, std::string>>{
             {"1e-6", "1"}, {"1e3", "1"}, {"1", "1e-6"}, {"1", "1e6"}}) {
      SCOPED_TRACE(testing::Message() << variant << ", L = " << length << ", k = " << k);
      const Records scaled = run(in_units(length, k) + Settings{variant});
      const double area = std::pow(std::stod(length), 2);
      ASSERT_EQ(scaled.size(), plain.size());
      for (std::size_t i = 0; i < plain.size(); ++i) {
        EXPECT_EQ(scaled[i].dofs, plain[i].dofs);
        EXPECT_NEAR(*scaled[i].goal / area, *plain[i].goal, 1e-9);
        EXPECT_NEAR(*scaled[i].goal_error_estimate / area / *plain[i].goal_error_estimate, 1, 0.02);
      }
    }
  }
}

TEST(coefficients, TheLengthScaleCanBeOverridden) {

  const Settings settings = sine_problem(2) + Settings{"Adaptivity/Cycles=1"};
  EXPECT_EQ(run(settings + Settings{"Discretization/Length scale=1"}).back().eta,
            run(settings).back().eta);
  EXPECT_GT(std::abs(*run(settings + Settings{"Discretization/Length scale=0.1"}).back().eta /
                         *run(settings).back().eta -
                     1),
            0.1);
}

TEST(coefficients, AJumpOfFourDigitsConverges) {
  // With A = 1 for x < 1/2 and 1e4 beyond, u = sin(2 pi x) sin(pi y) / A has a continuous flux.
  const std::string a = "if(x < 0.5, 1, 1e4)";
  const Records records = run(
      {"Dimension=2", "Mesh/Subdivisions=2, 2", coefficient + "Diffusion=" + a,
       "Equation/Source=5*pi^2*sin(2*pi*x)*sin(pi*y)",
       "Equation/Exact solution=sin(2*pi*x)*sin(pi*y)/" + a, "Boundary conditions/walls/Value=0",
       "Adaptivity/Marking=smr", "Adaptivity/Maximum dofs=30000"});
  EXPECT_LT(slope(records, 4, error_u), -0.85);
  EXPECT_LT(error_u(records.back()), 5e-4);
}

TEST(coefficients, AConductingIslandDoesNotSpoilACoarseMesh) {
  // Heat is made in the island alone, and all of it must leave through the boundary.
  const std::string island = "abs(x - 0.5) < 0.25 & abs(y - 0.5) < 0.25";
  const Records records =
      run({"Dimension=2", "Mesh/Subdivisions=4, 4",
           coefficient + "Diffusion=if(" + island + ", 1e4, 1)",
           "Equation/Source=if(" + island + ", 4, 0)", "Boundary conditions/walls/Value=0",
           "Goal/Type=boundary integral", "Goal/Variable=flux", "Goal/Boundaries=all",
           "Adaptivity/Marking=smr", "Adaptivity/Cycles=6"});
  EXPECT_NEAR(*records.front().goal, -1, 0.01);
  EXPECT_NEAR(*records.back().goal, -1, 1e-4);
}

TEST(coefficients, ALayerAtPeclet1000IsResolvedFromFourCells) {
  const Records records = run({}, "poisson/boundary-layer.prm");
  EXPECT_EQ(records.front().cells, 4);
  // The norms of u and sigma are 0.71 and 0.016, and nearly all of sigma lies in the layer.
  EXPECT_LT(error_u(records.back()), 0.002 * 0.71);
  EXPECT_LT(error_sigma(records.back()), 0.02 * 0.016);
}

TEST(coefficients, BadValuesAreRefusedWithTheirPlace) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"Diffusion=x - 0.5", "Diffusion: the value is not positive at the point (0.069"},
      {"Diffusion=1; 2; 1", "Diffusion: the value is not positive at the point"},
      {"Diffusion=if(y > 0.99, -1, 1)", "is not positive at the point"},
      {"Reaction=sqrt(0.5 - y)", "Reaction: the value is not finite at the point"},
      {"Advection=1", "expected 2 expressions"}};
  for (const auto &fault : faults) {
    const std::string message = refusal([&] {
      run(sine_problem(2) + Settings{coefficient + fault.first, "Adaptivity/Cycles=4"});
    });
    EXPECT_TRUE(contains(message, fault.second)) << message;
  }
}

} // namespace
