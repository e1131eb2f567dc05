// The dense kernels and the sparse factorization, against Eigen's, on seeded random matrices.

#include "algebra/vector_kernels.h"
#include "linear/sparse_cholesky.h"

#include <Eigen/Cholesky>
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace {

using namespace dpgstar;

class Random {
public:
  int up_to(int most) { return 1 + static_cast<int>(engine() % most); }
  Matrix matrix(Index rows, Index columns) {
    Matrix values(rows, columns);
    for (double &value : values.reshaped())
      value = std::uniform_real_distribution<>(-1, 1)(engine);
    return values;
  }
  Matrix definite(Index size) {
    const Matrix root = matrix(size, size);
    return root.lazyProduct(root.transpose()) + Matrix::Identity(size, size);
  }
  std::vector<int> subset(int count, int of) {
    std::vector<int> all(of);
    std::iota(all.begin(), all.end(), 0);
    std::shuffle(all.begin(), all.end(), engine);
    all.resize(count);
    return all;
  }

private:
  std::mt19937 engine{20}; // NOLINT(cert-msc32-c,cert-msc51-cpp)
};

Strided strided(Matrix &matrix) {
  return {matrix.data(), 1, matrix.rows()};
}

void expect_near(const Matrix &found, const Matrix &expected) {
  EXPECT_LT((found - expected).norm(), 1e-11 * expected.norm())
      << found.rows() << " by " << found.cols();
}

TEST(kernels, EachInstructionSetAgreesWithEigenAtAllSizes) {
  if (VectorKernels::available().empty())
    GTEST_SKIP() << "This machine leaves all to BLAS.";
  Random random;
  for (const VectorKernels *kernels : VectorKernels::available())
    for (int rows = 1; rows < 60; ++rows) {
      const int columns = random.up_to(20);
      Matrix a = random.matrix(rows, random.up_to(12));
      Matrix b = random.matrix(a.cols(), columns);
      // The rim must stay as it is.
      Matrix c = random.matrix(rows + 2, columns + 2);
      Matrix expected = c;
      expected.block(1, 1, rows, columns) += 3 * a.lazyProduct(b);
      kernels->add_product(strided(c).from(1, 1), 3, strided(a), strided(b), rows, a.cols(),
                           columns);
      expect_near(c, expected);

      Matrix lower = random.definite(columns).llt().matrixL();
      const Matrix x = random.matrix(rows, columns);
      Matrix right = x.lazyProduct(lower.transpose());
      kernels->solve(strided(right), strided(lower), rows, columns);
      expect_near(right, x);

      Matrix square = expected = random.definite(rows);
      expected.triangularView<Eigen::Lower>() = Matrix(square.llt().matrixL());
      ASSERT_TRUE(kernels->cholesky(strided(square), rows));
      expect_near(square, expected);
      square = random.definite(rows);
      square(rows / 2, rows / 2) = -1;
      EXPECT_FALSE(kernels->cholesky(strided(square), rows));
    }
}

TEST(kernels, SolvesAndProductsHoldWithAndWithoutDiagonalBlocks) {
  Random random;
  for (int trial = 0; trial < 24; ++trial) {
    const int size = 30 + random.up_to(50);
    Matrix gram = random.definite(size);
    if (const int first = random.up_to(size); trial % 2 == 0) {
      gram.bottomLeftCorner(size - first, first).setZero();
      gram.topRightCorner(first, size - first).setZero();
    }
    Matrix lower = gram;
    ASSERT_TRUE(cholesky(lower));
    lower.triangularView<Eigen::StrictlyUpper>().setZero();
    expect_near(normal_matrix(lower.transpose()), gram);
    const PackedLower packed(lower);
    expect_near(packed.unpacked(), lower);

    const Matrix x = random.matrix(size, 1 + 2 * trial);
    const Matrix right = gram.lazyProduct(x);
    expect_near(product(lower, transposed_product(lower, x)), right);
    Matrix found = right;
    solve_lower(lower, found);
    solve_lower_transposed(lower, found);
    expect_near(found, x);
    found = right;
    packed.solve(found);
    packed.solve_transposed(found);
    expect_near(found, x);
  }
}

TEST(kernels, TheSparseFactorizationSolvesASumOfBlocks) {
  Random random;
  for (int trial = 0; trial < 40; ++trial) {
    const int size = 12 + random.up_to(100);
    std::vector<SparseCholesky::Block> blocks{
        {random.subset(size, size), 0.5 * Matrix::Identity(size, size)}};
    for (int b = random.up_to(size / 3); b > 0; --b) {
      const int count = random.up_to(12);
      blocks.push_back({random.subset(count, size), random.definite(count)});
    }
    Matrix sum = Matrix::Zero(size, size);
    for (const auto &[unknowns, values] : blocks)
      sum(unknowns, unknowns) += values;
    const Matrix x = random.matrix(size, random.up_to(3));
    Matrix found = sum.lazyProduct(x);
    SparseCholesky factors(blocks, size);
    ASSERT_TRUE(factors.factorize());
    factors.solve(found);
    expect_near(found, x);

    blocks.back().values(0, 0) -= 2 * sum.diagonal().maxCoeff();
    EXPECT_FALSE(SparseCholesky(blocks, size).factorize());
  }
}

} // namespace
