#include <dpgstar/base/environment.h>
#include <dpgstar/base/parameter_file.h>
#include <dpgstar/base/text.h>
#include <dpgstar/study/alternatives.h>
#include <dpgstar/study/data_check.h>
#include <dpgstar/study/study_plan.h>

#include <algorithm>
#include <filesystem>

namespace dpgstar {
namespace {

auto find_path(std::vector<Entry> &entries, const std::string &path) {
  return std::find_if(entries.begin(), entries.end(),
                      [&](const Entry &entry) { return entry.path == path; });
}

/// Each entry once, with its declared spelling and its last value, at its first place.
std::vector<Entry> merged(std::vector<Entry> given, const Declarations &declarations) {
  std::vector<Entry> entries;
  for (Entry &entry : given) {
    match_declaration(entry, declarations);
    if (const auto earlier = find_path(entries, entry.path); earlier != entries.end())
      *earlier = entry;
    else
      entries.push_back(entry);
  }
  return entries;
}

/// Every declared entry, with its default unless it is given. The varied ones come first, because
/// their order makes the labels.
std::vector<Entry> completed(std::vector<Entry> given, const Declarations &declarations) {
  std::vector<Entry> entries;
  const std::vector<std::string> conditions = subsections(given, "Boundary conditions");
  const auto add = [&](const std::string &path, const std::string &default_value) {
    const auto found = find_path(given, path);
    if (find_path(entries, path) == entries.end())
      entries.push_back(found == given.end() ? Entry{path, default_value, ""} : *found);
  };
  // The order of the conditions matters too, and their first entries settle it.
  const bool varies_conditions = std::any_of(given.begin(), given.end(), [](const Entry &entry) {
    return has_alternatives(entry) && entry.path.rfind("Boundary conditions/", 0) == 0;
  });
  for (const Entry &entry : given)
    if (has_alternatives(entry) ||
        (varies_conditions && entry.path.rfind("Boundary conditions/", 0) == 0))
      entries.push_back(entry);
  const std::string wildcard = "Boundary conditions/*";
  for (const Declaration &declaration : declarations) {
    if (declaration.path.rfind(wildcard, 0) != 0) {
      add(declaration.path, declaration.default_value);
      continue;
    }
    for (const std::string &name : conditions)
      for (const Declaration &inner : declarations)
        if (inner.path.rfind(wildcard, 0) == 0)
          add("Boundary conditions/" + name + inner.path.substr(wildcard.size()),
              inner.default_value);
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

/// Takes `name`, or `name (2)` and so on if it is taken. File systems may ignore the case.
std::string claim(const std::string &name, std::set<std::string> &taken) {
  std::string candidate = name;
  for (int n = 2; !taken.insert(folded(candidate)).second; ++n)
    candidate = name + " (" + std::to_string(n) + ")";
  return candidate;
}

} // namespace

StudyPlan::StudyPlan(const std::vector<Entry> &entries, const std::string &file)
    : title(std::filesystem::path(file).stem()) {
  const Declarations declarations = all_declarations();
  const std::vector<Entry> given = merged(entries, declarations);
  parameter_text = std::string("# Every value of this study, written by dpgstar ") + version() +
                   ".\n" + print_parameter_file(completed(given, declarations), declarations);

  std::set<std::vector<std::pair<std::string, std::string>>> planned;
  std::set<std::string> labels;
  std::set<std::string> folders{"history.csv", "parameters.prm", "report.html"};
  for (Combination &combination : expand_alternatives(given)) {
    const Parameters parameters(declarations, combination.entries, file);
    RunSetup setup(parameters);
    // A value that the run never read cannot change it.
    auto &choices = combination.choices;
    choices.erase(
        std::remove_if(choices.begin(), choices.end(),
                       [&](const auto &choice) { return !parameters.was_read(choice.first); }),
        choices.end());
    if (!planned.insert(choices).second)
      continue;
    check_data(setup);
    std::vector<std::string> words;
    std::vector<std::string> family;
    for (const auto &[path, choice] : choices) {
      words.push_back(choice);
      if (path != "Adaptivity/Marking" && path != "Adaptivity/Dual indicator" &&
          path.rfind("Goal/Marking", 0) != 0)
        family.push_back(choice);
    }
    const std::string varied = trim(join(words, " "));
    const std::string label = claim(varied.empty() ? "default" : varied, labels);
    runs.push_back({label, claim(folder_name(label), folders), join(family, "|"),
                    parameters["Adaptivity/Marking"].value, std::move(setup)});
  }
}

std::string default_parameter_text() {
  const Declarations declarations = all_declarations();
  const std::vector<Entry> example{{"Boundary conditions/walls/Boundaries", "all", ""}};
  return std::string("# The entries of dpgstar ") + version() +
         ", with their defaults. There is no default boundary condition:\n"
         "# 'walls' is an example, and you may have any number of such subsections, under any "
         "names.\n" +
         print_parameter_file(completed(example, declarations), declarations);
}

} // namespace dpgstar
