#include "linear/replicated_factors.h"

#include "base/communication.h"
#include "base/memory.h"
#include "linear/nested_dissection.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// What is prescribed can make functions dependent, and then the diagonal needs a share of itself.
/// The least that serves is best: on a slender body the softest modes are hardly stiffer. If the
/// last fails too, the matrix is indefinite.
constexpr std::array shifts{1e-14, 1e-11, 1e-8};

} // namespace

Indefinite::Indefinite()
    : RunError("the problem is not positive definite, or too ill-conditioned for this method. The "
               "default method takes such problems: name it in Discretization/Method.") {}

void ReplicatedFactors::drop_zeros(Blocks &blocks, Index size) {
  DenseVector diagonal = DenseVector::Zero(size);
  for (const auto &[own, values] : blocks)
    diagonal(own) += values.diagonal();
  diagonal = global_sum(std::move(diagonal), comm);
  if (!(diagonal.array() >= 0).all())
    throw Indefinite();
  std::vector<int> rows(diagonal.size(), -1);
  for (int i = 0; i < diagonal.size(); ++i)
    if (diagonal[i] > 0) {
      rows[i] = static_cast<int>(unknowns.size());
      unknowns.push_back(i);
    }
  roots = diagonal(unknowns).cwiseSqrt();
  std::vector<int> kept;
  for (auto &[own, values] : blocks) {
    kept.clear();
    for (int i = 0; i < static_cast<int>(own.size()); ++i)
      if (rows[own[i]] >= 0) {
        own[kept.size()] = rows[own[i]];
        kept.push_back(i);
      }
    if (kept.size() < own.size())
      values = values(kept, kept).eval();
    own.resize(kept.size());
  }
  blocks.erase(std::remove_if(blocks.begin(), blocks.end(),
                              [](const auto &block) { return block.unknowns.empty(); }),
               blocks.end());
}

std::vector<int> ReplicatedFactors::ordering(const Blocks &blocks,
                                             const std::vector<bool> &starts_group) const {
  std::vector<int> leaders(unknowns.size());
  for (int row = 0; row < static_cast<int>(leaders.size()); ++row) {
    bool starts = row == 0;
    for (int f = unknowns[row]; !starts && f > unknowns[row - 1]; --f)
      starts = starts_group[f];
    leaders[row] = starts ? row + 1 : leaders[row - 1];
  }
  std::vector<int> cliques;
  for (const SparseCholesky::Block &block : blocks) {
    const std::size_t count = cliques.size();
    cliques.push_back(0);
    for (const int row : block.unknowns)
      if (cliques[count] == 0 || cliques.back() != leaders[row]) {
        cliques.push_back(leaders[row]);
        ++cliques[count];
      }
  }
  return nested_dissection(cliques, static_cast<int>(unknowns.size()), comm);
}

void ReplicatedFactors::factorize_in_single_precision(const Blocks &blocks) {
  std::vector<double> all;
  for (const auto &[own, values] : blocks) {
    const DenseVector scales = roots(own).cwiseInverse();
    const Matrix scaled = scales.asDiagonal() * values * scales.asDiagonal();
    all.push_back(static_cast<double>(own.size()));
    all.insert(all.end(), own.begin(), own.end());
    all.insert(all.end(), scaled.data(), scaled.data() + scaled.size());
  }
  all = gather_on_first_rank(all, comm);
  on_first_rank(comm, [&] {
    std::vector<CellRows<float>> cells;
    for (const double *at = all.data(); at != all.data() + all.size();) {
      const auto n = static_cast<Index>(*at++);
      cells.push_back({{at, at + n}, Matrix::Map(at + n, n, n).cast<float>()});
      at += n + n * n;
    }
    in_float = frontal_factorization(std::move(cells), static_cast<int>(unknowns.size()), true);
  });
}

ReplicatedFactors::ReplicatedFactors(Blocks blocks, const std::vector<bool> &starts_group,
                                     MPI_Comm comm, double memory_limit, bool in_single_precision)
    : comm(comm) {
  drop_zeros(blocks, static_cast<Index>(starts_group.size()));
  if (in_single_precision) {
    factorize_in_single_precision(blocks);
    return;
  }
  const auto count_entries = [&] {
    double count = 0;
    for (const SparseCholesky::Block &block : blocks)
      count += static_cast<double>(block.values.size());
    return count;
  };
  // The first rank holds the right-hand sides.
  const SummedMatrix matrix{comm,
                            rank_of(comm) == 0 ? static_cast<int>(unknowns.size()) : 0,
                            static_cast<int>(blocks.size()),
                            [&](int b) { return blocks[b]; },
                            count_entries,
                            [&] { return ordering(blocks, starts_group); }};
  for (const double shift : shifts)
    try {
      if (!factors.emplace(matrix, shift, spare_memory(memory_limit, comm)).has_negative_pivots())
        return;
    } catch (const Breakdown &) { // The next shift may do.
    }
  throw Indefinite();
}

DenseVector ReplicatedFactors::solve(DenseVector amounts) const {
  DenseVector rows = global_sum(DenseVector(amounts(unknowns)), comm);
  if (factors) {
    const Matrix solved = factors->solve(rows.head(rank_of(comm) == 0 ? rows.size() : 0));
    rows.head(solved.rows()) = solved;
  } else if (in_float) {
    VectorOf<float> none;
    VectorOf<float> scaled = rows.cwiseQuotient(roots).cast<float>();
    in_float->solve(none, scaled);
    rows = -scaled.cast<double>().cwiseQuotient(roots);
  }
  MPI_Bcast(rows.data(), static_cast<int>(rows.size()), MPI_DOUBLE, 0, comm);
  amounts.setZero();
  amounts(unknowns) = rows;

  return amounts;
}

void add_ghost_rows(const GhostExchange &exchange, SparseRows &rows) {
  if (size_of(exchange.comm()) == 1)
    return;
  const int *starts = rows.outerIndexPtr();
  int width = 0;
  for (int node = 0; node < exchange.n_owned(); ++node)
    width = std::max(width, starts[node + 1] - starts[node]);
  width = static_cast<int>(global_max(width, exchange.comm()));
  const int n_ghosts = exchange.n_local() - exchange.n_owned();
  std::vector<std::vector<std::pair<int, double>>> ghosts(n_ghosts);
  Matrix entries(2, exchange.n_local());
  for (int k = 0; k < width; ++k) {
    entries.setZero();
    for (int node = 0; node < exchange.n_owned(); ++node)
      if (const int at = starts[node] + k; at < starts[node + 1])
        entries.col(node) << rows.innerIndexPtr()[at], rows.valuePtr()[at];
    exchange.update(entries.data(), 2);
    for (int g = 0; g < n_ghosts; ++g)
      if (const auto entry = entries.col(exchange.n_owned() + g); entry[1] != 0)
        ghosts[g].emplace_back(static_cast<int>(entry[0]), entry[1]);
  }
  for (int g = 0; g < n_ghosts; ++g) {
    rows.startVec(exchange.n_owned() + g);
    for (const auto &[column, value] : ghosts[g])
      rows.insertBack(exchange.n_owned() + g, column) = value;
  }
}

} // namespace dpgstar
