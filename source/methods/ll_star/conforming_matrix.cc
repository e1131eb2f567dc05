#include "methods/ll_star/conforming_matrix.h"

#include "base/memory.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {

DenseVector multiply(const ConformingSpace &rows, const CellMatrices &matrices,
                     const ConformingSpace &columns, const DenseVector &vector, bool transposed) {
  const DenseVector input = columns.with_ghosts(vector);
  return rows.assemble([&](int c) -> DenseVector {
    const DenseVector own = columns.gather(c, input);
    return transposed ? transposed_product(*matrices[c], own) : product(*matrices[c], own);
  });
}

ConformingMatrix::ConformingMatrix(const ConformingSpace &space, CellMatrices matrices,
                                   const DenseVector &fixed)
    : space(space), matrices(std::move(matrices)), is_free(space.skeleton.exchange().n_local()) {
  for (const InterfaceSpace::Block &block : space.skeleton.blocks())
    for (int dof = block.first; dof < block.first + block.size; ++dof)
      is_free[dof] = fixed.size() == 0 || fixed[dof] == 0;
  const CellTable &table = space.skeleton.cells();
  collectively(table.comm(), [&] {
    for (int c = 0; c < table.n_owned(); ++c) {
      const Matrix &matrix = *this->matrices[c];
      const Index n = space.n_bubbles(c);
      const Index rest = matrix.rows() - n;
      if (classes.count(&matrix) > 0)
        continue;
      Condensed &cell =
          classes[&matrix] = {matrix.topLeftCorner(n, n), matrix.topRightCorner(n, rest),
                              matrix.bottomRightCorner(rest, rest)};
      if (!cholesky(cell.factor))
        throw std::runtime_error("the equation does not determine the solution on " +
                                 table.shapes[c].place() +
                                 ". Are the coefficients of a sane size?");
      solve_lower(cell.factor, cell.coupling);
      cell.remainder -= normal_matrix(cell.coupling);
    }
  });
}

DenseVector ConformingMatrix::condense(const DenseVector &load) const {
  const Index n_skeleton = space.skeleton.exchange().n_local();
  DenseVector result = space.assemble([&](int c) {
    DenseVector bubbles = space.bubbles(c, load);
    solve_lower(condensed(c).factor, bubbles);
    DenseVector local(matrices[c]->rows());
    local << bubbles, -transposed_product(condensed(c).coupling, bubbles);
    return local;
  });
  result.head(n_skeleton) += load.head(n_skeleton);
  return result;
}

DenseVector ConformingMatrix::solve(const DenseVector &load, double memory_limit) {
  const InterfaceSpace &skeleton = space.skeleton;
  if (!factors)
    factors.emplace(
        CondensedMatrix{skeleton, is_free,
                        [this](int c) -> const Matrix & { return condensed(c).remainder; }},
        0, spare_memory(memory_limit, skeleton.cells().comm()));
  const GhostExchange &exchange = skeleton.exchange();
  DenseVector result = condense(load);
  result.head(exchange.n_local()) = factors->solve(result.head(exchange.n_local()));
  const DenseVector known = space.with_ghosts(result);
  for (int c = 0; c < skeleton.cells().n_owned(); ++c) {
    auto bubbles = space.bubbles(c, result);
    add_product(bubbles, -1, condensed(c).coupling,
                space.gather(c, known).tail(condensed(c).coupling.cols()));
    solve_lower_transposed(condensed(c).factor, bubbles);
  }
  return result;
}

DenseVector ConformingMatrix::local_norms(const DenseVector &load) const {
  const InterfaceSpace &skeleton = space.skeleton;
  const int n_cells = skeleton.cells().n_owned();
  const DenseVector residual = space.with_ghosts(condense(load));
  DenseVector diagonal = DenseVector::Zero(skeleton.exchange().n_local());
  for (int c = 0; c < n_cells; ++c) {
    const auto [indices, matrix] = skeleton.restrict_matrix(c, condensed(c).remainder, is_free);
    diagonal(indices) += matrix.diagonal();
  }
  skeleton.exchange().add_to_owners(diagonal.data());
  skeleton.exchange().update(diagonal.data());

  DenseVector norms(n_cells);
  collectively(skeleton.cells().comm(), [&] {
    for (int c = 0; c < n_cells; ++c) {
      auto [indices, matrix] = skeleton.restrict_matrix(c, condensed(c).remainder, is_free);
      // The excess keeps the factorization alive where a lone cell has no neighbour to fix it.
      matrix.diagonal() = (1 + 1e-12) * diagonal(indices);
      if (!cholesky(matrix))
        throw std::runtime_error("a local problem of the indicator is singular.");
      DenseVector local = residual(indices);
      solve_lower(matrix, local);
      norms[c] = std::sqrt(local.squaredNorm() + space.bubbles(c, residual).squaredNorm());
    }
  });
  return norms;
}

} // namespace dpgstar
