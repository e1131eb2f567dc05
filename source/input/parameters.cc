#include "base/text.h"
#include "input/declarations.h"
#include "input/entry_fault.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parameters.h>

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
  std::set<std::string> seen;
  for (const std::string &choice : choices)
    if (!seen.insert(folded(choice)).second)
      throw InputError("two plugins or choices have the name '" + choice +
                       "'. Give yours another one.");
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
  throw EntryFault<InputError>(*this, cause);
}

Parameters::Parameters(Declarations declarations, std::vector<Entry> entries, std::string file)
    : declarations(std::make_shared<const Declarations>(std::move(declarations))),
      entries(std::move(entries)), file(std::move(file)) {
  for (Entry &entry : this->entries)
    entry.value = match_declaration(entry, *this->declarations).pattern.normalized(entry);
}

Entry Parameters::operator[](const std::string &path) const {
  read.insert(path);
  const auto given = std::find_if(entries.rbegin(), entries.rend(),
                                  [&](const Entry &entry) { return entry.path == path; });
  if (given != entries.rend())
    return *given;
  Entry entry{path, "", file};
  entry.value = match_declaration(entry, *declarations).default_value;
  return entry;
}

std::vector<std::string> Parameters::subsections(const std::string &section) const {
  return dpgstar::subsections(entries, section);
}

} // namespace dpgstar
