#pragma once

#include "formats/node_order.h"

namespace dpgstar {

/// What the name of an element type of Abaqus or CalculiX tells of its shape.
struct AbaqusType {
  /// `n_nodes` is the number on the first element's line, and `dim` the mesh's: those decide for a
  /// name that we do not know. Throws a DataError for a solid that we cannot use.
  AbaqusType(const std::string &name, int n_nodes, int dim);

  /// Null for springs, masses and the like, which are no part of the domain.
  const NodeOrder *order = nullptr;
  bool is_shell = false;
  bool is_axisymmetric = false;
};

/// The corners of the side that S1, S2, ... or E1, E2, ... names. 0 if there is none.
Corners abaqus_side(const ElementType &type, std::int64_t number);

} // namespace dpgstar
