#include "study/study_plan.h"

#include "base/text.h"
#include "input/declarations.h"
#include "input/parameter_file.h"
#include "run/data_check.h"
#include "study/alternatives.h"
#include "study/constant_override.h"
#include "study/fault_search.h"
#include "study/fingerprint.h"
#include "study/output_directory.h"
#include "study/parameter_listing.h"
#include "study/strategy.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// Each entry once, with its declared spelling and its last value, at its first place. One that
/// is unknown, or has a value that its pattern refuses, goes to `faults` instead.
std::vector<Entry> accepted(std::vector<Entry> given, const Declarations &declarations,
                            std::vector<std::string> &faults, std::vector<std::string> &warnings) {
  std::vector<Entry> entries;
  for (Entry &entry : given)
    try {
      const Declaration &declaration = match_declaration(entry, declarations);
      const Pattern &pattern = declaration.pattern;
      for (const Combination &combination : expand_alternatives({entry}))
        pattern.normalized(combination.entries[0]);
      const std::string named = section_of_named(declaration.path);
      // In expressions the case of a name counts, so u and U are not one unknown.
      for (const std::string &name :
           subsections(entries, named == "Equation/Unknowns" && !entry.file.empty() ? "" : named))
        if (const std::string section = join({named, name, ""}, "/");
            starts_with(folded(entry.path), folded(section)))
          entry.path = section + entry.path.substr(entry.path.rfind('/') + 1);
      if (pattern.is_path)
        entry.value = pattern.normalized(entry);
      const auto earlier = std::find_if(entries.begin(), entries.end(), [&](const Entry &other) {
        return other.path == entry.path;
      });
      if (earlier == entries.end()) {
        entries.push_back(entry);
        continue;
      }
      // To override an included file, or by --set, is no slip.
      if (!entry.file.empty() && entry.file == earlier->file)
        warnings.push_back(entry.origin() + ": this entry is given twice, and replaces that of " +
                           earlier->location + ".");

      if (entry.file.empty() && entry.path == "Equation/Constants")
        entry.value = overridden_constants(earlier->value, entry.value);
      *earlier = entry;
    } catch (const InputError &error) {
      faults.emplace_back(error.what());
    }
  return entries;
}

std::string folder_name(const std::string &label) {
  std::string name = label.substr(0, 100);
  for (char &letter : name)
    if (std::isalnum(static_cast<unsigned char>(letter)) == 0 &&
        std::string(" .,+-=()").find(letter) == std::string::npos)
      letter = '_';
  return name.front() == '.' || name.front() == '-' ? "_" + name : name;
}

/// `name`, or `name (2)` and so on if it is taken. File systems may ignore the case.
std::string unique(const std::string &name, const std::set<std::string> &taken) {
  std::string candidate = name;
  for (int n = 2; taken.count(folded(candidate)) > 0; ++n)
    candidate = name + " (" + std::to_string(n) + ")";
  return candidate;
}

} // namespace

StudyPlan::StudyPlan(const std::vector<Entry> &entries, const std::string &file,
                     std::vector<std::string> faults, const std::optional<CoarseMesh> &mesh,
                     bool lets_runs_pick)
    : title(std::filesystem::path(file).stem()) {
  const Declarations declarations = all_declarations();
  const std::vector<Entry> given = accepted(entries, declarations, faults, warnings);
  complete = given;
  const std::vector<Entry> chosen = chosen_strategy(given);
  complete.insert(complete.end(), chosen.begin(), chosen.end());
  if (const std::string warning = strategy_warning(given); !warning.empty())
    warnings.push_back(warning);
  std::vector<Combination> combinations = expand_alternatives(complete);
  if (!faults.empty()) // The entries that were left out would make up other faults.
    collect_faults(combinations[0].entries, declarations, file, mesh, true, faults);
  refuse_all(faults);

  std::set<std::vector<std::pair<std::string, std::string>>> planned;
  std::set<std::string> used;
  for (Combination &combination : combinations)
    try {
      const Parameters parameters(declarations, combination.entries, file);
      RunSetup setup(parameters, mesh, lets_runs_pick && leaves_method_open(given));
      // A value that the run never read cannot change it.
      auto &choices = combination.choices;
      choices.erase(
          std::remove_if(choices.begin(), choices.end(),
                         [&](const auto &choice) { return !parameters.was_read(choice.first); }),
          choices.end());
      if (!planned.insert(choices).second)
        continue;
      check_data(setup.problem, setup.method->task, setup.first_mesh.refinements);
      std::vector<std::string> words;
      std::vector<std::string> family;
      for (const auto &[path, choice] : choices) {
        words.push_back(choice);
        if (!starts_with_any(
                path, {"Adaptivity/Marking", "Adaptivity/Dual indicator", "Goal/Marking weight"}))
          family.push_back(choice);
      }
      for (const Entry &entry : given)
        if (parameters.was_read(entry.path))
          used.insert(entry.path);
      Fingerprint fingerprint =
          fingerprint_of(parameters, combination.entries, declarations, setup.problem);
      for (const std::string &warning : setup.problem.warnings)
        add_once(warnings, warning);
      for (const Entry &entry : chosen)
        fingerprint["chosen"] += entry.path + ';';
      if (setup.pick && setup.pick->name != parameters[method_path].value)
        fingerprint[method_path] = setup.pick->name;
      add({join(words, " "), "", join(family, "|"), parameters["Adaptivity/Marking"].value,
           fingerprint, problem_statement(parameters, declarations, setup.problem),
           std::move(setup), parameters});
    } catch (const std::runtime_error &) {
      collect_faults(combination.entries, declarations, file, mesh, false, faults);
      if (faults.size() > 100)
        break;
    }
  refuse_all(faults);

  for (const Entry &entry : given)
    if (used.count(entry.path) == 0 && is_deliberate(entry, declarations))
      warnings.push_back(entry.origin() + ": no run uses this entry.");
}

std::string StudyPlan::parameter_text() const {
  std::set<std::string> picked;
  for (const PlannedRun &run : runs)
    picked.insert(run.setup.pick ? run.setup.pick->name : run.parameters[method_path].value);
  if (std::none_of(runs.begin(), runs.end(),
                   [](const PlannedRun &run) { return run.setup.pick.has_value(); }))
    return complete_parameter_text(complete);
  // Runs that have picked different methods must pick again.
  if (picked.size() > 1)
    return complete_parameter_text(complete, method_path);
  std::vector<Entry> entries = complete;
  entries.push_back({method_path, *picked.begin(), ""});
  return complete_parameter_text(entries);
}

void StudyPlan::add(PlannedRun run) {
  std::set<std::string> labels;
  std::set<std::string> folders = OutputDirectory::reserved_names();
  for (const PlannedRun &earlier : runs) {
    labels.insert(folded(earlier.label));
    folders.insert(folded(earlier.folder));
  }
  run.label = unique(trim(run.label).empty() ? "default" : trim(run.label), labels);
  run.folder = unique(folder_name(run.label), folders);
  runs.push_back(std::move(run));
}

} // namespace dpgstar
