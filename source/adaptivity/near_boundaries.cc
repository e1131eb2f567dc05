#include "adaptivity/near_boundaries.h"

#include "base/text.h"
#include "mesh/boundary_lookup.h"
#include "quadrature/part_grid.h"

#include <algorithm>
#include <utility>

namespace dpgstar {
namespace {

/// A point that moves in a cell, or on one of its faces.
struct Walker {
  Walker(const CellShape &shape, int part)
      : shape(shape), part(part),
        reference(part_digit(part, 0) / 2.0, part_digit(part, 1) / 2.0, part_digit(part, 2) / 2.0),
        at(shape, point_grid(reference)) {}

  Position position() const { return shape.origin + at.offsets.col(0); }

  /// One sweep of exact line searches along the part's axes, on the linearized map.
  void approach(const Position &target) {
    Position miss = target - position();
    const PartAxes axes = axes_of(part);
    for (int a = 0; a < axes.count; ++a) {
      const int axis = axes.axis[a];
      const Position tangent = at.jacobian(0, Eigen::seqN(axis, 3, 3));
      const double next =
          std::clamp(reference[axis] + tangent.dot(miss) / tangent.squaredNorm(), 0.0, 1.0);
      miss -= (next - std::exchange(reference[axis], next)) * tangent;
    }
    at = MappedPoints(shape, point_grid(reference));
  }

  const CellShape &shape;
  int part;
  Position reference;
  MappedPoints at;
};

/// Of a ball about the mean of the nodes that holds the cell, with room for its bulge.
double radius_of(const CellShape &shape) {
  return 1.1 * (shape.nodes.colwise() - shape.nodes.rowwise().mean()).colwise().norm().maxCoeff();
}

/// By walking towards each other until neither gets closer.
bool is_within(double distance, const CellShape &cell, const CellShape &coarse, int face) {
  const double radius = radius_of(cell);
  if ((cell.origin + cell.nodes.rowwise().mean() - coarse.origin - coarse.nodes.rowwise().mean())
          .norm() > distance + radius + radius_of(coarse))
    return false;
  Walker inside(cell, interior_part(cell.dim));
  Walker outside(coarse, face_part(cell.dim, face));
  double before = HUGE_VAL;
  for (int step = 0; step < 100; ++step) {
    outside.approach(inside.position());
    inside.approach(outside.position());
    const double gap = (inside.position() - outside.position()).norm();
    if (gap <= distance + 1e-9 * radius)
      return true;
    if (std::exchange(before, gap) - gap < 1e-3 * (gap - distance))
      break;
  }
  return false;
}

} // namespace

void NearBoundaries::declare(Declarations &declarations) {
  declarations.push_back({"Adaptivity/Also near", "none", Pattern::text(),
                          "Also refines the cells within a distance of some boundaries, as in "
                          "'cylinder: 0.1; wall: 0'. With 0, those that touch them."});
}

NearBoundaries::NearBoundaries(const Parameters &parameters, const Problem &problem) {
  const Entry entry = parameters["Adaptivity/Also near"];
  const CoarseMesh &mesh = problem.mesh;
  for (const std::string &piece : split(folded(entry.value) == "none" ? "" : entry.value, ';')) {
    const std::size_t colon = piece.rfind(':');
    if (colon == std::string::npos)
      entry.refuse("cannot read '" + piece +
                   "'. Write a boundary and a distance, as in 'cylinder: 0.1'.");
    Band &band = bands.emplace_back(
        Band{mesh.boundaries.find_all(trim(piece.substr(0, colon)), entry),
             problem.symbols.number({entry.path, piece.substr(colon + 1), entry.location}),
             {}});
    if (band.distance < 0)
      entry.refuse("a distance must not be negative.");
    for (int c = 0; c < static_cast<int>(mesh.cells().size()) && band.distance > 0; ++c)
      for (int face = 0; face < 2 * mesh.dim(); ++face)
        if (band.boundary_ids.count(mesh.boundary_id(c, face)) > 0)
          band.faces.emplace_back(mesh.shape(c, 6), face);
  }
}

void NearBoundaries::flag(const CoarseMesh &mesh, const CellTable &table,
                          std::vector<bool> &flags) const {
  for (const Band &band : bands) {
    flags.resize(table.n_owned());
    const BoundaryLookup lookup(mesh, band.boundary_ids);
    for (int c = 0; c < table.n_owned(); ++c) {
      for (int v = 0; v < 1 << table.dim && !flags[c]; ++v)
        flags[c] =
            !lookup.faces_at(table.cells[c].box, vertex_part(v), part_grid(vertex_part(v), {}))
                 .empty();
      for (const auto &[coarse, face] : band.faces)
        flags[c] = flags[c] || is_within(band.distance, table.shapes[c], coarse, face);
    }
  }
}

} // namespace dpgstar
