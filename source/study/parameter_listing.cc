#include "study/parameter_listing.h"

#include "base/text.h"
#include "input/declarations.h"
#include "input/parameter_file.h"
#include "run/run_setup.h"
#include "study/alternatives.h"

#include <dpgstar/base/environment.h>

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>

namespace dpgstar {
namespace {

bool has_order(const std::string &path) {
  return starts_with_any(path,
                         {"Boundary conditions/", "Equation/Definitions/", "Equation/Unknowns/"});
}

/// The varied entries come first, because their order makes the labels.
std::string listing(const std::vector<Entry> &given, const std::string &left_out = "") {
  const Declarations declarations = all_declarations();
  std::vector<Entry> entries;
  std::set<std::string> listed{left_out};
  const auto add = [&](const std::string &path, const std::string &default_value) {
    const auto found = std::find_if(given.begin(), given.end(),
                                    [&](const Entry &entry) { return entry.path == path; });
    if (listed.insert(path).second)
      entries.push_back(found == given.end() ? Entry{path, default_value, ""} : *found);
  };
  // The order of the conditions, the unknowns and the definitions matters too, and their first
  // entries settle it.
  const bool varies_order = std::any_of(given.begin(), given.end(), [](const Entry &entry) {
    return has_alternatives(entry) && has_order(entry.path);
  });
  for (const Entry &entry : given)
    if (has_alternatives(entry) || (varies_order && has_order(entry.path)))
      add(entry.path, "");
  for (const Declaration &declaration : declarations) {
    const std::string section = section_of_named(declaration.path);
    // Entries that the user names, whose order matters.
    if (const std::string &path = declaration.path; path.back() == '*') {
      for (const Entry &entry : given)
        if (starts_with(entry.path, path.substr(0, path.size() - 1)))
          add(entry.path, "");
      continue;
    }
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

/// Text that Markdown shows as it is, in a cell of a table.
std::string escaped(std::string text) {
  for (const std::string special : {"*", "|", "_"})
    boost::replace_all(text, special, "\\" + special);
  return boost::replace_all_copy(text, "\n", "<br>");
}

} // namespace

std::string complete_parameter_text(const std::vector<Entry> &given, const std::string &left_out) {
  return std::string("# Every value of this study, written by dpgstar ") + version() + ".\n" +
         listing(given, left_out);
}

std::string default_parameter_text() {
  return std::string("# The entries of dpgstar ") + version() +
         ", with their defaults. There is no default boundary condition:\n"
         "# 'walls', 'mean', 'peak' and 'profile' are examples. You may have any number of such "
         "subsections, under any names.\n" +
         listing({{"Boundary conditions/walls/Boundaries", "all", ""},
                  {"Constraints/mean/Type", "none", ""},
                  {"Goals/peak/Type", "none", ""},
                  {"Output/Samples/profile/Line", "", ""}});
}

std::string parameter_reference() {
  std::vector<std::string> sections;
  std::map<std::string, std::string> rows;
  for (const auto &[path, default_value, pattern, meaning] : all_declarations()) {
    const std::size_t slash = path.rfind('/');
    const std::string section = slash == std::string::npos ? "At the top" : path.substr(0, slash);
    add_once(sections, section);
    rows[section] += join({"\n|", path.back() == '*' ? "NAME" : path.substr(slash + 1), "|",
                           escaped(default_value), "|", escaped(pattern.description), "|",
                           escaped(meaning), "|"},
                          " ");
  }
  std::string page =
      "# Parameters\n\n`dpgstar --print-reference` writes this page from the entries' "
      "declarations.\nNAME stands for any number of subsections or entries, under names of your "
      "choice.\n";
  for (const std::string &section : sections)
    page.append("\n## ")
        .append(boost::replace_all_copy(section, "*", "NAME"))
        .append("\n\n| Entry | Default | Accepts | Meaning |\n|---|---|---|---|")
        .append(rows[section])
        .append("\n");
  return page;
}

} // namespace dpgstar
