// Periodic pairs of boundaries.

#include "support/conditions.h"
#include "support/meshes.h"

namespace {

using namespace dpgstar;

TEST(periodic, SmallLinearSolutionOnRandomMeshesOnAnyRanks) {
  // Any gap between the sides, at a hanging node or between two orders, would show in the residual.
  for (const int dim : {2, 3})
    for (const unsigned seed : {1, 2, 3}) {
      const Settings settings =
          Settings{"Dimension=" + std::to_string(dim),
                   "Equation/Exact solution=2*x - 3*y" + std::string(dim == 3 ? " + z/2" : ""),
                   "Adaptivity/Cycles=0", "Solver/Type=direct"} +
          periodic("xmin", "xmax", "2") + periodic("ymax", "ymin", "3") +
          (dim == 3 ? periodic("zmin", "zmax", "0.5") : Settings());
      const RunSetup setup(parameters_of(settings), twisted_box(dim, seed, seed == 1 ? 1 : 2, 0));
      const auto check = [&](auto mesh) {
        refine_at_random(mesh, seed, 2, 3);
        const Spaces spaces(mesh, setup.problem);
        BlockStore store(setup.formulation());
        PhaseTimes times;
        const CycleRecord record =
            setup.method
                ->solve_and_estimate(
                    {setup.problem, setup.waves, spaces.interfaces(), store, setup.solver, times})
                .record;
        EXPECT_LT(error_u(record), 1e-9) << dim << "D, seed " << seed;
        EXPECT_LT(*record.eta, 1e-9);
      };
      if (dim == 2)
        check(Mesh<2>(setup.problem.mesh, 0, 2, MPI_COMM_WORLD));
      else
        check(Mesh<3>(setup.problem.mesh, 0, 2, MPI_COMM_WORLD));
    }
}

/// u = exp(4 cos(a)) sin(pi y) with a = 2 pi (x - 0.03), which peaks next to the seam.
const Settings wave = Settings{"Dimension=2", "Mesh/Subdivisions=3, 2",
                               "Equation/Source=exp(4*cos(2*pi*(x - 0.03))) * sin(pi*y) * pi^2 * "
                               "(1 + 16*cos(2*pi*(x - 0.03)) - 64*sin(2*pi*(x - 0.03))^2)"} +
                      periodic("xmin", "xmax") + prescribe("ymin, ymax", "u", "0");

TEST(periodic, AGoalNextToTheSeamOnAnyRanks) {
  const Settings at_point = wave + Settings{"Goal/Type=point", "Goal/Point=0.98, 0.4"};
  const double exact = std::exp(4 * std::cos(0.1 * M_PI)) * std::sin(0.4 * M_PI);
  expect_reached(at_point, exact, 1e-6);
  expect_reached(at_point + Settings{"Adaptivity/Marking=gmr1"}, exact, 1e-4);
}

TEST(periodic, TheSeamIsAFaceLikeAnyOtherOnAnyRanks) {
  // Moved by one cell, the same problem has its seam elsewhere.
  const Settings flux =
      wave + Settings{"Goal/Type=integral", "Goal/Weight=cos(2*pi*x)", "Adaptivity/Cycles=1"};
  const Records moved =
      run(flux + Settings{"Mesh/Lower corner=1/3, 0", "Mesh/Upper corner=4/3, 1"});
  const Records records = run(flux);
  EXPECT_NEAR(*moved[1].eta_dual, *records[1].eta_dual, 1e-8 * *records[1].eta_dual);
  EXPECT_NEAR(*moved[1].goal, *records[1].goal, 1e-8 * *records[1].goal);
}

TEST(periodic, AFlowBetweenSlipWallsAndASolidInShear) {
  // u = (1 - y^2) / 2 from a wall at y = 1 to a plane of symmetry.
  const Settings channel = Settings{"Dimension=2",
                                    "Equation/Name=navier-stokes",
                                    "Equation/Source=1; 0",
                                    "Goal/Type=integral",
                                    "Goal/Variable=velocity",
                                    "Goal/Weight=1; 0",
                                    "Discretization/Order=3",
                                    "Adaptivity/Cycles=0"} +
                           periodic("xmin", "xmax") + prescribe("ymax", "velocity", "0") +
                           prescribe("ymin", "velocity", "0; free", "normal");
  EXPECT_NEAR(*run(channel)[0].goal, 1.0 / 3, 1e-9);
  // Two layers in series have the harmonic mean of their shear moduli.
  const Settings layers = Settings{"Dimension=2",
                                   "Mesh/Subdivisions=2, 2",
                                   "Equation/Name=elasticity",
                                   "Equation/Coefficients/Young modulus=if(y < 0.5, 2.6, 7.8)",
                                   "Goal/Type=boundary integral",
                                   "Goal/Variable=traction",
                                   "Goal/Boundaries=ymax",
                                   "Goal/Weight=1; 0",
                                   "Adaptivity/Cycles=0"} +
                          periodic("xmin", "xmax") + periodic("ymin", "ymax", "0.1; 0");
  EXPECT_NEAR(*run(layers)[0].goal, 0.15, 1e-10);
}

TEST(periodic, FaultsNameTheirPlace) {
  const auto fault = [](const Settings &settings) {
    return refusal([&] {
      RunSetup(parameters_of(Settings{"Dimension=2", "Mesh/Subdivisions=2, 2"} + settings));
    });
  };
  const Settings walls = prescribe("ymin, ymax", "u", "0");
  EXPECT_PRED2(
      contains,
      fault(walls + periodic("xmin", "xmax") + Settings{"Mesh/Displacement=0; x*y*(1 - y)/2"}),
      "the two sides do not match: the vertex at (0, 0.5) has no partner");
  EXPECT_PRED2(contains, fault(walls + periodic("xmin", "xmax", "1")),
               "needs a condition that is 1 at (1, 0)");
  EXPECT_PRED2(contains, fault(prescribe("all", "u", "0") + periodic("xmin", "xmax")),
               "'xmin' has two conditions");
  EXPECT_PRED2(contains, fault(walls + periodic("xmin", "xmax", "y")),
               "must not depend on the coordinates");
  EXPECT_PRED2(
      contains,
      fault(periodic("xmin", "xmax") + periodic("ymin", "ymax") + Settings{"Equation/Source=1"}),
      "sum to zero");
}

} // namespace
