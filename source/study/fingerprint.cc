#include "study/fingerprint.h"

#include "base/text.h"
#include "formulas/table.h"
#include "formulas/vocabulary.h"
#include "input/declarations.h"

#include <zlib.h>

#include <algorithm>

namespace dpgstar {

std::string checksum_of(const CoarseMesh &mesh, const Position &origin) {
  const double unit = mesh.shortest_side();
  std::vector<float> numbers;
  uLong sum = 0;
  const auto add_numbers = [&] {
    if (!numbers.empty())
      sum = crc32_z(sum, reinterpret_cast<const Bytef *>(numbers.data()),
                    numbers.size() * sizeof(float));
    numbers.clear();
  };
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c) {
    const CellShape shape = mesh.shape(c, 2);
    for (const double coordinate : (shape.nodes.colwise() + (shape.origin - origin)).reshaped())
      numbers.push_back(static_cast<float>(coordinate / unit + M_PI));
    numbers.push_back(static_cast<float>(mesh.region_id(c)));
    for (int face = 0; face < 2 * mesh.dim(); ++face)
      numbers.push_back(static_cast<float>(mesh.boundary_id(c, face)));
    if (numbers.size() > 10000)
      add_numbers();
  }
  for (const NamedSets *sets : {&mesh.boundaries, &mesh.regions})
    for (const auto &[id, label] : sets->labels())
      for (const unsigned char letter : label + '\n')
        numbers.push_back(letter);
  add_numbers();
  return formatted("%.0f", static_cast<double>(sum)) + ", " + formatted("%.6g", unit);
}

Fingerprint fingerprint_of(const Parameters &parameters, const std::vector<Entry> &entries,
                           const Declarations &declarations, const Problem &problem) {
  const CoarseMesh &mesh = problem.mesh;
  const std::vector<std::string> open{"Adaptivity/Cycles",
                                      "Adaptivity/Maximum dofs",
                                      "Adaptivity/Tolerance",
                                      "Adaptivity/Relative tolerance",
                                      "Adaptivity/Estimate goal error",
                                      "Solver/",
                                      "Output/",
                                      "Mesh/File",
                                      "Mesh/Curved boundaries",
                                      "Mesh/Touching pieces",
                                      "Mesh/Untagged"};
  const auto is_goal_tolerance = [](const std::string &path) {
    const std::string name = path.substr(path.rfind('/') + 1);
    return starts_with(path, "Goals/") && (name == "Tolerance" || name == "Relative tolerance");
  };
  Fingerprint fingerprint;
  for (const Entry &entry : entries)
    if (parameters.was_read(entry.path) && !starts_with_any(entry.path, open) &&
        !is_goal_tolerance(entry.path) && is_deliberate(entry, declarations))
      fingerprint[entry.path] = parameters[entry.path].value;
  const bool is_far = mesh.lower().norm() > 100 * (mesh.upper() - mesh.lower()).norm();
  fingerprint["the mesh"] = checksum_of(mesh, is_far ? mesh.lower() : Position::Zero());
  if (mesh.is_reshaped)
    fingerprint["the shape"] = "recognized";
  for (const auto &[name, table] : Vocabulary::of(problem.symbols).tables) {
    const std::string bytes = table->content();
    fingerprint["the table " + name] =
        std::to_string(crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
  }
  return fingerprint;
}

} // namespace dpgstar
