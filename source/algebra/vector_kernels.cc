#include "algebra/vector_kernels.h"

#include "algebra/dense.h"
#include "algebra/vector_clones.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

// All is inlined into the functions at the end, and so compiled for their instruction sets.
namespace dpgstar {
namespace {

using Size = VectorKernels::Size;

/// C += factor A B. If it `solves`, B continues below its last row with an upper triangle U, and
/// the sum is multiplied by U^-1.
struct Update {
  DPGSTAR_INLINE Update at(Size row, Size column) const {
    return {c.from(row, column),
            factor,
            a.from(row, 0),
            b.from(0, column),
            solves ? inner + column : inner,
            solves};
  }

  Strided c;
  double factor;
  Strided a;
  Strided b;
  Size inner;
  bool solves;
};

/// On as much of C as the registers hold. The last vector ends at `rows`, so it may overlap the one
/// before.
template <typename Vector, int n_vectors, int width>
DPGSTAR_INLINE void update_tile(const Update &job, Size rows) {
  constexpr Size lanes = sizeof(Vector) / sizeof(double); // NOLINT(bugprone-sizeof-expression)
  const auto start = [&](int v) { return v + 1 < n_vectors ? v * lanes : rows - lanes; };
  Vector sums[width][n_vectors] = {};
  Vector entries[n_vectors];
  for (Size k = 0; k < job.inner; ++k) {
#pragma GCC unroll 8
    for (int v = 0; v < n_vectors; ++v)
      std::memcpy(&entries[v], job.a.data + k * job.a.right + start(v), sizeof(Vector));
#pragma GCC unroll 8
    for (int j = 0; j < width; ++j)
#pragma GCC unroll 8
      for (int v = 0; v < n_vectors; ++v)
        sums[j][v] += entries[v] * job.b(k, j);
  }
#pragma GCC unroll 8
  for (int j = 0; j < width; ++j) {
    double *column = job.c.data + j * job.c.right;
#pragma GCC unroll 8
    for (int v = 0; v < n_vectors; ++v) {
      std::memcpy(&entries[v], column + start(v), sizeof(Vector));
      entries[v] += job.factor * sums[j][v];
    }
    if (job.solves) {
      const double inverse = 1 / job.b(job.inner + j, j);
#pragma GCC unroll 8
      for (int v = 0; v < n_vectors; ++v) {
        entries[v] *= inverse;
#pragma GCC unroll 8
        for (int later = j + 1; later < width; ++later)
          sums[later][v] += entries[v] * job.b(job.inner + j, later);
      }
    }
#pragma GCC unroll 8
    for (int v = 0; v < n_vectors; ++v)
      std::memcpy(column + start(v), &entries[v], sizeof(Vector));
  }
}

template <typename Vector, int n_vectors, int width>
DPGSTAR_INLINE void update_panel(const Update &job, Size rows, Size first, Size columns) {
  for (; first + width <= columns; first += width)
    update_tile<Vector, n_vectors, width>(job.at(0, first), rows);
  if constexpr (width > 1)
    update_panel<Vector, n_vectors, width / 2>(job, rows, first, columns);
}

template <int lanes>
struct Registers;
template <>
struct Registers<4> {
  using Vector = double __attribute__((vector_size(32)));
};
template <>
struct Registers<8> {
  using Vector = double __attribute__((vector_size(64)));
};

/// A tile is three vectors high and `lanes` wide, which takes three quarters of the registers.
template <int lanes>
DPGSTAR_INLINE void update(const Update &job, Size rows, Size columns) {
  using Vector = typename Registers<lanes>::Vector;
  for (Size row = 0; row < rows;) {
    const Size left = rows - row;
    // No tile may be left with less than a vector.
    const Size height = left <= 3L * lanes ? left : (left < 4L * lanes ? 2L : 3L) * lanes;
    const Update panel = job.at(row, 0);
    if (height > 2L * lanes)
      update_panel<Vector, 3, lanes>(panel, height, 0, columns);
    else if (height >= lanes)
      update_panel<Vector, 2, lanes>(panel, height, 0, columns);
    else
      update_panel<double, 1, lanes>(panel, 1, 0, columns);
    row += height >= lanes ? height : 1;
  }
}

/// Left-looking, by blocks of `lanes` columns.
template <int lanes, void (*apply)(const Update &, Size, Size)>
DPGSTAR_INLINE bool cholesky(Strided x, Size size) {
  std::array<double, 1UL * lanes * lanes> storage{};
  const Strided block{storage.data(), 1, lanes};
  // The first block is the short one, so that a whole vector lies below each but the last.
  for (Size first = 0, width = (size - 1) % lanes + 1; first < size;
       first += width, width = lanes) {
    const Strided known = x.from(first, 0);
    storage.fill(0);
    apply({block, -1, known, known.transposed(), first, false}, width, width);
    for (Size j = 0; j < width; ++j) {
      const double pivot = x(first + j, first + j) + block(j, j);
      if (!(pivot > 0))
        return false;
      const double inverse = 1 / (x(first + j, first + j) = std::sqrt(pivot));
      for (Size i = j + 1; i < width; ++i)
        block(i, j) = x(first + i, first + j) = (x(first + i, first + j) + block(i, j)) * inverse;
      for (Size later = j + 1; later < width; ++later)
        for (Size i = later; i < width; ++i)
          block(i, later) -= block(i, j) * block(later, j);
    }
    if (const Size next = first + width; next < size)
      apply({x.from(next, first), -1, x.from(next, 0), known.transposed(), first, true},
            size - next, width);
  }
  return true;
}

template <void (*apply)(const Update &, Size, Size), bool (*factorize)(Strided, Size)>
constexpr VectorKernels kernels{
    [](Strided c, double factor, Strided a, Strided b, Size rows, Size inner, Size columns) {
      apply({c, factor, a, b, inner, false}, rows, columns);
    },
    [](Strided x, Strided lower, Size rows, Size columns) {
      apply({x, -1, x, lower.transposed(), 0, true}, rows, columns);
    },
    factorize};

#ifdef __x86_64__
__attribute__((target("avx2,fma"))) void update_4(const Update &job, Size rows, Size columns) {
  update<4>(job, rows, columns);
}
__attribute__((target("avx2,fma"))) bool cholesky_4(Strided x, Size size) {
  return cholesky<4, update_4>(x, size);
}
__attribute__((target("avx512f,fma"))) void update_8(const Update &job, Size rows, Size columns) {
  update<8>(job, rows, columns);
}
__attribute__((target("avx512f,fma"))) bool cholesky_8(Strided x, Size size) {
  return cholesky<8, update_8>(x, size);
}
#endif

} // namespace

std::vector<const VectorKernels *> VectorKernels::available() {
  std::vector<const VectorKernels *> found;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f"))
    found.push_back(&kernels<update_8, cholesky_8>);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    found.push_back(&kernels<update_4, cholesky_4>);
#endif
  return found;
}

} // namespace dpgstar
