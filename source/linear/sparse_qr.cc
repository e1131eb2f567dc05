#include "base/assertion.h"
#include "base/memory.h"
#include "linear/rank_check.h"
#include "linear/sparse_factorization.h"

#include <SuiteSparseQR_C.h>

#include <utility>

namespace dpgstar {
namespace {

class Workspace {
public:
  Workspace() {
    cholmod_l_start(&common);
    common.print = 0;
  }
  Workspace(const Workspace &) = delete;
  Workspace &operator=(const Workspace &) = delete;
  ~Workspace() { cholmod_l_finish(&common); }

  /// Takes what SuiteSparse returned, with the function that frees it.
  template <typename Type>
  std::shared_ptr<Type> own(Type *made, int (*release)(Type **, cholmod_common *)) {
    if (made == nullptr)
      throw OutOfMemory("SuiteSparseQR ran out of memory. Another Solver/Type may need less.");
    return {made, [this, release](Type *object) { release(&object, &common); }};
  }

  cholmod_common common{};
};

class SparseQr : public SparseFactorization<double> {
public:
  SparseQr(std::vector<CellRows<double>> cells, int n_columns) {
    const Index n_rows = count_rows(cells);
    std::size_t n_entries = 0;
    for (const CellRows<double> &cell : cells)
      n_entries += (cell.values.array() != 0).count();
    auto triplets = workspace.own(
        cholmod_l_allocate_triplet(n_rows, n_columns, n_entries, 0, CHOLMOD_REAL, common()),
        cholmod_l_free_triplet);
    Index first_row = 0;
    for (const auto &[columns, values] : std::exchange(cells, {})) {
      for (Index j = 0; j < values.cols(); ++j)
        for (Index i = 0; i < values.rows(); ++i)
          if (values(i, j) != 0) {
            static_cast<SuiteSparse_long *>(triplets->i)[triplets->nnz] = first_row + i;
            static_cast<SuiteSparse_long *>(triplets->j)[triplets->nnz] = columns[j];
            static_cast<double *>(triplets->x)[triplets->nnz++] = values(i, j);
          }
      first_row += values.rows();
    }
    const auto matrix = workspace.own(cholmod_l_triplet_to_sparse(triplets.get(), 0, common()),
                                      cholmod_l_free_sparse);
    triplets.reset();
    factors = workspace.own(
        SuiteSparseQR_C_factorize(SPQR_ORDERING_METIS, SPQR_NO_TOL, matrix.get(), common()),
        SuiteSparseQR_C_free);
    // Without a tolerance, this counts only the columns for which no row was left.
    if (common()->SPQR_istat[4] < n_columns)
      fail_as_singular();
  }

  void solve(DenseVector &rows, DenseVector &columns) override {
    DPGSTAR_ASSERT(rows.size() >= columns.size(),
                   "a least-squares problem has no fewer rows than unknowns");
    const Index n = columns.size();
    DenseVector rotated = call(SuiteSparseQR_C_qmult, SPQR_QTX, rows);
    const DenseVector least_norm =
        call(SuiteSparseQR_C_solve, SPQR_RTX_EQUALS_ETB, columns).head(n);
    rotated.head(n) -= least_norm;
    columns = call(SuiteSparseQR_C_solve, SPQR_RETX_EQUALS_B, rotated);
    rotated.head(n) = least_norm;
    rows = call(SuiteSparseQR_C_qmult, SPQR_QX, rotated);
  }

private:
  cholmod_common *common() { return &workspace.common; }

  DenseVector call(decltype(SuiteSparseQR_C_solve) routine, int which, DenseVector &input) {
    const auto size = static_cast<std::size_t>(input.size());
    cholmod_dense view{size, 1, size, size, input.data(), nullptr, CHOLMOD_REAL, CHOLMOD_DOUBLE};
    const auto result =
        workspace.own(routine(which, factors.get(), &view, common()), cholmod_l_free_dense);
    return DenseVector::Map(static_cast<double *>(result->x), static_cast<Index>(result->nrow));
  }

  Workspace workspace;
  std::shared_ptr<SuiteSparseQR_C_factorization> factors;
};

} // namespace

std::unique_ptr<SparseFactorization<double>> sparse_qr(std::vector<CellRows<double>> cells,
                                                       int n_columns) {
  const Index n_rows = count_rows(cells);
  auto factors = std::make_unique<SparseQr>(std::move(cells), n_columns);
  check_rank(*factors, n_rows, n_columns);
  return factors;
}

} // namespace dpgstar
