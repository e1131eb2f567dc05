#include "spaces/interface_transfer.h"

#include "base/assertion.h"

#include <tuple>

namespace dpgstar {
namespace {

/// The values at all nodes of Q(p) from those on the boundary, by transfinite interpolation: the
/// identity less the product, over the axes, of the errors of linear interpolation.
Matrix extension(int dim, const InterfaceLayout &layout) {
  const Nodes &nodes = lobatto_points(layout.order());
  const int n = layout.order() + 1;
  Matrix error = Matrix::Identity(n, n);
  error(Eigen::all, std::array{0, n - 1}) -= lagrange_values({0, 1}, nodes);
  const Matrix all = Matrix::Identity(power(n, dim), power(n, dim)) - tensor_power(error, dim);
  std::vector<int> boundary;
  for (const auto &[index, part] : layout.trace_nodes())
    boundary.push_back(index[0] + n * (index[1] + n * index[2]));
  return all(Eigen::all, boundary);
}

/// From one component's dofs on the old cell to the nodes of a part of the new cell, which is the
/// given child of the old one, or the same for -1.
Matrix transfer_matrix(int dim, const InterfaceLayout &old, InterfaceKind kind, int child,
                       const InterfaceSpace::Block &block) {
  const Nodes &lobatto = lobatto_points(block.order);
  const Nodes inside = kind == InterfaceKind::flux ? gauss_rule(block.order).points
                                                   : Nodes(lobatto.begin() + 1, lobatto.end() - 1);
  std::vector<Matrix> factors;
  double across = 0;
  for (int axis = 0; axis < dim; ++axis) {
    const int digit = part_digit(block.part, axis);
    Nodes points = digit == 1 ? inside : Nodes{digit / 2.0};
    for (double &point : points)
      point = child < 0 ? point : in_parent(point, child, axis);
    if (digit == 1 || kind == InterfaceKind::trace)
      factors.push_back(lagrange_values(old.axis_nodes(kind), points));
    else
      across = points[0];
  }
  if (kind == InterfaceKind::trace)
    return product(tensor_product(factors), extension(dim, old));

  // The flux along an axis goes linearly from one face to the opposite one.
  const int face = face_of_part(dim, block.part);
  Matrix by_face = Matrix::Zero(1, 2L * dim);
  by_face(face - face % 2) = across - 1;
  by_face(face - face % 2 + 1) = across;
  factors.emplace_back((face % 2 == 0 ? -1 : 1) * (child < 0 ? 1 : 2.0 / power(2, dim)) * by_face);
  return tensor_product(factors);
}

} // namespace

Matrix transfer_interfaces(const InterfaceSpace &space, const std::vector<Inheritance> &sources,
                           Index n_functions) {
  DPGSTAR_ASSERT(static_cast<int>(sources.size()) == space.cells().n_owned(),
                 "each owned cell has a source to inherit from");
  const Variables &variables = space.variables();
  Matrix result = Matrix::Zero(space.exchange().n_local(), n_functions);
  std::map<int, InterfaceLayout> layouts;
  std::map<std::tuple<int, InterfaceKind, int, int, int>, Matrix> matrices;
  Matrix values;
  space.for_each_segment([&](const InterfaceSpace::Block &block, int k, int first, int count) {
    if (block.cell < 0)
      return;
    const Cell &cell = space.cells().cells[block.cell];
    const Inheritance &source = sources[block.cell];
    const InterfaceLayout &old =
        layouts.try_emplace(source.old_order, variables, source.old_order).first->second;
    DPGSTAR_ASSERT(source.values.size() >= old.size() * n_functions,
                   "a source has the interface dofs of every function");
    const auto dofs = Matrix::Map(source.values.data(), old.size(), n_functions);
    const Entity entity = cell.entities[block.part];
    const int child = source.was_split ? cell.child : -1;
    const InterfaceKind kind = variables.interface_components[k].kind;
    Matrix &matrix = matrices[{source.old_order, kind, child, block.part, block.order}];
    if (matrix.size() == 0)
      matrix = transfer_matrix(variables.dim, old, kind, child, block);
    values.noalias() = matrix.lazyProduct(dofs.middleRows(old.first(k), old.size(k)));
    const int n = variables.is_trace(k) ? std::max(block.order - 1, 1) : block.order;
    const int sign =
        variables.is_trace(k) ? 1 : entity.outward_sign(face_of_part(variables.dim, block.part));
    for (int node = 0; node < count; ++node)
      result.row(first + entity.node(node % n, node / n, n)) = sign * values.row(node);
  });
  space.turn_to_unknowns(result);
  return result;
}

} // namespace dpgstar
