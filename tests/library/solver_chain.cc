#include "solvers/solver_chain.h"

#include "base/memory.h"
#include "linear/direct_solver.h"
#include "solvers/factorizations.h"
#include "support/runs.h"

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

/// A system that is large enough for CG to come first.
class solver_chain : public testing::Test {
protected:
  Matrix solve() {
    const std::vector<const Load *> loads{&load};
    const Matrix no_guesses;
    return chain.solver().solve(CondensedLoads(discretization, loads, no_guesses)).dofs;
  }

  RunSetup setup{parameters_of(sine_problem(2))};
  Mesh<2> mesh{setup.problem.mesh, 6, 1, MPI_COMM_WORLD};
  Spaces<2> spaces{mesh, setup.problem};
  BlockStore store{setup.formulation()};
  Discretization discretization{setup.problem, spaces.interfaces(), store};
  Load load = primal_load(discretization);
  PhaseTimes times;
  SolverChain chain{discretization, setup.solver, times};
};

TEST_F(solver_chain, EachLinkSaysWhyItSteppedInAndFindsTheSameSolutionOnAnyRanks) {
  const Matrix by_cg = solve();
  EXPECT_GT(chain.report.iterations, 0);
  const auto expect_next = [&](const RunError &error, const std::string &note) {
    ASSERT_TRUE(chain.give_way(error));
    EXPECT_LE((solve() - by_cg).norm(), 1e-6 * by_cg.norm());
    EXPECT_EQ(chain.report.iterations, 0);
    EXPECT_TRUE(contains(chain.report.note + times.remarks().back(), note)) << note;
  };
  expect_next(RunError("CG stalled."), "CG stalled. The direct solver took over.");
  expect_next(LostDigits(""), "QR took over");
  EXPECT_LT(chain.report.doubt, 1e-10);
  expect_next(OutOfMemory("no room."), "QR could not step in: no room.");
  EXPECT_EQ(chain.report.doubt, 1);
  EXPECT_FALSE(chain.give_way(RunError("")));
}

TEST_F(solver_chain, ItEndsWhereTheNextSolverCouldNotHelp) {
  EXPECT_FALSE(chain.give_way(OutOfMemory("")));
  ASSERT_TRUE(chain.give_way(RunError("CG stalled.")));
  EXPECT_FALSE(chain.give_way(OutOfMemory("")));
  ASSERT_TRUE(chain.give_way(Breakdown("")));
  EXPECT_FALSE(chain.give_way(RunError("singular")));
}

} // namespace
