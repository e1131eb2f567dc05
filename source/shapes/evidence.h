#pragma once

#include "shapes/border.h"
#include "shapes/found_shapes.h"

namespace dpgstar {

/// Gmsh's coarsest whole circle has 7 chords. So a mesh that turns by more, as a hexagon does, has
/// a corner there unless the file says otherwise.
constexpr double sharpest_chords = degrees(55);
/// Unless a mesher says otherwise, this much is a corner whatever fits, or a square would be a
/// circle.
constexpr double nearly_square = degrees(89);
/// A chamfer turns by 30 degrees or more. Less may be a curve, even where no circle fits.
constexpr double bluntest_corner = degrees(29);
/// Few parts have a regular polygon of 18 sides or more.
constexpr double surely_chords = degrees(20.5);

bool is_right_angle(double angle);

/// Meshers number the points of their model first, then the nodes inside each curve in a row, and
/// then the rest. That tells a curve from a polygon where the file names no entity.
class NodeNumbers {
public:
  NodeNumbers(const Border &border, const std::vector<bool> &is_flat);

  /// Whether a node is surely one of the model's points.
  bool is_point(int node) const { return node <= last_corner; }
  /// Whether it is surely none.
  bool is_no_point(int node) const { return node >= first_in_line; }
  /// In 2D, whether these, in ascending order, are a few points and the nodes of the curves between
  /// them.
  bool show_curves(const std::vector<int> &nodes) const;

private:
  bool are_by_entity = false;
  int last_corner = -1;
  int first_in_line = INT32_MAX;
};

/// Facets whose nodes lie on a primitive.
struct Candidate {
  Primitive surface;
  std::vector<int> patch;
  /// The greatest distance of a node from it.
  double miss = 0;
  /// Otherwise its spare nodes prove nothing.
  bool is_determined = true;
};

enum class Verdict {
  accident,
  /// The piece is curved, but so few nodes would also fit other curves.
  one_of_many,
  /// The piece may be a regular polygon, or a prism or a frustum on one.
  curve_or_polygon,
  sure
};

/// Whether the mesh was made from this surface. `found` has what is known of the neighbours.
Verdict judge(const Candidate &candidate, const Border &border, const FoundShapes &found,
              const NodeNumbers &numbers);

} // namespace dpgstar
