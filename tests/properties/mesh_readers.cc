// The mesh readers on damaged and oversized files, under the sanitizers.

#include "formats/mesh_format.h"
#include "properties/mutation.h"
#include "support/files.h"

#include <dpgstar/base/errors.h>

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

/// No file here is larger than a few megabytes, so a larger allocation is a fault.
extern "C" const char *__asan_default_options() { // NOLINT(bugprone-reserved-identifier)
  return "max_allocation_size_mb=128:quarantine_size_mb=16";
}

namespace {

using namespace dpgstar;

/// The refusal, or nothing for a mesh whose indices are all in bounds.
std::string fault_of(const std::filesystem::path &path, const std::string &bytes) {
  try {
    const ElementMesh mesh = read_mesh({path, bytes, 2});
    for (const int node : mesh.connectivity)
      EXPECT_TRUE(mesh.nodes.at(node).allFinite());
    for (const ElementMesh::Set &set : mesh.sets) {
      for (const int element : set.elements)
        EXPECT_LE(mesh.elements.at(element).first + mesh.elements.at(element).type->n_nodes(),
                  mesh.connectivity.size());
      for (const int node : set.nodes)
        EXPECT_TRUE(mesh.nodes.at(node).allFinite());
    }
    return "";
  } catch (const DataError &error) {
    return error.what();
  }
}

/// A netCDF file has no lines. A file whose first bytes are hit is of no known format.
void expect_place(const std::string &fault) {
  const bool has_place =
      fault.find("line ") == 0 || fault.find("byte ") == 0 || contains(fault, "the variable '");
  const bool is_whole = contains(fault, "netCDF") || contains(fault, "is empty") ||
                        contains(fault, "nor its ending") || contains(fault, "does not read") ||
                        contains(fault, "only partition");
  EXPECT_TRUE(fault.empty() || has_place || is_whole) << fault;
  EXPECT_TRUE(fault.size() < 400 && !contains(fault, "\n")) << fault;
}

const std::string deck =
    "*Part, name=P\n*System\n0,0,0,1,0,0\n*Node, nset=n\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n"
    "*Element, type=S4, elset=EB1\n1,1,2,\n3,4\n*Elset, elset=e, generate\n1,9,2\n"
    "*Nset, nset=m, elset=e\n*Solid Section, elset=e, material=M-2\n*End Part\n*Assembly\n"
    "*Instance, name=I, part=P\n1,0,0\n0,0,0,0,0,1,90\n*End Instance\n"
    "*Elset, elset=f\nI.e, I.1\n*Nset, nset=g, instance=I\nm, 2\n*Surface, name=s1\nf, S3\n"
    "*Surface, name=t, type=node\ng\n*Surface, name=u, combine=union\ns1, t\n*End Assembly\n";

TEST(mesh_readers, ADamagedFileIsReadOrRefusedWithItsPlace) {
  std::map<std::filesystem::path, std::string> files{{"deck.inp", deck}};
  for (const char *folder : {"tests/data/exports", "tests/data/meshes"})
    for (const auto &file : std::filesystem::directory_iterator(source_path(folder)))
      if (contains(file.path().filename(), "-") &&
          (file.file_size() < 6000 || file.path().extension() == ".exo"))
        files[file.path()] = content_of(file);
  std::mt19937 random(2026);
  // More trials, for a longer search.
  const char *effort = std::getenv("DPGSTAR_MUTATIONS");
  int n_refused = 0;
  for (const auto &[path, bytes] : files) {
    SCOPED_TRACE(path);
    ASSERT_EQ(fault_of(path, bytes), "");
    const bool is_netcdf = bytes.find("CDF") == 0 || bytes.find("HDF") == 1;
    const int n_trials = (effort != nullptr ? std::stoi(effort) : 40) *
                         (path == "deck.inp" ? 80
                          : is_netcdf        ? 1
                                             : 4) /
                         4;
    for (int trial = 0; trial < n_trials; ++trial) {
      const std::string fault = fault_of(path, mutated(bytes, random));
      expect_place(fault);
      n_refused += fault.empty() ? 0 : 1;
      // These formats mark their end.
      const std::string cut = fault_of(path, bytes.substr(0, random() % (bytes.size() - 4)));
      expect_place(cut);
      if (is_netcdf || path.extension() == ".msh" || path.extension() == ".vtu")
        EXPECT_NE(cut, "");
    }
  }
  EXPECT_GT(n_refused, 1000);
}

std::string
repeated(int count,
         const std::function<std::string(const std::string &, const std::string &)> &line) {
  std::string text;
  for (int i = 0; i < count; ++i)
    text += line(std::to_string(i), std::to_string(i + 1));
  return text;
}

TEST(mesh_readers, ASmallFileCannotAskForMuch) {
  const std::string square =
      "*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*Element, type=CPS4, elset=s0\n1,1,2,3,4\n";
  const auto doubling = [](const std::string &i, const std::string &next) {
    return "*Elset, elset=s" + next + "\ns" + i + ", s" + i + "\n";
  };
  const auto forward = [](const std::string &i, const std::string &next) {
    return "*Elset, elset=t" + i + "\nt" + next + "\n";
  };
  const std::string part =
      "*Part, name=P\n" + square +
      repeated(3000, [](const std::string &, const std::string &n) { return n + ",1,2,3,4\n"; }) +
      "*End Part\n";
  const auto instance = [](const std::string &i, const std::string &) {
    return "*Instance, name=" + i + ", part=P\n*End Instance\n";
  };
  const std::string vtk = "# vtk DataFile Version 3.0\n\nBINARY\nDATASET UNSTRUCTURED_GRID\n";
  const std::string vtu =
      R"(<VTKFile type="UnstructuredGrid" compressor="vtkZLibDataCompressor"><UnstructuredGrid>
      <Piece NumberOfPoints="40000000" NumberOfCells="1"><Points><DataArray type="Float64" format="binary">
      AQAAAAAAADAAAAAwBAAAAA==AAAAAA==</DataArray></Points></Piece></UnstructuredGrid></VTKFile>)";
  EXPECT_EQ(fault_of("a.inp", square + repeated(100, doubling)), "");
  for (const auto &[bytes, message] : std::vector<std::pair<std::string, std::string>>{
           {square + repeated(101, doubling), "line 209: sets are nested beyond the limit of 100"},
           {square + repeated(20000, forward), "sets are nested beyond the limit of 100"},
           {square + "*Elset, elset=a\nb\n*Elset, elset=b\na\n",
            "line 11: the sets 'a' and 'b' contain each other"},
           {square + "*Elset, elset=a, generate\n1, 2000000000\n",
            "members of sets are beyond the limit"},
           {part + repeated(2000, instance),
            "6,002,000 elements in instances are beyond the limit of 5,000,000"},
           {vtk + "POINTS 999999999999 double\n", "points are beyond the limit"},
           {vtk + "POINTS 39999999 double\n", "It is truncated"},
           {vtk + "DIMENSIONS 30000 30000 30000\n", "points are beyond the limit"},
           {vtu, "cannot be unpacked"},
           {"-1\n2477\n1 0 0 0 0 0 0 2000000000\n", "members are beyond the limit"}})
    EXPECT_PRED2(contains, fault_of("a", bytes), message);
}

TEST(mesh_readers, IncludesHaveLimits) {
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / ("includes " + std::to_string(getpid()));
  std::filesystem::create_directories(folder);
  const auto fault = [&](int depth, int n_times, const std::string &last) {
    for (int level = 0; level <= depth; ++level)
      std::ofstream(folder / std::to_string(level))
          << (level == depth ? last
                             : repeated(n_times, [&](const std::string &, const std::string &) {
                                 return "*Include, input=" + std::to_string(level + 1) + "\n";
                               }));
    return fault_of(folder / "0", content_of(folder / "0"));
  };
  EXPECT_EQ(fault(16, 1, deck), "");
  EXPECT_EQ(fault(17, 1, deck), "line 1 of 16: includes are nested beyond the limit of 16.");
  EXPECT_PRED2(contains, fault(10, 10, "** nothing\n"), "includes are beyond the limit of 10,000");
  EXPECT_PRED2(contains, fault(3, 20, "**" + std::string(1000000, '-')),
               "bytes are beyond the limit");
  EXPECT_EQ(fault(2, 1, "*Include, input=1\n"), "line 1 of 2: '1' includes itself.");
  EXPECT_PRED2(contains, fault(1, 1, "*Include, input=/dev/zero\n"), "it is no regular file");
  std::filesystem::remove_all(folder);
}

} // namespace
