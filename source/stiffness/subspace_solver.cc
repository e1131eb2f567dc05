#include "stiffness/subspace_solver.h"

#include "base/communication.h"
#include "base/memory.h"
#include "base/progress.h"
#include "linear/nested_dissection.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

using Rows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// What is prescribed can make functions dependent, and then the diagonal needs a share of itself.
/// The least that serves is best: on a slender body the softest modes are hardly stiffer. If the
/// last fails too, the matrix is indefinite.
constexpr std::array shifts{1e-14, 1e-11, 1e-8};

/// The subspace's functions on one cell.
struct CellBasis {
  /// A function's value at one of the cell's nodes.
  struct Term {
    int function;
    int node;
    double weight;
    /// Null if nothing is prescribed at the node that it comes from.
    const Matrix *projection;
  };

  void set(const NodalSpace &space, const Rows &values, std::size_t pack, int lane) {
    terms.clear();
    for (int node = 0, n = power(space.order(pack) + 1, space.dim); node < n; ++node)
      space.for_each_node(space.slot(pack, lane, node), [&](int from, double weight) {
        const Matrix *projection = space.projection_at(from);
        if (projection == nullptr || !projection->isZero(0))
          for (Rows::InnerIterator value(values, from); value; ++value)
            terms.push_back(
                {static_cast<int>(value.col()), node, weight * value.value(), projection});
      });
    std::sort(terms.begin(), terms.end(), [](const Term &a, const Term &b) {
      return std::tie(a.function, a.node) < std::tie(b.function, b.node);
    });
    starts.clear();
    for (std::size_t t = 0; t < terms.size(); ++t)
      if (t == 0 || terms[t].function != terms[t - 1].function)
        starts.push_back(t);
    starts.push_back(terms.size());
  }

  Index size() const { return static_cast<Index>(starts.size()) - 1; }

  /// Calls visit(place among the pack's values, weight) for a component of the cell's k-th
  /// function.
  template <typename Visit>
  void for_each_value(Index k, int c, int m, Index n_nodes, const Visit &visit) const {
    for (std::size_t t = starts[k]; t < starts[k + 1]; ++t)
      if (const Term &term = terms[t]; term.projection == nullptr)
        visit(c * n_nodes + term.node, term.weight);
      else
        for (int i = 0; i < m; ++i)
          visit(i * n_nodes + term.node, term.weight * (*term.projection)(i, c));
  }

  std::vector<Term> terms;
  std::vector<std::size_t> starts;
};

} // namespace

Indefinite::Indefinite()
    : RunError("the problem is not positive definite, or too ill-conditioned for this method. The "
               "default method takes such problems: name it in Discretization/Method.") {}

SubspaceSolver::Blocks SubspaceSolver::form_blocks(const Stiffness &stiffness) const {
  const int m = space.n_components;
  Blocks blocks;
  std::array<CellBasis, n_lanes> bases;
  std::array<Matrix, n_lanes> images;
  Lanes values;
  for (std::size_t p = 0; p < space.packs().size(); ++p) {
    report_progress(static_cast<double>(p), static_cast<double>(space.packs().size()));
    const int n_cells = space.packs()[p].size();
    const Index n_nodes = power(space.order(p) + 1, space.dim);
    Index most = 0;
    for (int lane = 0; lane < n_cells; ++lane) {
      bases[lane].set(space, subspace.values, p, lane);
      images[lane].resize(bases[lane].size() * m, n_nodes * m);
      most = std::max(most, bases[lane].size());
    }
    for (Index j = 0; j < most * m; ++j) {
      set_zeros(values, n_nodes * m);
      for (int lane = 0; lane < n_cells; ++lane)
        if (j < images[lane].rows())
          bases[lane].for_each_value(j / m, static_cast<int>(j % m), m, n_nodes,
                                     [&](Index i, double weight) { values[i][lane] += weight; });
      stiffness.apply_on(p, values);
      for (int lane = 0; lane < n_cells; ++lane)
        for (Index i = 0; i < n_nodes * m && j < images[lane].rows(); ++i)
          images[lane](j, i) = values[i][lane];
    }
    for (int lane = 0; lane < n_cells; ++lane) {
      const CellBasis &basis = bases[lane];
      std::vector<int> own(basis.size() * m);
      for (std::size_t j = 0; j < own.size(); ++j)
        own[j] = basis.terms[basis.starts[j / m]].function * m + static_cast<int>(j % m);
      if (own.empty())
        continue;
      // The cells of one element have the same functions.
      if (blocks.empty() || blocks.back().unknowns != own)
        blocks.push_back({std::move(own), Matrix::Zero(basis.size() * m, basis.size() * m)});
      Matrix &block = blocks.back().values;
      for (Index j = 0; j < block.cols(); ++j)
        basis.for_each_value(
            j / m, static_cast<int>(j % m), m, n_nodes,
            [&](Index i, double weight) { block.col(j) += weight * images[lane].col(i); });
    }
  }
  return blocks;
}

void SubspaceSolver::drop_zeros(Blocks &blocks) {
  DenseVector diagonal = DenseVector::Zero(subspace.values.cols() * space.n_components);
  for (const auto &[own, values] : blocks)
    diagonal(own) += values.diagonal();
  diagonal = global_sum(std::move(diagonal), space.discretization.comm());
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

std::vector<int> SubspaceSolver::ordering(const Blocks &blocks) const {
  const int m = space.n_components;
  std::vector<int> leaders(unknowns.size());
  for (int row = 0; row < static_cast<int>(leaders.size()); ++row) {
    bool starts = row == 0;
    for (int f = unknowns[row] / m; !starts && f > unknowns[row - 1] / m; --f)
      starts = subspace.starts_group[f];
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
  return nested_dissection(cliques, static_cast<int>(unknowns.size()), space.discretization.comm());
}

void SubspaceSolver::factorize_in_single_precision(const Blocks &blocks) {
  std::vector<double> all;
  for (const auto &[own, values] : blocks) {
    const DenseVector scales = roots(own).cwiseInverse();
    const Matrix scaled = scales.asDiagonal() * values * scales.asDiagonal();
    all.push_back(static_cast<double>(own.size()));
    all.insert(all.end(), own.begin(), own.end());
    all.insert(all.end(), scaled.data(), scaled.data() + scaled.size());
  }
  all = gather_on_first_rank(all, space.discretization.comm());
  on_first_rank(space.discretization.comm(), [&] {
    std::vector<CellRows<float>> cells;
    for (const double *at = all.data(); at != all.data() + all.size();) {
      const auto n = static_cast<Index>(*at++);
      cells.push_back({{at, at + n}, Matrix::Map(at + n, n, n).cast<float>()});
      at += n + n * n;
    }
    in_float = frontal_factorization(std::move(cells), static_cast<int>(unknowns.size()), true);
  });
}

SubspaceSolver::SubspaceSolver(const Stiffness &stiffness, Subspace subspace, double memory_limit,
                               bool in_single_precision)
    : space(stiffness.space), subspace(std::move(subspace)) {
  MPI_Comm comm = space.discretization.comm();
  Blocks blocks = form_blocks(stiffness);
  drop_zeros(blocks);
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
                            [&] { return ordering(blocks); }};
  for (const double shift : shifts)
    try {
      if (!factors.emplace(matrix, shift, spare_memory(memory_limit, comm)).has_negative_pivots())
        return;
    } catch (const Breakdown &) { // The next shift may do.
    }
  throw Indefinite();
}

DenseVector SubspaceSolver::apply_inverse(const DenseVector &right_hand_side) const {
  MPI_Comm comm = space.discretization.comm();
  const Index m = space.n_components;
  const Rows &values = subspace.values;
  DenseVector amounts = DenseVector::Zero(values.cols() * m);
  for (Index node = 0; node < space.exchange().n_owned(); ++node)
    for (Rows::InnerIterator value(values, node); value; ++value)
      for (Index c = 0; c < m; ++c)
        amounts[value.col() * m + c] += value.value() * right_hand_side[node * m + c];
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

  DenseVector result = space.zeros();
  for (Index node = 0; node < space.exchange().n_owned(); ++node)
    for (Rows::InnerIterator value(values, node); value; ++value)
      for (Index c = 0; c < m; ++c)
        result[node * m + c] += value.value() * amounts[value.col() * m + c];
  space.constrain(result);
  return result;
}

} // namespace dpgstar
