#include "study/fingerprint.h"

#include "base/declarations.h"
#include "base/text.h"
#include "formulas/table.h"
#include "formulas/vocabulary.h"
#include "geometries/mesh_file.h"
#include "problem/exact_shapes.h"

#include <zlib.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// In single precision, which is the same on any machine, and so relative to `origin`.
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

/// Whether the two have the same cells, turned the same way, and `then` has no id that `now` lacks.
bool is_same_mesh(const CoarseMesh &then, const CoarseMesh &now) {
  if (then.cells().size() != now.cells().size())
    return false;
  const auto keeps = [](const std::vector<int> &numbers, int before, int after) {
    return before == after ||
           (before == 0 && std::count(numbers.begin(), numbers.end(), after) == 0);
  };
  const Grid grid = cell_grid(now.dim(), {0, 0.5, 1});
  const std::map<int, std::string> labels = then.boundaries.labels();
  // deal.II keeps nine digits of an Abaqus file's.
  const double tolerance = 1e-7 * now.lower().cwiseAbs().cwiseMax(now.upper().cwiseAbs()).norm();
  for (int c = 0; c < static_cast<int>(now.cells().size()); ++c) {
    const CellShape before = then.shape(c, 2);
    const CellShape after = now.shape(c, 2);
    const Positions moves = (after.offsets_at(grid) - before.offsets_at(grid)).colwise() +
                            (after.origin - before.origin);
    if (moves.lpNorm<Eigen::Infinity>() > std::min(tolerance, 1e-2 * after.extent()) ||
        !keeps(then.region_numbers, then.region_number(then.region_id(c)),
               now.region_number(now.region_id(c))))
      return false;
    for (int face = 0; face < 2 * now.dim(); ++face) {
      const int id = then.boundary_id(c, face);
      if ((id < 0) != (now.boundary_id(c, face) < 0))
        return false;
      if (id >= 0 &&
          (labels.count(id) == 0 || !keeps(then.boundary_numbers, then.boundary_number(id),
                                           now.boundary_number(now.boundary_id(c, face)))))
        return false;
    }
  }
  return true;
}

} // namespace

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
                                      "Mesh/Touching pieces"};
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

std::string first_released_checksum(const Parameters &parameters, const CoarseMesh &mesh) {
  if (!parameters.was_read("Mesh/File"))
    return checksum_of(mesh, Position::Zero());
  try {
    std::optional<CoarseMesh> read = mesh_file_as_first_released(parameters);
    if (!read)
      return "";
    const CoarseMesh then = with_exact_shapes(std::move(*read), parameters);
    return is_same_mesh(then, mesh) ? checksum_of(then, Position::Zero()) : "";
  } catch (const std::runtime_error &) {
    return "";
  }
}

} // namespace dpgstar
