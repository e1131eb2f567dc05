#include "support/conditions.h"
#include "support/meshes.h"

#include <complex>

namespace {

using namespace dpgstar;

/// A lossy medium, with an electric wall, an impedance and magnetic walls.
Settings manufactured(int dim, const std::string &electric) {
  return Settings{"Dimension=" + std::to_string(dim),
                  "Equation/Name=maxwell",
                  "Equation/Source=manufactured",
                  "Equation/Exact solution=" + electric,
                  "Equation/Coefficients/Angular frequency=1.5",
                  "Equation/Coefficients/Permittivity=2; -0.3",
                  "Equation/Coefficients/Permeability=0.7",
                  "Equation/Coefficients/Conductivity=0.2"} +
         prescribe("xmin, ymax", "electric", "exact") +
         impedance_wall("xmax", "magnetic", "exact", "1; 0.5") +
         prescribe(dim == 2 ? "ymin" : "ymin, zmin, zmax", "magnetic", "exact");
}

Settings linear(int dim) {
  return manufactured(dim, dim == 2 ? "1 + x - 2*y; 3*x + y; y; 2 - x"
                                    : "1 + x - 2*y; 3*z + y; x - z; y + z; 2 - x; 3*y");
}

Settings smooth(int dim) {
  return manufactured(
      dim, dim == 2 ? "sin(x + 2*y); exp(x - y); cos(2*x*y); sin(x)*y"
                    : "sin(x + 2*y); exp(x - z); cos(y*z); cos(2*x*z); sin(x + z)*y; exp(y - x)");
}

/// The mode of a waveguide between plates, with Z = 2 and k = 6, which a matched wall lets out.
Settings between_plates() {
  return Settings{"Dimension=2",
                  "Equation/Name=maxwell",
                  "Mesh/Subdivisions=3, 1",
                  "Equation/Constants=Z=2, feed=1",
                  "Equation/Coefficients/Angular frequency=3",
                  "Equation/Coefficients/Permeability=4",
                  "Goal/Type=point",
                  "Goal/Variable=electric",
                  "Goal/Point=0.8, 0.3",
                  "Goal/Weight=0; 0; 0; 1"} +
         impedance_wall("xmin", "magnetic", "feed; 0", "2") +
         impedance_wall("xmax", "magnetic", "0", "Z") + prescribe("ymin, ymax", "electric", "0");
}

TEST(maxwell, SmallLinearFieldsAreExactOnTwistedMeshesOnAnyRanks) {
  for (const std::string rule : {"minimum", "maximum"})
    for (const auto &[dim, seed] : {std::pair(2, 1U), std::pair(2, 2U), std::pair(3, 18U)})
      for (const bool by_axis : {false, true}) {
        const CycleRecord record = run_on_random_mesh(
            linear(dim) + Settings{"Solver/Type=direct", "Adaptivity/Refinement=p",
                                   "Discretization/Interface order=" + rule},
            twisted_box(dim, seed), seed, 2, dim == 2 ? 5 : 3, 0, by_axis)[0];
        EXPECT_LT(record.errors.at("electric") + record.errors.at("magnetic") + record.eta.value(),
                  1e-9)
            << rule << dim;
      }
}

TEST(maxwell, HasOptimalRatesWithHangingNodesAndMixedOrdersOnAnyRanks) {
  for (const auto &[dim, order] :
       {std::pair(2, 1), std::pair(2, 2), std::pair(2, 3), std::pair(3, 1)}) {
    const Records records =
        run_on_random_mesh(smooth(dim), twisted_box(dim, 2), 2, order, order + 1, dim == 2 ? 2 : 1);
    for (const std::string field : {"electric", "magnetic"})
      EXPECT_GT(last_rate(records, error_of(field)), order - 0.1) << field << dim << order;
  }
}

TEST(maxwell, HasOptimalRatesInCubesUnderBothNorms) {
  for (const auto &[norm, order] : {std::pair("graph", 3), std::pair("standard", 2)}) {
    const Records records =
        run(smooth(3) + Settings{"Mesh/Subdivisions=2, 2, 2", "Adaptivity/Cycles=1",
                                 "Discretization/Order=" + std::to_string(order),
                                 std::string("Discretization/Test norm=") + norm});
    EXPECT_GT(last_rate(records, error_of("electric")), order - 0.15) << norm;
    EXPECT_GT(last_rate(records, error_of("magnetic")), order - 0.15) << norm;
  }
}

// The miniapp prints 2.707e-01 and 6.925e-02 for these two meshes.
TEST(maxwell, HasTheErrorsOfMfemAndFewIterationsOnAnyRanks) {
  const Records records =
      run({"Adaptivity/Cycles=1", "Solver/Type=cg", "Discretization/Length scale=1"},
          "maxwell/plane-wave.prm");
  EXPECT_NEAR(std::hypot(records[0].errors.at("electric"), records[0].errors.at("magnetic")),
              0.2707, 0.002);
  EXPECT_NEAR(std::hypot(records[1].errors.at("electric"), records[1].errors.at("magnetic")),
              0.06925, 0.0002);
  EXPECT_LT(records[1].iterations, 150);
}

TEST(maxwell, ConvergesToAFieldThatIsNotInH1) {
  const Records uniform =
      run({"Adaptivity/Marking=uniform", "Adaptivity/Cycles=4"}, "maxwell/l-shape.prm");
  EXPECT_NEAR(last_rate(uniform, error_of("electric")), 2.0 / 3, 0.03);
  const Records adaptive =
      run({"Adaptivity/Marking=smr", "Adaptivity/Maximum dofs=4e4"}, "maxwell/l-shape.prm");
  EXPECT_LT(slope(adaptive, 4, error_of("electric")), -0.9);
  EXPECT_LT(adaptive.back().errors.at("electric"), 1e-3);
}

TEST(maxwell, TheReflectionFromASlabIsWithinItsBar) {
  const double k = 2 * M_PI * 1e10 * std::sqrt(8.8541878e-12 * 1.2566371e-6);
  const double cut_off = M_PI / 22.86e-3;
  const double in_air = std::sqrt(k * k - cut_off * cut_off);
  const double in_slab = std::sqrt(4 * k * k - cut_off * cut_off);
  const double step = (in_air - in_slab) / (in_air + in_slab);
  const std::complex<double> trip = std::polar(1.0, -2 * in_slab * 0.01);
  expect_named_goal(run({"Goals/reflection/Relative tolerance=1e-3"}, "maxwell/waveguide.prm"),
                    "reflection", std::abs(step * (1.0 - trip) / (1.0 - step * step * trip)), 1e-3);
}

TEST(maxwell, TheDualSolveGivesTheGoalAndItsErrorOnAnyRanks) {
  for (const std::string indicator : {"explicit", "implicit", "ad hoc"}) {
    const Records records = run(
        smooth(2) +
        Settings{"Mesh/Subdivisions=2, 2", "Goal/Type=integral", "Goal/Variable=electric",
                 "Goal/Weight=0; 0; 0; sin(pi*x)^2*sin(pi*y)^2", "Adaptivity/Cycles=3",
                 "Adaptivity/Estimate goal error=true", "Adaptivity/Dual indicator=" + indicator});
    EXPECT_NEAR(records.back().dual_goal.value(), records.back().goal.value(), 1e-10);
    EXPECT_NEAR(records.back().goal_error_estimate.value() / records.back().goal_error.value(), 1,
                0.05);
    // That one tends to zero only in the optimal test norm.
    if (indicator != "ad hoc")
      EXPECT_GT(
          last_rate(records, [](const CycleRecord &record) { return record.eta_dual.value(); }),
          1.4)
          << indicator;
  }
}

// E_y = feed (exp(-i k x) + r exp(i k (x - 2))), where r = (Z - 2) / (Z + 2).
TEST(maxwell, HasSensitivitiesToItsWalls) {
  const CycleRecord last = expect_reached(between_plates() + Settings{"Goal/Sensitivities=Z, feed"},
                                          -std::sin(4.8), 1e-7)
                               .back();
  EXPECT_NEAR(last.extras.at("goal_d_feed"), -std::sin(4.8), 1e-6);
  EXPECT_NEAR(last.extras.at("goal_d_Z"), std::sin(-7.2) / 4, 1e-6);
}

TEST(maxwell, PeriodicSidesLetAPlaneWavePassOnAnyRanks) {
  const Records records =
      run(Settings{"Equation/Name=maxwell", "Equation/Coefficients/Angular frequency=2",
                   "Mesh/Subdivisions=2, 2, 2", "Discretization/Order=3", "Adaptivity/Cycles=0",
                   "Equation/Exact solution=0; cos(2*x); 2*cos(2*x); 0; -sin(2*x); -2*sin(2*x)"} +
          prescribe("xmin", "electric", "exact") + impedance_wall("xmax", "magnetic", "0", "1") +
          periodic("ymin", "ymax") + periodic("zmin", "zmax"));
  EXPECT_LT(records[0].errors.at("electric"), 0.01);
}

TEST(maxwell, RefusesWhatMakesNoSense) {
  const auto fault = [](const Settings &more) {
    return refusal([&] { run(between_plates() + Settings{"Adaptivity/Cycles=0"} + more); });
  };
  const std::string plates = "Boundary conditions/electric on ymin, ymax/";
  EXPECT_PRED2(contains, fault({plates + "Value=0; free; 0; free"}), "without 'free'");
  EXPECT_PRED2(contains, fault({plates + "Impedance=1"}), "goes with Prescribe = magnetic");
  EXPECT_PRED2(contains, fault({plates + "Frame=normal"}), "a frame is for a vector");
  EXPECT_PRED2(contains, fault({plates + "Boundaries=ymin"}), "no boundary condition on: ymax");
  EXPECT_PRED2(contains, fault({"Equation/Coefficients/Permittivity=2; 0.1"}),
               "a gain and not a loss");
  EXPECT_PRED2(contains, fault({"Equation/Coefficients/Permittivity=0"}), "is zero");
  EXPECT_PRED2(contains, fault({"Discretization/Formulation=primal"}), "needs the ultraweak");
  EXPECT_PRED2(contains, fault({"Discretization/Method=ll*"}), "is not for this method");
}

/// In SI units at 1 Hz: copper for x < 0.02, and air up to 0.04.
Settings copper_and_air() {
  return {"Dimension=2",
          "Equation/Name=maxwell",
          "Mesh/Upper corner=0.04, 0.04",
          "Mesh/Subdivisions=2, 2",
          "Equation/Coefficients/Angular frequency=2*pi",
          "Equation/Coefficients/Permittivity=8.854e-12",
          "Equation/Coefficients/Permeability=4e-7*pi",
          "Equation/Coefficients/Conductivity=5.8e7*(x < 0.02)",
          "Discretization/Order=3",
          "Adaptivity/Relative tolerance=1e-5",
          "Adaptivity/Cycles=5"};
}

TEST(maxwell, EddyCurrentsBesideAirConvergeAtOneHertz) {
  // H = cosh(q x) / cosh(q L) in the copper, so E = -H' / sigma on its face.
  const std::complex<double> q = std::sqrt(std::complex<double>(0, 2 * M_PI * 4e-7 * M_PI * 5.8e7));
  const CycleRecord last =
      run(copper_and_air() + prescribe("xmax", "magnetic", "1; 0") +
          prescribe("xmin, ymin, ymax", "electric", "0") +
          Settings{"Goal/Type=integral", "Goal/Variable=electric", "Goal/Weight=0; 0; 0; x < 0.02"})
          .back();
  EXPECT_NEAR(*last.goal, (0.04 * (1.0 / std::cosh(q * 0.02) - 1.0) / 5.8e7).imag(),
              last.goal_bound.value());
  EXPECT_LT(*last.goal_bound, 1e-5 * std::abs(*last.goal));
}

TEST(maxwell, AGoalOfTheDisplacementCurrentGetsNoFalseBound) {
  // 25 A/m^2 pass from the copper through the air, where E = J / (i omega epsilon).
  const RunOutcome outcome = run_adaptively(
      RunSetup(parameters_of(copper_and_air() + prescribe("ymin, ymax", "magnetic", "25*y; 0") +
                             prescribe("xmin, xmax", "electric", "0") +
                             Settings{"Goal/Type=integral", "Goal/Variable=electric",
                                      "Goal/Weight=0; 0; x > 0.02; 0"})),
      MPI_COMM_WORLD);
  const CycleRecord &last = outcome.cycles.back();
  EXPECT_NEAR(*last.goal, -25 / (2 * M_PI * 8.854e-12) * 8e-4, last.goal_bound.value());
  EXPECT_EQ(outcome.obstacle, Obstacle::model);
  EXPECT_PRED2(contains, outcome.warning, "depends on its displacement current");
}

} // namespace
