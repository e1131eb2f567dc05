#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace dpgstar {

/// Quadrilaterals or hexahedra with values at their points, for ParaView. deal.II's writer has only
/// single precision, in which a small domain far from the origin collapses.
struct VtuPiece {
  struct Array {
    std::string name;
    int n_components;
    /// Point by point.
    std::vector<double> values = {};
  };

  std::string text() const;
  /// The .pvtu file for pieces with the arrays of this one.
  std::string record(const std::vector<std::string> &files) const;

  int dim;
  Array points{"Points", 3};
  /// In VTK's order.
  std::vector<std::int32_t> corners = {};
  std::vector<Array> point_data = {};
};

/// The .pvd file that lists a file for each step.
std::string series_record(const std::vector<std::pair<int, std::string>> &steps);

} // namespace dpgstar
