// A cell's factors, by a box's groups and by tiles, against dense G and B.

#include "element/blocks/box_blocks.h"

#include "algebra/decompositions.h"
#include "element/blocks/cell_matrices.h"
#include "spaces/spaces.h"
#include "support/conditions.h"
#include "support/meshes.h"

namespace {

using namespace dpgstar;

void expect_dense_blocks(const CellClass &cell) {
  const CellTiles &tiles = CellTiles::of(cell);
  const Matrix lower = gram_factor(cell, cell.form()).triangularView<Eigen::Lower>();
  const Matrix whole = form_matrix(cell, cell.form());
  const std::shared_ptr<const CellFactors> factors = cell.factors();
  const Matrix gram = factors->gram_matrix()(tiles.tests_in_use, tiles.tests_in_use);
  EXPECT_TRUE(gram.isApprox(normal_matrix(lower.transpose()), 1e-12));

  const Index n_fields = cell.n_interior_dofs();
  const Index n_interfaces = whole.cols() - n_fields;
  const Matrix all = Matrix::Identity(whole.cols(), whole.cols());
  const Matrix fields =
      tiles.interior_in_use.spread(all.topRows(n_fields), cell.reference.n_interior_dofs);
  EXPECT_TRUE(tiles.tests_in_use.take(factors->form(fields, all.bottomRows(n_interfaces)))
                  .isApprox(whole, 1e-10));

  Matrix whitened = whole;
  solve_lower(lower, whitened);
  const Matrix normal = normal_matrix(whitened);
  const Matrix coupling = normal.topRightCorner(n_fields, n_interfaces);
  const Matrix best = solve_square(normal.topLeftCorner(n_fields, n_fields), coupling);
  EXPECT_TRUE(cell.condensed().isApprox(normal.bottomRightCorner(n_interfaces, n_interfaces) -
                                            transposed_product(coupling, best),
                                        1e-9));
  const Matrix found =
      cell.condensation().interior({}, Matrix::Identity(n_interfaces, n_interfaces));
  EXPECT_TRUE(tiles.interior_in_use.take(found).isApprox(-best, 1e-7));
}

void expect_same_blocks(const Settings &settings, AxisOrders orders, std::size_t n_groups) {
  const RunSetup setup(parameters_of(settings));
  BlockStore store(setup.formulation());
  // Turned, so that its axes are not those of the fields.
  CellShape shape = setup.problem.mesh.shape({0, Position::Zero(), Position(0.5, 0.02, 0.3)}, 1);
  shape.nodes.row(0).swap(shape.nodes.row(1));
  shape.nodes.row(0) *= -1;
  const CellClass &cell = store.classify({shape, {orders}});
  EXPECT_EQ(box_blocks(cell, cell.form()).value().groups.size(), n_groups);
  expect_dense_blocks(cell);
}

Settings sound() {
  return prescribe("all", "pressure", "0") +
         Settings{"Equation/Name=acoustics", "Equation/Coefficients/Angular frequency=2"};
}

TEST(box_blocks, ADistortedCellsTilesGiveTheDenseFactors) {
  for (const Settings &settings :
       {prescribe("all", "u", "0") + Settings{"Equation/Coefficients/Advection=y; 2; 0"}, sound(),
        sound() + Settings{"Discretization/Test norm=standard"},
        prescribe("all", "displacement", "0") + Settings{"Equation/Name=elasticity"},
        prescribe("all", "electric", "0") +
            Settings{"Equation/Name=maxwell", "Equation/Coefficients/Angular frequency=2"}})
    for (const AxisOrders orders : {AxisOrders(1), AxisOrders(3, {1, 2, 1})}) {
      SCOPED_TRACE(settings.back());
      const RunSetup setup(parameters_of(settings), twisted_box(3, 1));
      BlockStore store(setup.formulation());
      expect_dense_blocks(store.classify({setup.problem.mesh.shape(0, 1), {orders}}));
    }
}

TEST(box_blocks, AWaveWithoutLossHasTwoHalvesThatShareTheirNumbers) {
  const RunSetup setup(parameters_of(sound()), twisted_box(3, 1));
  BlockStore store(setup.formulation());
  const CellClass &cell = store.classify({setup.problem.mesh.shape(0, 1), {2}});
  EXPECT_EQ(4 * cell.condensation().matrix.n_entries(), cell.condensed().size());
}

TEST(box_blocks, WithoutMemoryASolveFormsTheFactorsTwice) {
  for (const std::string solver : {"automatic", "cg", "direct"}) {
    const RunSetup setup(
        parameters_of(sine_problem(3) + Settings{"Solver/Block memory=0", "Solver/Type=" + solver}),
        twisted_box(3, 2));
    const Mesh<3> mesh(setup.problem.mesh, 0, 2, MPI_COMM_WORLD);
    const Spaces<3> spaces(mesh, setup.problem);
    BlockStore store(setup.formulation());
    PhaseTimes times;
    const CycleResults results = setup.method->solve_and_estimate(
        {setup.problem, setup.waves, spaces.interfaces(), store, setup.solver, times});
    for (const Batch &batch : results.discretization().batches())
      EXPECT_EQ(batch.blocks->n_factorizations(), 2) << solver;
  }
}

TEST(box_blocks, AreThoseOfQuadrature) {
  const Settings held = prescribe("all", "u", "0");
  expect_same_blocks(held + Settings{"Equation/Coefficients/Reaction=3"}, 3, 8);
  expect_same_blocks(held + Settings{"Equation/Coefficients/Advection=0; 2; 0"}, 3, 4);
  expect_same_blocks(held, {3, {2, 4, 1}}, 8);
  expect_same_blocks(held + Settings{"Dimension=2", "Discretization/Test norm=standard"}, 7, 4);
  expect_same_blocks(prescribe("all", "displacement", "0") + Settings{"Equation/Name=elasticity"},
                     2, 8);
  expect_same_blocks(
      prescribe("all", "velocity", "0") +
          Settings{"Dimension=2", "Equation/Name=navier-stokes", "Equation/Coefficients/Density=0"},
      4, 4);
}

TEST(box_blocks, PackedFactorsOfAnySizeSolve) {
  for (const int n : {1, 2, 7, 8}) {
    Matrix lower = DenseVector::LinSpaced(1L * n * n, 1, 50).array().sin().matrix().reshaped(n, n);
    lower = Matrix(lower.triangularView<Eigen::Lower>()) + 3 * Matrix::Identity(n, n);
    const PackedLower packed(lower);
    for (const int n_columns : {1, 3}) {
      const Matrix given = DenseVector::LinSpaced(1L * n * n_columns, 1, 2).reshaped(n, n_columns);
      Matrix found = product(lower, transposed_product(lower, given));
      packed.solve(found);
      packed.solve_transposed(found);
      EXPECT_TRUE(found.isApprox(given, 1e-13)) << n;
    }
  }
}

} // namespace
