#include "quadrature/part_grid.h"

#include "base/assertion.h"

namespace dpgstar {

Grid part_grid(int part, const Nodes &nodes) {
  Grid grid;
  for (int axis = 0; axis < 3; ++axis)
    grid[axis] = part_digit(part, axis) == 1 ? nodes : Nodes{part_digit(part, axis) / 2.0};
  return grid;
}

DenseVector part_measure(const CellShape &shape, int part, const Nodes &nodes) {
  DPGSTAR_ASSERT(axes_of(part).count >= shape.dim - 1, "only a cell or a face has a measure");
  const MappedPoints points(shape, part_grid(part, nodes));
  if (part == interior_part(shape.dim))
    return points.determinant;
  return points.area_vectors(face_of_part(shape.dim, part)).rowwise().norm();
}

} // namespace dpgstar
