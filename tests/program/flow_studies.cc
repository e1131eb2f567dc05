#include "support/program.h"

#include <cmath>

namespace {

class flow_studies : public ProgramTest {};

const std::string cylinder =
    shipped("cylinder/drag.prm") + " --output out --set Discretization/Order=2 ";

TEST_F(flow_studies, SamplesFollowABoundaryAndALine) {
  write("a.prm", R"(set Dimension = 2
    subsection Mesh
      set Geometry = confined cylinder
    end
    subsection Boundary conditions
      subsection all
        set Value = 1 + 2*x - 3*y
      end
    end
    subsection Discretization
      set Order = 5
    end
    subsection Adaptivity
      set Marking = smr
      set Cycles = 1
    end
    subsection Output
      subsection Samples
        subsection gamma
          set Boundaries = cylinder, symmetry
          set Points = 50
        end
        subsection across
          set Line = -3, 0.5; 3, 0.5
          set Points = 13
          set Variables = u, sigma_y
        end
      end
    end)");
  const Result result = dpgstar("a.prm", 2);
  ASSERT_EQ(result.status, 0) << result.errors;

  const std::vector<Row> gamma = read_csv(directory / "output/a/default/samples-gamma.csv");
  ASSERT_EQ(gamma.size(), 100);
  for (const Row &row : gamma) {
    const double x = number(row, "x");
    const double y = number(row, "y");
    EXPECT_NEAR(number(row, "distance"),
                y > 1e-12 ? 6.5 + std::acos(-x)
                : x < 0   ? x + 7.5
                          : x + 5.5 + M_PI,
                1e-5);
    EXPECT_NEAR(number(row, "u"), 1 + 2 * x - 3 * y, 1e-4);
    EXPECT_NEAR(number(row, "interface_u"), 1 + 2 * x - 3 * y, 1e-4);
    EXPECT_NEAR(number(row, "interface_flux"), y > 1e-12 ? -2 * x + 3 * y : 3, 1e-2);
  }

  // Three of the points are in the cylinder.
  const std::vector<Row> across = read_csv(directory / "output/a/default/samples-across.csv");
  ASSERT_EQ(across.size(), 20);
  for (const Row &row : across) {
    EXPECT_NEAR(number(row, "u"), 2 * number(row, "x") - 0.5, 1e-4);
    EXPECT_NEAR(number(row, "sigma_y"), -3, 1e-3);
    EXPECT_EQ(row.count("sigma_x"), 0);
    EXPECT_EQ(row.count("interface_u"), 0);
  }
  EXPECT_TRUE(contains(read("output/a/report.html"), "interface_flux along gamma"));

  for (const auto &[setting, message] :
       {std::pair("Line=0, 0.1; 0, 0.2", "outside the mesh"),
        std::pair("Line=1, 1", "two different points"),
        std::pair("Variables=sigma_z", "no variable or component 'sigma_z'")})
    EXPECT_PRED2(
        contains,
        dpgstar(std::string("a.prm --check --set 'Output/Samples/across/") + setting + "'").errors,
        message);
}

TEST_F(flow_studies, AResumedRunRepeatsAnUnbrokenOne) {
  ASSERT_EQ(dpgstar(cylinder + "--set Adaptivity/Cycles=2").status, 0);
  const std::vector<Row> unbroken = read_csv(directory / "out/history.csv");
  ASSERT_EQ(dpgstar(cylinder + "--set Adaptivity/Cycles=0").status, 0);
  ASSERT_EQ(dpgstar(cylinder + "--set Adaptivity/Cycles=1 --resume").status, 0);
  ASSERT_EQ(dpgstar(cylinder + "--set Adaptivity/Cycles=2 --resume", 2).status, 0);
  const std::vector<Row> resumed = read_csv(directory / "out/history.csv");
  ASSERT_EQ(resumed.size(), 3);
  // Another number of ranks changes the factorization's round-off, and the drag by about 1e-5.
  for (std::size_t i = 0; i < 3; ++i)
    for (const char *column : {"dofs", "newton_steps", "goal", "goal_mismatch"})
      EXPECT_NEAR(number(resumed[i], column), number(unbroken[i], column), i < 2 ? 1e-11 : 2e-4)
          << column;
  EXPECT_EQ(read_csv(directory / "out/default/samples-gamma.csv").size(), 3 * 401);
}

TEST_F(flow_studies, AFailureOfGaussNewtonKeepsTheEarlierCycles) {
  ASSERT_EQ(dpgstar(cylinder + "--set Adaptivity/Cycles=0").status, 0);
  const Result result =
      dpgstar(cylinder + "--set Adaptivity/Cycles=1 --set 'Solver/Newton steps=1' --resume", 2);
  EXPECT_EQ(result.status, 1);
  EXPECT_PRED2(contains, result.errors, "Gauss-Newton did not converge");
  EXPECT_EQ(read_csv(directory / "out/history.csv").size(), 1);
}

} // namespace
