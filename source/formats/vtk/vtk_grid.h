#pragma once

#include "formats/cursor.h"
#include "formats/element_mesh.h"

namespace dpgstar {

/// A type of number in VTK's files, by its name in the legacy or the XML format.
struct VtkNumber {
  /// Throws a DataError for a name that is none.
  static VtkNumber named(const std::string &name);
  /// Reads that many, as text or binary.
  std::vector<double> read(Cursor &in, double count) const;

  int size;
  bool is_integer;
  double (*read_binary)(Cursor &);
};

/// The arrays of an unstructured grid, as both formats have them.
struct VtkGrid {
  /// Whole numbers: one for each cell or point, or any number for the grid.
  struct Array {
    std::string name;
    std::vector<double> values;
  };

  /// Whether an array of this name can hold the ids of boundaries and regions in real numbers.
  static bool is_name_of_ids(const std::string &name);

  /// Adds a piece of the same grid. Pieces are joined at the points that they have in common.
  void append(const VtkGrid &piece);
  /// Throws a DataError that names the cell at fault.
  ElementMesh to_mesh() const;

  /// Three coordinates each.
  std::vector<double> points;
  std::vector<double> connectivity;
  /// Where each cell ends in `connectivity`.
  std::vector<double> ends;
  std::vector<double> types;
  std::vector<Array> cell_data;
  std::vector<Array> point_data;
  std::vector<Array> field_data;
  /// Where each piece after the first begins among the points.
  std::vector<std::size_t> piece_starts;
};

} // namespace dpgstar
