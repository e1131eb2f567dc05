#include "stiffness/subspace_solver.h"

#include "base/communication.h"
#include "base/progress.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

using Rows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// Subspace::starts_group, for each of `m` components of each function.
std::vector<bool> groups_of(const Subspace &subspace, int m) {
  std::vector<bool> starts(subspace.starts_group.size() * m);
  for (std::size_t f = 0; f < subspace.starts_group.size(); ++f)
    starts[f * m] = subspace.starts_group[f];
  return starts;
}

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

SubspaceSolver::SubspaceSolver(const Stiffness &stiffness, Subspace subspace, double memory_limit,
                               bool in_single_precision)
    : space(stiffness.space), subspace(std::move(subspace)),
      factors(form_blocks(stiffness), groups_of(this->subspace, space.n_components),
              space.discretization.comm(), memory_limit, in_single_precision) {}

DenseVector SubspaceSolver::apply_inverse(const DenseVector &right_hand_side) const {
  const Index m = space.n_components;
  const Rows &values = subspace.values;
  DenseVector amounts = DenseVector::Zero(values.cols() * m);
  for (Index node = 0; node < space.exchange().n_owned(); ++node)
    for (Rows::InnerIterator value(values, node); value; ++value)
      for (Index c = 0; c < m; ++c)
        amounts[value.col() * m + c] += value.value() * right_hand_side[node * m + c];
  amounts = factors.solve(std::move(amounts));
  DenseVector result = space.zeros();
  for (Index node = 0; node < space.exchange().n_owned(); ++node)
    for (Rows::InnerIterator value(values, node); value; ++value)
      for (Index c = 0; c < m; ++c)
        result[node * m + c] += value.value() * amounts[value.col() * m + c];
  space.constrain(result);
  return result;
}

} // namespace dpgstar
