#include "formats/abaqus/abaqus_keywords.h"

#include "base/text.h"
#include "formats/cursor.h"

#include <optional>

namespace dpgstar {
namespace {

using Words = std::vector<std::string>;

const Words flags{"generate", "internal", "unsorted"};

/// The keywords that we read, each with the options that we follow or that leave the mesh as it is.
const std::map<std::string, Words> &read_keywords() {
  const auto section = [](const std::string &more) {
    return split("elset material orientation composite controls layup symmetric stackdirection "
                 "nodalthickness " +
                     more,
                 ' ');
  };
  static const std::map<std::string, Words> all{
      {"node", {"input", "nset", "system"}},
      {"element", {"input", "elset", "type"}},
      {"nset", {"nset", "elset", "generate", "instance", "internal", "unsorted"}},
      {"elset", {"elset", "generate", "instance", "internal", "unsorted"}},
      {"surface", split("name type combine crop internal trim property regiontype filletradius "
                        "maxratio nooffset nothick scalethick label definition",
                        ' ')},
      {"solidsection", section("order refnode")},
      {"shellsection", section("density offset poisson sectionintegration shellthickness "
                               "temperature thicknessmodulus")},
      {"system", {}},
      {"include", {"input"}},
      {"part", {"name"}},
      {"assembly", {"name"}},
      {"instance", {"name", "part"}},
      {"endpart", {}},
      {"endassembly", {}},
      {"endinstance", {}}};
  return all;
}

const Words generating_keywords{"ngen",         "nfill",  "ncopy",
                                "nmap",         "elgen",  "elcopy",
                                "imperfection", "import", "symmetricmodelgeneration"};

/// The values of the options that are a choice, by the keyword and the option.
const std::map<std::pair<std::string, std::string>, Words> choices{
    {{"node", "system"}, {"rectangular", "cylindrical", "spherical"}},
    {{"surface", "combine"}, {"union", "intersection", "difference"}},
    {{"surface", "type"},
     {"element", "node", "segments", "cylinder", "revolution", "cuttingsurface", "eulerianmaterial",
      "bspline", "user"}}};

std::string squeezed(std::string_view text) {
  std::string result = folded(std::string(text.substr(0, 80)));
  result.erase(std::remove(result.begin(), result.end(), ' '), result.end());
  return result;
}

/// The word that begins so, if any. Refuses an abbreviation that is not unique.
std::optional<std::string> spelled_out(std::string_view typed, const Words &words) {
  const std::string start = squeezed(typed);
  Words matches;
  std::copy_if(words.begin(), words.end(), std::back_inserter(matches),
               [&](const std::string &word) { return !start.empty() && starts_with(word, start); });
  if (matches.size() > 1)
    throw DataError(in_quotes(typed) + " could be short for " + join(matches, " or ") + ".");
  return matches.empty() ? std::nullopt : std::optional(matches[0]);
}

} // namespace

AbaqusKeyword::AbaqusKeyword(const std::vector<std::string_view> &fields) {
  static const Words all_names = [] {
    Words names = generating_keywords;
    for (const auto &[keyword, its_options] : read_keywords())
      names.push_back(keyword);
    return names;
  }();
  name = spelled_out(fields[0].substr(1), all_names).value_or("");
  if (name.empty())
    return;
  if (read_keywords().count(name) == 0)
    throw DataError(in_quotes(fields[0]) +
                    " generates or moves a part of the mesh, which dpgstar does not do. Import the "
                    "file into Abaqus/CAE, and write it again.");
  const auto known = [&](std::string_view typed, const Words &words, const char *kind) {
    if (const std::optional<std::string> word = spelled_out(typed, words))
      return *word;
    throw DataError(in_quotes(fields[0]) + " has the " + kind + " " + in_quotes(typed) +
                    ", which dpgstar does not know. It knows: " +
                    (words.empty() ? "none" : join(words, ", ")) + ".");
  };
  for (auto field = fields.begin() + 1; field != fields.end(); ++field) {
    if (field->empty())
      continue;
    const std::size_t equals = field->find('=');
    const std::string option =
        known(trimmed(field->substr(0, equals)), read_keywords().at(name), "option");
    std::string value = equals == std::string::npos
                            ? ""
                            : unquoted(std::string(trimmed(field->substr(equals + 1))));
    if (const auto choice = choices.find({name, option}); choice != choices.end())
      value = known(value, choice->second, "value");
    else if (is_flag(option) && !value.empty())
      known(value, {"yes"}, "value");
    if (!options.emplace(option, value).second && options[option] != value)
      throw DataError(in_quotes(fields[0]) + " has the option " + in_quotes(option) + " twice.");
  }
}

bool AbaqusKeyword::is_flag(std::string_view field) {
  return field.size() >= 3 && spelled_out(field, flags);
}

} // namespace dpgstar
