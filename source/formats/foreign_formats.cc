#include "formats/foreign_formats.h"

#include "base/text.h"

#include <algorithm>

namespace dpgstar {
namespace {

std::string for_shell(const std::filesystem::path &name) {
  const std::string text = name.string();
  return text.find_first_of(" ()&;$") == std::string::npos ? text : "'" + text + "'";
}

std::string converted_name(const MeshFile &file, const std::string &ending) {
  return for_shell(file.path.stem().string() + (file.ending == ending ? "-converted" : "") +
                   ending);
}

struct Foreign {
  std::string name;
  /// A file is of this format if it begins with one of these, or has one of these endings.
  std::vector<std::string> beginnings;
  std::vector<std::string> endings;
  std::string remedy;
};

std::vector<Foreign> foreign_formats(const MeshFile &file) {
  const std::string name = for_shell(file.path.filename());
  const std::string convert = "Convert it with: ";
  const std::string gmsh = convert + by_gmsh(file);
  const std::string meshio = convert + by_meshio(file);
  const std::string mesh_it =
      "Mesh it first, with: " + by_gmsh(file, "-" + std::to_string(file.dim));
  const std::string export_it =
      "Export it from its program for Abaqus, or as UNV, VTK or Exodus II.";
  return {
      {"a file compressed by gzip", {"\x1F\x8B"}, {".gz"}, "Unpack it with: gunzip -k " + name},
      {"a zip archive", {"PK\x03\x04"}, {".zip"}, "Unpack it with: unzip " + name},
      {"a Git LFS pointer", {"version https://git-lfs"}, {}, "Get the mesh with: git lfs pull"},
      {"a mesh in Gmsh's format 1", {"$NOD\n", "$NOD\r"}, {}, gmsh},
      {"an ANSYS Fluent mesh", {"(0 ", "(1 ", "(2 "}, {".cas"}, convert + by_meshio(file, "ansys")},
      {"an ANSYS archive", {"/COM", "/PREP7"}, {".cdb"}, export_it},
      {"an LS-DYNA deck", {"*KEYWORD"}, {".k", ".key", ".dyn"}, export_it},
      {"an MFEM mesh", {"MFEM "}, {}, "Save it as VTK with MFEM's mesh-explorer -m " + name},
      {"an OpenFOAM case", {}, {".foam"}, convert + "foamToVTK"},
      {"a COMSOL mesh",
       {},
       {".mphtxt", ".mphbin", ".mph"},
       "Export it for Nastran, and convert that with: meshio convert FILE.nas FILE.vtu"},
      {"a CalculiX result", {}, {".frd"}, "Give the .inp file of that run."},
      {"a Gambit mesh", {}, {".neu"}, export_it},
      {"a Nastran mesh",
       {"BEGIN BULK", "GRID", "$ Created by"},
       {".bdf", ".nas", ".fem", ".nastran"},
       meshio},
      {"a Medit mesh", {"MeshVersionFormatted"}, {".mesh"}, meshio},
      {"a binary Medit mesh", {}, {".meshb"}, meshio},
      {"a MED mesh", {}, {".med", ".rmed", ".mmed"}, gmsh + ", or: " + by_meshio(file)},
      {"a CGNS mesh", {}, {".cgns"}, gmsh + ", or: " + by_meshio(file)},
      {"a Diffpack mesh", {}, {".diff"}, export_it},
      {"a Plot3D mesh", {}, {".p3d"}, gmsh},
      {"an XDMF mesh", {}, {".xdmf", ".xmf"}, meshio},
      {"the HDF5 data of an XDMF mesh", {}, {".h5"}, convert + "meshio convert FILE.xdmf FILE.vtu"},
      {"a MOAB mesh", {}, {".h5m"}, meshio},
      {"a DOLFIN XML mesh", {}, {".xml"}, meshio},
      {"an SU2 mesh", {"NDIME="}, {".su2"}, meshio},
      {"a Netgen mesh", {"mesh3d"}, {".vol"}, meshio},
      {"a TetGen or Triangle mesh", {}, {".ele", ".node"}, meshio},
      {"an AVS UCD mesh", {}, {".avs"}, meshio},
      {"a FLAC3D mesh", {}, {".f3grid"}, meshio},
      {"a Kratos mesh", {}, {".mdpa"}, meshio},
      {"a PERMAS mesh", {}, {".post", ".dato"}, meshio},
      {"a Tecplot mesh", {}, {".tec"}, meshio},
      {"a UGRID mesh", {}, {".ugrid"}, meshio},
      {"a surface in the STL format",
       {"solid "},
       {".stl"},
       "Mesh a solid's volume in Gmsh. A flat surface converts with: " + by_gmsh(file)},
      {"a surface in the " +
           std::string(file.ending == ".obj"   ? "OBJ"
                       : file.ending == ".off" ? "OFF"
                                               : "PLY") +
           " format",
       {},
       {".obj", ".off", ".ply"},
       "Mesh a solid's volume in Gmsh. A flat surface converts with: " + by_meshio(file)},
      {"a Gmsh script", {}, {".geo", ".geo_unrolled"}, mesh_it},
      {"a STEP geometry", {"ISO-10303"}, {".step", ".stp"}, mesh_it},
      {"an IGES geometry", {}, {".iges", ".igs"}, mesh_it},
      {"an OpenCASCADE geometry", {}, {".brep"}, mesh_it},
      {"a VTK data set other than an unstructured grid",
       {},
       {".pvtu", ".pvd", ".vtm", ".vtp", ".vts", ".vtr", ".vti", ".vtkhdf"},
       convert + "pvpython -c \"from paraview.simple import *; SaveData('" +
           file.path.stem().string() + ".vtu', AppendDatasets(MergeBlocks(OpenDataFile('" +
           file.path.filename().string() + "'))))\""}};
}

} // namespace

std::string by_meshio(const MeshFile &file, const std::string &input_format) {
  return "meshio convert " + (input_format.empty() ? "" : "-i " + input_format + " ") +
         for_shell(file.path.filename()) + " " + converted_name(file, ".vtu");
}

std::string by_gmsh(const MeshFile &file, const std::string &options) {
  return "gmsh " + for_shell(file.path.filename()) + " " + options + " -o " +
         converted_name(file, ".msh");
}

std::string foreign_format(const MeshFile &file) {
  const std::vector<Foreign> formats = foreign_formats(file);
  auto found = std::find_if(formats.begin(), formats.end(), [&](const Foreign &format) {
    return starts_with_any(file.bytes, format.beginnings) ||
           starts_with_any(file.head, format.beginnings);
  });
  if (found == formats.end())
    found = std::find_if(formats.begin(), formats.end(), [&](const Foreign &format) {
      return std::count(format.endings.begin(), format.endings.end(), file.ending) > 0;
    });
  return found == formats.end()
             ? ""
             : "this is " + found->name + ", which dpgstar does not read. " + found->remedy;
}

} // namespace dpgstar
