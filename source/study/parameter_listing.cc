#include <dpgstar/base/environment.h>
#include <dpgstar/base/parameter_file.h>
#include <dpgstar/base/text.h>
#include <dpgstar/study/alternatives.h>
#include <dpgstar/study/parameter_listing.h>
#include <dpgstar/study/run_setup.h>

#include <algorithm>

namespace dpgstar {
namespace {

bool is_condition(const std::string &path) {
  return path.rfind("Boundary conditions/", 0) == 0;
}

/// The varied entries come first, because their order makes the labels.
std::string listing(const std::vector<Entry> &given) {
  const Declarations declarations = all_declarations();
  std::vector<Entry> entries;
  std::set<std::string> listed;
  const auto add = [&](const std::string &path, const std::string &default_value) {
    const auto found = std::find_if(given.begin(), given.end(),
                                    [&](const Entry &entry) { return entry.path == path; });
    if (listed.insert(path).second)
      entries.push_back(found == given.end() ? Entry{path, default_value, ""} : *found);
  };
  // The order of the conditions matters too, and their first entries settle it.
  const bool varies_conditions = std::any_of(given.begin(), given.end(), [](const Entry &entry) {
    return has_alternatives(entry) && is_condition(entry.path);
  });
  for (const Entry &entry : given)
    if (has_alternatives(entry) || (varies_conditions && is_condition(entry.path)))
      add(entry.path, "");
  for (const Declaration &declaration : declarations) {
    const std::string section = section_of_named(declaration.path);
    if (section.empty()) {
      add(declaration.path, declaration.default_value);
      continue;
    }
    for (const std::string &name : subsections(given, section))
      for (const Declaration &inner : declarations)
        if (section_of_named(inner.path) == section)
          add(join({section, name, inner.path.substr(inner.path.rfind('/') + 1)}, "/"),
              inner.default_value);
  }
  return print_parameter_file(entries, declarations);
}

} // namespace

std::string complete_parameter_text(const std::vector<Entry> &given) {
  return std::string("# Every value of this study, written by dpgstar ") + version() + ".\n" +
         listing(given);
}

std::string default_parameter_text() {
  return std::string("# The entries of dpgstar ") + version() +
         ", with their defaults. There is no default boundary condition:\n"
         "# 'walls', 'mean' and 'profile' are examples. You may have any number of such "
         "subsections, under "
         "any names.\n" +
         listing({{"Boundary conditions/walls/Boundaries", "all", ""},
                  {"Constraints/mean/Type", "none", ""},
                  {"Output/Samples/profile/Line", "", ""}});
}

} // namespace dpgstar
