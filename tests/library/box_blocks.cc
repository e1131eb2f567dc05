// The groups of a box against G and B by quadrature.

#include "element/blocks/box_blocks.h"

#include "element/blocks/cell_matrices.h"
#include "support/conditions.h"

namespace {

using namespace dpgstar;

void expect_same_blocks(const Settings &settings, int order, std::size_t n_groups) {
  const RunSetup setup(parameters_of(settings));
  BlockStore store(setup.formulation());
  // Turned, so that its axes are not those of the fields.
  CellShape shape = setup.problem.mesh.shape({0, Position::Zero(), Position(0.5, 0.02, 0.3)}, 1);
  shape.nodes.row(0).swap(shape.nodes.row(1));
  shape.nodes.row(0) *= -1;
  const CellClass &cell = store.classify({shape, order});
  const CellForm form = cell.form();
  EXPECT_EQ(box_blocks(cell, form).value().groups.size(), n_groups);

  const Matrix lower = gram_factor(cell, form).triangularView<Eigen::Lower>();
  const Matrix whole = form_matrix(cell, form);
  const Matrix all = Matrix::Identity(whole.cols(), whole.cols());
  const CellFactors &factors = *cell.factors();
  const Matrix own = factors.gram.unpacked();
  EXPECT_TRUE(normal_matrix(own.transpose()).isApprox(normal_matrix(lower.transpose()), 1e-12));
  const Index n_fields = factors.coupling.rows();
  EXPECT_TRUE(
      product(own, factors.whiten(all.topRows(n_fields), all.bottomRows(whole.cols() - n_fields)))
          .isApprox(whole, 1e-10));
  const Matrix remainder = factors.remainder.dense();
  EXPECT_TRUE(cell.condensed().isApprox(normal_matrix(remainder), 1e-12));
  EXPECT_TRUE(factors.remainder.absolute().dense().isApprox(remainder.cwiseAbs(), 1e-12));
  EXPECT_LT(transposed_product(factors.field_range, remainder).norm(), 1e-8 * remainder.norm());
}

TEST(box_blocks, AreThoseOfQuadrature) {
  const Settings held = prescribe("all", "u", "0");
  expect_same_blocks(held + Settings{"Equation/Coefficients/Reaction=3"}, 3, 8);
  expect_same_blocks(held + Settings{"Equation/Coefficients/Advection=0; 2; 0"}, 3, 4);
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
    PackedLower packed;
    packed.add_block(lower);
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
