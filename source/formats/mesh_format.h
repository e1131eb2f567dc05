#pragma once

#include "formats/element_mesh.h"

#include <filesystem>

namespace dpgstar {

struct MeshFile {
  /// `dim` is the dimension that the user expects.
  MeshFile(std::filesystem::path path, std::string bytes, int dim);

  std::filesystem::path path;
  std::string bytes;
  int dim;
  /// In lower case, with its point.
  std::string ending;
  /// The first few thousand letters as text, without blanks before them.
  std::string head;
};

/// A reader. A file in this folder adds one by add_mesh_format.
struct MeshFormat {
  /// For messages, with its article.
  std::string name;
  /// The usual ones. They only tell what a file that nothing recognizes was meant to be.
  std::vector<std::string> endings;
  /// By content. No two formats recognize the same file.
  bool (*recognizes)(const MeshFile &);
  /// Throws a DataError that names the cause and the place.
  ElementMesh (*read)(const MeshFile &);
};

bool add_mesh_format(MeshFormat format);

/// Reads a file by the format that recognizes it. Throws a DataError, which for a format that has
/// no reader says how to convert the file.
ElementMesh read_mesh(const MeshFile &file);

} // namespace dpgstar
