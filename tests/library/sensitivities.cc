// The goals' derivatives by constants.

#include "support/conditions.h"

namespace {

using namespace dpgstar;
using Constants = std::map<std::string, double>;

Settings with_constants(const Constants &constants, const std::string &derived = "") {
  std::vector<std::string> names;
  std::vector<std::string> definitions;
  for (const auto &[name, value] : constants) {
    names.push_back(name);
    definitions.push_back(name + "=" + exact_text(value));
  }
  return {"Equation/Constants=" + join(definitions, ", ") + derived,
          "Goal/Sensitivities=" + join(names, ", ")};
}

/// Against differences of a function of the constants.
void expect_slopes(const CycleRecord &record, const Constants &constants,
                   const std::function<double(Constants)> &goal, double tolerance,
                   const std::string &column = "goal") {
  for (const auto &[name, value] : constants) {
    const double step = 1e-4 * (value != 0 ? value : 1);
    Constants higher = constants;
    Constants lower = constants;
    higher[name] += step;
    lower[name] -= step;
    const double slope = (goal(higher) - goal(lower)) / (2 * step);
    EXPECT_NEAR(record.extras.at(join({column, name}, "_d_")), slope, tolerance * std::abs(slope))
        << name;
  }
}

/// Where there is no closed form: against runs with other constants, on the same mesh.
void expect_slopes_of_runs(const Settings &settings, const Constants &constants) {
  const auto solve = [&](const Constants &values) {
    return run(Settings{"Dimension=2", "Mesh/Subdivisions=2, 2", "Discretization/Order=5",
                        "Adaptivity/Cycles=0", "Goal/Type=integral"} +
               settings + with_constants(values))[0];
  };
  expect_slopes(
      solve(constants), constants, [&](const Constants &values) { return *solve(values).goal; },
      1e-5);
}

const std::vector<Settings> methods{{"Discretization/Method=dpg"},
                                    {"Discretization/Method=galerkin"}};
const Settings strip{"Dimension=2", "Mesh/Subdivisions=4, 2", "Discretization/Order=6",
                     "Adaptivity/Cycles=0"};

TEST(sensitivities, OfAFinWhereverAConstantStandsOnAnyRanks) {
  // -k u'' + k m^2 u = f, with u = g at 0, and k u' = q - h u at 1. The goal is w^2 u(1).
  const Constants constants{{"k", 40},  {"m", 1.5}, {"f", 0}, {"g", 300},
                            {"q", 2e3}, {"h", 25},  {"w", 3}};
  const auto goal = [](Constants c) {
    const double m = c["m"];
    const double level = c["f"] / (c["k"] * m * m);
    const double a = c["g"] - level;
    const double b =
        (c["q"] - c["h"] * (level + a * std::cosh(m)) - c["k"] * m * a * std::sinh(m)) /
        (c["k"] * m * std::cosh(m) + c["h"] * std::sinh(m));
    return c["w"] * c["w"] * (level + a * std::cosh(m) + b * std::sinh(m));
  };
  const Settings common =
      strip + with_constants(constants, ", loss=k*m^2") + prescribe("xmin", "u", "g") +
      Settings{"Goal/Type=boundary integral", "Goal/Boundaries=xmax", "Goal/Weight=w^2"};
  for (const Settings &equation :
       {prescribe("xmax", "flux", "q") + prescribe("ymin, ymax", "flux", "0") +
            Settings{"Equation/Coefficients/Diffusion=k", "Equation/Coefficients/Reaction=loss",
                     "Equation/Source=f", "Boundary conditions/flux on xmax/Impedance=-1/h"},
        prescribe("xmax", "u flux", "q - h*u") + prescribe("ymin, ymax", "u flux", "0") +
            unknown("u", "k*u_x; k*u_y", "f - loss*u")})
    for (const Settings &method : methods)
      expect_slopes(run(common + equation + method)[0], constants, goal, 1e-6);
}

TEST(sensitivities, OfNonlinearProblems) {
  for (const Settings &method : methods)
    expect_slopes(
        run(method, "general/bratu.prm").back(), {{"lambda", 1}},
        [](Constants c) {
          return 2 * std::log((4 - std::sqrt(16 - 8 * c["lambda"])) / c["lambda"]);
        },
        1e-6);
  expect_slopes(
      run({}, "general/radiating-rod.prm").back(), {{"power", 1e7}, {"emissivity", 0.8}},
      [](Constants c) {
        const double rim =
            std::pow(c["power"] * 0.01 / (c["emissivity"] * 5.670374419e-8) + 81e8, 0.25);
        return std::sqrt(std::pow(rim + 400, 2) + 4e-3 * c["power"]);
      },
      1e-6);
}

TEST(sensitivities, OfExpressionsAndCombinations) {
  // u = f x (1 - x) / (2 k)
  const Constants constants{{"f", 3}, {"k", 0.2}};
  const Settings settings =
      strip + prescribe("xmin, xmax", "u", "0") + prescribe("ymin, ymax", "flux", "0") +
      Settings{with_constants(constants)[0],          "Equation/Source=f",
               "Equation/Coefficients/Diffusion=k",   "Goals/energy/Type=integral",
               "Goals/energy/Expression=sigma_x^2/k", "Goals/mean/Type=mean",
               "Goals/ratio/Type=combination",        "Goals/ratio/Expression=k*energy^2/mean",
               "Goals/ratio/Sensitivities=f, k"};
  const CycleRecord record = run(settings)[0];
  expect_slopes(
      record, constants, [](Constants c) { return c["f"] * c["f"] / (12 * c["k"]); }, 1e-6,
      "goal_energy");
  EXPECT_NEAR(record.extras.at("goal_ratio_d_f"), 9.0 / 4, 1e-6);
  EXPECT_NEAR(record.extras.at("goal_ratio_d_k"), 0, 1e-6);
}

TEST(sensitivities, OfDataThatJumpInsideACellAlsoWhereTheyAreZero) {
  const Settings settings = strip + prescribe("xmin", "u", "0") +
                            prescribe("ymin, ymax", "flux", "0") +
                            prescribe("xmax", "flux", "q*(y < 0.37)") +
                            Settings{"Equation/Source=f*(x < 0.37)", "Goal/Type=boundary integral",
                                     "Goal/Variable=flux", "Goal/Boundaries=xmin"};
  for (const double value : {0.0, 2.0}) {
    const CycleRecord record = run(settings + with_constants({{"f", value}, {"q", value}}))[0];
    EXPECT_NEAR(record.extras.at("goal_d_f"), -0.37, 1e-6);
    EXPECT_NEAR(record.extras.at("goal_d_q"), -0.37, 1e-6);
  }
}

TEST(sensitivities, AConstantsSizeSaysNothingOfItsScale) {
  const Settings far =
      strip +
      Settings{"Mesh/Lower corner=1000, 0", "Mesh/Upper corner=1000.01, 0.01",
               "Equation/Constants=a=1000", "Goal/Sensitivities=a", "Goal/Type=mean"} +
      prescribe("all", "u", "exact");
  const auto slope = [&](const Settings &settings) {
    return run(far + settings)[0].extras.at("goal_d_a");
  };
  EXPECT_NEAR(slope({"Equation/Exact solution=x", "Goal/Expression=(u - a)^3"}), -1e-4, 1e-10);
  EXPECT_NEAR(slope({"Equation/Exact solution=sin(100*(x - a))", "Equation/Source=manufactured"}),
              -100 * std::sin(1), 1e-5);
}

TEST(sensitivities, ComeFromOneOrderMoreWhereTheEstimateHasThat) {
  // u = x for c = 0, so the goal is exact at once. Its derivative is -1/3.
  const Settings settings = Settings{"Dimension=2",
                                     "Equation/Constants=c=0",
                                     "Equation/Coefficients/Reaction=c",
                                     "Goal/Type=boundary integral",
                                     "Goal/Boundaries=xmax",
                                     "Goal/Weight=1",
                                     "Goal/Sensitivities=c",
                                     "Discretization/Order=1",
                                     "Adaptivity/Cycles=0"} +
                            prescribe("xmin", "u", "0") + prescribe("xmax", "flux", "1") +
                            prescribe("ymin, ymax", "flux", "0");
  const auto error = [&](const Settings &more) {
    return run(settings + more)[0].extras.at("goal_d_c") + 1.0 / 3;
  };
  const double with_estimate = error({"Adaptivity/Estimate goal error=true"});
  EXPECT_LT(5 * std::abs(with_estimate), std::abs(error({})));
  EXPECT_NEAR(with_estimate, error({"Discretization/Order=2"}), 1e-12);
}

TEST(sensitivities, AreThoseOfRunsWithOtherConstants) {
  for (const Settings &method : methods)
    expect_slopes_of_runs(method +
                              Settings{"Equation/Name=elasticity", "Goal/Variable=stress",
                                       "Equation/Coefficients/Young modulus=E*(1 + a*x)",
                                       "Equation/Coefficients/Poisson ratio=nu",
                                       "Equation/Coefficients/Initial strain=heat"} +
                              prescribe("xmin, ymin", "displacement", "0; free", "normal") +
                              prescribe("xmax", "displacement", "pull; free", "normal") +
                              prescribe("ymax", "traction", "0; 0"),
                          {{"E", 2e11}, {"a", 0}, {"nu", 0.3}, {"heat", 1e-4}, {"pull", 1e-3}});
  expect_slopes_of_runs(Settings{"Equation/Name=acoustics", "Goal/Variable=pressure",
                                 "Equation/Coefficients/Angular frequency=omega",
                                 "Boundary conditions/normal velocity on xmax/Impedance=re; im"} +
                            prescribe("xmin", "pressure", "1; 0") +
                            prescribe("xmax", "normal velocity", "0") +
                            prescribe("ymin, ymax", "normal velocity", "0"),
                        {{"omega", 2}, {"re", 1.5}, {"im", 0.4}});
  expect_slopes_of_runs(
      Settings{"Equation/Source=manufactured", "Equation/Exact solution=exp(a*x)*cos(y)"} +
          prescribe("xmin", "u", "exact") + prescribe("xmax, ymin, ymax", "flux", "exact"),
      {{"a", 0.7}});
}

TEST(sensitivities, AConstantThatMovesTheGeometryOrAJumpIsRefusedByName) {
  const Settings plain =
      Settings{"Dimension=2", "Equation/Constants=a=0.5, b=2*a", "Equation/Source=1",
               "Goal/Type=integral", "Goal/Sensitivities=a"} +
      prescribe("all", "u", "0");
  for (const auto &[settings, fault] : std::vector<std::pair<Settings, std::string>>{
           {{"Mesh/Upper corner=b, 1"}, "no sensitivity to 'a', since it moves the geometry"},
           {{"Equation/Source=if(x < a, 1, 0)"}, "no sensitivity to 'a', since it moves a jump"},
           {{"Equation/Definitions/edge=b/2", "Equation/Coefficients/Diffusion=2 + sign(x - edge)"},
            "moves a jump"},
           {{"Equation/Source=(x - a)/abs(x - a)"}, "moves a jump"},
           {{"Equation/Source=if(a > 0.5, 5, 0)"}, "moves a jump"},
           {{"Goal/Expression=u > 0.01"},
            "a jump that depends on the unknowns, in --set: Goal/Expression"},
           {{"Goal/Weight=x < a"}, "moves a jump, in --set: Goal/Weight"},
           {{"Goal/Type=point", "Goal/Point=a, 0.3"}, "moves the goal's point"},
           {unknown("u", "u_x; u_y", "a*(u < 0.01)"), "a jump that depends on the unknowns"},
           {{"Boundary conditions/u on all/Prescribe=flux",
             "Boundary conditions/u on all/Value=-a/2"},
            "no solution for a slightly different value"},
           {{"Goal/Sensitivities=c"}, "'c' is none of Equation/Constants"},
           {{"Discretization/Formulation=primal"},
            "a sensitivity needs the ultraweak formulation"}})
    EXPECT_PRED2(contains, refusal([&, own = settings] { RunSetup(parameters_of(plain + own)); }),
                 fault);
}

} // namespace
