#include "coarse/coarse_mesh.h"

#include <dpgstar/mesh/geometries.h>

#include <algorithm>

namespace dpgstar {
namespace {

enum Boundary { inflow, outflow, wall, cylinder, symmetry };

/// Three rings between the cylinder and a box around it, and rows of cells along the channel. The
/// cells are thin where a polymer's stress has layers: on the cylinder, on the wall and in the
/// wake.
MeshDescription lay_out() {
  MeshDescription mesh{2, {}, {}, {}};
  const auto add_cell = [&](const std::array<Position, 4> &corners) {
    CellVertices &cell = mesh.cells.emplace_back();
    for (int v = 0; v < 4; ++v) {
      const auto known =
          std::find_if(mesh.vertices.begin(), mesh.vertices.end(),
                       [&](const Position &vertex) { return (vertex - corners[v]).norm() < 1e-9; });
      cell[v] = static_cast<int>(known - mesh.vertices.begin());
      if (known == mesh.vertices.end())
        mesh.vertices.push_back(corners[v]);
    }
  };

  // The box's half-width and height.
  const double box = 1.85;
  const std::array<double, 5> rows{0, 0.08, 0.7, box, 2};
  const std::array<Position, 6> rim{{{box, 0, 0},
                                     {box, rows[1], 0},
                                     {box, rows[2], 0},
                                     {box, box, 0},
                                     {0.7, box, 0},
                                     {0, box, 0}}};
  const std::array<double, 6> angles{0, 0.08, M_PI / 8, M_PI / 4, 3 * M_PI / 8, M_PI / 2};
  const std::array<double, 4> rings{0, 0.1, 0.42, 1};
  const std::array<double, 6> columns{0, rim[4].x(), box, 3, 4.7, 7.5};
  for (const double side : {-1.0, 1.0}) {
    const auto on_ring = [&](int ray, int ring) -> Position {
      const Position inner(ray == 5 ? 0 : std::cos(angles[ray]), std::sin(angles[ray]), 0);
      const Position point = ring == 3 ? rim[ray] : inner + rings[ring] * (rim[ray] - inner);
      return {side * point.x(), point.y(), 0};
    };
    // Only the wake has the thin first strip.
    const int first = side > 0 ? 0 : 1;
    const auto from = [&](int line) { return line == first ? 0 : line; };
    for (int ray = first; ray < 5; ++ray)
      for (int ring = 0; ring < 3; ++ring)
        add_cell({on_ring(from(ray), ring), on_ring(from(ray), ring + 1), on_ring(ray + 1, ring),
                  on_ring(ray + 1, ring + 1)});
    for (int column = 0; column < 5; ++column)
      for (int row = column < 2 ? 3 : first; row < 4; ++row) {
        const auto at = [&](int i, int line) {
          return Position(side * columns[column + i], rows[line], 0);
        };
        add_cell({at(0, from(row)), at(1, from(row)), at(0, row + 1), at(1, row + 1)});
      }
  }
  return mesh;
}

CoarseMesh make_confined_cylinder(const Parameters &parameters, const Symbols &symbols) {
  if (symbols.dim != 2)
    parameters["Mesh/Geometry"].refuse(
        "the confined cylinder is two-dimensional. Set Dimension = 2.");
  MeshDescription description = lay_out();
  description.boundary_id_of = [vertices = description.vertices](const std::vector<int> &face,
                                                                 int) {
    const Position middle = (vertices[face[0]] + vertices[face[1]]) / 2;
    if (std::abs(middle.x()) == 7.5)
      return middle.x() < 0 ? inflow : outflow;
    return middle.y() == 0 ? symmetry : middle.y() == 2 ? wall : cylinder;
  };
  CoarseMesh mesh(description, {"boundary",
                                {{inflow, "inflow"},
                                 {outflow, "outflow"},
                                 {wall, "wall"},
                                 {cylinder, "cylinder"},
                                 {symmetry, "symmetry"}}});
  mesh.add_spheres({{{cylinder}, Position::Zero()}});
  return mesh;
}

const bool registered =
    Geometries::add({"confined cylinder",
                     "(-7.5, 7.5) x (0, 2) without the unit disc, the upper half of a channel. Its "
                     "boundaries are inflow, outflow, wall, cylinder and symmetry.",
                     {},
                     make_confined_cylinder});

} // namespace
} // namespace dpgstar
