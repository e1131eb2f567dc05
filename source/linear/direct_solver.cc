#include "linear/direct_solver.h"

#include "base/assertion.h"
#include "base/communication.h"
#include "base/memory.h"
#include "linear/nested_dissection.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

#include <dmumps_c.h>

#include <numeric>

namespace dpgstar {

// Amesos would call MUMPS in its unsymmetric mode, at twice the cost.
class SparseFactors::Mumps {
public:
  enum Job { start = -1, finish = -2, analyse = 1, factorize = 2, solve = 3 };

  explicit Mumps(MPI_Comm comm) {
    state.comm_fortran = static_cast<MUMPS_INT>(MPI_Comm_c2f(comm));
    state.par = 1;
    state.sym = 1;
    run(start);
    control(1) = control(2) = control(3) = -1; // Silent.
    control(4) = 0;
    control(7) = 1;   // Our ordering.
    control(8) = 0;   // Cholesky's method needs no scaling.
    control(18) = 3;  // A distributed matrix,
    control(20) = 10; // right-hand side
    control(21) = 1;  // and solution.
  }
  Mumps(const Mumps &) = delete;
  Mumps &operator=(const Mumps &) = delete;
  ~Mumps() { attempt(finish); }

  /// ICNTL(number) of MUMPS's manual.
  MUMPS_INT &control(int number) { return state.icntl[number - 1]; }

  /// Returns INFOG(1), which is the same on all ranks.
  int attempt(Job job) {
    state.job = job;
    dmumps_c(&state);
    return state.infog[0];
  }

  void run(Job job) {
    // MUMPS's estimate of its workspace can fall short, and then it asks for more.
    const auto wants_workspace = [](int status) {
      return status == -8 || status == -9 || status == -17 || status == -20;
    };
    int status = attempt(job);
    while (wants_workspace(status) && control(14) < 500) {
      control(14) = 2 * control(14) + 10;
      status = attempt(job);
    }
    if (status == -13 || status == -7 || status == -5)
      throw OutOfMemory("the direct solver ran out of memory.");
    if (status == -10 || status == -6 || status == -40)
      throw Breakdown(
          "the matrix is singular to round-off. Either the boundary conditions do not "
          "determine the solution, or the problem needs Solver/Type = automatic or qr.");
    if (wants_workspace(status) || status == -11 || status == -14 || status == -19)
      throw OutOfMemory("the direct solver needs far more memory than it foresaw.");
    if (status == -51 || status == -69)
      throw RunError("the system is too large for the direct solver's 32-bit integers. Set "
                     "Solver/Type = cg, or lower Adaptivity/Maximum dofs.");
    if (status < 0)
      throw RunError("the direct solver refused its input, which is a fault of dpgstar or of the "
                     "installed MUMPS. Try Solver/Type = qr, and report MUMPS's error " +
                     std::to_string(status) + ", " + std::to_string(state.infog[1]) + ".");
  }

  DMUMPS_STRUC_C state{};
};

namespace {

/// The lower triangles of the blocks. MUMPS sums the entries that repeat.
struct Triplets {
  Triplets(const SummedMatrix &system, double shift) {
    collectively(system.comm, [&] {
      for (int b = 0; b < system.n_blocks; ++b) {
        const auto [unknowns, matrix] = system.block(b);
        for (Index j = 0; j < matrix.cols(); ++j)
          for (Index i = j; i < matrix.rows(); ++i) {
            if (matrix(i, j) == 0 && i != j)
              continue;
            rows.push_back(unknowns[i] + 1);
            columns.push_back(unknowns[j] + 1);
            values.push_back(matrix(i, j) * (i == j ? 1 + shift : 1));
          }
      }
    });
  }

  std::vector<MUMPS_INT> rows;
  std::vector<MUMPS_INT> columns;
  std::vector<double> values;
};

SummedMatrix summed(const CondensedMatrix &system, const FreeDofs &free_dofs) {
  const int n_cells = system.space.cells().n_owned();
  const auto block = [&](int cell) -> SparseCholesky::Block {
    auto [indices, matrix] = system.space.restrict_matrix(cell, system.block(cell), system.is_free);
    for (int &index : indices)
      index = static_cast<int>(free_dofs.numbers[index]) - 1;
    return {std::move(indices), std::move(matrix)};
  };
  const auto count_entries = [&, n_cells] {
    double count = 0;
    for (int cell = 0; cell < n_cells; ++cell)
      count += static_cast<double>((system.block(cell).array() != 0).count());
    return count;
  };
  return {system.comm(), static_cast<int>(free_dofs.owned.size()),
          n_cells,       block,
          count_entries, [&] { return nested_dissection(system.space, free_dofs.numbers); }};
}

} // namespace

SparseFactors::SparseFactors(const SummedMatrix &system, double shift, double spare_bytes)
    : comm(system.comm), first_owned(sum_of_lower_ranks(system.n_owned, comm)) {
  const auto size = static_cast<int>(global_sum(system.n_owned, comm));
  if (size == 0 || (size_of(comm) == 1 && factorize_alone(system, shift, spare_bytes)))
    return;
  mumps = std::make_unique<Mumps>(comm);
  const auto require = [&](double bytes) {
    require_memory(bytes, spare_bytes, "the direct solver", "Solver/Type = cg may need less.",
                   comm);
  };
  const double n_entries = system.count_entries() / 2;
  const double matrix_bytes = 24 * n_entries;
  // For the analysis each rank also has its entries' graph twice, and the first rank that of all.
  const double of_all = global_sum(n_entries, comm);
  require(matrix_bytes + 12 * n_entries + (rank_of(comm) == 0 ? 12 * of_all : 0));
  std::vector<int> order = system.ordering();
  Triplets matrix(system, shift);
  DMUMPS_STRUC_C &state = mumps->state;
  state.n = size;
  state.perm_in = order.data();
  state.nnz_loc = static_cast<MUMPS_INT8>(matrix.values.size());
  state.irn_loc = matrix.rows.data();
  state.jcn_loc = matrix.columns.data();
  state.a_loc = matrix.values.data();
  mumps->run(Mumps::analyse);
  require(matrix_bytes + 1e6 * state.info[14]);
  mumps->run(Mumps::factorize);
  state.perm_in = state.irn_loc = state.jcn_loc = nullptr;
  state.a_loc = nullptr;
  state.nnz_loc = 0;
}

SparseFactors::~SparseFactors() = default;

/// False at a negative pivot, past which MUMPS goes on, and if memory is short: MUMPS needs less.
bool SparseFactors::factorize_alone(const SummedMatrix &system, double shift, double spare_bytes) {
  std::vector<SparseCholesky::Block> blocks;
  for (int b = 0; b < system.n_blocks; ++b) {
    Matrix &matrix = blocks.emplace_back(system.block(b)).values;
    if ((spare_bytes -= 8 * static_cast<double>(matrix.size())) < 0)
      return false;
    matrix.diagonal() *= 1 + shift;
  }
  collectively(
      comm, [&] { alone = std::make_unique<SparseCholesky>(std::move(blocks), system.n_owned); });
  if (alone->bytes() > spare_bytes || !alone->factorize())
    alone.reset();
  return alone != nullptr;
}

bool SparseFactors::has_negative_pivots() const {
  return mumps && mumps->state.infog[11] > 0;
}

Matrix SparseFactors::solve(Matrix right_hand_sides) const {
  if (alone)
    alone->solve(right_hand_sides);
  if (!mumps)
    return right_hand_sides;
  // MUMPS wants arrays also from a rank that has nothing, hence the spare rows.
  const auto n_owned = static_cast<int>(right_hand_sides.rows());
  const Index n_columns = right_hand_sides.cols();
  Matrix given = Matrix::Zero(n_owned + 1, n_columns);
  given.topRows(n_owned) = right_hand_sides;
  std::vector<int> given_rows(n_owned);
  std::iota(given_rows.begin(), given_rows.end(), first_owned + 1);
  given_rows.push_back(1);

  DMUMPS_STRUC_C &state = mumps->state;
  const int n_found = state.info[22];
  Matrix found(n_found + 1, n_columns);
  std::vector<int> found_rows(n_found + 1);
  state.nrhs = static_cast<int>(n_columns);
  state.nloc_rhs = n_owned;
  state.lrhs_loc = n_owned + 1;
  state.rhs_loc = given.data();
  state.irhs_loc = given_rows.data();
  state.lsol_loc = n_found + 1;
  state.sol_loc = found.data();
  state.isol_loc = found_rows.data();
  mumps->run(Mumps::solve);

  // Each rank has the rows that it eliminated: send them to their owners.
  found_rows.pop_back();
  for (int &row : found_rows)
    --row;
  const GhostExchange exchange(comm, n_owned, found_rows);
  Matrix all = Matrix::Zero(n_columns, n_owned + n_found);
  all.rightCols(n_found) = found.topRows(n_found).transpose();
  exchange.add_to_owners(all.data(), static_cast<int>(n_columns));
  return all.leftCols(n_owned).transpose();
}

DirectSolver::DirectSolver(const CondensedMatrix &system, double shift, double spare_bytes)
    : free_dofs(system), factors(summed(system, free_dofs), shift, spare_bytes) {}

Matrix DirectSolver::solve(const Matrix &right_hand_sides) const {
  DPGSTAR_ASSERT(right_hand_sides.rows() == free_dofs.numbers.size(),
                 "a right-hand side has a row per local dof");
  Matrix solutions = Matrix::Zero(right_hand_sides.rows(), right_hand_sides.cols());
  solutions(free_dofs.owned, Eigen::all) =
      factors.solve(right_hand_sides(free_dofs.owned, Eigen::all));
  return solutions;
}

} // namespace dpgstar
