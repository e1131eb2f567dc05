#include "geometries/lattice.h"

#include <dpgstar/mesh/geometries.h>

namespace dpgstar {
namespace {

CoarseMesh make_box(const Parameters &parameters, const Symbols &symbols) {
  const auto point = [&](const Entry &entry, double otherwise) {
    return entry.value.empty() ? Position(Position::Constant(otherwise)) : symbols.point(entry);
  };
  const Entry lower = parameters["Mesh/Lower corner"];
  const Entry upper = parameters["Mesh/Upper corner"];
  const Entry subdivisions = parameters["Mesh/Subdivisions"];
  Lattice lattice{symbols.dim, point(lower, 0), point(upper, 1)};
  const Position counts = point(subdivisions, 1);
  const double n_cells = counts[0] * counts[1] * (symbols.dim == 3 ? counts[2] : 1);
  if (n_cells > 1e6)
    subdivisions.refuse("more than a million cells. Use Initial refinements for a finer mesh.");
  check_refined_size(parameters, n_cells);
  for (int d = 0; d < symbols.dim; ++d) {
    if (lattice.lower[d] >= lattice.upper[d])
      (upper.value.empty() ? lower : upper)
          .refuse("the upper corner must exceed the lower one in every coordinate.");
    if (counts[d] < 1 || counts[d] > 1e6 || counts[d] != std::round(counts[d]))
      subdivisions.refuse("these must be whole numbers from 1 up.");
    lattice.subdivisions[d] = static_cast<int>(counts[d]);
  }
  if (const Entry entry = parameters["Mesh/Displacement"]; !entry.value.empty())
    lattice.move = [displacement = Expression(entry, symbols, symbols.dim)](Position vertex) {
      const Matrix shift = displacement(vertex, 0);
      for (Index d = 0; d < shift.size(); ++d)
        vertex[d] += shift(d);
      return vertex;
    };
  const Entry hole = parameters["Mesh/Hole"];
  if (hole.value.empty())
    return lattice.box();
  return lattice.box([is_hole = Expression(hole, symbols, 1)](const Position &centre) {
    return is_hole(centre, 0)(0) == 0;
  });
}

const bool registered = Geometries::add(
    {"box",
     "a rectangle or a brick, with the boundaries xmin, xmax, ymin, ymax, zmin and zmax (ids 0 to "
     "5).",
     {{"Mesh/Lower corner", "", Pattern::text(),
       "Of the box, such as '0, 0, 0'. Empty: the origin."},
      {"Mesh/Upper corner", "", Pattern::text(), "Of the box. Empty: 1 along each axis."},
      {"Mesh/Subdivisions", "", Pattern::text(), "The box's cells along each axis. Empty: one."},
      {"Mesh/Hole", "", Pattern::text(),
       "Removes the cells of the subdivided box at whose centre this is true. Their rim is the "
       "boundary hole (id 6)."},
      {"Mesh/Displacement", "", Pattern::text(),
       "Moves each vertex of the subdivided box: one expression per axis, separated by ';'."}},
     make_box});

} // namespace
} // namespace dpgstar
