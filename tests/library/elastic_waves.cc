#include "support/conditions.h"
#include "support/meshes.h"

namespace {

using namespace dpgstar;

/// A lossy solid that is moved on two sides, and has a dashpot and loads on the others.
Settings manufactured(int dim) {
  return Settings{"Dimension=" + std::to_string(dim),
                  "Equation/Name=elastic waves",
                  "Equation/Source=manufactured",
                  dim == 2
                      ? "Equation/Exact solution=sin(x + 2*y); exp(x - y); cos(2*x*y); sin(x)*y"
                      : "Equation/Exact solution=sin(x + 2*y); exp(x - z); cos(y*z); cos(2*x*z); "
                        "sin(x + z)*y; exp(y - x)",
                  "Equation/Coefficients/Angular frequency=1.5",
                  "Equation/Coefficients/Density=2",
                  "Equation/Coefficients/Young modulus=5; 0.5"} +
         prescribe("xmin, ymax", "displacement", "exact") +
         impedance_wall("xmax", "traction", "exact", "0; 0.3") +
         prescribe(dim == 2 ? "ymin" : "ymin, zmin, zmax", "traction", "exact");
}

TEST(elastic_waves, HaveOptimalRatesWithHangingNodesAndMixedOrdersOnAnyRanks) {
  for (const auto &[dim, order] :
       {std::pair(2, 1), std::pair(2, 2), std::pair(2, 3), std::pair(3, 1)}) {
    const Records records = run_on_random_mesh(manufactured(dim), twisted_box(dim, 2), 2, order,
                                               order + 1, dim == 2 ? 2 : 1);
    for (const std::string field : {"displacement", "stress"})
      EXPECT_GT(last_rate(records, error_of(field)), order - 0.1) << field << dim << order;
  }
}

TEST(elastic_waves, HaveOptimalRatesInEachFormulation) {
  for (const std::string form : {"primal", "strong", "mixed"}) {
    const Records records =
        run(manufactured(2) + Settings{"Discretization/Formulation=" + form,
                                       "Mesh/Subdivisions=4, 4", "Adaptivity/Cycles=2"});
    EXPECT_GT(last_rate(records, error_of("stress")), 1.85) << form;
  }
}

// In SI units: a steel bar between rollers, with u = 1e-6 exp(-i k x) along it. Its dashpot has the
// traction -i omega rho c u.
TEST(elastic_waves, APressureWaveLeavesATiltedBarThroughADashpot) {
  const double modulus = 2e11 * 0.7 / (1.3 * 0.4);
  const double k = 3e4 * std::sqrt(7800 / modulus);
  expect_reached(
      Settings{"Dimension=2", "Equation/Name=elastic waves", "Mesh/Upper corner=2, 0.2",
               "Mesh/Subdivisions=5, 1", "Mesh/Displacement=-0.4*x - 0.8*y; 0.8*x - 0.4*y",
               "Equation/Coefficients/Angular frequency=3e4", "Equation/Coefficients/Density=7800",
               "Equation/Coefficients/Young modulus=2e11", "Goal/Type=point",
               "Goal/Variable=displacement", "Goal/Weight=0; 0; 0.6; 0.8",
               "Goal/Point=0.6*1.5 - 0.08, 0.8*1.5 + 0.06"} +
          prescribe("xmin", "displacement", "0.6e-6; 0.8e-6; 0; 0") +
          prescribe("ymin, ymax", "displacement", "0; free; 0; free", "normal") +
          impedance_wall("xmax", "traction", "0", "0; " + exact_text(1 / (k * modulus)), "normal"),
      -1e-6 * std::sin(1.5 * k), 1e-6);
}

// The shear wave u = (sin 2y, 0) has no pressure, to which any constant could be added.
TEST(elastic_waves, AnEnclosedRubberHasAMeanPressureOfZeroOnAnyRanks) {
  const Settings rubber{"Dimension=2",
                        "Equation/Name=elastic waves",
                        "Mesh/Subdivisions=2, 2",
                        "Equation/Coefficients/Angular frequency=2",
                        "Equation/Coefficients/Young modulus=3",
                        "Equation/Coefficients/Poisson ratio=0.5",
                        "Goal/Type=integral",
                        "Goal/Variable=stress",
                        "Goal/Weight=1; 1; 0; 1; 0; 0"};
  const std::string walls = "xmin, xmax, ymin, ymax";
  expect_reached(rubber + prescribe(walls, "displacement", "sin(2*y); 0; 0; 0"), std::sin(2.0),
                 1e-6);
  EXPECT_PRED2(contains,
               refusal([&] { run(rubber + prescribe(walls, "displacement", "0; 0; x; 0")); }),
               "change its volume");
}

// A bar of length 1 without lateral strain, clamped at x = 0, has u = e sin(k x) / (k cos k).
TEST(elastic_waves, AnInitialStrainDrivesThem) {
  expect_reached(
      Settings{"Dimension=2", "Equation/Name=elastic waves",
               "Equation/Coefficients/Poisson ratio=0",
               "Equation/Coefficients/Initial strain=0.01; 0; 0", "Goal/Type=point",
               "Goal/Variable=displacement", "Goal/Weight=1; 0; 0; 0", "Goal/Point=0.7, 0.4"} +
          prescribe("xmin", "displacement", "0") + prescribe("xmax, ymin, ymax", "traction", "0"),
      0.01 * std::sin(0.7) / std::cos(1.0), 1e-6);
}

} // namespace
