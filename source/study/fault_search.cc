#include "study/fault_search.h"

#include "base/text.h"
#include "input/declarations.h"
#include "input/entry_fault.h"
#include "run/data_check.h"
#include "run/run_setup.h"

#include <algorithm>

namespace dpgstar {
namespace {

void drop(std::vector<Entry> &entries, const std::vector<std::string> &paths) {
  entries.erase(
      std::remove_if(entries.begin(), entries.end(),
                     [&](const Entry &entry) { return starts_with_any(entry.path, paths); }),
      entries.end());
}

} // namespace

void collect_faults(std::vector<Entry> entries, const Declarations &declarations,
                    const std::string &file, const std::optional<CoarseMesh> &mesh,
                    bool is_incomplete, std::vector<std::string> &faults) {
  for (int attempt = 0; attempt < 20; ++attempt)
    try {
      const RunSetup setup(Parameters(declarations, entries, file), mesh);
      check_data(setup.problem, setup.method->task, setup.first_mesh.refinements);
      return;
    } catch (const std::runtime_error &error) {
      const auto *blame = dynamic_cast<const Blame *>(&error);
      const auto blamed = std::find_if(entries.begin(), entries.end(), [&](const Entry &entry) {
        return blame != nullptr && entry.path == blame->path;
      });
      const std::string path = blamed == entries.end() ? "" : blamed->path;
      const bool stands_alone =
          starts_with_any(path, {"Equation/Source", "Equation/Exact solution",
                                 "Equation/Coefficients/", "Goal/Weight", "Goal/Marking weight",
                                 "Goal/Exact value", "Discretization/Order", "Output/"}) ||
          path.substr(path.rfind('/') + 1) == "Value";
      if (!is_incomplete || stands_alone || (blame != nullptr && blame->misses_mesh))
        faults.emplace_back(error.what());
      if (stands_alone && is_deliberate(*blamed, declarations)) {
        blamed->value = match_declaration(*blamed, declarations).default_value;
        continue;
      }
      is_incomplete = true;
      if (starts_with(path, "Boundary conditions/")) {
        drop(entries, {"Boundary conditions/"});
        entries.push_back({"Boundary conditions/any/Boundaries", "all", ""});
      } else if (starts_with_any(path, {"Goal/", "Goals/"})) {
        drop(entries, {"Goal/", "Goals/", "Adaptivity/"});
      } else {
        return;
      }
    }
}

} // namespace dpgstar
