#include "algebra/dense.h"

#include "algebra/householder.h"
#include "algebra/vector_kernels.h"
#include "base/assertion.h"

#include <cblas.h>

extern "C" {
void dtrttf_(const char *, const char *, const int *, const double *, const int *, double *, int *,
             std::size_t, std::size_t);
void dtfttr_(const char *, const char *, const int *, const double *, double *, const int *, int *,
             std::size_t, std::size_t);
void dpotrf_(const char *, const int *, double *, const int *, int *, std::size_t);
}

namespace dpgstar {
namespace {

template <typename View>
int stride(const View &view) {
  return std::max(1, static_cast<int>(view.outerStride()));
}
template <typename View>
int rows(const View &view) {
  return static_cast<int>(view.rows());
}
template <typename View>
int cols(const View &view) {
  return static_cast<int>(view.cols());
}

/// Null where BLAS is faster: if the operand that the kernels read again and again does not fit the
/// cache, or if there are too few `rows` to fill a vector.
const VectorKernels *kernels_for(Index rows, Index n_entries) {
  static const std::vector<const VectorKernels *> available = VectorKernels::available();
  return available.empty() || rows < 8 || n_entries == 0 || n_entries > 500000 ? nullptr
                                                                               : available[0];
}

template <typename View>
Strided strided(const View &view) {
  return {const_cast<double *>(view.data()), 1, view.outerStride()};
}

/// The kernels take the rows in panels of this many, or a divisor.
constexpr Index panel_height = 24;

/// Calls work(first, panel) for the transpose of each few columns of A, which stays in the cache.
template <typename Work>
void for_each_transposed_panel(const ConstMatrixView &a, const Work &work) {
  Matrix panel;
  for (Index first = 0; first < a.cols(); first += panel.rows()) {
    const Index left = a.cols() - first;
    panel = a.middleCols(first, left < panel_height + 8 ? left : panel_height).transpose();
    work(first, panel);
  }
}

/// Calls work(first, size) for each diagonal block of a lower triangle that has only zeros below
/// it. The Gram matrix of a norm without mixed terms has one for each test function.
template <typename Work>
void for_each_diagonal_block(const ConstMatrixView &lower, const Work &work) {
  for (Index first = 0, end = 0; first < lower.rows(); first = end) {
    // Less would not pay.
    end = std::min(first + panel_height, lower.rows());
    for (Index j = first; j < end && end < lower.rows(); ++j)
      for (Index i = lower.rows(); i > end; --i)
        if (lower(i - 1, j) != 0)
          end = i;
    work(first, end - first);
  }
}

void gemm(MatrixView &c, double keep, double factor, CBLAS_TRANSPOSE transpose,
          const ConstMatrixView &a, const ConstMatrixView &b) {
  DPGSTAR_ASSERT((transpose == CblasTrans ? a.rows() : a.cols()) == b.rows() &&
                     (transpose == CblasTrans ? a.cols() : a.rows()) == c.rows() &&
                     b.cols() == c.cols(),
                 "the sizes in a matrix product agree");
  const VectorKernels *kernels =
      b.cols() > (transpose == CblasTrans ? 7 : 1) ? kernels_for(c.rows(), b.size()) : nullptr;
  if (kernels != nullptr) {
    if (keep == 0)
      c.setZero();
    const auto add = [&](Index first, const auto &panel) {
      kernels->add_product(strided(c).from(first, 0), factor, strided(panel), strided(b),
                           panel.rows(), b.rows(), b.cols());
    };
    transpose == CblasTrans ? for_each_transposed_panel(a, add) : add(0, a);
  } else if (b.cols() == 1 && b.rows() > 0)
    cblas_dgemv(CblasColMajor, transpose, rows(a), cols(a), factor, a.data(), stride(a), b.data(),
                1, keep, c.data(), 1);
  else
    cblas_dgemm(CblasColMajor, transpose, CblasNoTrans, rows(c), cols(c), rows(b), factor, a.data(),
                stride(a), b.data(), stride(b), keep, c.data(), stride(c));
}

void trsm(CBLAS_SIDE side, CBLAS_TRANSPOSE transpose, const ConstMatrixView &lower, MatrixView &b) {
  DPGSTAR_ASSERT(lower.rows() == lower.cols() &&
                     lower.rows() == (side == CblasLeft ? b.rows() : b.cols()),
                 "a triangular factor is square and fits its right-hand sides");
  if (b.size() == 0)
    return;
  const VectorKernels *kernels =
      kernels_for(side == CblasLeft ? b.cols() : b.rows(), lower.size() / 2);
  if (kernels != nullptr && side == CblasRight)
    kernels->solve(strided(b), strided(lower), b.rows(), b.cols());
  else if (kernels != nullptr)
    for_each_transposed_panel(b, [&](Index first, Matrix &panel) {
      // L^T is a lower triangle too, if it is read from its end.
      const Index last = lower.rows() - 1;
      const Strided x = strided(panel);
      if (transpose == CblasTrans)
        kernels->solve({&x(0, last), 1, -x.right},
                       {&strided(lower)(last, last), -lower.outerStride(), -1}, panel.rows(),
                       panel.cols());
      else
        kernels->solve(x, strided(lower), panel.rows(), panel.cols());
      b.middleCols(first, panel.rows()) = panel.transpose();
    });
  else if (side == CblasLeft && b.cols() == 1)
    cblas_dtrsv(CblasColMajor, CblasLower, transpose, CblasNonUnit, rows(b), lower.data(),
                stride(lower), b.data(), 1);
  else
    cblas_dtrsm(CblasColMajor, side, CblasLower, transpose, CblasNonUnit, rows(b), cols(b), 1.0,
                lower.data(), stride(lower), b.data(), stride(b));
}

bool potrf(MatrixView a) {
  if (const VectorKernels *kernels = kernels_for(panel_height, a.size() / 2))
    return kernels->cholesky(strided(a), a.rows());
  const int size = rows(a);
  const int leading = stride(a);
  int info = 0;
  dpotrf_("L", &size, a.data(), &leading, &info, 1);
  return info == 0;
}

} // namespace

Matrix product(const ConstMatrixView &a, const ConstMatrixView &b) {
  Matrix c(a.rows(), b.cols());
  assign_product(c, a, b);
  return c;
}

Matrix transposed_product(const ConstMatrixView &a, const ConstMatrixView &b) {
  Matrix c(a.cols(), b.cols());
  MatrixView view(c);
  gemm(view, 0, 1, CblasTrans, a, b);
  return c;
}

void assign_product(MatrixView c, const ConstMatrixView &a, const ConstMatrixView &b) {
  gemm(c, 0, 1, CblasNoTrans, a, b);
}

void add_product(MatrixView c, double factor, const ConstMatrixView &a, const ConstMatrixView &b) {
  gemm(c, 1, factor, CblasNoTrans, a, b);
}

void add_transposed_product(MatrixView c, double factor, const ConstMatrixView &a,
                            const ConstMatrixView &b) {
  gemm(c, 1, factor, CblasTrans, a, b);
}

void add_product_with_transposed(MatrixView c, double factor, const ConstMatrixView &a,
                                 const ConstMatrixView &b) {
  DPGSTAR_ASSERT(a.cols() == b.cols() && a.rows() == c.rows() && b.rows() == c.cols(),
                 "the sizes in a matrix product agree");
  if (const VectorKernels *kernels = kernels_for(c.rows(), b.size()))
    kernels->add_product(strided(c), factor, strided(a), strided(b).transposed(), c.rows(),
                         a.cols(), c.cols());
  else
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, rows(c), cols(c), cols(a), factor,
                a.data(), stride(a), b.data(), stride(b), 1, c.data(), stride(c));
}

void add_outer_product(MatrixView c, double factor, const ConstMatrixView &a) {
  if (kernels_for(a.rows(), a.size()) == nullptr)
    return cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, rows(a), cols(a), factor, a.data(),
                       stride(a), 1, c.data(), stride(c));
  for (Index first = 0, height = 0; first < a.rows(); first += height) {
    const Index left = a.rows() - first;
    height = left < panel_height + 8 ? left : panel_height;
    add_product_with_transposed(c.block(first, 0, height, first + height), factor,
                                a.middleRows(first, height), a.topRows(first + height));
  }
}

Matrix normal_matrix(const ConstMatrixView &a) {
  Matrix c(a.cols(), a.cols());
  if (const VectorKernels *kernels = kernels_for(a.cols(), a.size())) {
    c.setZero();
    for_each_transposed_panel(a, [&](Index first, const Matrix &panel) {
      kernels->add_product(strided(c).from(first, 0), 1, strided(panel), strided(a), panel.rows(),
                           a.rows(), first + panel.rows());
    });
  } else {
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, cols(a), rows(a), 1.0, a.data(), stride(a),
                0.0, c.data(), stride(c));
  }
  c.triangularView<Eigen::StrictlyUpper>() = c.transpose();
  return c;
}

bool cholesky(MatrixView a) {
  DPGSTAR_ASSERT(a.rows() == a.cols(), "a matrix for Cholesky's method is square");
  bool is_positive = true;
  for_each_diagonal_block(a, [&](Index first, Index size) {
    is_positive = is_positive && potrf(a.block(first, first, size, size));
  });
  return is_positive && a.diagonal().allFinite();
}

Matrix cholesky_factor_by_qr(Matrix a) {
  Matrix lower = Householder<double>(std::move(a)).upper().transpose();
  for (Index j = 0; j < lower.cols(); ++j)
    lower.col(j) *= std::copysign(1.0, lower(j, j));
  return lower;
}

void solve_lower(const ConstMatrixView &lower, MatrixView b) {
  if (b.cols() < 8 || b.rows() != lower.rows())
    return trsm(CblasLeft, CblasNoTrans, lower, b);
  for_each_diagonal_block(lower, [&](Index first, Index size) {
    MatrixView own = b.middleRows(first, size);
    trsm(CblasLeft, CblasNoTrans, lower.block(first, first, size, size), own);
  });
}

void solve_lower_transposed(const ConstMatrixView &lower, MatrixView b) {
  trsm(CblasLeft, CblasTrans, lower, b);
}

void solve_factorized(const ConstMatrixView &lower, MatrixView b) {
  trsm(CblasLeft, CblasNoTrans, lower, b);
  trsm(CblasLeft, CblasTrans, lower, b);
}

void solve_lower_transposed_from_right(const ConstMatrixView &lower, MatrixView b) {
  trsm(CblasRight, CblasTrans, lower, b);
}

PackedLower::PackedLower(const Matrix &lower) : size(lower.rows()) {
  DPGSTAR_ASSERT(lower.rows() == lower.cols(), "a packed factor is square");
  for_each_diagonal_block(lower, [&](Index first, Index count) {
    const auto n = static_cast<int>(count);
    Block &block = blocks.emplace_back(Block{first, n, DenseVector(n * (n + 1L) / 2)});
    const int leading = stride(lower);
    int info = 0;
    dtrttf_("N", "L", &n, &lower(first, first), &leading, block.entries.data(), &info, 1, 1);
  });
}

Index PackedLower::n_entries() const {
  Index count = 0;
  for (const Block &block : blocks)
    count += block.entries.size();
  return count;
}

void PackedLower::Block::solve(const char *transpose, MatrixView b) const {
  if (b.cols() > 7 || size < 2) {
    Matrix lower(size, size);
    int info = 0;
    dtfttr_("N", "L", &size, entries.data(), lower.data(), &size, &info, 1, 1);
    trsm(CblasLeft, *transpose == 'N' ? CblasNoTrans : CblasTrans, lower, b);
    return;
  }
  // The format has the first columns of L as they are, and above them the transpose of its last
  // diagonal block.
  const int head = (size + 1) / 2;
  const int tail = size - head;
  const int leading = size + 1 - size % 2;
  const double *first = entries.data() + 1 - size % 2;
  const double *last = entries.data() + static_cast<Index>(size % 2) * leading;
  for (Index j = 0; j < b.cols(); ++j) {
    double *x = b.col(j).data();
    if (*transpose == 'N') {
      cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, head, first, leading, x,
                  1);
      cblas_dgemv(CblasColMajor, CblasNoTrans, tail, head, -1, first + head, leading, x, 1, 1,
                  x + head, 1);
      cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, tail, last, leading,
                  x + head, 1);
    } else {
      cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, tail, last, leading,
                  x + head, 1);
      cblas_dgemv(CblasColMajor, CblasTrans, tail, head, -1, first + head, leading, x + head, 1, 1,
                  x, 1);
      cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, head, first, leading, x, 1);
    }
  }
}

void PackedLower::solve(const char *transpose, MatrixView &b) const {
  DPGSTAR_ASSERT(b.rows() == size, "a packed factor fits its right-hand sides");
  for (const Block &block : blocks)
    block.solve(transpose, b.middleRows(block.first, block.size));
}

Matrix PackedLower::unpacked() const {
  Matrix lower = Matrix::Zero(size, size);
  for (const Block &block : blocks) {
    const int leading = stride(lower);
    int info = 0;
    dtfttr_("N", "L", &block.size, block.entries.data(), &lower(block.first, block.first), &leading,
            &info, 1, 1);
  }
  return lower;
}

} // namespace dpgstar
