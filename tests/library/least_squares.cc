#include "linear/free_dofs.h"
#include "solvers/condition_number.h"
#include "spaces/spaces.h"
#include "support/files.h"
#include "support/runs.h"

#include <Eigen/SVD>
#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

const Settings qr{"Solver/Type=qr"};
const Settings direct{"Solver/Type=direct"};
const Settings rough{"Dimension=2",
                     "Mesh/Geometry=l-shape",
                     "Equation/Source=1 + x*y",
                     "Boundary conditions/a/Boundaries=outer",
                     "Boundary conditions/a/Value=x",
                     "Boundary conditions/b/Boundaries=reentrant",
                     "Boundary conditions/b/Prescribe=flux",
                     "Boundary conditions/b/Value=y",
                     "Goal/Type=integral",
                     "Goal/Weight=x^2",
                     "Adaptivity/Marking=gmr1",
                     "Adaptivity/Cycles=3"};

TEST(least_squares, SmallQrAgreesWithTheNormalEquationsOnAnyRanks) {
  for (const std::string variant :
       {"Discretization/Method=dpg", "Discretization/Method=dpg*",
        "Discretization/Formulation=primal", "Discretization/Formulation=strong",
        "Adaptivity/Refinement=hp", "Discretization/Local conservation=true"}) {
    SCOPED_TRACE(variant);
    expect_same(run(rough + qr + Settings{variant}), run(rough + direct + Settings{variant}), 1e-9);
  }
  const Settings cube = sine_problem(3) + Settings{"Adaptivity/Cycles=1"};
  expect_same(run(cube + qr), run(cube + direct), 1e-9);
}

TEST(least_squares, SinglePrecisionIsNearDoubleButNotEqualOnAnyRanks) {
  for (const std::string variant : {"Discretization/Method=dpg", "Discretization/Method=dpg*",
                                    "Discretization/Formulation=strong"})
    for (const Settings &type : {qr, direct}) {
      const Settings problem = rough + type + Settings{variant, "Adaptivity/Cycles=1"};
      const Records single = run(problem + Settings{"Solver/Precision=single"});
      const Records exact = run(problem);
      expect_same(single, exact, 1e-3);
      EXPECT_GT(std::abs(single.back().goal.value() / exact.back().goal.value() - 1), 1e-10);
    }
}

TEST(least_squares, InSinglePrecisionQrOutlastsTheNormalEquations) {
  // Order 1 takes a million dofs to show it, and is left to the benchmark.
  for (const auto &[order, refinements] : {std::pair(2, 6), std::pair(3, 4)}) {
    const Settings fine{"Discretization/Order=" + std::to_string(order),
                        "Mesh/Initial refinements=" + std::to_string(refinements - 1),
                        "Adaptivity/Cycles=1"};
    const std::string file = "least-squares/figure-5-6a.prm";
    EXPECT_GT(last_rate(run(fine + qr, file), error_sigma), order - 0.2) << order;
    EXPECT_LT(last_rate(run(fine + direct, file), error_sigma), 1) << order;
  }
}

TEST(least_squares, ConditionNumbersGrowAsTheyShould) {
  for (const std::string form : {"ultraweak", "primal", "strong"}) {
    const Records records = run({"Discretization/Formulation=" + form, "Adaptivity/Cycles=4"},
                                "least-squares/figure-5-5.prm");
    EXPECT_NEAR(
        last_rate(records,
                  [](const CycleRecord &record) { return record.extras.at("condition_normal"); }),
        -2, 0.1)
        << form;
    EXPECT_NEAR(
        last_rate(records,
                  [](const CycleRecord &record) { return record.extras.at("condition_whitened"); }),
        -1, 0.05)
        << form;
  }
}

TEST(least_squares, TheConditionNumberIsThatOfTheWhitenedMatrixSquared) {
  const RunSetup setup(parameters_of(rough));
  const Mesh<2> mesh(setup.problem.mesh, 1, 2, MPI_COMM_WORLD);
  const Spaces<2> spaces(mesh, setup.problem);
  BlockStore store(setup.formulation());
  const Discretization discretization(setup.problem, spaces.interfaces(), store);
  Matrix whitened(0, spaces.interfaces().exchange().n_local());
  for (int c = 0; c < mesh.cells().n_owned(); ++c) {
    const std::shared_ptr<const CellFactors> factors = discretization.class_of(c).factors();
    const Index n = factors->condensation->matrix.rows();
    const Matrix dofs = Matrix::Identity(n, n);
    const auto [indices, rows] = spaces.interfaces().restrict_columns(
        c, factors->whiten(factors->condensation->interior({}, dofs), dofs),
        discretization.boundary.is_free);
    whitened.conservativeResizeLike(Matrix::Zero(whitened.rows() + rows.rows(), whitened.cols()));
    whitened.bottomRows(rows.rows())(Eigen::all, indices) = rows;
  }
  const Matrix scaled =
      whitened(Eigen::all, FreeDofs(CondensedMatrix(discretization)).owned).colwise().normalized();
  const DenseVector singular_values =
      Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner>(cholesky_factor_by_qr(scaled))
          .singularValues();
  for (const SolverType type : {SolverType::direct, SolverType::qr})
    EXPECT_NEAR(std::sqrt(condition_number(discretization, {type})) * singular_values.minCoeff() /
                    singular_values.maxCoeff(),
                1, 0.01);
}

TEST(least_squares, AConstraintHoldsAndWeightingTendsToItOnAnyRanks) {
  // The goal repeats the first constraint. The second is the exact solution's flux through xmin.
  const Settings constrained = sine_problem(2) + Settings{"Mesh/Subdivisions=2, 2",
                                                          "Adaptivity/Cycles=0",
                                                          "Constraints/mean/Type=integral",
                                                          "Constraints/mean/Value=4/pi^2",
                                                          "Constraints/out/Type=boundary integral",
                                                          "Constraints/out/Variable=flux",
                                                          "Constraints/out/Boundaries=xmin",
                                                          "Constraints/out/Value=-2"};
  EXPECT_GT(
      std::abs(run(constrained + Settings{"Constraints/mean/Type=none"})[0].goal_error.value()),
      1e-4);
  for (const Settings &type : {qr, direct}) {
    const CycleRecord exact = run(constrained + type)[0];
    EXPECT_NEAR(exact.goal.value(), 4 / (M_PI * M_PI), 1e-15);
    const auto distance = [&](const std::string &weight) {
      return error_sigma(run(constrained + type +
                             Settings{"Discretization/Constraint weight=" + weight})[0]) -
             error_sigma(exact);
    };
    EXPECT_NEAR(distance("100") / distance("1000"), 100, 2);
  }
  EXPECT_PRED2(contains,
               refusal([&] { run(constrained + Settings{"Constraints/twice/Type=integral"}); }),
               "not independent");
}

} // namespace
