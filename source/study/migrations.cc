#include "study/migrations.h"

#include "base/files.h"
#include "base/text.h"
#include "conversion/mesh_conversion.h"
#include "formats/grid_in_reader.h"
#include "geometries/exact_shapes.h"
#include "study/constant_override.h"
#include "study/fingerprint.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// Release 0.1 gave a group 0 no name.
NamedSets without_group_zero(const NamedSets &sets) {
  std::vector<NamedSets::Set> rest;
  std::copy_if(sets.all().begin(), sets.all().end(), std::back_inserter(rest),
               [](const NamedSets::Set &set) { return set.number != 0; });
  return {"", rest};
}

/// Nothing if release 0.1 could not read the file.
std::optional<CoarseMesh> mesh_file_as_first_released(const Parameters &parameters) {
  const std::string path = parameters["Mesh/File"].value;
  const MeshFile file(path, read_file(path, max_mesh_bytes), parameters["Dimension"].integer());
  if (!starts_with(file.head, "$")) {
    std::optional<ElementMesh> elements = read_with_grid_in(file, file.dim);
    return elements ? std::optional(to_coarse_mesh(std::move(*elements), file.dim)) : std::nullopt;
  }
  const ElementMesh elements = read_mesh(file);
  CoarseMesh mesh = to_coarse_mesh(elements, file.dim);
  for (const ElementMesh::Set &set : elements.sets)
    if (const int codimension = mesh.dim() - elements.elements[set.elements[0]].type->dim;
        set.number == 0 && codimension < 2) {
      NamedSets &sets = codimension == 0 ? mesh.regions : mesh.boundaries;
      sets = without_group_zero(sets);
    }
  return mesh;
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

/// Format 1 has only the history, so its last cycle must be solved again for the ±.
void upgrade_from_1(Checkpoint &checkpoint) {
  std::vector<GoalEvidence> &evidence = checkpoint.head.state.evidence[plain_goal_name];
  for (const CycleRecord &record : checkpoint.head.state.cycles)
    if (record.goal && record.goal_error_estimate)
      evidence.push_back({*record.goal, *record.goal_error_estimate});
    else
      evidence.clear();
  checkpoint.lacks_evidence = !evidence.empty();
}

void upgrade_from_2(Fingerprint &stored) {
  // Its file cannot have given this entry.
  if (stored.count("chosen") > 0)
    stored["chosen"] += "Adaptivity/Anisotropic;";
}

void upgrade_from_3(Fingerprint &stored, const PlannedRun &run) {
  const Fingerprint &now = run.fingerprint;
  if (std::string &mesh = stored["the mesh"];
      mesh != now.at("the mesh") && !mesh.empty() &&
      mesh == first_released_checksum(run.parameters, run.setup.problem))
    mesh = now.at("the mesh");
  // A table's content was not recorded, and this entry was.
  for (const auto &entry : now)
    if (starts_with(entry.first, "the table "))
      stored.insert(entry);
  stored.erase("Mesh/Touching pieces");
  // A setting erased the constants that it did not name.
  if (const std::string path = "Equation/Constants";
      stored.count(path) > 0 && now.count(path) > 0 &&
      split(overridden_constants(now.at(path), stored[path]), ',') == split(now.at(path), ','))
    stored[path] = now.at(path);
}

/// A run that has picked a method, as it goes on from its checkpoint.
PlannedRun with_stored_method(const PlannedRun &run, const Fingerprint &stored) {
  const bool is_named = stored.count(method_path) > 0;
  Entry method = run.parameters[method_path];
  method.value = is_named ? stored.at(method_path) : method.value;
  if (method.value == run.setup.pick->name)
    return run;
  std::vector<Entry> entries = run.parameters.given();
  entries.push_back(method);
  PlannedRun result{run.label,
                    run.folder,
                    run.family,
                    run.marking,
                    run.fingerprint,
                    run.statement,
                    RunSetup(Parameters(all_declarations(), entries, method.location)),
                    run.parameters};
  result.setup.pick = {method.value,
                       "the stored study goes on with its Method = " + method.value + "."};
  result.fingerprint.erase(method_path);
  if (is_named)
    result.fingerprint[method_path] = method.value;
  return result;
}

/// Whether a run has found a shape behind its mesh that its checkpoint did not have.
bool is_stored_as_meshed(const StudyPlan &plan, const std::filesystem::path &directory) {
  return std::any_of(plan.runs.begin(), plan.runs.end(), [&](const PlannedRun &run) {
    const std::optional<Fingerprint> stored = run.setup.problem.mesh.is_reshaped
                                                  ? stored_fingerprint(directory / run.folder)
                                                  : std::nullopt;
    return stored && stored->count("the shape") == 0;
  });
}

void take_stored_methods(StudyPlan &plan, const std::filesystem::path &directory) {
  std::vector<PlannedRun> planned;
  for (const PlannedRun &run : plan.runs) {
    const std::optional<Fingerprint> stored =
        run.setup.pick ? stored_fingerprint(directory / run.folder) : std::nullopt;
    planned.push_back(stored ? with_stored_method(run, *stored) : run);
  }
  plan.runs = std::move(planned);
}

} // namespace

std::string first_released_checksum(const Parameters &parameters, const Problem &problem) {
  if (!parameters.was_read("Mesh/File"))
    return checksum_of(problem.mesh, Position::Zero());
  try {
    std::optional<CoarseMesh> read = mesh_file_as_first_released(parameters);
    if (!read)
      return "";
    const CoarseMesh then = with_exact_shapes(std::move(*read), parameters, problem.symbols);
    return is_same_mesh(then, problem.mesh) ? checksum_of(then, Position::Zero()) : "";
  } catch (const std::runtime_error &) {
    return "";
  }
}

void upgrade(Checkpoint &checkpoint, const PlannedRun &run) {
  if (checkpoint.head.version <= 1)
    upgrade_from_1(checkpoint);
  if (checkpoint.head.version <= 2)
    upgrade_from_2(checkpoint.head.fingerprint);
  if (checkpoint.head.version <= 3)
    upgrade_from_3(checkpoint.head.fingerprint, run);
  if (checkpoint.head.version <= 4)
    checkpoint.head.state.may_raise_by_axis = false;
}

StudyPlan plan_to_resume(const StudyReader &read, const std::filesystem::path &directory,
                         MPI_Comm comm, std::vector<std::string> &notes) {
  std::vector<std::string> settings;
  const auto read_with = [&](const std::string &entry, const std::string &value) {
    settings.push_back("Mesh/" + entry + "=" + value);
    notes.push_back("the stored study goes on with its " + entry + " = " + value + ".");
    return read(settings);
  };
  const auto is_stored = [&](const PlannedRun &run) {
    return stored_fingerprint(directory / run.folder).has_value();
  };
  std::optional<StudyPlan> plan;
  try {
    plan = read(settings);
  } catch (const InputError &) {
    // It may be refused for its 0. The checksum of its mesh will tell whether this was meant.
    try {
      plan = read_with("Untagged", "without a number");
    } catch (const InputError &) { // The first message is the one for the user's file.
    }
    if (!on_any_rank(plan && std::any_of(plan->runs.begin(), plan->runs.end(), is_stored), comm))
      throw;
  }
  if (on_any_rank(is_stored_as_meshed(plan.value(), directory), comm))
    plan = read_with("Curved boundaries", "as meshed");
  collectively(comm, [&] { take_stored_methods(plan.value(), directory); });
  return std::move(plan.value());
}

} // namespace dpgstar
