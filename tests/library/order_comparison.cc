// Each rule of Galerkin's ±, on differences that are given by hand.

#include "error_bar/order_comparison.h"

#include "support/conditions.h"
#include "support/mesh_files.h"

namespace {

using namespace dpgstar;

struct Cells {
  Cells(const Settings &settings, int order)
      : setup(parameters_of(settings)), mesh(setup.problem.mesh, 0, order, MPI_COMM_WORLD),
        spaces(mesh, setup.problem), store(setup.formulation()),
        discretization(setup.problem, spaces.interfaces(), store) {}

  /// Both solutions change by `last` in the last step, and by `both` in the two. The last changes
  /// meet at these cosines.
  GoalError weigh(const DenseVector &last, const DenseVector &both,
                  const DenseVector &cosines) const {
    const DenseVector zeros = DenseVector::Zero(last.size());
    const DenseVector bounds = last.cwiseAbs2();
    const Differences differences{last,
                                  both,
                                  DenseVector::Ones(last.size()),
                                  zeros,
                                  bounds.cwiseProduct(cosines),
                                  bounds,
                                  {},
                                  {},
                                  zeros,
                                  zeros};
    return weigh_orders(discretization,
                        {{0, differences.products.sum()}, differences, differences, 0, false},
                        true);
  }

  RunSetup setup;
  Mesh<2> mesh;
  Spaces<2> spaces;
  BlockStore store;
  Discretization discretization;
};

DenseVector all(Index n, double value) {
  return DenseVector::Constant(n, value);
}

const Settings cold = prescribe("all", "u", "0") + Settings{"Dimension=2"};

/// The share of the last step at the order 3, if the energy's error is like p^-s, and what is left.
std::pair<double, double> step_and_tail(double s) {
  const auto error = [s](int p) { return std::pow(p, -s); };
  return {(error(3) - error(4)) / (error(2) - error(4)), error(4) / (error(3) - error(4))};
}

TEST(order_comparison, TwoSingularChangesThatHappenToBeOrthogonalKeepTheirTail) {
  const auto [share, tail] = step_and_tail(1);
  const GoalError error = Cells(cold, 3).weigh(all(1, 1), all(1, 1 / std::sqrt(share)), all(1, 0));
  EXPECT_GT(error.evidence.unseen, 0.8 * tail);
}

TEST(order_comparison, ASmoothShareThatVanishesByChanceStillCounts) {
  const GoalError error = Cells(cold, 3).weigh(all(1, 1), all(1, 100), all(1, 0));
  EXPECT_GT(error.evidence.unseen, 0.05);
}

TEST(order_comparison, SharesThatCancelBetweenManyCellsStillCount) {
  const Cells cells(cold + Settings{"Mesh/Subdivisions=20, 20"}, 3);
  const DenseVector signs = Eigen::Vector2d(1, -1).replicate(200, 1);
  const GoalError error = cells.weigh(all(400, 1), all(400, 100), signs);
  EXPECT_NEAR(error.evidence.estimate, 0, 1e-10);
  // The root of the sum of the squares alone would give 10.
  EXPECT_GT(error.evidence.unseen, 40);
}

TEST(order_comparison, ThePiecesOfASimplexShowOneRate) {
  const ScratchFile triangle(msh({"1 0 0 0", "2 1 0 0", "3 0 1 0"}, {"1 2 0 1 2 3"}));
  const Cells cells(cold + from_file(triangle.path), 2);
  // On its own, the first piece would look stalled.
  const GoalError error = cells.weigh(all(3, 1), Position(1, 30, 30), all(3, 1));
  EXPECT_EQ(error.evidence.stalled, 0);
}

TEST(order_comparison, ANonlinearProblemThatIsNotSolvedIsNotResolved) {
  const RunSetup setup(parameters_of(unknown("u", "u_x; u_y", "exp(u)") + cold +
                                     Settings{"Goal/Type=integral", "Mesh/Subdivisions=4, 4",
                                              "Adaptivity/Estimate goal error=true"}));
  PhaseTimes times;
  dpgstar::Run<2> run(setup, MPI_COMM_WORLD, times);
  run.solve();
  const CycleResults &results = run.cycle(false).results;
  const Discretization &discretization = results.discretization();
  const Density density = setup.goal()->density(discretization);
  const Load load = dual_load(discretization, density);
  const BlockInfluence influence(discretization, load, results.goals[0].dual_solution.value());
  const DenseVector eta = results.indicators.primal;
  for (const bool is_unsolved : {false, true}) {
    const SolvedPair solved{discretization, density, 1,   results.solution,
                            influence,      eta,     eta, is_unsolved};
    const GoalAssessment found =
        assessment_of(solved, {{}, eta, 0 * eta, 0 * eta}, nullptr, {0 * eta, {}}, setup.waves);
    EXPECT_EQ(found.evidence.is_resolved, !is_unsolved);
  }
}

} // namespace
