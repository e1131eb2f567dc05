#include "support/mesh_files.h"

#include "base/files.h"
#include "coarse/mesh_summary.h"

#include <gtest/gtest.h>
#include <unistd.h>

using namespace dpgstar;

ScratchFile::ScratchFile(const std::string &content, const std::string &ending)
    : path(std::filesystem::temp_directory_path() /
           ("a mesh " + std::to_string(getpid()) + ending)) {
  write_file(path, content);
}

Settings from_file(const std::filesystem::path &path) {
  return {"Mesh/Geometry=file", "Mesh/File=" + path.string(), "Adaptivity/Cycles=0"};
}

Settings linear_everywhere(int dim) {
  const Settings named = linear_problem(dim);
  return {named[0], named[1], "Boundary conditions/value/Boundaries=all", named[3]};
}

void expect_linear(const Settings &settings, int dim) {
  const CycleRecord record =
      run(settings + Settings{"Goal/Type=integral", "Solver/Type=direct"}).back();
  EXPECT_LT(error_u(record), 1e-9);
  EXPECT_LT(error_sigma(record), 1e-9);
  EXPECT_NEAR(*record.goal, dim == 2 ? 0.5 : 0.75, 1e-9);
}

std::string msh(const std::vector<std::string> &nodes, const std::vector<std::string> &elements) {
  return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" + std::to_string(nodes.size()) + "\n" +
         join(nodes, "\n") + "\n$EndNodes\n$Elements\n" + std::to_string(elements.size()) + "\n" +
         join(elements, "\n") + "\n$EndElements\n";
}

std::string refusal_of(const std::string &content, int dim, const Settings &more,
                       const std::string &ending) {
  const ScratchFile file(content, ending);
  return refusal([&] { run(linear_everywhere(dim) + from_file(file.path) + more); });
}

std::string summary_of(const std::string &content, const std::string &ending, int dim,
                       const Settings &more) {
  const ScratchFile file(content, ending);
  const Problem problem =
      read_problem(parameters_of(linear_everywhere(dim) + from_file(file.path) + more));
  return join(problem.warnings + problem.mesh.notes, "\n") + '\n' + mesh_summary(problem.mesh);
}
