#pragma once

#include <dpgstar/base/types.h>

#include <array>
#include <vector>

namespace dpgstar {

/// A cell's vertices in deal.II's order: the first axis runs fastest.
using CellVertices = std::array<int, 8>;

/// The multilinear map through a cell's vertices. Unlike a CellShape it allocates nothing, so it
/// serves the checks that pass over millions of cells. A quadrilateral has no extent along z.
class StraightCell {
public:
  StraightCell(int dim, const std::vector<Position> &points, const CellVertices &cell);

  /// Relative to the first vertex.
  Position offset_at(const Position &reference) const;
  /// In 2D the third axis maps to itself.
  Eigen::Matrix3d jacobian_at(const Position &reference) const;
  /// The outward normal times dS / d(reference area).
  Position area_vector(int face, const Position &reference) const;
  /// In reference coordinates.
  Position centre_of_face(int face) const;
  double extent() const {
    return (offsets.rowwise().maxCoeff() - offsets.rowwise().minCoeff()).maxCoeff();
  }
  bool contains(const Position &point) const;

  int dim;
  Position origin;
  Eigen::Matrix<double, 3, 8> offsets;
};

} // namespace dpgstar
