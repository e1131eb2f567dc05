#pragma once

#include "formats/mesh_format.h"

namespace dpgstar {

/// For a format that we know and do not read: its name, and how to convert the file. Else empty.
std::string foreign_format(const MeshFile &file);

/// The commands that convert a file to one that we read.
std::string by_meshio(const MeshFile &file, const std::string &input_format = "");
std::string by_gmsh(const MeshFile &file, const std::string &options = "-save");

} // namespace dpgstar
