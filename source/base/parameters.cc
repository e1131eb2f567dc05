#include <dpgstar/base/errors.h>
#include <dpgstar/base/parameters.h>
#include <dpgstar/base/text.h>
#include <dpgstar/base/text_decoding.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>

namespace dpgstar {
namespace {

double to_number(const std::string &typed) {
  const std::string text = plain_formula(typed);
  char *end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (text.empty() || end != text.c_str() + text.size() || !std::isfinite(value))
    throw std::invalid_argument("'" + text + "' is not a number" +
                                (*end == ',' ? ": write a decimal point, and no comma." : "."));
  return value;
}

Pattern number(bool whole, double lowest, double highest) {
  const std::string range = std::string(whole ? "a whole number" : "a number") + " from " +
                            formatted("%g", lowest) +
                            (std::isinf(highest) ? " up" : " to " + formatted("%g", highest));
  return {range, [=](const std::string &text) {
            const double value = to_number(text);
            if (value < lowest || value > highest || (whole && value != std::round(value)))
              throw std::invalid_argument("'" + text + "' is not " + range + ".");
            return text;
          }};
}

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

void add_once(std::vector<std::string> &names, const std::string &name) {
  if (std::find(names.begin(), names.end(), name) == names.end())
    names.push_back(name);
}

} // namespace

Pattern Pattern::text() {
  return {"", [](const std::string &text) { return text; }};
}

Pattern Pattern::path() {
  const auto without_quotes = [](std::string text) {
    text.erase(std::remove(text.begin(), text.end(), '"'), text.end());
    return text;
  };
  return {"", without_quotes, true};
}

std::string Pattern::normalized(const Entry &entry) const {
  try {
    std::string value = normalize(entry.value);
    if (!is_path || value.empty() || value.find("{/") == 0 || value.find("|/") != std::string::npos)
      return value;
    std::replace(value.begin(), value.end(), '\\', '/');
    // The folder goes in front of any alternatives, which keeps the runs' labels short.
    return value[0] == '/'
               ? value
               : std::filesystem::absolute(std::filesystem::path(entry.file).parent_path() / value)
                     .string();
  } catch (const std::invalid_argument &error) {
    entry.refuse(error.what());
  }
}

Pattern Pattern::boolean() {
  return choice({"true", "false"});
}

Pattern Pattern::integer(int lowest, int highest) {
  return number(true, lowest, highest);
}

Pattern Pattern::real(double lowest, double highest) {
  return number(false, lowest, highest);
}

Pattern Pattern::choice(const std::vector<std::string> &choices) {
  return {"one of: " + join(choices, ", "), [=](const std::string &text) {
            for (const std::string &choice : choices)
              if (folded(choice) == folded(text))
                return choice;
            throw std::invalid_argument("'" + text + "' is not one of: " + join(choices, ", ") +
                                        "." + suggestion(text, choices));
          }};
}

int Entry::integer() const {
  return static_cast<int>(real());
}

double Entry::real() const {
  return to_number(value);
}

void Entry::refuse(const std::string &cause) const {
  throw InputError(origin() + ": " + cause);
}

const Declaration &match_declaration(Entry &entry, const Declarations &declarations) {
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
    if (entry.path.rfind(section + "/", 0) == 0 && entry.path.find('/', start) != std::string::npos)
      add_once(names, entry.path.substr(start, entry.path.find('/', start) - start));
  return names;
}

Parameters::Parameters(Declarations declarations, std::vector<Entry> entries, std::string file)
    : declarations(std::move(declarations)), entries(std::move(entries)), file(std::move(file)) {
  for (Entry &entry : this->entries)
    entry.value = match_declaration(entry, this->declarations).pattern.normalized(entry);
}

Entry Parameters::operator[](const std::string &path) const {
  read.insert(path);
  const auto given = std::find_if(entries.rbegin(), entries.rend(),
                                  [&](const Entry &entry) { return entry.path == path; });
  if (given != entries.rend())
    return *given;
  Entry entry{path, "", file};
  entry.value = match_declaration(entry, declarations).default_value;
  return entry;
}

std::vector<std::string> Parameters::subsections(const std::string &section) const {
  return dpgstar::subsections(entries, section);
}

} // namespace dpgstar
