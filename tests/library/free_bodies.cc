// Solids whose conditions leave a rigid motion open.

#include "support/conditions.h"

namespace {

using namespace dpgstar;

/// A plate of 3 by 1 far from the origin, turned by the angle a. Its stress is 1e6 along s.
Settings plate(double angle) {
  return Settings{"Dimension=2",
                  "Equation/Constants=c=" + exact_text(std::cos(angle)) +
                      ", s=" + exact_text(std::sin(angle)),
                  "Mesh/Upper corner=3, 1",
                  "Mesh/Subdivisions=3, 1",
                  "Mesh/Displacement=500 + c*x - s*y - x; s*x + c*y - y",
                  "Equation/Name=elasticity",
                  "Equation/Coefficients/Young modulus=70e9"} +
         prescribe("ymin, ymax", "traction", "0");
}

TEST(free_bodies, SmallPlateInTensionOnAnyRanks) {
  for (const double angle : {0.0, 0.7}) {
    // Without a rigid motion, the middle stays, and an end moves straight outward.
    const Settings pulled =
        plate(angle) + prescribe("xmin, xmax", "traction", "1e6*nx; 1e6*ny") +
        Settings{"Goal/Type=boundary integral", "Goal/Variable=displacement",
                 "Goal/Boundaries=xmax", "Goal/Weight=c - 7*s; s + 7*c", "Adaptivity/Cycles=0"};
    const CycleRecord record = run(pulled)[0];
    EXPECT_NEAR(*record.goal, 1.5 * 0.91e6 / 70e9, 1e-14);
    EXPECT_NEAR(*record.dual_goal, *record.goal, 1e-14);
  }
}

TEST(free_bodies, ADiscUnderPressureAndSpinOnAnyRanks) {
  // A spinning cylinder of radius 1 has, on its axis, sigma = (3 - 2 nu) / (8 (1 - nu)).
  const Settings disc{"Dimension=2",
                      "Mesh/Geometry=file",
                      "Mesh/File=" + source_path("meshes/disc.msh").string(),
                      "Mesh/Circles=rim: 0, 0",
                      "Equation/Name=elasticity",
                      "Equation/Source=x; y"};
  // 2 mu u = r (1 - 2 nu) (3 - 2 nu - r^2) / (8 (1 - nu)), less the pressure's part.
  const Settings displacement{"Goal/Type=point", "Goal/Variable=displacement", "Goal/Weight=1; 1",
                              "Goal/Point=0.3, 0.4"};
  expect_reached(disc + displacement + prescribe("rim", "traction", "-0.1; 0", "normal"),
                 1.3 * 0.7 * 0.4 * ((2.4 - 0.25) / 5.6 - 0.1), 1e-6);
  // In a smooth sleeve it can only turn.
  expect_reached(disc + displacement + prescribe("rim", "displacement", "0; free", "normal"),
                 1.3 * 0.7 * 0.4 * 0.75 / 5.6, 1e-6);
}

TEST(free_bodies, TheErrorIsThatOfTheSolutionWithoutTheMotion) {
  const Records records =
      run(Settings{"Equation/Name=elasticity", "Equation/Coefficients/Poisson ratio=0",
                   "Adaptivity/Cycles=0", "Equation/Exact solution=x + 5 - 2*y; 2*x + z; 1 - y"} +
          prescribe("all", "traction", "nx; 0; 0"));
  EXPECT_LT(records[0].errors.at("displacement"), 1e-10);
}

TEST(free_bodies, LoadsThatDoNotBalanceAreGiven) {
  const auto fault = [](const Settings &settings) { return refusal([&] { run(settings); }); };
  EXPECT_PRED2(contains,
               fault(plate(0) + prescribe("xmin", "traction", "0") +
                     prescribe("xmax", "traction", "0; -20")),
               "The net force is (0, -20), and the net moment about (501.5, 0.5) is -30.");
  EXPECT_PRED2(contains, fault(plate(0) + prescribe("xmin, xmax", "traction", "0; 20*nx")),
               "The net force is (0, 0), and the net moment about (501.5, 0.5) is 60.");
  // A roller takes the force across it, and no other.
  const Settings on_rollers = plate(0.7) + prescribe("xmin", "displacement", "0; free", "normal") +
                              Settings{"Adaptivity/Cycles=0"};
  EXPECT_EQ(fault(on_rollers + prescribe("xmax", "traction", "-5; 0", "normal")), "accepted");
  EXPECT_PRED2(contains, fault(on_rollers + prescribe("xmax", "traction", "-5; 1", "normal")),
               "the loads do not balance");
}

} // namespace
