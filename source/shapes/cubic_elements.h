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

/// Turns each cell that has such an edge into a cubic one that follows it. The edges of a cell that
/// this would tangle stay straight, and are taken out of `bends`.
void bend_elements(ElementMesh &mesh, EdgeBends &bends);

} // namespace dpgstar
