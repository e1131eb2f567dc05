#include "spaces/interface_layout.h"

#include "base/assertion.h"

namespace dpgstar {
namespace {

/// The nodes on the cell's boundary, with Gauss's along the axis `along`, if that is not -1.
std::vector<InterfaceLayout::TraceNode> boundary_nodes(int dim, int order, int along) {
  std::vector<InterfaceLayout::TraceNode> nodes;
  for (int n = 0; n < power(order + 1, dim); ++n) {
    InterfaceLayout::TraceNode node{{}, 0};
    for (int axis = 0; axis < dim; ++axis) {
      const int index = node.index[axis] = n / power(order + 1, axis) % (order + 1);
      node.part +=
          power(3, axis) *
          (axis == along ? 1 : static_cast<int>(index > 0) + static_cast<int>(index == order));
    }
    if (node.part != interior_part(dim) && (along < 0 || node.index[along] < order))
      nodes.push_back(node);
  }
  return nodes;
}

} // namespace

InterfaceLayout::InterfaceLayout(const Variables &variables, int order)
    : dim(variables.dim), degree(order), components(variables.interface_components), offsets{0},
      face_dofs(variables.n_interfaces()) {
  DPGSTAR_ASSERT(order >= 1, "an interface space has an order of 1 or more");
  for (int along = -1; along < (variables.has_tangential_traces() ? dim : 0); ++along)
    nodes[1 + along] = boundary_nodes(dim, order, along);

  const int per_face = power(order, dim - 1);
  for (int c = 0; c < variables.n_interfaces(); ++c) {
    const int count =
        variables.is_flux(c) ? 2 * dim * per_face : static_cast<int>(nodes_of(c).size());
    for (int face = 0; face < 2 * dim; ++face)
      for (int i = 0; i < count; ++i)
        if (variables.is_flux(c) ? i / per_face == face
                                 : lies_in(nodes_of(c)[i].part, face_part(dim, face)))
          face_dofs[c][face].push_back(offsets[c] + i);
    offsets.push_back(offsets[c] + count);
  }
}

const Nodes &InterfaceLayout::axis_nodes(InterfaceKind kind) const {
  return kind == InterfaceKind::trace ? lobatto_points(degree) : gauss_rule(degree).points;
}

const Nodes &InterfaceLayout::axis_nodes(int component, int axis) const {
  const auto &[kind, field, partner, along] = components[component];
  return axis_nodes(kind == InterfaceKind::flux || axis == along ? InterfaceKind::flux
                                                                 : InterfaceKind::trace);
}

Matrix InterfaceLayout::reference_values(int component, int face, const Grid &grid) const {
  std::vector<Matrix> factors;
  for (int axis = 0; axis < dim; ++axis)
    if (axis != face / 2)
      factors.push_back(lagrange_values(axis_nodes(component, axis), grid[axis]));
  return tensor_product(factors);
}

InterfaceLayout::FaceBasis InterfaceLayout::basis_on(int component, int face, const Grid &grid,
                                                     const MappedPoints &points) const {
  const int direction = components[component].axis;
  const Matrix areas = points.area_vectors(face);
  if (direction < 0) {
    FaceBasis basis{on_face(component, face), reference_values(component, face, grid)};
    if (components[component].kind == InterfaceKind::flux)
      basis.values.array().colwise() /= areas.rowwise().norm().array();
    return basis;
  }
  // The vector is the sum of its dofs times the gradients of the face's coordinates along the face.
  const Matrix normals = areas.rowwise().normalized();
  FaceBasis basis{{}, Matrix(points.size(), 0)};
  for (int axis = 0; axis < dim; ++axis)
    if (const int k = component - direction + axis; axis != face / 2) {
      const auto gradient = points.inverse.middleCols(3L * axis, 3);
      const DenseVector slopes =
          gradient.col(direction) -
          gradient.cwiseProduct(normals).rowwise().sum().cwiseProduct(normals.col(direction));
      basis.dofs.insert(basis.dofs.end(), on_face(k, face).begin(), on_face(k, face).end());
      basis.values.conservativeResize(Eigen::NoChange, static_cast<Index>(basis.dofs.size()));
      basis.values.rightCols(on_face(k, face).size()) =
          slopes.asDiagonal() * reference_values(k, face, grid);
    }
  return basis;
}

int n_inner_nodes(int dimension, PerPartAxis orders) {
  return (dimension > 0 ? orders[0] - 1 : 1) * (dimension > 1 ? orders[1] - 1 : 1);
}

int n_tangential_dofs(int dimension, PerPartAxis orders) {
  const auto [p, q] = orders;
  return dimension == 0 ? 0 : dimension == 1 ? p : p * (q - 1) + q * (p - 1);
}

int n_entity_dofs(const Variables &variables, int component, int dimension, PerPartAxis orders) {
  if (const int axis = variables.interface_components[component].axis; axis >= 0)
    return axis == 0 ? n_tangential_dofs(dimension, orders) : 0;
  if (variables.is_trace(component))
    return n_inner_nodes(dimension, orders);
  return dimension == variables.dim - 1 ? n_inner_nodes(dimension, {orders[0] + 1, orders[1] + 1})
                                        : 0;
}

int first_entity_dof(const Variables &variables, int component, int dimension, PerPartAxis orders) {
  int first = 0;
  for (int c = 0; c < component; ++c)
    first += n_entity_dofs(variables, c, dimension, orders);
  return first;
}

} // namespace dpgstar
