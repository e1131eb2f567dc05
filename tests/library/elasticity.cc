#include "support/files.h"
#include "support/runs.h"

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

double error_stress(const CycleRecord &record) {
  return record.errors.at("stress");
}

const Settings solid{"Equation/Name=elasticity",
                     "Equation/Constants=E=3, nu=0.25, m=E/(2 + 2*nu), l=2*m*nu/(1 - 2*nu)",
                     "Equation/Coefficients/Young modulus=E",
                     "Equation/Coefficients/Poisson ratio=nu",
                     "Boundary conditions/held/Prescribe=displacement",
                     "Boundary conditions/pulled/Boundaries=xmax",
                     "Boundary conditions/pulled/Prescribe=traction"};

/// u = (exp(x) + sin(y), sin(x)), or in 3D (exp(x) + sin(y), sin(z), sin(x)).
Settings manufactured(int dim) {
  if (dim == 2)
    return solid +
           Settings{"Dimension=2",
                    "Mesh/Subdivisions=4, 4",
                    "Equation/Source=m*sin(y) - (2*m + l)*exp(x); m*sin(x)",
                    ("Equation/Exact solution=exp(x) + sin(y); sin(x); (2*m + l)*exp(x); m*(cos(x) "
                     "+ cos(y)); l*exp(x); (cos(x) - cos(y))/2"),
                    "Boundary conditions/held/Boundaries=xmin, ymin, ymax",
                    "Boundary conditions/held/Value=exp(x) + sin(y); sin(x)",
                    "Boundary conditions/pulled/Value=(2*m + l)*exp(x); m*(cos(x) + cos(y))"};
  return solid +
         Settings{"Mesh/Subdivisions=2, 2, 2",
                  "Equation/Source=m*sin(y) - (2*m + l)*exp(x); m*sin(z); m*sin(x)",
                  ("Equation/Exact solution=exp(x) + sin(y); sin(z); sin(x); (2*m + l)*exp(x); "
                   "m*cos(y); "
                   "m*cos(x); l*exp(x); m*cos(z); l*exp(x); -cos(z)/2; -cos(x)/2; -cos(y)/2"),
                  "Boundary conditions/held/Boundaries=xmin, ymin, ymax, zmin, zmax",
                  "Boundary conditions/held/Value=exp(x) + sin(y); sin(z); sin(x)",
                  "Boundary conditions/pulled/Value=(2*m + l)*exp(x); m*cos(y); m*cos(x)"};
}

TEST(elasticity, HasOptimalRatesInEachFormulation) {
  for (const std::string form :
       {"Formulation=ultraweak", "Formulation=primal", "Formulation=strong", "Method=galerkin"})
    for (const auto &[dim, order] : {std::pair(2, 1), std::pair(2, 3), std::pair(3, 2)}) {
      const Records records =
          run(manufactured(dim) +
              Settings{"Discretization/" + form, "Discretization/Order=" + std::to_string(order),
                       order == 1 ? "Adaptivity/Cycles=3" : "Adaptivity/Cycles=1"});
      ASSERT_EQ(records.back().errors.size(), 3);
      for (const auto &error : records.back().errors)
        EXPECT_GT(
            last_rate(records,
                      [&](const CycleRecord &record) { return record.errors.at(error.first); }),
            order - 0.15)
            << form << dim << order << error.first;
    }
}

TEST(elasticity, TheUltraweakFormDoesNotLock) {
  // u = (sin(x) exp(y), -cos(x) exp(y)) is harmonic and keeps volumes, whatever nu. Here 2 mu = 1.
  const auto error = [](const std::string &nu, const std::string &method) {
    const std::string u = "sin(x)*exp(y); -cos(x)*exp(y)";
    return error_stress(
        run({"Dimension=2", "Mesh/Subdivisions=8, 8", "Discretization/Order=1",
             "Discretization/Method=" + method, "Adaptivity/Cycles=0", "Equation/Name=elasticity",
             "Equation/Coefficients/Young modulus=1 + " + nu,
             "Equation/Coefficients/Poisson ratio=" + nu,
             "Equation/Exact solution=" + u + "; cos(x)*exp(y); sin(x)*exp(y); -cos(x)*exp(y)",
             "Boundary conditions/a/Boundaries=xmin, ymin, ymax",
             "Boundary conditions/a/Prescribe=displacement", "Boundary conditions/a/Value=" + u,
             "Boundary conditions/b/Boundaries=xmax", "Boundary conditions/b/Prescribe=traction",
             "Boundary conditions/b/Value=cos(x)*exp(y); sin(x)*exp(y)"})[0]);
  };
  EXPECT_LT(error("0.4999", "dpg"), 1.5 * error("0.3", "dpg"));
  EXPECT_GT(error("0.4999", "galerkin"), 100 * error("0.3", "galerkin"));
}

TEST(elasticity, AdaptivityRestoresTheRateOnTheLShape) {
  const std::string file = "elasticity/l-shape.prm";
  EXPECT_NEAR(last_rate(run({"Adaptivity/Marking=uniform", "Adaptivity/Cycles=4"}, file),
                        [](const CycleRecord &record) { return record.eta.value(); }),
              2.0 / 3, 0.03);
  EXPECT_LT(
      slope(run({"Adaptivity/Marking=smr", "Adaptivity/Maximum dofs=2e4"}, file), 5, error_stress),
      -0.9);
}

TEST(elasticity, SmallTwoMaterialsInSeriesAreExactOnAnyRanks) {
  // Without lateral contraction, a pull of 6 stretches the halves by 6 / 2 / 2 and 6 / 3 / 2.
  for (const std::string form : {"ultraweak", "primal", "strong"}) {
    const CycleRecord record =
        run(solid + Settings{"Dimension=2", "Mesh/Subdivisions=2, 2",
                             "Discretization/Formulation=" + form, "Adaptivity/Cycles=0",
                             "Equation/Coefficients/Young modulus=if(x < 0.5, 2, 3)",
                             "Equation/Coefficients/Poisson ratio=0",
                             "Boundary conditions/held/Boundaries=xmin",
                             "Boundary conditions/pulled/Boundaries=xmax, ymin, ymax",
                             "Boundary conditions/pulled/Value=if(x > 0.999999, 6, 0); 0",
                             "Goal/Type=boundary integral", "Goal/Variable=displacement",
                             "Goal/Boundaries=xmax", "Goal/Weight=1; 0"})[0];
    EXPECT_NEAR(record.goal.value(), 2.5, 1e-10) << form;
  }
}

TEST(elasticity, ASlenderCantileverBendsAsBeamTheorySays) {
  // P L^3 / (3 E I), with I = 1 / 12 and no lateral contraction, and Timoshenko's
  // P L / (5/6 G A) for the shear, with G = 1/2.
  const CycleRecord record = run(
      solid +
      Settings{"Dimension=2", "Mesh/Upper corner=20, 1", "Mesh/Subdivisions=20, 1",
               "Discretization/Order=3", "Adaptivity/Cycles=0", "Equation/Constants=E=1, nu=0",
               "Boundary conditions/held/Boundaries=xmin", "Boundary conditions/pulled/Value=0; 1",
               "Boundary conditions/free/Boundaries=ymin, ymax",
               "Boundary conditions/free/Prescribe=traction", "Goal/Type=boundary integral",
               "Goal/Variable=displacement", "Goal/Boundaries=xmax", "Goal/Weight=0; 1"})[0];
  EXPECT_NEAR(record.goal.value(), 32000 + 48, 0.5);
}

TEST(elasticity, RollersMustStopTheRotation) {
  const auto fault = [](const std::string &held_on_xmin, const std::string &held_on_ymin) {
    return refusal([&] {
      run({"Dimension=2", "Equation/Name=elasticity", "Equation/Coefficients/Young modulus=2e11",
           "Equation/Source=1; 0", "Adaptivity/Cycles=0", "Boundary conditions/a/Boundaries=xmin",
           "Boundary conditions/a/Prescribe=displacement",
           "Boundary conditions/a/Value=" + held_on_xmin, "Boundary conditions/b/Boundaries=xmin",
           "Boundary conditions/b/Prescribe=traction",
           "Boundary conditions/b/Value=" + held_on_ymin, "Boundary conditions/c/Boundaries=ymin",
           "Boundary conditions/c/Prescribe=displacement",
           "Boundary conditions/c/Value=" + held_on_ymin, "Boundary conditions/d/Boundaries=ymin",
           "Boundary conditions/d/Prescribe=traction",
           "Boundary conditions/d/Value=" + held_on_xmin,
           "Boundary conditions/e/Boundaries=xmax, ymax",
           "Boundary conditions/e/Prescribe=traction"});
    });
  };
  EXPECT_EQ(fault("0; free", "free; 0"), "accepted");
  EXPECT_PRED2(contains, fault("free; 0", "0; free"), "rigid rotation");
}

TEST(elasticity, ALoadedBodyThatIsNotHeldIsRefused) {
  EXPECT_PRED2(contains, refusal([] {
                 run({"Dimension=2", "Equation/Name=elasticity", "Equation/Source=0; -2",
                      "Boundary conditions/a/Prescribe=traction"});
               }),
               "The net force is (0, -2)");
  EXPECT_PRED2(contains, refusal([] {
                 run(manufactured(2) + Settings{"Equation/Coefficients/Poisson ratio=0.51"});
               }),
               "at most 1/2");
}

} // namespace
