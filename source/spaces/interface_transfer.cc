#include "spaces/interface_transfer.h"

#include "base/assertion.h"
#include "spaces/tangential_dofs.h"

#include <tuple>

namespace dpgstar {
namespace {

/// The values at all nodes of Q(p) from those on the boundary, by transfinite interpolation: the
/// identity less the product, over the axes, of the errors of linear interpolation.
/// A tangential trace has all its nodes along its own axis, `along`.
Matrix extension(int dim, const InterfaceLayout &layout, int component, int along) {
  const int n = layout.order() + 1;
  std::vector<Matrix> errors(dim, Matrix::Identity(n, n));
  for (int axis = 0; axis < dim; ++axis)
    if (axis == along)
      errors[axis].setIdentity(n - 1, n - 1);
    else
      errors[axis](Eigen::all, std::array{0, n - 1}) -=
          lagrange_values({0, 1}, lobatto_points(n - 1));
  Matrix all = -tensor_product(errors);
  all.diagonal().array() += 1;
  std::vector<Index> boundary;
  for (const auto &[index, part] : layout.nodes_of(component))
    boundary.push_back(index[0] + errors[0].rows() * (index[1] + errors[1].rows() * index[2]));
  return all(Eigen::all, boundary);
}

/// The nodes of a block along one axis, in the coordinates of the old cell.
Nodes nodes_in_old(const InterfaceSpace::Block &block, int axis, bool are_gauss, int child) {
  Nodes points = block.grid(are_gauss ? InterfaceKind::flux : InterfaceKind::trace)[axis];
  for (double &point : points)
    point = child < 0 ? point : in_parent(point, child, axis);
  return points;
}

/// From one component's dofs on the old cell to the nodes of a part of the new cell, which is the
/// given child of the old one, or the same for -1.
Matrix transfer_matrix(int dim, const InterfaceLayout &old, int component, InterfaceKind kind,
                       int child, const InterfaceSpace::Block &block) {
  std::vector<Matrix> factors;
  double across = 0;
  for (int axis = 0; axis < dim; ++axis) {
    const Nodes points = nodes_in_old(block, axis, kind == InterfaceKind::flux, child);
    if (part_digit(block.part, axis) == 1 || kind == InterfaceKind::trace)
      factors.push_back(lagrange_values(old.axis_nodes(kind), points));
    else
      across = points[0];
  }
  if (kind == InterfaceKind::trace)
    return product(tensor_product(factors), extension(dim, old, component, -1));

  // The flux along an axis goes linearly from one face to the opposite one.
  const int face = face_of_part(dim, block.part);
  Matrix by_face = Matrix::Zero(1, 2L * dim);
  by_face(face - face % 2) = across - 1;
  by_face(face - face % 2 + 1) = across;
  factors.emplace_back((face % 2 == 0 ? -1 : 1) * (child < 0 ? 1 : 2.0 / power(2, dim)) * by_face);
  return tensor_product(factors);
}

} // namespace

Matrix tangential_transfer(const CellTable &table, const InterfaceLayout &layout, int component,
                           int child, const InterfaceSpace::Block &block) {
  const int dim = table.dim;
  const PartAxes axes = axes_of(block.part);
  Matrix result(n_tangential_dofs(block.dimension, block.orders), dim * layout.size(component));
  for (int direction = 0; direction < axes.count; ++direction) {
    const int along = axes.axis[direction];
    std::vector<Matrix> factors(dim);
    for (int axis = 0; axis < dim; ++axis)
      factors[axis] = lagrange_values(layout.axis_nodes(component + along, axis),
                                      nodes_in_old(block, axis, axis == along, child));
    const Matrix values = tensor_product(factors);
    Matrix grid = Matrix::Zero(values.rows(), result.cols());
    grid.middleCols(1L * along * layout.size(component), layout.size(component)) =
        (child < 0 ? 1 : 0.5) * product(values, extension(dim, layout, component + along, along));
    place_tangential_dofs(table.cells[block.cell].entities[block.part], block.orders, direction,
                          grid, result);
  }
  return result;
}

Matrix transfer_interfaces(const InterfaceSpace &space, const std::vector<Inheritance> &sources,
                           Index n_functions) {
  DPGSTAR_ASSERT(static_cast<int>(sources.size()) == space.cells().n_owned(),
                 "each owned cell has a source to inherit from");
  const Variables &variables = space.variables();
  Matrix result = Matrix::Zero(space.exchange().n_local(), n_functions);
  std::map<int, InterfaceLayout> layouts;
  std::map<std::tuple<int, InterfaceKind, int, int, PerPartAxis, unsigned>, Matrix> matrices;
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
    const bool is_tangential = variables.is_tangential(k);
    Matrix &matrix = matrices[{source.old_order, kind, child, block.part, block.orders,
                               is_tangential ? unsigned{entity.frame} : 0}];
    if (matrix.size() == 0)
      matrix = is_tangential ? tangential_transfer(space.cells(), old, k, child, block)
                             : transfer_matrix(variables.dim, old, k, kind, child, block);
    values.noalias() = matrix.lazyProduct(dofs.middleRows(old.first(k), matrix.cols()));
    if (is_tangential) {
      result.middleRows(first, count) = values;
      return;
    }

    const int sign =
        variables.is_trace(k) ? 1 : entity.outward_sign(face_of_part(variables.dim, block.part));
    for (int node = 0; node < count; ++node)
      result.row(first + space.node_on(block, kind, node)) = sign * values.row(node);
  });
  space.turn_to_unknowns(result);
  return result;
}

} // namespace dpgstar
