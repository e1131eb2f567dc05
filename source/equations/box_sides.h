#pragma once

#include <dpgstar/base/named_sets.h>
#include <dpgstar/base/types.h>

namespace dpgstar {

/// The boundaries of a mesh against the sides of its bounding box.
struct BoxSides {
  struct Face {
    /// 2a + s for the side s along axis a, or -1 if the face is on none.
    int side;
    /// A point inside its cell.
    Position point;
    int region;
  };

  Position lower;
  Position upper;
  NamedSets boundaries;
  /// By boundary id, without the axis of a body of revolution.
  std::map<int, std::vector<Face>> faces;
};

} // namespace dpgstar
