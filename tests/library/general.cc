// Equations from text, and boundary fluxes that depend on the unknowns.

#include "support/conditions.h"

namespace {

using namespace dpgstar;

const Settings square{"Dimension=2", "Mesh/Subdivisions=2, 2", "Goal/Type=integral"};
const Settings held = prescribe("all", "u", "0");
const Settings once{"Adaptivity/Cycles=0"};

/// A wall from x = 0 to 1, with these conditions on its two sides. The goal is u at x = 1/2.
Settings wall(const Settings &sides, const std::string &flux = "u flux") {
  return Settings{"Dimension=2", "Mesh/Subdivisions=3, 1", "Goal/Type=point",
                  "Goal/Point=0.5, 0.4"} +
         sides + prescribe("ymin, ymax", flux, "0");
}

TEST(general, TheCookbookHasItsClosedForms) {
  expect_reached({}, 2 * std::log(4 - std::sqrt(8)), 1e-5, "general/bratu.prm");
  expect_reached({}, std::log(std::cos(0.2) / std::cos(0.9)), 1e-4, "general/minimal-surface.prm");
  for (const double p : {1.5, 3.0}) {
    const double q = p / (p - 1);
    expect_reached({"Equation/Constants=q=" + exact_text(q) + ", p=q/(q - 1)"},
                   M_PI / ((q + 2) * std::exp2(q - 1)), 1e-4, "general/p-laplacian.prm");
  }
  expect_reached({}, std::sqrt(293 * 293 + 0.15 * 0.15 / (4 * 2.44e-8)), 1e-4,
                 "general/joule-heating.prm");
}

TEST(general, ARodThatOnlyRadiatesOnAnyRanks) {
  const double rim = std::pow(1e7 * 0.02 / (1.6 * 5.670374419e-8) + std::pow(300, 4), 0.25);
  expect_reached({}, std::sqrt(std::pow(rim + 400, 2) + 4e4) - 400, 1e-6,
                 "general/radiating-rod.prm");
}

/// Some ranks have no cell.
TEST(general, OneCellWithAStartALawAndASensitivityOnAnyRanks) {
  // u = 3 - x, since 2^4 / 16 leaves.
  const Records records =
      run(wall(prescribe("xmin", "u", "3") + prescribe("xmax", "u flux", "-c*u^4")) +
          unknown("u", "u_x; u_y") +
          Settings{"Mesh/Subdivisions=1, 1", "Equation/Constants=c=1/16", "Goal/Sensitivities=c",
                   "Adaptivity/Cycles=2", "Adaptivity/Estimate goal error=true"});
  EXPECT_NEAR(*records.back().goal, 2.5, 1e-9);
  EXPECT_NEAR(records.back().extras.at("goal_d_c"), -8.0 / 3, 1e-7);
}

TEST(general, PoissonFromTextIsTheBuiltInOne) {
  const Settings common = square + prescribe("xmin, ymin, ymax", "u", "x*y") +
                          Settings{"Adaptivity/Cycles=1", "Equation/Constants=k=3"};
  const Settings text = common + unknown("u", "k*u_x; k*u_y", "sin(3*x) - 2*u - u_x") +
                        prescribe("xmax", "u flux", "1 - u/2");
  const Settings built_in =
      common + prescribe("xmax", "flux", "1") +
      Settings{"Equation/Coefficients/Diffusion=k", "Equation/Source=sin(3*x)",
               "Equation/Coefficients/Reaction=2", "Equation/Coefficients/Advection=1; 0",
               "Boundary conditions/flux on xmax/Impedance=-2"};
  const Records found = run(text);
  const Records expected = run(built_in);
  for (const int cycle : {0, 1}) {
    EXPECT_NEAR(*found[cycle].goal, *expected[cycle].goal, 1e-11);
    EXPECT_NEAR(*found[cycle].eta, *expected[cycle].eta, 1e-11);
  }
}

TEST(general, ItFindsOutWhatIsLinearAndWhatIsConstant) {
  const auto kind = [](const std::string &flux, const std::string &source) {
    const Problem problem = read_problem(parameters_of(square + held + unknown("u", flux, source)));
    return std::pair(problem.survey.is_nonlinear, problem.equation->has_constant_coefficients());
  };
  EXPECT_EQ(kind("2*u_x; (u_y + u_x/3)/2", "3*(sin(x) - u)"), std::pair(false, true));
  EXPECT_EQ(kind("(1 + x)*u_x; u_y", "1"), std::pair(false, false));
  EXPECT_EQ(kind("u_x; u_y", "x + u^2"), std::pair(true, true));
  EXPECT_EQ(kind("u_x; u_y", "if(u > 1e20, 0, 1)"), std::pair(true, true));
  EXPECT_EQ(kind("u_x; u_y", "abs(u)"), std::pair(true, true));
}

TEST(general, TheUnitsOfEachUnknownDoNotMatter) {
  // u and w are in units of a and b, and their equations are multiplied by c and d.
  const auto solve = [](const std::string &units) {
    return run(
        square + once + Settings{"Equation/Constants=" + units, "Goal/Weight=1/a"} +
        unknown("u", "c*(1 + (u/a)^2)*u_x/a; c*(1 + (u/a)^2)*u_y/a", "c*(w_x^2 + w_y^2)/b^2") +
        unknown("w", "d*exp(-u/a)*w_x/b; d*exp(-u/a)*w_y/b") + held +
        prescribe("all", "w", "b*(x + x*y)"))[0];
  };
  const CycleRecord plain = solve("a=1, b=1, c=1, d=1");
  const CycleRecord scaled = solve("a=1e5, b=1e-7, c=1e-9, d=1e12");
  EXPECT_NEAR(*scaled.goal, *plain.goal, 1e-8 * *plain.goal);
  EXPECT_EQ(scaled.newton_steps, plain.newton_steps);
}

TEST(general, DataInAFluxAndAPartThatIsFiniteOnlyWhereItCounts) {
  // u_x = C - x^2, with u = 0 at both ends.
  expect_reached(wall(prescribe("xmin, xmax", "u", "0")) +
                     unknown("u", "u_x + x^2; u_y", "if(x > 2, u^3*sqrt(x - 2), 0)"),
                 0.125, 1e-8);
}

TEST(general, ABodyOfRevolution) {
  // u + u^2 / 2 = 1 - r^2
  expect_reached(wall(prescribe("xmax", "u", "0")) + Settings{"Mesh/Coordinates=axisymmetric"} +
                     unknown("u", "(1 + u)*u_x; (1 + u)*u_y", "4"),
                 std::sqrt(2.5) - 1, 1e-6);
}

TEST(general, PoissonRadiates) {
  // u = 2 + 16 (1 - x^2) / 2, since 2^4 leaves.
  expect_reached(wall(prescribe("xmin", "flux", "0") + prescribe("xmax", "flux", "-u^4"), "flux") +
                     Settings{"Equation/Source=16"},
                 8, 1e-8);
  // The flux itself, where it varies along the boundary: u = 1 + exp(x) cos(y).
  expect_reached(
      square + prescribe("xmin, ymin, ymax", "u", "1 + exp(x)*cos(y)") +
          prescribe("xmax", "flux", "exp(x)*cos(y) + (1 + exp(x)*cos(y))^4 - u^4") +
          Settings{"Goal/Type=boundary integral", "Goal/Variable=flux", "Goal/Boundaries=xmax"},
      M_E * std::sin(1), 1e-6);
}

TEST(general, ContinuationFollowsAConstantInALaw) {
  const Settings settings =
      wall(prescribe("xmin", "u", "3") + prescribe("xmax", "u flux", "-c*u^4")) +
      unknown("u", "u_x; u_y") + once +
      Settings{"Equation/Constants=c=2", "Solver/Continuation=c: 0"};
  EXPECT_NEAR(*run(settings)[0].goal, 2, 1e-8);
}

TEST(general, ALawThatHasNoValueAtZeroFindsItsStart) {
  // 16^1.25 = 32 leaves.
  expect_reached(
      wall(prescribe("xmin", "flux", "32") + prescribe("xmax", "flux", "-(u - 293)^1.25"), "flux"),
      325, 1e-8);
}

/// No Gauss point of the first meshes lies in the strip.
TEST(general, TheErrorBarSeesWhatLiesBetweenThePoints) {
  const std::string strip = "if(abs(y - 0.37) < 0.01, 50, 0)";
  const Settings outflow =
      square + unknown("u", "u_x; u_y") + prescribe("xmin", "u", "1") +
      prescribe("ymin, ymax", "u flux", "0") +
      Settings{"Goal/Type=boundary integral", "Goal/Variable=u flux", "Goal/Boundaries=xmin"};
  expect_reached(outflow + prescribe("xmax", "u flux", "2*(" + strip + " - 1e-15*u^4)"), -2, 1e-6);
  expect_reached(outflow + prescribe("xmax", "u flux", "1 + " + strip + "*max(1, u/100)"), -2,
                 2e-2);
  const Settings column =
      square + prescribe("ymin, ymax", "u", "y") + prescribe("xmin, xmax", "u flux", "0");
  // u_y = 2 - strip
  expect_reached(column + unknown("u", "u_x; u_y + " + strip), 0.37, 0.2);
}

TEST(general, FaultsAreNamed) {
  const Settings laplace = unknown("u", "u_x; u_y", "1");
  const Settings insulated = prescribe("all", "u flux", "0");
  const Settings table{"Equation/Tables/k/File=" +
                       source_path("parameters/general/conductivity.csv").string()};
  for (const auto &[settings, fault] : std::vector<std::pair<Settings, std::string>>{
           {held + Settings{"Equation/Name=general"}, "needs an unknown"},
           {held + unknown("u", "u_x; u_z"), "Unknowns/u/Flux: cannot read the expression 'u_z'"},
           {held + unknown("u", "u_x"), "found 1 component(s), but it needs 2"},
           {held + unknown("u", "u_x; u_y", "expp(u)"), "Did you mean 'exp'?"},
           {held + laplace + Settings{"Equation/Constants=u_x=1"}, "the name 'u_x' is taken"},
           {held + laplace + Settings{"Equation/Definitions/a=b", "Equation/Definitions/b=1"},
            "Definitions/a: cannot read the expression 'b': 'b' is not defined yet"},
           {held + unknown("u", "u_x; u_y", "1/u"), "Source: the value is not finite at the point"},
           {held + unknown("u", "u_x; -u_y"), "is not elliptic at the point"},
           {held + unknown("u", "u_x; 0"), "is not determined"},
           {held + unknown("u", "u_x + u_y; u_x + u_y"), "is not determined"},
           {held + unknown("u", "(x - 0.7)*u_x; (x - 0.7)*u_y"), "another sign than elsewhere"},
           {held + prescribe("all", "w", "0") + unknown("u", "u_x + w_x; u_y + w_y") +
                unknown("w", "u_x + w_x; u_y + w_y"),
            "do not determine all unknowns"},
           {insulated + unknown("u", "(1 + u^2)*u_x; (1 + u^2)*u_y"),
            "no condition fixes the level of 'u'"},
           {insulated + laplace, "sum to zero"},
           {laplace + prescribe("all", "u flux", "-u_x"), "'u_x' has no meaning here"},
           {table + prescribe("all", "u", "300") + unknown("u", "k(u)*u_x; k(u)*u_y", "1e7"),
            "out of that table's range from 200 to 2000"},
           {table + held + unknown("u", "u_x; u_y", "k(1000*x)"), "out of that table's range"},
           {held + laplace + Settings{"Equation/Tables/k/File=/nowhere.csv"}, "Tables/k/File"}})
    EXPECT_PRED2(contains, refusal([&, own = settings] { run(square + once + own); }), fault);
}

} // namespace
