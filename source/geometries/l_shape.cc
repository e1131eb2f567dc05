#include "geometries/lattice.h"

#include <dpgstar/mesh/geometries.h>

namespace dpgstar {
namespace {

CoarseMesh make_l_shape(const Parameters & /*parameters*/, const Symbols &symbols) {
  const Lattice lattice{symbols.dim, -Position::Ones(), Position::Ones(), {2, 2, 2}};
  return lattice.mesh(
      [](const Position &centre) { return centre.x() < 0 || centre.y() > 0 || centre.z() < 0; },
      [](const Position &centre) { return centre.cwiseAbs().maxCoeff() < 0.75 ? 0 : 1; },
      {{0, "reentrant"}, {1, "outer"}});
}

const bool registered =
    Geometries::add({"l-shape",
                     "(-1, 1)^2 without x > 0, y < 0; in 3D the Fichera corner, (-1, 1)^3 without "
                     "x > 0, y < 0, z > 0. Its boundaries are reentrant and outer.",
                     {},
                     make_l_shape});

} // namespace
} // namespace dpgstar
