// Constraints with a tolerance, GMR and nonlinear equations, and tied unknowns with CG.

#include "support/conditions.h"
#include "support/mesh_files.h"

namespace {

using namespace dpgstar;

const double mean_of_sine = 4 / (M_PI * M_PI);
const Settings true_mean{"Constraints/mean/Type=integral", "Constraints/mean/Value=4/pi^2"};

TEST(side_conditions, TheDualProblemAndTheBoundSeeAConstraintOnAnyRanks) {
  const Settings left_half = sine_problem(2) + Settings{"Goal/Weight=if(x < 0.5, x, 0)"};
  for (const Settings &how :
       {Settings{"Adaptivity/Marking=gmr1", "Adaptivity/Refinement=h"}, Settings{"Solver/Type=cg"},
        Settings{"Discretization/Constraint weight=10"},
        Settings{"Discretization/Local conservation=true"}})
    for (const CycleRecord &record :
         expect_reached(left_half + true_mean + how, 2 / std::pow(M_PI, 3), 1e-5))
      EXPECT_NEAR(record.dual_goal.value(), record.goal.value(), 1e-8) << how[0];
}

TEST(side_conditions, AGoalThatIsConstrainedHasNoInfluenceFunction) {
  const Settings settings =
      sine_problem(2) +
      Settings{"Adaptivity/Marking=gmr1", "Adaptivity/Cycles=0", "Mesh/Subdivisions=2, 2"};
  const CycleRecord record = run(settings + true_mean)[0];
  EXPECT_NEAR(record.goal.value(), mean_of_sine, 1e-14);
  EXPECT_LT(record.eta_dual.value(), 1e-10 * run(settings)[0].eta_dual.value());
}

TEST(side_conditions, ANonlinearEquationKeepsAConstraint) {
  const Settings settings = unknown("u", "(1 + u^2)*u_x; (1 + u^2)*u_y") + true_mean +
                            Settings{"Dimension=2",
                                     "Equation/Source=manufactured",
                                     "Equation/Exact solution=sin(pi*x)*sin(pi*y)",
                                     "Mesh/Subdivisions=2, 2",
                                     "Boundary conditions/walls/Value=0",
                                     "Goals/mean/Type=integral",
                                     "Goal/Type=point",
                                     "Goal/Point=0.3, 0.5"};
  for (const CycleRecord &record : expect_reached(settings, std::sin(0.3 * M_PI), 1e-4))
    EXPECT_NEAR(record.goals.at(1).value.value(), mean_of_sine, 1e-13);
}

/// CG must find the direct solver's goal on each mesh, in steps that hardly grow.
void expect_cg(const Settings &settings, int most_steps, const std::string &file = "") {
  const Settings common = settings + Settings{"Adaptivity/Marking=smr", "Adaptivity/Cycles=1"};
  const Records by_cg = run(common + Settings{"Solver/Type=cg"}, file);
  const Records direct = run(common + Settings{"Solver/Type=direct"}, file);
  for (std::size_t c = 0; c < direct.size(); ++c) {
    EXPECT_NEAR(by_cg[c].eta.value() / direct[c].eta.value(), 1, 1e-6);
    EXPECT_NEAR(by_cg[c].goal.value() / direct[c].goal.value(), 1, 1e-6);
    EXPECT_GT(by_cg[c].iterations, 0);
    EXPECT_LE(by_cg[c].iterations, most_steps);
  }
}

const Settings solid{"Equation/Name=elasticity", "Goal/Type=integral", "Goal/Weight=x; 0; 0",
                     "Mesh/Subdivisions=2, 2, 2", "Adaptivity/Theta=0.9"};

TEST(side_conditions, CgSolvesWithRollersOnAnyRanks) {
  // A curved one mixes the components.
  expect_cg(solid + prescribe("all", "displacement", "0; free; free", "normal") +
                Settings{"Equation/Source=y*y; x; x*z", "Mesh/Surfaces/bulge/Boundaries=xmax",
                         "Mesh/Surfaces/bulge/Equation=x - 1 - 0.05*sin(2*pi*y)"},
            90);
}

TEST(side_conditions, CgSolvesWithPeriodicSidesOnAnyRanks) {
  for (const char *cells : {"1, 3", "5, 3"})
    expect_cg(periodic("xmin", "xmax", "0.5") + prescribe("ymin, ymax", "flux", "0") +
                  Settings{"Dimension=2", "Equation/Source=sin(2*pi*x)*y", "Goal/Type=integral",
                           "Goal/Weight=x*y", std::string("Mesh/Subdivisions=") + cells,
                           "Mesh/Initial refinements=2"},
              40);
}

TEST(side_conditions, CgSolvesMaxwellWithPeriodicSidesOnAnyRanks) {
  expect_cg(periodic("xmin", "xmax") + prescribe("ymin, ymax, zmin, zmax", "electric", "0") +
                Settings{"Equation/Name=maxwell", "Equation/Source=y; sin(2*pi*x); 0; 0; 0; 0",
                         "Goal/Type=integral", "Mesh/Subdivisions=2, 2, 2",
                         "Discretization/Order=1"},
            30);
}

TEST(side_conditions, CgSolvesForAFreeBodyOnAnyRanks) {
  expect_cg(solid + prescribe("all", "traction", "nx*y*(1 - y); 0; 0"), 80);
}

TEST(side_conditions, AGoalsVariableIsTheFirstFieldByDefault) {
  const Settings pulled = solid + prescribe("all", "displacement", "x; 3*y; 0") +
                          Settings{"Adaptivity/Cycles=0", "Goal/Weight=1"};
  EXPECT_NEAR(run(pulled)[0].goal.value(), 2, 1e-10);
}

} // namespace
