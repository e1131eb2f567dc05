#pragma once

#include "formats/element_mesh.h"

namespace dpgstar {

/// Moves the point t of an edge by t (1 - t) (even + (1 - 2 t) odd), from its lower node on.
struct EdgeBend {
  Position even;
  Position odd;
};
/// By the edge's nodes, in ascending order.
using EdgeBends = std::map<std::array<int, 2>, EdgeBend>;

/// The mesh with each cell that has such an edge turned into a cubic one that follows it. The edges
/// of a cell that this would tangle stay straight.
ElementMesh with_bends(ElementMesh mesh, EdgeBends bends);

} // namespace dpgstar
