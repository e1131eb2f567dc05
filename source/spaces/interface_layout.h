#pragma once

#include "coarse/cell_parts.h"
#include "coarse/cell_shape.h"

#include <dpgstar/equations/variables.h>

namespace dpgstar {

/// The interface dofs of one cell of order p, component after component. If its order differs by
/// axis, p is the highest, and its functions are some of these.
///
/// A trace has the Gauss-Lobatto nodes of Q(p) that lie on the cell's boundary. A flux has the
/// Gauss nodes of Q(p-1) on each face, and its dofs are the outward flux per reference area, which
/// is the normal trace of the Piola map.
///
/// A tangential trace is that of Nedelec's space. Its component a has the dofs of the reference
/// axis a, which are v . dx/dxi_a at Gauss nodes along that axis and Gauss-Lobatto nodes across it.
class InterfaceLayout {
public:
  struct TraceNode {
    /// Along each axis, from 0 to p.
    std::array<int, 3> index;
    int part;
  };

  InterfaceLayout(const Variables &variables, int order);

  int order() const { return degree; }
  int size() const { return offsets.back(); }
  int first(int component) const { return offsets[component]; }
  int size(int component) const { return offsets[component + 1] - offsets[component]; }
  const std::vector<TraceNode> &trace_nodes() const { return nodes[0]; }
  /// Those of a trace, or of a tangential one's reference axis.
  const std::vector<TraceNode> &nodes_of(int component) const {
    return nodes[1 + components[component].axis];
  }

  /// The dofs of a component on a face, as a tensor grid in the order of the cell's axes.
  const std::vector<int> &on_face(int component, int face) const {
    return face_dofs[component][face];
  }
  /// The nodes of that grid along one axis.
  const Nodes &axis_nodes(InterfaceKind kind) const;
  const Nodes &axis_nodes(int component, int axis) const;

  /// The dofs on a face that a component depends on, and its values for each, a column each.
  struct FaceBasis {
    std::vector<int> dofs;
    Matrix values;
  };
  /// Along x, y or z and per area, at a grid of the face and its image.
  FaceBasis basis_on(int component, int face, const Grid &grid, const MappedPoints &points) const;

private:
  Matrix reference_values(int component, int face, const Grid &grid) const;

  int dim;
  int degree;
  std::vector<InterfaceComponent> components;
  std::vector<int> offsets;
  std::array<std::vector<TraceNode>, 4> nodes;
  std::vector<std::array<std::vector<int>, 6>> face_dofs;
};

/// The dofs of one component inside an entity of this dimension and these orders. The first
/// component of a tangential trace has those of all: direction after direction, each with its Gauss
/// nodes fastest.
int n_entity_dofs(const Variables &variables, int component, int dimension, PerPartAxis orders);

/// An entity holds its dofs component after component. With `component` one past the last, this
/// is their number.
int first_entity_dof(const Variables &variables, int component, int dimension, PerPartAxis orders);

/// The Gauss-Lobatto nodes inside such an entity.
int n_inner_nodes(int dimension, PerPartAxis orders);
int n_tangential_dofs(int dimension, PerPartAxis orders);

} // namespace dpgstar
