#include "element/blocks/cell_matrices.h"
#include "methods/star_loads.h"
#include "support/meshes.h"
#include "support/runs.h"

#include <Eigen/LU>
#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

double error_in_test_norm(const CycleRecord &record) {
  return record.errors.at("test_norm");
}

Settings orders(int order, int enrichment) {
  return {"Discretization/Order=" + std::to_string(order),
          "Discretization/Enrichment=" + std::to_string(enrichment)};
}

void expect_sharp_estimator(const Records &records, double tolerance) {
  for (const CycleRecord &record : records)
    if (record.cycle >= 2)
      EXPECT_NEAR(*record.eta / error_in_test_norm(record), 1, tolerance) << record.cycle;
}

TEST(dpg_star, TheSineHasRateP) {
  for (int order = 1; order <= 4; ++order)
    for (int enrichment = 0; enrichment <= 2; ++enrichment) {
      SCOPED_TRACE(testing::PrintToString(orders(order, enrichment)));
      const Records records =
          run(orders(order, enrichment) + Settings{"Adaptivity/Cycles=4"}, "dpg-star/sine.prm");
      EXPECT_NEAR(last_rate(records, error_in_test_norm), order, 0.1);
      expect_sharp_estimator(records, 0.05);
    }
}

TEST(dpg_star, AConstantHasALimitedRateUntilTheMeshAdapts) {
  for (const int order : {3, 4}) {
    const Records uniform =
        run(orders(order, 1) + Settings{"Adaptivity/Marking=uniform", "Adaptivity/Cycles=4"},
            "dpg-star/constant.prm");
    EXPECT_NEAR(last_rate(uniform, error_in_test_norm), 2, 0.15);
    const Records adaptive =
        run(orders(order, 1) + Settings{"Adaptivity/Marking=smr"}, "dpg-star/constant.prm");
    EXPECT_LT(slope(adaptive, 6, error_in_test_norm), -0.45 * order);
    expect_sharp_estimator(uniform, 0.1);
    expect_sharp_estimator(adaptive, 0.1);
  }
}

TEST(dpg_star, SmallRunsWithValueAndFluxDataOnAnyRanks) {
  for (const int dim : {2, 3}) {
    const Settings settings =
        linear_problem(dim) + Settings{"Discretization/Method=dpg*", "Adaptivity/Marking=smr",
                                       "Solver/Type=direct",
                                       dim == 2 ? "Adaptivity/Cycles=5" : "Adaptivity/Cycles=1"};
    const RunSetup setup(parameters_of(settings), twisted_box(dim, 4));
    const Records records = run_adaptively(setup, MPI_COMM_WORLD).cycles;
    EXPECT_LT(error_in_test_norm(records.back()),
              (dim == 2 ? 0.2 : 0.8) * error_in_test_norm(records.front()));
    expect_same(records, run_adaptively(setup, MPI_COMM_SELF).cycles, 1e-6);
  }
}

TEST(dpg_star, WithoutEnrichmentOnAnyRanks) {
  // On a mesh without hanging nodes the constraints alone then fix the solution.
  const RunSetup setup(parameters_of(linear_problem(2) + orders(2, 0) +
                                     Settings{"Discretization/Method=dpg*", "Adaptivity/Cycles=1"}),
                       twisted_box(2, 4));
  EXPECT_LT(error_in_test_norm(run_adaptively(setup, MPI_COMM_WORLD).cycles.back()), 1e-8);
  const Settings adaptive{"Discretization/Method=dpg*", "Adaptivity/Marking=smr",
                          "Adaptivity/Refinement=h", "Adaptivity/Maximum dofs=8000"};
  EXPECT_LT(slope(run(adaptive + orders(2, 0), "hp/l-shape.prm"), 6, error_in_test_norm), -0.9);
}

TEST(dpg_star, ItsGoalEqualsItsDualGoal) {
  const Settings goal{"Discretization/Method=dpg*", "Goal/Type=integral", "Adaptivity/Marking=gmr1",
                      "Adaptivity/Refinement=h", "Adaptivity/Cycles=8"};
  const Records records = run(goal, "hp/l-shape.prm");
  for (const CycleRecord &record : records)
    EXPECT_NEAR(*record.goal, *record.dual_goal, 1e-10);
  EXPECT_LT(std::abs(*records.back().goal_error), 1e-4);
}

TEST(dpg_star, WhatItCannotDoIsRefused) {
  const auto message = [](int dim, const Settings &settings) {
    return refusal([&] { run(sine_problem(dim) + settings); });
  };
  EXPECT_TRUE(contains(message(2, orders(2, 0)), "DPG needs at least 1"));
  EXPECT_TRUE(contains(message(3, orders(2, 0) + Settings{"Discretization/Method=dpg*"}),
                       "0 works only in 2D"));
  EXPECT_TRUE(contains(message(2, {"Discretization/Method=dpg*", "Adaptivity/Tolerance=1"}),
                       "needs Method = dpg"));
  EXPECT_TRUE(contains(message(3, orders(7, 1)), "the highest order in 3D is 6"));
}

/// Four squares of order 2, with loads that the fields can hold.
struct SmallProblem {
  SmallProblem(const std::string &method, double alpha)
      : setup(parameters_of({"Dimension=2", "Equation/Source=1 + x*y",
                             "Boundary conditions/walls/Value=0", "Goal/Type=integral",
                             "Goal/Weight=x", "Discretization/Method=" + method,
                             "Discretization/Test norm weight=" + exact_text(alpha)})) {}

  Solution solve(const Load &load) {
    return SaddlePointSolver(discretization, setup.solver, times).solve({&load})[0];
  }

  RunSetup setup;
  Mesh<2> mesh{setup.problem.mesh, 1, 2, MPI_COMM_WORLD};
  Spaces<2> spaces{mesh, setup.problem.variables()};
  BlockStore store{setup.formulation()};
  Discretization discretization{setup.problem, spaces.interfaces(), store};
  PhaseTimes times;
};

void expect_falls_as_alpha_squared(const std::function<double(double)> &distance) {
  EXPECT_NEAR(distance(0.02) / distance(0.01), 4, 0.05);
  EXPECT_NEAR(distance(0.03) / distance(0.003), 100, 2);
}

TEST(dpg_star, ThePollutionOfTheSimultaneousSolveFallsAsAlphaSquared) {
  expect_falls_as_alpha_squared([](double alpha) {
    SmallProblem problem("dpg", alpha);
    const Discretization &discretization = problem.discretization;
    const Solution both = problem.solve(
        simultaneous_load(discretization, problem.setup.goal()->density(discretization)));
    return (both.fields[0] - problem.solve(primal_load(discretization)).fields[0]).norm();
  });
}

/// Minimizes |L w - f| over the broken space, with the jumps of w orthogonal to the free interface
/// functions: (71) of Keith's thesis, by one dense solve. A column per cell.
Matrix weakly_conforming_solution() {
  SmallProblem problem("dpg*", 1);
  const Discretization &discretization = problem.discretization;
  const Batch &batch = discretization.batches()[0];
  const auto gram_of = [](const Discretization &of) {
    const Matrix lower =
        gram_factor(of.class_of(0), of.class_of(0).form()).triangularView<Eigen::Lower>();
    return product(lower, lower.transpose());
  };
  // G is G_0 + alpha^2 M.
  const Matrix least_squares =
      (4 * gram_of(discretization) - gram_of(SmallProblem("dpg*", 2).discretization)) / 3;
  const Matrix form = form_matrix(*batch.blocks, batch.blocks->form());
  const Index n = form.rows();
  const Index n_fields = form.cols() - batch.reference().interfaces.size();
  const Index n_dofs = discretization.space.exchange().n_local();

  Matrix system = Matrix::Zero(4 * n + n_dofs, 4 * n + n_dofs);
  DenseVector load = DenseVector::Zero(system.rows());
  // The fields' basis is orthonormal, and a cell's area is 1/4.
  const Matrix source = 4 * dual_load(discretization, data_density(discretization, true)).fields[0];
  for (int c = 0; c < 4; ++c) {
    system.block(c * n, c * n, n, n) = least_squares;
    load.segment(c * n, n) = product(form.leftCols(n_fields), source.col(c));
    for (int dof = 0; dof < form.cols() - n_fields; ++dof)
      discretization.space.for_each_term(batch.cells[c], dof, [&](int index, double weight) {
        if (discretization.boundary.is_free[index])
          system.col(4 * n + index).segment(c * n, n) += weight * form.col(n_fields + dof);
      });
  }
  system.bottomLeftCorner(n_dofs, 4 * n) = system.topRightCorner(4 * n, n_dofs).transpose().eval();
  for (const int index : discretization.boundary.not_free)
    system(4 * n + index, 4 * n + index) = 1;
  return DenseVector(system.partialPivLu().solve(load)).head(4 * n).reshaped(n, 4);
}

TEST(dpg_star, ItTendsToWeaklyConformingLeastSquaresAsAlphaSquared) {
  const Matrix limit = weakly_conforming_solution();
  expect_falls_as_alpha_squared([&](double alpha) {
    SmallProblem problem("dpg*", alpha);
    const Discretization &discretization = problem.discretization;
    return (test_function(
                discretization,
                problem.solve(dual_load(discretization, data_density(discretization, true))))[0] -
            limit)
        .norm();
  });
}

} // namespace
