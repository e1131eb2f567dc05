#pragma once

#include "formats/vtk/vtk_grid.h"

namespace dpgstar {

/// How a VTU file stores its binary arrays.
struct VtuEncoding {
  /// The numbers of the array that begins `data`, in base 64 or raw. Throws a DataError, also if
  /// the array has more than `most` of them.
  std::vector<double> numbers(std::string_view data, bool is_base64, const VtkNumber &type,
                              double most) const;

  bool swaps_bytes;
  /// Of the sizes before each array.
  VtkNumber header_type;
  /// VTK's name for it. Empty for none.
  std::string compressor;
};

} // namespace dpgstar
