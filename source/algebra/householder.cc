#include "algebra/householder.h"

#include "base/assertion.h"

#include <cblas.h>

#include <type_traits>

extern "C" {
void sgeqrf_(const int *, const int *, float *, const int *, float *, float *, const int *, int *);
void dgeqrf_(const int *, const int *, double *, const int *, double *, double *, const int *,
             int *);
void sormqr_(const char *, const char *, const int *, const int *, const int *, float *,
             const int *, const float *, float *, const int *, float *, const int *, int *,
             std::size_t, std::size_t);
void dormqr_(const char *, const char *, const int *, const int *, const int *, double *,
             const int *, const double *, double *, const int *, double *, const int *, int *,
             std::size_t, std::size_t);
void spotrf_(const char *, const int *, float *, const int *, int *, std::size_t);
}

namespace dpgstar {
namespace {

template <typename Number, typename Single, typename Double>
auto routine(Single in_single, Double in_double) {
  if constexpr (std::is_same_v<Number, float>)
    return in_single;
  else
    return in_double;
}

} // namespace

template <typename Number>
Householder<Number>::Householder(MatrixOf<Number> matrix)
    : factors(std::move(matrix)), scalars(std::min(factors.rows(), factors.cols())) {
  const auto m = static_cast<int>(factors.rows());
  const auto n = static_cast<int>(factors.cols());
  const int work_size = 64 * n;
  VectorOf<Number> work(work_size);
  int info = 0;
  if (factors.size() > 0)
    routine<Number>(sgeqrf_, dgeqrf_)(&m, &n, factors.data(), &m, scalars.data(), work.data(),
                                      &work_size, &info);
}

template <typename Number>
MatrixOf<Number> Householder<Number>::upper() const {
  return factors.topRows(scalars.size()).template triangularView<Eigen::Upper>();
}

template <typename Number>
void Householder<Number>::reflect(const char *transpose, MatrixOf<Number> &b) const {
  DPGSTAR_ASSERT(scalars.size() == 0 || b.rows() == factors.rows(),
                 "reflections act on as many rows as they came from");
  const auto m = static_cast<int>(b.rows());
  const auto n = static_cast<int>(b.cols());
  const auto k = static_cast<int>(scalars.size());
  // For few columns, the least workspace selects the unblocked code, which is then the faster one.
  const int work_size = n < 8 ? n : 64 * (n + 65);
  VectorOf<Number> work(work_size);
  int info = 0;
  if (k > 0)
    routine<Number>(sormqr_, dormqr_)("L", transpose, &m, &n, &k, factors.data(), &m,
                                      scalars.data(), b.data(), &m, work.data(), &work_size, &info,
                                      1, 1);
}

template class Householder<float>;
template class Householder<double>;

bool eliminate(MatrixOf<float> &matrix, Index count) {
  DPGSTAR_ASSERT(matrix.rows() == matrix.cols() && count >= 0 && count <= matrix.rows(),
                 "the rows to eliminate are those of a square matrix");
  const auto size = static_cast<int>(matrix.rows());
  const auto first = static_cast<int>(count);
  if (first == 0)
    return true;
  int info = 0;
  spotrf_("U", &first, matrix.data(), &size, &info, 1);
  if (info == 0 && first < size) {
    cblas_strsm(CblasColMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, first, size - first,
                1, matrix.data(), size, &matrix(0, first), size);
    cblas_ssyrk(CblasColMajor, CblasUpper, CblasTrans, size - first, first, -1, &matrix(0, first),
                size, 1, &matrix(first, first), size);
  }
  return info == 0;
}

} // namespace dpgstar
