#include "support/conditions.h"

namespace {

using namespace dpgstar;

/// The run reaches the tolerance, and the true error is inside its bound.
void expect_reaches(const Records &records, double tolerance) {
  const CycleRecord &last = records.back();
  ASSERT_TRUE(last.goal_bound);
  EXPECT_LE(std::abs(*last.goal_error), *last.goal_bound);
  EXPECT_LE(*last.goal_bound, tolerance * std::abs(*last.goal));
}

const Settings revolved{"Dimension=2", "Mesh/Coordinates=axisymmetric", "Mesh/Subdivisions=2, 2"};
const Settings on_axis =
    prescribe("xmin", "displacement", "0; free") + prescribe("xmin", "traction", "free; 0");

void expect_optimal_rates(const Settings &settings) {
  for (const int order : {1, 3}) {
    const Records records =
        run(revolved + settings +
            Settings{"Discretization/Order=" + std::to_string(order),
                     order == 1 ? "Adaptivity/Cycles=4" : "Adaptivity/Cycles=2"});
    ASSERT_FALSE(records.back().errors.empty());
    for (const auto &error : records.back().errors)
      EXPECT_GT(last_rate(records,
                          [&](const CycleRecord &record) { return record.errors.at(error.first); }),
                order - 0.15)
          << order << error.first;
  }
}

TEST(solids, TheBenchmarksOfPlaneStressHaveTheirPublishedDigits) {
  const CycleRecord le1 = run({}, "elasticity/nafems-le1.prm").back();
  EXPECT_LT(std::abs(*le1.goal - 92.7) + le1.goal_bound.value_or(1), 0.055);
  const CycleRecord cook = run({}, "elasticity/cook.prm").back();
  EXPECT_LT(std::abs(*cook.goal - 23.97), 0.005);
}

TEST(solids, LamesTubeIsExactUpToAPoissonRatioOfOneHalf) {
  for (const std::string nu : {"0.3", "0.5"})
    expect_reaches(
        run({"Equation/Coefficients/Poisson ratio=" + nu}, "elasticity/tube-axisymmetric.prm"),
        1e-6);
}

TEST(solids, TheSphereIsExactAtItsPoleOnAnyRanks) {
  expect_reaches(run({"Goal/Variable=hoop stress"}, "elasticity/sphere-axisymmetric.prm"), 1e-6);
}

TEST(solids, AHeatedDiscHasItsThermalStress) {
  expect_reaches(run({}, "elasticity/heated-disc.prm"), 1e-6);
}

TEST(solids, AHeldBodyHasTheStressOfItsInitialStrain) {
  // E = 5/2 and nu = 1/4 make both Lame constants 1, so sigma = -2 e - tr(e) I.
  const auto error = [](const Settings &model, const std::string &strain,
                        const std::string &fields) {
    const Records records =
        run(model + Settings{"Equation/Name=elasticity", "Equation/Coefficients/Young modulus=2.5",
                             "Equation/Coefficients/Poisson ratio=0.25",
                             "Equation/Coefficients/Initial strain=" + strain,
                             "Equation/Exact solution=" + fields, "Discretization/Order=1",
                             "Adaptivity/Cycles=0"});
    double sum = 0;
    for (const auto &[name, value] : records.back().errors)
      sum += value;
    return sum;
  };
  const Settings held = prescribe("all", "displacement", "0");
  const Settings plane = held + Settings{"Dimension=2"};
  const Settings ring = plane + revolved + Settings{"Mesh/Lower corner=0.5, 0"};
  EXPECT_LT(error(plane, "1", "0; 0; -5; 0; -5"), 1e-8);
  EXPECT_LT(error(plane, "1; 2; 3", "0; 0; -6; -4; -10"), 1e-8);
  EXPECT_LT(error(plane + Settings{"Equation/Coefficients/Plane=stress"}, "3", "0; 0; -10; 0; -10"),
            1e-8);
  EXPECT_LT(error(ring, "1", "0; 0; -5; 0; -5; 0; -5"), 1e-8);
  EXPECT_LT(error(ring, "1; 0; 3; 1", "0; 0; -7; 0; -11; 0; -7"), 1e-8);
  EXPECT_LT(error(held, "1; 2; 3; 4; 5; 6", "0; 0; 0; -13; -4; -6; -19; -10; -23"), 1e-8);
  EXPECT_PRED2(contains, refusal([&] { error(ring, "1; 2; 3", ""); }), "xx; xy; yy; hoop");
}

TEST(solids, DiffusionHasOptimalRatesUpToTheAxis) {
  const std::string u = "besselj0(x)*exp(y)";
  expect_optimal_rates(Settings{"Equation/Exact solution=" + u + "; -besselj1(x)*exp(y); " + u} +
                       prescribe("xmin", "flux", "0") + prescribe("xmax, ymin, ymax", "u", u));
}

TEST(solids, ElasticityHasOptimalRatesUpToTheAxis) {
  // u is the gradient of J0(r) exp(y), plus (0, r^2). With 2 mu = 1, the stress is the strain.
  const std::string u = "-besselj1(x)*exp(y); besselj0(x)*exp(y) + x^2";
  expect_optimal_rates(
      Settings{"Equation/Name=elasticity", "Equation/Coefficients/Young modulus=1.3",
               "Equation/Source=0; -2",
               "Equation/Exact solution=" + u +
                   "; (besselj1(x)/x - besselj0(x))*exp(y); x - besselj1(x)*exp(y); "
                   "besselj0(x)*exp(y); x; -besselj1(x)/x*exp(y)"} +
      on_axis + prescribe("xmax, ymin, ymax", "displacement", u));
}

TEST(solids, ARoundDuctCarriesItsMode) {
  expect_reaches(run({}, "acoustics/round-duct.prm"), 1e-6);
}

TEST(solids, WhatCannotBeSolvedIsRefused) {
  EXPECT_PRED2(contains, refusal([] {
                 run({"Equation/Coefficients/Absorption=x; 0"}, "acoustics/round-duct.prm");
               }),
               "only along the axis");
  EXPECT_PRED2(contains, refusal([] {
                 run({"Equation/Coefficients/Plane=strain",
                      "Equation/Coefficients/Poisson ratio=0.5",
                      "Discretization/Formulation=primal", "Adaptivity/Relative tolerance=0"},
                     "elasticity/cook.prm");
               }),
               "Poisson ratio of 1/2");
}

} // namespace
