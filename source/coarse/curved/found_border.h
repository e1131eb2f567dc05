#pragma once

#include "coarse/cell_face.h"
#include "shapes/found_shapes.h"

#include <map>
#include <memory>

namespace dpgstar {

/// The shape behind a file's mesh, by the faces of the coarse cells.
struct FoundBorder {
  struct Face {
    /// An index into the facets of `shapes`.
    int facet;
    /// Of a face between two regions, the same face as the other cell has it.
    CellFace other_side = {};
    /// Whether the user has given its shape.
    bool is_overruled = false;
  };

  const FacetShape &shape_of(const Face &face) const { return shapes->facets[face.facet]; }
  /// Null unless the face is to be bent onto one.
  const Primitive *primitive_of(const Face &face) const {
    const int index = face.is_overruled ? -1 : shape_of(face).primitive;
    return index < 0 ? nullptr : &shapes->primitives[index];
  }
  const Primitive *primitive_of(int cell, int face) const {
    const auto known = faces.find(CellFace{cell, face});
    return known == faces.end() ? nullptr : primitive_of(known->second);
  }
  void overrule(int cell, int face) {
    if (const auto known = faces.find(CellFace{cell, face}); known != faces.end())
      known->second.is_overruled = true;
  }

  std::shared_ptr<const FoundShapes> shapes;
  /// Empty if all are flat.
  std::map<CellFace, Face> faces;
};

} // namespace dpgstar
