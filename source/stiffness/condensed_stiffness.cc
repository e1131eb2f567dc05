#include "stiffness/condensed_stiffness.h"

#include "algebra/decompositions.h"
#include "base/memory.h"
#include "solvers/condition_number.h"
#include "stiffness/subspace_solver.h"

namespace dpgstar {
namespace {

/// In a cell's interface dofs, from its matrix in the nodes.
Matrix condensed(const Matrix &matrix, const Stiffness &stiffness, const InterfaceLayout &layout) {
  const int n = layout.order() + 1;
  const int n_nodes = power(n, stiffness.space.dim);
  std::vector<int> outer;
  std::vector<int> dofs;
  for (int c = 0; c < stiffness.space.n_components; ++c) {
    int dof = layout.first(stiffness.form.traces[c]);
    for (const auto &[index, part] : layout.trace_nodes()) {
      outer.push_back(c * n_nodes + index[0] + n * (index[1] + n * index[2]));
      dofs.push_back(dof++);
    }
  }
  std::vector<int> inner;
  for (int i = 0; i < matrix.rows(); ++i)
    if (!std::binary_search(outer.begin(), outer.end(), i))
      inner.push_back(i);
  const Matrix coupling = matrix(inner, outer);
  Matrix result = Matrix::Zero(layout.size(), layout.size());
  result(dofs, dofs) = matrix(outer, outer);
  if (!inner.empty())
    result(dofs, dofs) -=
        transposed_product(coupling, solve_square(matrix(inner, inner), coupling));
  return result;
}

} // namespace

double condensed_condition_number(const Stiffness &stiffness, double memory_limit) {
  const NodalSpace &space = stiffness.space;
  const InterfaceSpace &interfaces = space.discretization.space;
  std::vector<Matrix> blocks(interfaces.cells().n_owned());
  Lanes values;
  for (std::size_t p = 0; p < space.packs().size(); ++p) {
    const std::vector<int> &cells = space.packs()[p].cells;
    const Index size =
        static_cast<Index>(power(space.order(p) + 1, space.dim)) * space.n_components;
    std::vector<Matrix> matrices(cells.size(), Matrix(size, size));
    for (Index j = 0; j < size; ++j) {
      set_zeros(values, size);
      values[j].setOnes();
      stiffness.apply_on(p, values);
      for (int lane = 0; lane < space.packs()[p].size(); ++lane)
        matrices[lane].col(j) = values_in_lane(values, lane, size);
    }
    for (std::size_t lane = 0; lane < cells.size(); ++lane)
      blocks[cells[lane]] = condensed(matrices[lane], stiffness, interfaces.layout(cells[lane]));
  }
  std::vector<bool> is_free = space.discretization.boundary.is_free;
  interfaces.for_each_segment([&](const InterfaceSpace::Block &, int k, int first, int n) {
    if (interfaces.variables().is_flux(k))
      std::fill_n(is_free.begin() + first, n, false);
  });
  const CondensedMatrix matrix(interfaces, is_free,
                               [&](int cell) -> const Matrix & { return blocks[cell]; });
  const DirectSolver factors(matrix, 0, spare_memory(memory_limit, matrix.comm()));
  return condition_number(
      matrix, [&](const DenseVector &vector) -> DenseVector { return factors.solve(vector); });
}

} // namespace dpgstar
