#pragma once

#include <cstddef>
#include <vector>

namespace dpgstar {

/// A matrix in someone else's storage. The steps may be negative.
struct Strided {
  double &operator()(std::ptrdiff_t i, std::ptrdiff_t j) const {
    return data[i * down + j * right];
  }
  Strided from(std::ptrdiff_t i, std::ptrdiff_t j) const { return {&(*this)(i, j), down, right}; }
  Strided transposed() const { return {data, right, down}; }

  double *data;
  std::ptrdiff_t down;
  std::ptrdiff_t right;
};

/// The work on matrices of a cell's size, in vector registers. BLAS first copies its operands into
/// panels, which does not pay while they fit into the cache, and its triangular solves are far
/// slower than its products. C, A and X must have contiguous columns.
struct VectorKernels {
  using Size = std::ptrdiff_t;

  /// Those for AVX-512 and for AVX2, as far as the machine has them.
  static std::vector<const VectorKernels *> available();

  /// C += factor A B
  void (*add_product)(Strided c, double factor, Strided a, Strided b, Size rows, Size inner,
                      Size columns);
  /// X = X L^-T
  void (*solve)(Strided x, Strided lower, Size rows, Size columns);
  /// Overwrites the lower triangle by L. False at a pivot that is not positive.
  bool (*cholesky)(Strided x, Size size);
};

} // namespace dpgstar
