#pragma once

#include <dpgstar/base/types.h>

#include <vector>

// Eigen holds the numbers; products and factorizations go to BLAS and LAPACK, which choose the
// machine's vector instructions at run time.
namespace dpgstar {

using MatrixView = Eigen::Ref<Matrix>;
using ConstMatrixView = Eigen::Ref<const Matrix>;

/// A B
Matrix product(const ConstMatrixView &a, const ConstMatrixView &b);
/// A^T B
Matrix transposed_product(const ConstMatrixView &a, const ConstMatrixView &b);
/// C = A B, into storage that exists.
void assign_product(MatrixView c, const ConstMatrixView &a, const ConstMatrixView &b);
/// C += factor A B
void add_product(MatrixView c, double factor, const ConstMatrixView &a, const ConstMatrixView &b);
/// C += factor A^T B
void add_transposed_product(MatrixView c, double factor, const ConstMatrixView &a,
                            const ConstMatrixView &b);
/// C += factor A B^T
void add_product_with_transposed(MatrixView c, double factor, const ConstMatrixView &a,
                                 const ConstMatrixView &b);
/// C += factor A A^T in the lower triangle. The rest of C may change.
void add_outer_product(MatrixView c, double factor, const ConstMatrixView &a);
/// A^T A
Matrix normal_matrix(const ConstMatrixView &a);

/// Overwrites the lower triangle of A by L, where A = L L^T. False if A is not positive definite.
[[nodiscard]] bool cholesky(MatrixView a);
/// The lower triangular L with L L^T = A^T A, by QR: it loses half the digits that Cholesky does.
Matrix cholesky_factor_by_qr(Matrix a);
/// B = L^-1 B
void solve_lower(const ConstMatrixView &lower, MatrixView b);
/// B = L^-T B
void solve_lower_transposed(const ConstMatrixView &lower, MatrixView b);
/// B = (L L^T)^-1 B
void solve_factorized(const ConstMatrixView &lower, MatrixView b);
/// B = B L^-T
void solve_lower_transposed_from_right(const ConstMatrixView &lower, MatrixView b);

/// A lower triangular matrix whose rows and columns fall into independent blocks. Each takes half
/// its storage, in LAPACK's rectangular full packed format.
class PackedLower {
public:
  explicit PackedLower(const Matrix &lower);

  Index rows() const { return size; }
  Index n_entries() const;
  /// B = L^-1 B
  void solve(MatrixView b) const { solve("N", b); }
  /// B = L^-T B
  void solve_transposed(MatrixView b) const { solve("T", b); }
  Matrix unpacked() const;

private:
  struct Block {
    void solve(const char *transpose, MatrixView b) const;

    Index first;
    int size;
    DenseVector entries;
  };

  void solve(const char *transpose, MatrixView &b) const;

  Index size;
  std::vector<Block> blocks;
};

} // namespace dpgstar
