#include "element/blocks/cell_matrices.h"
#include "element/evaluation.h"
#include "support/files.h"
#include "support/meshes.h"
#include "support/runs.h"

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

const std::vector<std::string> conforming{"Discretization/Formulation=primal",
                                          "Discretization/Formulation=strong",
                                          "Discretization/Method=galerkin"};

TEST(formulations, HaveOptimalRates) {
  for (const std::string &form : conforming)
    for (const int order : {1, 2, 3}) {
      const Records records =
          run(sine_problem(2) + Settings{form, "Discretization/Order=" + std::to_string(order),
                                         "Adaptivity/Cycles=4"});
      EXPECT_GT(last_rate(records, error_sigma), order - 0.1) << form << order;
      EXPECT_GT(last_rate(records, error_u), order + 0.85) << form << order;
    }
}

TEST(formulations, CountTheirDofs) {
  // On 2 x 2 cells of order 2: 25 in Q2, 40 in Raviart-Thomas, and 24 fluxes.
  const std::array<double, 3> dofs{25 + 24, 25 + 40, 25};
  for (std::size_t f = 0; f < 3; ++f)
    EXPECT_EQ(run(sine_problem(2) + Settings{conforming[f], "Adaptivity/Cycles=1"})[1].dofs,
              dofs.at(f));
}

TEST(formulations, SmallLinearSolutionIsExactWithHangingNodesOnAnyRanks) {
  for (const int dim : {2, 3})
    for (const std::string &form : conforming) {
      const RunSetup setup(parameters_of(linear_problem(dim) + Settings{form}),
                           twisted_box(dim, 5, 2, 0));
      const auto solve = [&](auto mesh) {
        refine_at_random(mesh, 3, 1, 3);
        const Spaces spaces(mesh, setup.problem);
        BlockStore store(setup.formulation());
        PhaseTimes times;
        return setup.method
            ->solve_and_estimate({setup.problem,
                                  setup.waves,
                                  spaces.interfaces(),
                                  store,
                                  {SolverType::direct},
                                  times})
            .record;
      };
      const CycleRecord record = dim == 2
                                     ? solve(Mesh<2>(setup.problem.mesh, 0, 1, MPI_COMM_WORLD))
                                     : solve(Mesh<3>(setup.problem.mesh, 0, 1, MPI_COMM_WORLD));
      EXPECT_LT(error_u(record) + error_sigma(record), 1e-9) << form << dim;
    }
}

/// The distance of a cell's A from (L w, L w), which is integrated here with a far finer rule.
double distance_from_fosls(const std::string &reaction, int enrichment) {
  const RunSetup setup(parameters_of(
      sine_problem(2) + Settings{conforming[1], "Equation/Coefficients/Reaction=" + reaction,
                                 "Discretization/Enrichment=" + std::to_string(enrichment)}));
  const double h = 0.5;
  BlockStore store(setup.formulation());
  const CellClass &cell = store.classify(
      {setup.problem.mesh.shape({0, Position::Zero(), Position::Constant(h)}, 1), 2});
  const Matrix whitened = cell.factors()->gram.solve(form_matrix(cell, cell.form()));

  const ConformingBasis &basis = cell.reference.conforming.value();
  const Grid grid = cell_grid(2, gauss_rule(12).points);
  const auto table = [&](int b, int t) {
    const TestBasis::Block &block = basis.legendre.blocks()[b];
    return product(tensor_product(basis.legendre.factors(block, block.terms[t], grid)),
                   basis.coefficients.middleRows(block.first, block.size));
  };
  const DenseVector c =
      Expression({"", reaction, ""}, setup.problem.symbols)(cell.shape.offsets_at(grid), 0);
  const DenseVector roots = h * tensor_power(gauss_rule(12).weights, 2).cwiseSqrt();
  Matrix fosls = Matrix::Zero(whitened.cols(), whitened.cols());
  for (const Matrix &residual :
       {Matrix((table(1, 0) - table(0, 1)) / h), Matrix((table(2, 0) - table(0, 2)) / h),
        Matrix(c.asDiagonal() * table(0, 0) - (table(1, 1) + table(2, 1)) / (h * h))})
    fosls += normal_matrix(roots.asDiagonal() * residual);
  return (normal_matrix(whitened) - fosls).norm() / fosls.norm();
}

TEST(formulations, TheStrongFormIsFosls) {
  for (const int enrichment : {1, 2})
    for (const std::string reaction : {"0", "3"})
      EXPECT_LT(distance_from_fosls(reaction, enrichment), 1e-14);
  const std::string varying = "sin(pi*x)*sin(pi*y)";
  EXPECT_GT(distance_from_fosls(varying, 1), 1e-8);
  for (const int enrichment : {1, 2, 3})
    EXPECT_LT(distance_from_fosls(varying, enrichment + 1),
              0.1 * distance_from_fosls(varying, enrichment));
}

TEST(formulations, PrimalDpgIsAsAccurateAsGalerkin) {
  for (const std::string order : {"1", "2", "3"}) {
    const Settings fine{"Discretization/Order=" + order, "Mesh/Initial refinements=4",
                        "Adaptivity/Cycles=0"};
    const auto error = [&](const std::string &method) {
      return error_sigma(run(fine + Settings{"Discretization/Method=" + method},
                             "least-squares/figure-5-4.prm")[0]);
    };
    // Galerkin's method is the best approximation in this norm.
    EXPECT_GE(error("dpg") / error("galerkin"), 1 - 1e-6);
    EXPECT_LT(error("dpg") / error("galerkin"), 1.02);
  }
}

TEST(formulations, HaveGoalsTheirEstimatesAndGmr) {
  for (std::size_t f = 0; f < 2; ++f)
    for (const std::string solver : {"direct", "cg"}) {
      const Records records = run(
          sine_problem(2) +
          Settings{conforming[f], "Solver/Type=" + solver, "Equation/Coefficients/Advection=1; 0",
                   "Equation/Source=2*pi^2*sin(pi*x)*sin(pi*y) + pi*cos(pi*x)*sin(pi*y)",
                   "Mesh/Subdivisions=2, 2", "Goal/Weight=x*y", "Adaptivity/Marking=gmr1",
                   "Adaptivity/Cycles=4", "Adaptivity/Estimate goal error=true"});
      const CycleRecord &last = records.back();
      EXPECT_NEAR(last.dual_goal.value(), last.goal.value(), 1e-10);
      EXPECT_NEAR(last.goal_error_estimate.value() / last.goal_error.value(), 1, 0.15)
          << conforming[f];
      EXPECT_LT(last.eta_dual.value(), 0.2 * records[0].eta_dual.value());
    }
}

TEST(formulations, WhatMakesNoSenseIsRefused) {
  const auto fault = [](const Settings &more) {
    return refusal([&] { run(sine_problem(2) + Settings{"Adaptivity/Cycles=1"} + more); });
  };
  EXPECT_PRED2(contains, fault({conforming[0], "Discretization/Method=dpg*"}),
               "needs the ultraweak");
  EXPECT_PRED2(contains, fault({conforming[2], "Equation/Coefficients/Advection=1; 0"}),
               "symmetric positive");
  EXPECT_PRED2(contains, fault({conforming[2], "Solver/Type=qr"}),
               "QR solver is not for this method");
  EXPECT_PRED2(contains, fault({"Solver/Type=cg", "Solver/Precision=single"}),
               "single precision needs");
  EXPECT_PRED2(contains, refusal([] {
                 run({conforming[1], "Equation/Coefficients/Density=0"}, "flow/cavity.prm");
               }),
               "only the ultraweak form");
}

TEST(formulations, ARobinConditionIsExactOnAnyRanks) {
  // u = 1 + 2x - 3y has the flux 2 = value - u / 4 on xmax.
  for (const std::string form : {"ultraweak", "primal", "strong"})
    for (const std::string solver : {"direct", "cg", "qr"}) {
      const CycleRecord record = run(
          linear_problem(2) +
          Settings{"Discretization/Formulation=" + form, "Solver/Type=" + solver,
                   "Mesh/Subdivisions=2, 3", "Boundary conditions/xmax/Impedance=-4",
                   "Boundary conditions/xmax/Value=2 + (3 - 3*y)/4", "Goal/Type=boundary integral",
                   "Goal/Variable=flux", "Goal/Boundaries=xmax", "Adaptivity/Cycles=0"})[0];
      EXPECT_LT(error_sigma(record), 1e-9) << form << solver;
      EXPECT_NEAR(record.goal.value(), 2, 1e-9);
      EXPECT_NEAR(record.dual_goal.value(), 2, 1e-9);
    }
}

} // namespace
