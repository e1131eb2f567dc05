#include "algebra/decompositions.h"

#include <cmath>

extern "C" {
void dgesv_(const int *, const int *, double *, const int *, int *, double *, const int *, int *);
void dgelsy_(const int *, const int *, const int *, double *, const int *, double *, const int *,
             int *, const double *, int *, double *, const int *, int *);
void dsyev_(const char *, const char *, const int *, double *, const int *, double *, double *,
            const int *, int *, std::size_t, std::size_t);
void dgesvd_(const char *, const char *, const int *, const int *, double *, const int *, double *,
             double *, const int *, double *, const int *, double *, const int *, int *,
             std::size_t, std::size_t);
}

namespace dpgstar {
namespace {

/// What a call of LAPACK needs besides its matrices.
struct Call {
  Call(const Matrix &a, Index n_columns)
      : m(static_cast<int>(a.rows())), n(static_cast<int>(a.cols())),
        k(static_cast<int>(n_columns)), size(8 * (m + n + k)), pivots(n), work(size),
        info(a.size() > 0 && a.allFinite() ? 0 : -1) {}

  Matrix checked(Matrix result) const { return info == 0 ? result : result.setConstant(NAN); }

  int m;
  int n;
  int k;
  int size;
  std::vector<int> pivots;
  DenseVector work;
  int info;
};

} // namespace

Matrix solve_square(Matrix a, Matrix b) {
  Call c(a, b.cols());
  if (c.info == 0)
    dgesv_(&c.n, &c.k, a.data(), &c.n, c.pivots.data(), b.data(), &c.n, &c.info);
  return c.checked(std::move(b));
}

Matrix least_squares(Matrix a, const Matrix &b, double threshold) {
  Call c(a, b.cols());
  const int height = std::max(c.m, c.n);
  Matrix x = Matrix::Zero(height, c.k);
  x.topRows(c.m) = b;
  int rank = 0;
  c.info = b.allFinite() ? c.info : -1;
  if (c.info == 0)
    dgelsy_(&c.m, &c.n, &c.k, a.data(), &c.m, x.data(), &height, c.pivots.data(), &threshold, &rank,
            c.work.data(), &c.size, &c.info);
  return c.checked(x.topRows(c.n));
}

Spectrum eigenpairs(Matrix a) {
  Call c(a, 0);
  DenseVector values(c.n);
  if (c.info == 0)
    dsyev_("V", "L", &c.n, a.data(), &c.n, values.data(), c.work.data(), &c.size, &c.info, 1, 1);
  return {c.checked(values), c.checked(std::move(a))};
}

Spectrum singular_pairs(Matrix a) {
  Call c(a, 0);
  DenseVector values(c.n);
  Matrix rows(c.n, c.n);
  if (c.info == 0)
    dgesvd_("N", "S", &c.m, &c.n, a.data(), &c.m, values.data(), nullptr, &c.m, rows.data(), &c.n,
            c.work.data(), &c.size, &c.info, 1, 1);
  return {c.checked(values), c.checked(rows.transpose())};
}

} // namespace dpgstar
