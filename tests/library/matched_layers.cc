#include "support/conditions.h"

namespace {

using namespace dpgstar;

const std::string layer = "Equation/Matched layer/";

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
          {layer + "Construction=" + construction, "Adaptivity/Cycles=0", "Discretization/Order=5"},
          file);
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
      EXPECT_LT(run({layer + "Construction=" + construction, "Adaptivity/Cycles=0",
                     "Discretization/Order=2"},
                    file)[0]
                    .errors.at(field),
                0.1)
          << file << construction;
}

TEST(matched_layers, AGoalReachesItsValueInTheEndlessDuctOnAnyRanks) {
  for (const std::string construction : {"equation", "form"})
    expect_reached(duct(7, 1) + Settings{layer + "Construction=" + construction},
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
  // A source f at s adds f i sin(7 x) exp(-7 i s) to the pressure before it.
  expect_covered({"Equation/Source=10*(x > 1.25); 0"},
                 std::cos(5.6) + 10 * std::sin(5.6) * (std::cos(8.75) - std::cos(10.5)) / 7);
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
  EXPECT_PRED2(contains, fault({layer + "Boundaries=xmax", "Mesh/Displacement=x*y/10; 0"}),
               "does not lie on the sides");
}

} // namespace
