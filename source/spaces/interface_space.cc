#include "spaces/interface_space.h"

#include "base/assertion.h"
#include "quadrature/part_grid.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {

Grid InterfaceSpace::Block::grid(InterfaceKind kind) const {
  Grid result = part_grid(part, {});
  for (int a = 0; a < dimension; ++a) {
    const Nodes &lobatto = lobatto_points(orders[a]);
    result[axes_of(part).axis[a]] = kind == InterfaceKind::flux
                                        ? gauss_rule(orders[a]).points
                                        : Nodes(lobatto.begin() + 1, lobatto.end() - 1);
  }
  return result;
}

int InterfaceSpace::node_on(const Block &block, InterfaceKind kind, int point) const {
  if (block.dimension == 0)
    return 0;
  const int ends = kind == InterfaceKind::flux ? 0 : 1;
  const PerPartAxis n{block.orders[0] - ends, block.orders[1] - ends};
  return table->cells[block.cell].entities[block.part].node(point % n[0], point / n[0], n);
}

double InterfaceSpace::n_unknowns() const {
  double count = 0;
  for (const Block &block : entity_blocks)
    count += block.cell >= 0 ? block.size : 0;
  return global_sum(count, table->comm());
}

void InterfaceSpace::gather(int cell, const double *vector, double *local) const {
  const int n = n_dofs(cell);
  for (int dof = 0; dof < n; ++dof) {
    double sum = 0;
    for_each_term(cell, dof, [&](int index, double weight) { sum += weight * vector[index]; });
    local[dof] = sum;
  }
  if (has_impedance(cell))
    DenseVector::Map(local, n) = product(couplings.at(cell), DenseVector::Map(local, n));
}

void InterfaceSpace::scatter(int cell, const double *local, double *vector) const {
  const int n = n_dofs(cell);
  DenseVector coupled;
  if (has_impedance(cell))
    local = (coupled = transposed_product(couplings.at(cell), DenseVector::Map(local, n))).data();
  for (int dof = 0; dof < n; ++dof)
    for_each_term(cell, dof,
                  [&](int index, double weight) { vector[index] += weight * local[dof]; });
}

Matrix InterfaceSpace::before_impedances(int cell, const Matrix &local) const {
  return transposed_product(couplings.at(cell), product(local, couplings.at(cell)));
}

InterfaceSpace::Restriction InterfaceSpace::restrict_matrix(int cell, const Matrix &local,
                                                            const std::vector<bool> &keep) const {
  // C^T S C for a symmetric S, as two sparse products from the right.
  return restrict_columns(cell, restrict_columns(cell, local, keep).matrix.transpose(), keep);
}

InterfaceSpace::Restriction InterfaceSpace::restrict_columns(int cell, const Matrix &local,
                                                             const std::vector<bool> &keep) const {
  DPGSTAR_ASSERT(local.cols() == n_dofs(cell) &&
                     static_cast<int>(keep.size()) == exchange().n_local(),
                 "a cell's matrix has a column per dof, and the mask a flag per local dof");
  std::vector<int> dofs;
  std::vector<Term> kept;
  Restriction result;
  for (int dof = 0; dof < local.cols(); ++dof)
    for_each_term(cell, dof, [&](int index, double weight) {
      if (keep[index]) {
        dofs.push_back(dof);
        kept.push_back({index, weight});
        result.indices.push_back(index);
      }
    });
  std::vector<int> &indices = result.indices;
  std::sort(indices.begin(), indices.end());
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
  for (Term &term : kept)
    term.index = static_cast<int>(std::lower_bound(indices.begin(), indices.end(), term.index) -
                                  indices.begin());

  const Matrix coupled = has_impedance(cell) ? product(local, couplings.at(cell)) : Matrix();
  const Matrix &columns = has_impedance(cell) ? coupled : local;
  result.matrix.setZero(local.rows(), static_cast<Index>(indices.size()));
  for (std::size_t t = 0; t < kept.size(); ++t)
    result.matrix.col(kept[t].index) += kept[t].weight * columns.col(dofs[t]);
  return result;
}

} // namespace dpgstar
