#include "geometries/lattice.h"

#include <dpgstar/mesh/geometries.h>

namespace dpgstar {
namespace {

CoarseMesh make_backward_step(const Parameters &parameters, const Symbols &symbols) {
  enum Boundary { inflow, outflow, wall, bottom };
  if (symbols.dim != 2)
    parameters["Mesh/Geometry"].refuse("the backward step is two-dimensional. Set Dimension = 2.");
  Lattice lattice{2, {-4, -1, 0}, {4, 1, 0}, {16, 4, 1}};
  lattice.move = [](Position vertex) {
    vertex.y() *= vertex.y() < 0 ? 0.94 : 1;
    return vertex;
  };
  return lattice.mesh(
      [](const Position &centre) { return centre.x() > 0 || centre.y() > 0; },
      [](const Position &centre) {
        return centre.x() == -4   ? inflow
               : centre.x() == 4  ? outflow
               : centre.y() == -1 ? bottom
                                  : wall;
      },
      {{inflow, "inflow"}, {outflow, "outflow"}, {wall, "wall"}, {bottom, "bottom"}});
}

const bool registered = Geometries::add(
    {"backward step",
     "a channel (-4, 0) x (0, 1) that widens into (0, 4) x (-0.94, 1). Its boundaries are inflow, "
     "outflow, bottom (behind the step) and wall (the rest).",
     {},
     make_backward_step});

} // namespace
} // namespace dpgstar
