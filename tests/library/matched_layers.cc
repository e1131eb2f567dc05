#include "support/conditions.h"
#include "support/mesh_files.h"

namespace {

using namespace dpgstar;

const std::string layer = "Equation/Matched layer/";
const std::string constructed_by = layer + "Construction=";

/// p = cos(m pi y) exp(-i b x), which leaves a duct of width 1 through a layer in 1 < x.
Settings duct(double k, int mode, double thickness = 0.5) {
  return Settings{"Dimension=2",
                  "Equation/Name=acoustics",
                  "Mesh/Upper corner=" + exact_text(1 + thickness) + ", 1",
                  "Mesh/Subdivisions=3, 2",
                  "Equation/Coefficients/Angular frequency=" + exact_text(k),
                  layer + "Thickness=" + exact_text(thickness),
                  "Goal/Type=point",
                  "Goal/Variable=pressure",
                  "Goal/Weight=1; 0",
                  "Goal/Point=0.8, 0.1"} +
         prescribe("xmin", "pressure", "cos(" + std::to_string(mode) + "*pi*y); 0") +
         prescribe("ymin, ymax", "normal velocity", "0");
}

TEST(matched_layers, LetThePlaneGreensFunctionsOutInBothConstructions) {
  for (const auto &[file, field] : {std::pair("maxwell/dipole.prm", "electric"),
                                    std::pair("elastic-waves/point-force.prm", "displacement")}) {
    std::vector<double> errors;
    for (const std::string construction : {"equation", "form"}) {
      const Records records = run(
          {constructed_by + construction, "Adaptivity/Cycles=0", "Discretization/Order=5"}, file);
      EXPECT_LT(errors.emplace_back(records.back().errors.at(field)), 5e-4) << file << construction;
    }
    EXPECT_GT(std::abs(errors[0] / errors[1] - 1), 1e-4) << file;
  }
}

TEST(matched_layers, LetThoseInSpaceOut) {
  for (const auto &[file, field] : {std::pair("maxwell/dipole-3d.prm", "electric"),
                                    std::pair("elastic-waves/point-force-3d.prm", "displacement"),
                                    std::pair("acoustics/matched-layer-3d.prm", "pressure")})
    for (const std::string construction : {"equation", "form"})
      EXPECT_LT(
          run({constructed_by + construction, "Adaptivity/Cycles=0", "Discretization/Order=2"},
              file)[0]
              .errors.at(field),
          0.025)
          << file << construction;
}

TEST(matched_layers, AGoalReachesItsValueInTheEndlessDuctOnAnyRanks) {
  for (const std::string construction : {"equation", "form"})
    expect_reached(duct(7, 1) + Settings{constructed_by + construction},
                   std::cos(0.1 * M_PI) * std::cos(0.8 * std::sqrt(49 - M_PI * M_PI)), 1e-5);
}

// Just above its cut-off a mode grazes the layer, and much of it returns.
TEST(matched_layers, TheBarCoversWhatALayerReflects) {
  const double b = 0.35;
  const Records records =
      run(duct(std::hypot(M_PI, b), 1) +
          Settings{"Adaptivity/Relative tolerance=1e-5", "Adaptivity/Maximum dofs=1e4"});
  const double error =
      std::abs(records.back().goal.value() - std::cos(0.1 * M_PI) * std::cos(0.8 * b));
  EXPECT_GT(error, 1e-3);
  EXPECT_GT(records.back().goal_bound.value(), error);
}

// The plane wave exp(-7 i x) goes on through the layer, where ours fades.
TEST(matched_layers, TheBarCoversDataInsideALayerOnAnyRanks) {
  const auto expect_covered = [](const Settings &more, double exact) {
    const CycleRecord last =
        run(duct(7, 0) + more +
            Settings{"Adaptivity/Relative tolerance=1e-5", "Adaptivity/Maximum dofs=1e4"})
            .back();
    EXPECT_GT(std::abs(last.goal.value() - exact), 1e-2);
    EXPECT_GT(last.goal_bound.value_or(HUGE_VAL), std::abs(last.goal.value() - exact));
  };
  expect_covered({"Goal/Type=integral"}, std::sin(10.5) / 7);
  expect_covered({"Goal/Type=boundary integral", "Goal/Boundaries=ymin"}, std::sin(10.5) / 7);
  expect_covered(
      {"Goal/Type=boundary integral", "Goal/Boundaries=xmax", "Goal/Variable=normal velocity"},
      std::cos(10.5));
  // A source f at s adds f i sin(7 x) exp(-7 i s) to the pressure before it.
  expect_covered({"Equation/Source=10*(x > 1.25); 0"},
                 std::cos(5.6) + 10 * std::sin(5.6) * (std::cos(8.75) - std::cos(10.5)) / 7);
  // What flows in through a wall is such a source for the mean over the duct's width.
  expect_covered(
      {"Boundary conditions/normal velocity on ymin, ymax/Value=-5*(x > 1.25); 0",
       "Goal/Type=integral", "Goal/Weight=x < 0.5; 0"},
      (std::sin(3.5) + 10 * (1 - std::cos(3.5)) * (std::cos(8.75) - std::cos(10.5)) / 7) / 7);
  // Before a faster medium, p = cos(7 x) + a sin(7 x) has the slope -3.5 i p.
  const std::complex<double> half_i(0, 0.5);
  const std::complex<double> a =
      (std::sin(8.75) - half_i * std::cos(8.75)) / (std::cos(8.75) + half_i * std::sin(8.75));
  expect_covered({"Equation/Coefficients/Sound speed=1 + (x > 1.25)"},
                 std::cos(5.6) + a.real() * std::sin(5.6));
}

TEST(matched_layers, TheBarCoversAnInclusionBetweenTheGaussPoints) {
  const auto bar = [](const std::string &speed) {
    return run(duct(7, 0) + Settings{"Equation/Coefficients/Sound speed=" + speed,
                                     "Adaptivity/Relative tolerance=1e-6",
                                     "Adaptivity/Maximum dofs=1e4"})
        .back()
        .goal_bound.value_or(HUGE_VAL);
  };
  // By Born's approximation it scatters k (1 / c^2 - 1) times its area.
  EXPECT_GT(bar("if((x-1.43)^2 + (y-0.41)^2 < 1e-6, 0.5, 1)"), 7 * 3 * 1e-6 * M_PI / 2);
  EXPECT_LT(bar("1"), 1e-5);
}

TEST(matched_layers, TheFaintTailsOfDataDoNotHoldARunUp) {
  expect_reached(duct(7, 0) +
                     Settings{"Equation/Coefficients/Sound speed=1 + 1e-9*x",
                              "Boundary conditions/normal velocity on ymin, ymax/Value=1e-9*x; 0"},
                 std::cos(5.6), 1e-5);
}

TEST(matched_layers, RefuseToHideAnEcho) {
  const auto fault = [](const Settings &settings) {
    return refusal([&] { run(settings + Settings{"Adaptivity/Cycles=0"}); });
  };
  const Settings at_the_end = duct(7, 0) + Settings{layer + "Boundaries=xmax"};
  EXPECT_PRED2(contains,
               fault(at_the_end + prescribe("hole", "pressure", "0") +
                     Settings{"Mesh/Subdivisions=6, 2", "Mesh/Hole=x > 1.25 && y > 0.5"}),
               "'hole' stands across the matched layer");
  EXPECT_PRED2(contains, fault(at_the_end + Settings{"Mesh/Displacement=0; x*y/10"}),
               "'ymax' stands across");
  const std::string impedance = "Boundary conditions/normal velocity on ymin, ymax/Impedance=";
  EXPECT_PRED2(contains, fault(at_the_end + Settings{impedance + "1 + x"}),
               "changes along the depth");
  EXPECT_EQ(fault(at_the_end + Settings{impedance + "1 + y + min(x, 1)"}), "accepted");

  // Two cells, which meet at x = 1.25. The second is the region 2, and has the walls 4.
  const ScratchFile file(
      msh({"1 0 0 0", "2 1.25 0 0", "3 1.5 0 0", "4 0 1 0", "5 1.25 1 0", "6 1.5 1 0"},
          {"1 1 2 1 1 1 4", "2 1 2 2 2 3 6", "3 1 2 3 3 1 2", "4 1 2 3 3 4 5", "5 1 2 4 4 2 3",
           "6 1 2 4 4 5 6", "7 3 2 1 1 1 2 5 4", "8 3 2 2 2 2 3 6 5"}));
  const Settings two_cells =
      from_file(file.path) + prescribe("1", "pressure", "1; 0") +
      prescribe("3", "normal velocity", "0") +
      Settings{"Dimension=2", "Equation/Name=acoustics", layer + "Thickness=0.5"};
  const Settings hard = two_cells + prescribe("4", "normal velocity", "0");
  const Settings soft = two_cells + prescribe("4", "pressure", "0");
  const Settings denser{"Equation/Coefficients/Density=1 + in(2)"};
  EXPECT_EQ(fault(hard), "accepted");
  EXPECT_PRED2(contains, fault(soft), "have different conditions");
  EXPECT_PRED2(contains, fault(hard + denser), "between two materials");
  EXPECT_EQ(fault(soft + denser + Settings{layer + "Thickness=0.25"}), "accepted");
}

TEST(matched_layers, DoNotTakeBackwardWavesInSilence) {
  const auto left_handed = [](const std::string &where) {
    const std::string sign = "=if(" + where + ", -1, 1); -0.1";
    return refusal([&] {
      run({"Equation/Coefficients/Permittivity" + sign, "Equation/Coefficients/Permeability" + sign,
           "Adaptivity/Cycles=0", layer + "Construction=form"},
          "maxwell/dipole.prm");
    });
  };
  EXPECT_PRED2(contains, left_handed("x > 0.5"), "no matched layer can absorb");
  EXPECT_EQ(left_handed("max(abs(x), abs(y)) < 0.5"), "accepted");

  // A plate of thickness 1 and shear speed 1 has a backward wave near omega = 5.6.
  const auto is_warned_of = [](const std::string &frequency, const std::string &free) {
    const Problem problem = read_problem(parameters_of(
        Settings{"Dimension=2", "Equation/Name=elastic waves", "Mesh/Upper corner=3, 1",
                 "Mesh/Subdivisions=6, 2", "Equation/Coefficients/Young modulus=2.6",
                 "Equation/Coefficients/Angular frequency=" + frequency, layer + "Thickness=0.5"} +
        prescribe("xmin", "displacement", "0") + prescribe(free, "traction", "0")));
    return contains(join(problem.warnings, ""), "backward waves");
  };
  EXPECT_TRUE(is_warned_of("5.6", "ymin, ymax"));
  EXPECT_FALSE(is_warned_of("1.5", "ymin, ymax"));
  EXPECT_FALSE(is_warned_of("5.6", "ymax"));
}

// So each works alone, if a program's own equation takes another's place.
TEST(matched_layers, EachEquationDeclaresTheirEntries) {
  for (const std::string name : {"acoustics", "elastic waves", "maxwell"}) {
    const Declarations &own = Equations::get(name).declarations;
    EXPECT_EQ(
        std::count_if(own.begin(), own.end(),
                      [](const Declaration &entry) { return starts_with(entry.path, layer); }),
        3)
        << name;
  }
}

TEST(matched_layers, RefuseWhatMakesNoSense) {
  const auto fault = [](const Settings &more) {
    return refusal([&] { run(duct(7, 1) + Settings{"Adaptivity/Cycles=0"} + more); });
  };
  EXPECT_PRED2(contains, fault({layer + "Thickness=2"}), "fills the mesh along x");
  EXPECT_PRED2(contains, fault({layer + "Thickness=-1"}), "must be positive");
  EXPECT_PRED2(contains, fault({layer + "Boundaries=xmin, xmax"}), "would swallow these data");
  EXPECT_PRED2(contains, fault({"Equation/Coefficients/Absorption=x; 0"}), "give either this");
  EXPECT_PRED2(contains, fault({"Goal/Point=1.2, 0.5"}), "in the matched layer");
  EXPECT_PRED2(
      contains,
      fault({"Goal/Type=integral", "Goal/Expression=pressure_re^2", "Goal/Weight=x > 1.45"}),
      "must be 0 in the matched layer");
  EXPECT_EQ(fault({"Goal/Type=integral", "Goal/Expression=pressure_re^2", "Goal/Weight=x < 0.9"}),
            "accepted");
  EXPECT_PRED2(contains, fault({layer + "Boundaries=xmax", "Mesh/Displacement=x*y/10; 0"}),
               "does not lie on the sides");
}

} // namespace
