// Cells with an order for each axis.

#include "support/conditions.h"
#include "support/meshes.h"

namespace {

using namespace dpgstar;

constexpr std::array methods{"Discretization/Method=dpg", "Discretization/Method=galerkin"};

Records on_random_orders(const Settings &settings, int dim, unsigned seed, int lowest, int highest,
                         int n_refinements = 0) {
  return run_on_random_mesh(settings, twisted_box(dim, seed), seed, lowest, highest, n_refinements,
                            true);
}

TEST(axis_orders, SmallRandomOrdersHoldALinearSolutionOnAnyRanks) {
  for (const int dim : {2, 3})
    for (const Settings &more : std::vector<Settings>{
             {methods[0], "Solver/Type=direct"},
             {methods[0], "Solver/Type=cg", "Solver/Tolerance=1e-12"},
             {methods[0], "Adaptivity/Refinement=p", "Discretization/Interface order=maximum"},
             {methods[1], "Solver/Type=direct"},
             {methods[1], "Solver/Type=cg", "Solver/Tolerance=1e-12"}})
      EXPECT_LT(error_sigma(on_random_orders(linear_problem(dim) + more, dim, 3, 2, 6 - dim)[0]),
                1e-8)
          << dim << more[0] << more[1];
}

TEST(axis_orders, TheSolversAgree) {
  const auto goal_by = [](const Settings &solver) {
    return on_random_orders(sine_problem(2) + solver, 2, 5, 1, 4)[0].goal.value();
  };
  const double direct = goal_by({"Solver/Type=direct"});
  EXPECT_NEAR(goal_by({"Solver/Type=qr"}), direct, 1e-11);
  EXPECT_NEAR(goal_by({"Solver/Type=qr", "Solver/Precision=single"}), direct, 1e-4);
  EXPECT_NEAR(goal_by({"Solver/Block memory=0"}), direct, 1e-8);
}

TEST(axis_orders, RandomOrdersConvergeAsTheLowestOnAnyRanks) {
  for (const std::string method : methods) {
    EXPECT_GT(
        last_rate(on_random_orders(sine_problem(2) + Settings{method}, 2, 1, 2, 4, 2), error_sigma),
        1.9)
        << method;
    EXPECT_GT(
        last_rate(on_random_orders(sine_problem(3) + Settings{method}, 3, 1, 1, 2, 1), error_sigma),
        0.9)
        << method;
  }
}

/// u is linear along all coordinates but one, so only the order along that limits the rate.
TEST(axis_orders, EachAxisHasTheRateOfItsOwnOrderOnAnyRanks) {
  for (const std::string method : methods)
    for (const auto &[dim, orders, rate] :
         {std::tuple(2, "2, 5", 5), std::tuple(2, "4, 2", 2), std::tuple(3, "2, 4, 2", 4),
          std::tuple(3, "3, 1, 2", 1)}) {
      const std::string u = "(1 + x)*sin(2*y)";
      const Settings settings =
          prescribe("all", "u", u) +
          Settings{method,
                   "Dimension=" + std::to_string(dim),
                   "Equation/Source=4*" + u,
                   "Equation/Exact solution=" + u + "; sin(2*y); 2*(1 + x)*cos(2*y)" +
                       (dim == 3 ? "; 0" : ""),
                   std::string("Discretization/Order=") + orders,
                   "Adaptivity/Cycles=" + std::to_string(4 - dim)};
      // The cells' axes point in all directions.
      const Records records =
          run_adaptively(RunSetup(parameters_of(settings), twisted_box(dim, 4, 2, 0)),
                         MPI_COMM_WORLD)
              .cycles;
      EXPECT_NEAR(last_rate(records, error_sigma), rate, 0.15) << method << ", " << orders;
    }
}

/// An axis of the order 2 is compared with the file's elements, whatever the cell's highest is.
TEST(axis_orders, GalerkinsErrorBarHoldsBesideALowOrder) {
  for (const auto &[dim, orders] : {std::pair(2, "4, 2"), {2, "2, 3"}, {3, "3, 2, 2"}}) {
    const CycleRecord record =
        run(sine_problem(dim) + Settings{methods[1], std::string("Discretization/Order=") + orders,
                                         "Goal/Exact value=(2/pi)^" + std::to_string(dim),
                                         "Mesh/Initial refinements=1", "Adaptivity/Cycles=0",
                                         "Adaptivity/Tolerance=1e-9"})[0];
    EXPECT_LT(std::abs(record.goal_error.value()), record.goal_bound.value()) << orders;
  }
}

/// u = x + y^2 has the orders 1 and 2. The flux on xmax is far smaller than either part of its law.
TEST(axis_orders, AWallsLawHoldsOnAFaceOfALowerOrderOnAnyRanks) {
  const Settings common =
      prescribe("xmin, ymin, ymax", "u", "x + y^2") +
      Settings{"Dimension=2", "Mesh/Subdivisions=2, 2", "Discretization/Order=5, 3",
               "Goal/Type=integral", "Adaptivity/Cycles=0"};
  for (const std::string method : methods)
    for (const Settings &wall :
         {impedance_wall("xmax", "flux", "1 + 1e3*(1 + y^2 )", "-1e-3") +
              Settings{"Equation/Source=-2"},
          unknown("u", "u_x; u_y", "-2") + prescribe("xmax", "u flux", "1 - (u - 1 - y^2)*u^2")})
      EXPECT_NEAR(run(common + wall + Settings{method})[0].goal.value(), 1.0 / 2 + 1.0 / 3, 1e-6)
          << method;
}

TEST(axis_orders, PeriodicSidesAndRollersTakeThemOnAnyRanks) {
  for (const std::string method : methods) {
    const Settings common{method, "Mesh/Subdivisions=2, 2, 1", "Discretization/Order=2, 4, 3",
                          "Adaptivity/Cycles=0"};
    const Settings ring =
        common + periodic("xmin", "xmax", "2") +
        prescribe("ymin, ymax, zmin, zmax", "u", "2*x + y^2") +
        Settings{"Equation/Source=-2", "Equation/Exact solution=2*x + y^2; 2; 2*y; 0"};
    EXPECT_LT(error_sigma(run(ring)[0]), 1e-7) << method;
    // Pressed between rollers, with a Poisson ratio of zero.
    const Settings block =
        common +
        prescribe("xmin, xmax, ymin, zmin, zmax", "displacement", "0; free; free", "normal") +
        prescribe("xmin, xmax, ymin, zmin, zmax", "traction", "free; 0; 0", "normal") +
        prescribe("ymax", "traction", "0; -1; 0") +
        Settings{"Equation/Name=elasticity", "Equation/Coefficients/Poisson ratio=0",
                 "Goal/Type=mean", "Goal/Boundaries=ymax", "Goal/Expression=displacement_y"};
    EXPECT_NEAR(run(block)[0].goal.value(), -1, 1e-7) << method;
  }
}

TEST(axis_orders, TheDofsAreThoseOfTheTensorSpaces) {
  const Settings one_cell =
      sine_problem(3) +
      Settings{"Mesh/Subdivisions=1, 1, 1", "Discretization/Order=4, 3, 2", "Adaptivity/Cycles=0"};
  EXPECT_EQ(run(one_cell + Settings{methods[1]})[0].dofs, 5 * 4 * 3);
  // Four fields, the trace, and the flux.
  EXPECT_EQ(run(one_cell + Settings{methods[0]})[0].dofs,
            4 * 24 + (5 * 4 * 3 - 3 * 2 * 1) + 2 * (12 + 8 + 6));
}

TEST(axis_orders, HpLeavesTheAxisOfAPrismAlone) {
  struct Orders : RunObserver {
    void cycle_finished(const FinishedCycle<3> &cycle) override {
      for (const Cell &cell : cycle.mesh.cells().cells)
        highest = highest.at_least(cell.orders);
    }
    AxisOrders highest;
  } orders;
  PhaseTimes times;
  const RunSetup setup(
      parameters_of({methods[0], "Adaptivity/Relative tolerance=1e-4"}, "hp/extruded-l-shape.prm"));
  const CycleRecord last = run_adaptively(setup, MPI_COMM_WORLD, orders, times).cycles.back();
  EXPECT_LT(std::abs(last.goal_error.value()), last.goal_bound.value());
  EXPECT_GT(orders.highest[0], 3);
  EXPECT_EQ(orders.highest[2], 2);
}

TEST(axis_orders, BadListsAreRefused) {
  const auto refusal_of = [](const Settings &more) {
    return refusal([&] { run(sine_problem(3) + more); });
  };
  EXPECT_PRED2(contains, refusal_of({"Discretization/Order=2, 3"}),
               "one for each of the 3 coordinates");
  EXPECT_PRED2(contains, refusal_of({"Discretization/Order=2, 7, 2"}),
               "the highest order in 3D is 6");
  EXPECT_PRED2(contains,
               refusal_of({"Discretization/Order=2, 3, 2", "Discretization/Formulation=primal"}),
               "needs the ultraweak formulation");
}

} // namespace
