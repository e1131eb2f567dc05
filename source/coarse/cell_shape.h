#pragma once

#include "algebra/polynomials.h"

#include <optional>
#include <string>

namespace dpgstar {

/// The map from the reference cell: a polynomial through its values at the Gauss-Lobatto nodes.
struct CellShape {
  int dim = 0;
  int degree = 1;
  /// The first vertex. The nodes are relative to it, so congruent cells have the same ones.
  Position origin;
  Positions nodes;
  /// The id of the cell's region.
  int region = 0;

  static CellShape through(int dim, int degree, const Positions &points, int region = 0);
  /// The images of a grid, relative to the origin.
  Positions offsets_at(const Grid &grid) const;
  /// "the cell around (x, y)", for messages.
  std::string place() const;
  /// The distance between the two nodes that are furthest apart along an axis.
  double extent() const {
    return (nodes.rowwise().maxCoeff() - nodes.rowwise().minCoeff()).maxCoeff();
  }
  /// Of the chords from the first vertex.
  double shortest_edge() const;
  /// Whether the map is affine, to the round-off of the vertices' coordinates.
  bool is_parallelepiped() const;
  /// The reference coordinates of a point, if it is in the closed cell or within `slack` of
  /// the cell's size from it.
  std::optional<Position> locate(const Position &point, double slack = 1e-11) const;
};

/// A cell's map at the points of a grid.
struct MappedPoints {
  MappedPoints(const CellShape &shape, const Grid &grid);

  Index size() const { return offsets.cols(); }
  Positions positions(const Position &origin) const { return offsets.colwise() + origin; }
  /// On a face: the outward normals times dS / d(reference area), one row per point.
  Matrix area_vectors(int face) const;

  /// The points relative to the cell's origin.
  Positions offsets;
  /// One row per point, with entry (i, j) in column 3 i + j. In 2D the third axis maps to itself.
  Matrix jacobian;
  Matrix inverse;
  DenseVector determinant;
};

} // namespace dpgstar
