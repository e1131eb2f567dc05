// The normal in boundary data, and conditions in the boundary's own frame.

#include "support/conditions.h"

namespace {

using namespace dpgstar;

/// A sector of the ring 0.1 < r < 0.2 from the angle a, with xmin and xmax as its arcs.
Settings sector(double from, double width, int n_cells = 1) {
  return {"Dimension=2",
          "Mesh/Lower corner=0.1, " + exact_text(from),
          "Mesh/Upper corner=0.2, " + exact_text(from + width),
          "Mesh/Subdivisions=1, " + std::to_string(n_cells),
          "Mesh/Displacement=x*cos(y) - x; x*sin(y) - y",
          "Mesh/Circles=xmin: 0, 0; xmax: 0, 0"};
}

const Settings steel{"Equation/Name=elasticity", "Equation/Coefficients/Young modulus=200e9"};
constexpr double two_mu = 200e9 / 1.3;

/// At r = 0.13, a fifth of the way through a sector of 30 degrees.
Settings radial_displacement(double from) {
  const Position direction(std::cos(from + M_PI / 30), std::sin(from + M_PI / 30), 0);
  return {"Goal/Type=point", "Goal/Variable=displacement",
          "Goal/Point=" + exact_text(0.13 * direction.x()) + ", " +
              exact_text(0.13 * direction.y()),
          "Goal/Weight=" + exact_text(direction.x()) + "; " + exact_text(direction.y())};
}

/// Lame: with sigma_r = a - b / r^2, 2 mu u = (1 - 2 nu) a r + b / r.
double lame(double a, double b, double r) {
  return (0.4 * a * r + b / r) / two_mu;
}

TEST(frames, LamesTubeOnRollersAtAnyAngleOnAnyRanks) {
  const double exact = lame(1e8 / 3, 4e6 / 3, 0.13);
  std::vector<Records> runs;
  for (const double from : {0.0, M_PI / 2, 2.2})
    runs.push_back(
        expect_reached(Settings{"Discretization/Length scale=0.1"} + sector(from, M_PI / 6) +
                           steel + radial_displacement(from) +
                           prescribe("ymin, ymax", "displacement", "0; free", "normal") +
                           prescribe("xmax", "traction", "0") +
                           (from < 2 ? prescribe("xmin", "traction", "-1e8*nx; -1e8*ny")
                                     : prescribe("xmin", "traction", "-1e8; 0", "normal")),
                       exact, 1e-6));
  // The test norm counts a stress by its components, so on one mesh only a quarter turn is exact.
  EXPECT_NEAR(*runs[0][0].goal, *runs[1][0].goal, 1e-7 * exact);
  EXPECT_NEAR(*runs[0].back().goal, *runs[2].back().goal, 1e-6 * exact);
}

TEST(frames, CurvedRollersAndSprings) {
  const Settings tube = sector(1, M_PI / 6) + steel + radial_displacement(1) +
                        prescribe("ymin, ymax", "displacement", "0; free", "normal");
  // A sleeve holds the outside, and the bore is widened by 1e-5: u = c (0.04 / r - r).
  const double widened = 1e-5 / 0.3 * (0.04 / 0.13 - 0.13);
  const Settings sleeve = prescribe("xmax", "displacement", "0; free", "normal");
  expect_reached(tube + sleeve + prescribe("xmin", "displacement", "-1e-5; free", "normal"),
                 widened, 1e-6);
  expect_reached(tube + sleeve + prescribe("xmin", "displacement", "-1e-5*nx; -1e-5*ny"), widened,
                 1e-6);
  // Springs under the outside: sigma_r = -k u there, with k = 5 (2 mu). So a - 25 b = -(0.4 a + 25
  // b), and a = 0.
  expect_reached(
      tube + prescribe("xmin", "traction", "-1e8; 0", "normal") +
          prescribe("xmax", "traction", "0; free", "normal") +
          prescribe("xmax", "displacement", "free; 0", "normal") +
          Settings{"Boundary conditions/traction on xmax/Impedance=-1/" + exact_text(5 * two_mu)},
      lame(0, 1e6, 0.13), 1e-6);
}

TEST(frames, SmallBlockBetweenTiltedRollersOnAnyRanks) {
  // A turned cube, pressed by 0.01 along its own first axis between rollers: 3 of them meet at a
  // corner.
  const std::string turn = "(2*x - 2*y + z)/3 - x; (2*x + y - 2*z)/3 - y; (x + 2*y + 2*z)/3 - z";
  const Records records =
      run(Settings{
              "Equation/Name=elasticity", "Mesh/Subdivisions=2, 1, 1", "Mesh/Displacement=" + turn,
              "Equation/Constants=e=-0.01/9",
              "Equation/Exact solution=2*e*(2*x + 2*y + z); 2*e*(2*x + 2*y + z); e*(2*x + 2*y + z)",
              "Adaptivity/Cycles=0"} +
          prescribe("xmin, ymin, ymax, zmin, zmax", "displacement", "0; free; free", "normal") +
          prescribe("xmax", "displacement", "-0.01; free; free", "normal"));
  EXPECT_LT(records[0].errors.at("displacement"), 1e-12);
}

TEST(frames, ASlipWallHasNoTrueShear) {
  // The inner cylinder turns. Nothing brakes the fluid, so it turns as a whole. With the traction
  // of the Laplacian, the velocity would have no slope at the wall instead.
  const Settings flow = sector(0.3, M_PI / 2, 2) +
                        Settings{"Equation/Name=navier-stokes",
                                 "Equation/Coefficients/Viscosity=3",
                                 "Equation/Coefficients/Density=0",
                                 "Goal/Type=point",
                                 "Goal/Variable=velocity",
                                 "Goal/Weight=-1; 0",
                                 "Goal/Point=0, 0.18"} +
                        prescribe("xmin, ymin, ymax", "velocity", "-5*y; 5*x");
  const Settings slip = prescribe("xmax", "velocity", "0; free", "normal");
  expect_reached(flow + slip, 0.9, 1e-6);
  for (const std::string indicator : {"explicit", "implicit"}) {
    const Records records =
        run(flow + slip +
            Settings{"Adaptivity/Cycles=2", "Adaptivity/Dual indicator=" + indicator,
                     "Goal/Type=integral", "Discretization/Order=3"});
    // A jump that does not vanish on the wall would only halve.
    EXPECT_LT(*records[2].eta_dual, *records[0].eta_dual / 5) << indicator;
  }
  // A free surface has no true traction at all.
  expect_reached(flow + prescribe("xmax", "traction", "0", "normal"), 0.9, 1e-6);
}

TEST(frames, FaultsAreNamed) {
  const Settings body = Settings{"Equation/Name=elasticity"} +
                        prescribe("xmin, ymin, zmin, ymax, zmax", "displacement", "0");
  const auto fault = [](const Settings &settings) {
    return refusal([&] { RunSetup(parameters_of(settings)); });
  };
  EXPECT_PRED2(contains, fault(body + prescribe("xmax", "traction", "0; 1; 0", "normal")),
               "no two tangents of its own");
  EXPECT_PRED2(contains,
               fault(body + prescribe("xmax", "displacement", "0; free; free", "normal") +
                     prescribe("xmax", "traction", "free; 0; 0")),
               "so this one needs it too");
  EXPECT_PRED2(contains,
               fault(body + prescribe("xmax", "displacement", "0; free; free", "normal") +
                     prescribe("xmax", "traction", "0", "normal")),
               "'xmax' has two conditions");
  EXPECT_PRED2(contains, fault(prescribe("all", "u", "0", "normal")), "a frame is for a vector");
  EXPECT_PRED2(contains, fault(prescribe("all", "u", "0") + Settings{"Equation/Source=nx"}),
               "cannot read the expression 'nx'");
  // A constant hides the normal.
  EXPECT_NEAR(
      *run(prescribe("all", "u", "nx") +
           Settings{"Equation/Constants=NX=4", "Goal/Type=integral", "Adaptivity/Cycles=0"})[0]
           .goal,
      4, 1e-10);

  Settings polygon = sector(0, 1, 4) + steel + prescribe("xmin, ymin, ymax", "displacement", "0") +
                     prescribe("xmax", "displacement", "0; free", "normal");
  EXPECT_TRUE(read_problem(parameters_of(polygon)).warnings.empty());
  EXPECT_PRED2(contains,
               read_problem(parameters_of(polygon + Settings{"Mesh/Circles="})).warnings.at(0),
               "'xmax' has a kink of 14 degrees at (");
}

} // namespace
