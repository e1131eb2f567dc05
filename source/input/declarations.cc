#include "input/declarations.h"

#include "base/text.h"

#include <dpgstar/base/errors.h>

#include <fnmatch.h>

#include <algorithm>

namespace dpgstar {

namespace {

std::vector<std::string> path_parts(const std::string &path) {
  std::vector<std::string> parts(1);
  for (const char letter : path)
    if (letter == '/')
      parts.emplace_back();
    else
      parts.back() += letter;
  std::transform(parts.begin(), parts.end(), parts.begin(), trim);
  return parts;
}

} // namespace

const Declaration &match_declaration(Entry &entry, const Declarations &declarations) {
  // The library asks by the declared spelling, and then need not wait for the search below.
  for (const Declaration &declaration : declarations)
    if (fnmatch(declaration.path.c_str(), entry.path.c_str(), FNM_PATHNAME) == 0 &&
        entry.path.find(" /") == std::string::npos && entry.path.find("/ ") == std::string::npos)
      return declaration;
  const std::vector<std::string> given = path_parts(entry.path);
  // How far the best declarations agree with the path, and what they have at the first difference.
  std::size_t furthest = 0;
  std::vector<std::string> expected;
  std::vector<std::string> elsewhere;
  for (const Declaration &declaration : declarations) {
    std::vector<std::string> parts = path_parts(declaration.path);
    if (folded(parts.back()) == folded(given.back()))
      add_once(elsewhere, declaration.path);
    std::size_t depth = 0;
    for (; depth < std::min(parts.size(), given.size()); ++depth) {
      const bool same_kind = (depth + 1 == parts.size()) == (depth + 1 == given.size());
      if (!same_kind || (parts[depth] != "*" && folded(parts[depth]) != folded(given[depth])))
        break;
      if (parts[depth] == "*")
        parts[depth] = given[depth];
    }
    if (depth == given.size()) {
      entry.path = join(parts, "/");
      return declaration;
    }
    if (depth > furthest)
      expected.clear();
    furthest = std::max(furthest, depth);
    if (depth == furthest && (depth + 1 == parts.size()) == (depth + 1 == given.size()))
      add_once(expected, parts[depth]);
  }
  const bool is_entry = furthest + 1 == given.size();
  std::string help = suggestion(given[furthest], expected);
  if (help.empty() && !elsewhere.empty())
    help = " '" + given.back() + "' belongs at " + join(elsewhere, " or ") + ".";
  if (help.empty() && !expected.empty())
    help = " Known here: " + join(expected, ", ") + ".";
  entry.refuse(std::string("there is no ") + (is_entry ? "entry" : "subsection") + " '" +
               given[furthest] + "' here." + help);
}

std::string section_of_named(const std::string &declared_path) {
  const std::size_t star = declared_path.find("/*/");
  return star == std::string::npos ? "" : declared_path.substr(0, star);
}

std::vector<std::string> subsections(const std::vector<Entry> &entries,
                                     const std::string &section) {
  const std::size_t start = section.size() + 1;
  std::vector<std::string> names;
  for (const Entry &entry : entries)
    if (starts_with(entry.path, section + "/") && entry.path.find('/', start) != std::string::npos)
      add_once(names, entry.path.substr(start, entry.path.find('/', start) - start));
  return names;
}

bool is_deliberate(Entry entry, const Declarations &declarations) {
  const Declaration &declaration = match_declaration(entry, declarations);
  return folded(entry.value) != folded(declaration.default_value);
}

Declarations merged(const Declarations &declarations) {
  Declarations result;
  for (const Declaration &next : declarations) {
    next.pattern.normalized({next.path, next.default_value, "the declared default"});
    const auto earlier = std::find_if(result.begin(), result.end(), [&](const Declaration &other) {
      return folded(other.path) == folded(next.path);
    });
    if (earlier == result.end())
      result.push_back(next);
    else if (earlier->path != next.path || earlier->default_value != next.default_value ||
             earlier->pattern.description != next.pattern.description)
      throw InputError("the entry " + next.path +
                       " is declared twice, with different spellings, defaults or patterns. Give "
                       "your plugin's entry another name.");
    else if (earlier->meaning.find(next.meaning) == std::string::npos)
      earlier->meaning.append(" ").append(next.meaning);
  }
  return result;
}

} // namespace dpgstar
