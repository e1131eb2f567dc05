// Sources and boundary values that follow from an exact solution.

#include "support/conditions.h"

namespace {

using namespace dpgstar;

Settings manufactured(const std::string &name, const std::string &exact) {
  return {
      "Dimension=2",         "Mesh/Subdivisions=2, 2",       "Equation/Name=" + name,
      "Adaptivity/Cycles=2", "Equation/Source=manufactured", "Equation/Exact solution=" + exact};
}

Settings sides(const std::string &trace, const std::string &flux,
               const std::string &frame = "axes") {
  return prescribe("xmin, ymin", trace, "exact", frame) +
         prescribe("xmax, ymax", flux, "exact", frame);
}

void expect_order(const Records &records, double order) {
  ASSERT_GT(records.back().errors.size(), 0U);
  for (const auto &error : records.back().errors)
    EXPECT_GT(last_rate(records,
                        [&](const CycleRecord &record) { return record.errors.at(error.first); }),
              order - 0.25)
        << error.first;
}

TEST(manufactured, TheSourceAndTheFluxAreThoseDerivedByHand) {
  const Problem problem = read_problem(parameters_of(
      manufactured("poisson", "x^2*sin(y)") + sides("u", "flux") +
      Settings{"Equation/Coefficients/Diffusion=exp(x)", "Equation/Coefficients/Advection=y; 2",
               "Equation/Coefficients/Reaction=3"}));
  const double x = 0.3;
  const double y = 0.8;
  const Position point(x, y, 0);
  EXPECT_NEAR(problem.source(point, 0)(0, 0),
              -std::exp(x) * std::sin(y) * (2 * x + 2 - x * x) + 2 * x * y * std::sin(y) +
                  2 * x * x * std::cos(y) + 3 * x * x * std::sin(y),
              1e-10);
  EXPECT_NEAR(problem.exact_solution(point, 0)(0, 2), std::exp(x) * x * x * std::cos(y), 1e-14);
}

TEST(manufactured, EveryEquationHasItsRate) {
  const std::string velocity = "sin(x + y)/2; cos(x)*y/2";
  const std::string soft = "Equation/Coefficients/Young modulus=2 + x*y";
  const std::vector<Settings> all{
      manufactured("poisson", "exp(x)*sin(2*y)") + sides("u", "flux") +
          Settings{"Equation/Coefficients/Diffusion=2 + x; y/2; 1",
                   "Boundary conditions/flux on xmax, ymax/Impedance=-2"},
      manufactured("poisson", "cos(x)*exp(y)") + prescribe("all", "flux", "exact") +
          Settings{"Mesh/Coordinates=axisymmetric"},
      manufactured("elasticity", velocity) + sides("displacement", "traction", "normal") +
          Settings{soft, "Equation/Coefficients/Initial strain=x*y"},
      manufactured("acoustics", "sin(x + y); exp(x*y)") + sides("pressure", "normal velocity"),
      manufactured("transport", "sin(x + 2*y)") + prescribe("all", "u", "exact") +
          Settings{"Equation/Coefficients/Advection=1 + y; 1"},
      manufactured("navier-stokes", velocity + "; exp(x - y)") +
          sides("velocity", "traction", "normal"),
      manufactured("viscoelastic",
                   "1 + sin(y)/4; 0; x*y; 0; cos(y)/4; 0; 0; sin(x); x*y^2; exp(-y)") +
          prescribe("all", "velocity", "exact") +
          prescribe("xmin, ymin, ymax", "stress flux", "exact"),
      manufactured("vorticity", velocity + "; exp(x*y); sin(x - y)") +
          prescribe("all", "velocity", "exact"),
      manufactured("div-curl", velocity) + sides("flux", "tangential")};
  for (const Settings &settings : all) {
    SCOPED_TRACE(settings[2]);
    expect_order(run(settings), 2);
  }
}

TEST(manufactured, ANeoHookeanSolidHasItsRatesAndItsGoalOnAnyRanks) {
  const Records records =
      run({"Discretization/Order=3", "Adaptivity/Cycles=2"}, "general/neo-hookean.prm");
  expect_order(records, 3);
  EXPECT_LE(std::abs(records.back().goal_error.value()), records.back().goal_bound.value());
}

TEST(manufactured, ANeoHookeanSolidHasItsRateIn3D) {
  expect_order(run({"Adaptivity/Estimate goal error=false"}, "general/neo-hookean-3d.prm"), 2);
}

TEST(manufactured, WhatCannotBeDerivedIsNamed) {
  const Settings walls = prescribe("all", "velocity", "exact");
  EXPECT_PRED2(contains, refusal([&] { run(manufactured("navier-stokes", "y; x") + walls); }),
               "'pressure' does not follow from these");
  EXPECT_PRED2(contains, refusal([&] { run(manufactured("navier-stokes", "") + walls); }),
               "needs Equation/Exact solution");
  EXPECT_PRED2(contains,
               refusal([&] { run(Settings{"Dimension=2"} + prescribe("all", "u", "exact")); }),
               "'exact' needs Equation/Exact solution");
}

TEST(manufactured, AConstantHidesTheNewWords) {
  const Settings settings{"Dimension=2", "Equation/Constants=Exact=2, manufactured=0, U=1",
                          "Equation/Source=manufactured", "Goal/Type=integral",
                          "Adaptivity/Cycles=0"};
  EXPECT_NEAR(*run(settings + prescribe("xmin", "u", "exact") + prescribe("xmax", "flux", "u") +
                   prescribe("ymin, ymax", "flux", "0"))[0]
                   .goal,
              2.5, 1e-12);
}

} // namespace
