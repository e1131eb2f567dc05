#include "study/problem_statement.h"

#include "base/text.h"
#include "coarse/mesh_summary.h"
#include "goals/goal.h"

#include <algorithm>
#include <filesystem>

namespace dpgstar {
namespace {

/// The symbol in a meaning such as "A of 'poisson'", after a space. Empty if it has none.
std::string symbol_of(const std::string &path, const Declarations &declarations) {
  for (const Declaration &declaration : declarations)
    if (const std::size_t space = declaration.meaning.find(' ');
        declaration.path == path && space != std::string::npos &&
        declaration.meaning.find(" of ") == space)
      return " " + declaration.meaning.substr(0, space);
  return "";
}

/// A plugin's name, and its meaning up to where that goes into the details.
template <typename Plugin>
std::string summary_of(const Plugin &plugin) {
  const std::string &meaning = plugin.meaning;
  std::string summary = meaning.substr(0, meaning.find(", with "));
  if (!summary.empty() && summary.back() == '.')
    summary.pop_back();
  return summary.empty() ? plugin.name : plugin.name + ": " + summary;
}

class Wording {
public:
  Wording(const Parameters &parameters, const Declarations &declarations, const Problem &problem)
      : parameters(parameters), declarations(declarations), problem(problem) {}

  std::string value(const std::string &path) const {
    return parameters.was_read(path) ? parameters[path].value : "";
  }

  /// "Name = value" for the entries of a section that the run has read, without the empty ones.
  std::vector<std::string> entries(const std::string &section, const std::set<std::string> &except,
                                   const Declarations &symbols = {}) const {
    std::vector<std::string> texts;
    for (const Declaration &declaration : declarations) {
      const std::string &path = declaration.path;
      const std::string name = path.substr(path.rfind('/') + 1);
      if (!starts_with(path, section) || except.count(name) > 0 || value(path).empty())
        continue;
      texts.push_back(name + symbol_of(path, symbols) + " = " +
                      (declaration.pattern.is_path
                           ? std::filesystem::path(value(path)).filename().string()
                           : value(path)));
    }
    return texts;
  }

  std::string domain() const {
    const std::string name = value("Mesh/Geometry");
    std::vector<std::string> parts =
        entries("Mesh/", {"Geometry", "Initial refinements", "Subdivisions", "Lower corner",
                          "Upper corner"});
    for (const char *plain :
         {"Scale = 1", "Untagged = check", "Coordinates = cartesian", "Touching pieces = warn"})
      parts.erase(std::remove(parts.begin(), parts.end(), plain), parts.end());
    for (const std::string &surface : parameters.subsections("Mesh/Surfaces"))
      parts.push_back(value("Mesh/Surfaces/" + surface + "/Boundaries") + " on " +
                      value("Mesh/Surfaces/" + surface + "/Equation") + " = 0");
    parts.insert(parts.begin(), std::to_string(problem.dim()) + "D " +
                                    (name == "file" ? "mesh" : name) + " " +
                                    bounding_box_text(problem.mesh));
    return join(parts, ", ");
  }

  std::string boundaries(const std::string &section) const {
    const std::string list = value(section + "Boundaries");
    return folded(list) == "all" ? "the whole boundary" : list;
  }

  std::string condition(const std::string &section) const {
    const std::string name = value(section + "Prescribe");
    std::string text = "on " + boundaries(section) + ": " + name + " = " + value(section + "Value");
    if (const std::string other = value(section + "Periodic with"); !other.empty())
      return "on " + boundaries(section) + ": periodic with " + other +
             (value(section + "Value") == "0" ? "" : ", with the jump " + value(section + "Value"));
    if (value(section + "Frame") == "normal")
      text += ", along the normal and the tangents";
    if (const std::string impedance = value(section + "Impedance"); !impedance.empty())
      text += (problem.variables().has_tangential_traces() ? " + n x " : " + ") + trace_of(name) +
              " / Z, Impedance Z = " + impedance;
    return text;
  }

  /// Of the goal or of a constraint.
  std::string functional(const std::string &section) const {
    const std::string type = value(section + "Type");
    const std::string expression = value(section + "Expression");
    std::string name = expression.empty() ? value(section + "Variable") : expression;
    if (expression.empty() && name == "u")
      name = goal_variable(parameters, parameters[section + "Type"], problem.variables(),
                           !value(section + "Boundaries").empty())
                 .name;
    const std::string side = value(section + "Side");
    const std::string place = value(section + "Boundaries").empty()
                                  ? "the domain"
                                  : boundaries(section) + (side.empty() ? "" : ", out of " + side);
    const std::string body = problem.symbols.is_axisymmetric ? ", turned about the axis" : "";
    std::string text;
    if (type == "integral" || type == "boundary integral") {
      text = "the integral of " + name + " over " + place + body;
    } else if (type == "mean" && !name.empty()) {
      text = "the mean of " + name + " over " + place + body;
    } else if (type == "combination" && !name.empty()) {
      return name;
    } else if (type == "point") {
      text = name + " at (" + value(section + "Point") + ")";
    } else {
      std::vector<std::string> parts =
          entries(section, {"Type", "Weight", "Marking weight", "Exact value"});
      parts.insert(parts.begin(), summary_of(Goals::get(type)));
      text = join(parts, ", ");
    }
    if (const std::string weight = value(section + "Weight"); weight != "1")
      return text + ", with the weight " + weight;
    const Variable *variable = find(name);
    return variable != nullptr && variable->n_components > 1 ? text + ", summed over its components"
                                                             : text;
  }

private:
  const Variable *find(const std::string &name) const {
    for (const auto *family : {&problem.variables().interfaces, &problem.variables().fields})
      for (const Variable &variable : *family)
        if (folded(variable.name) == folded(name))
          return &variable;
    return nullptr;
  }

  std::string trace_of(const std::string &flux) const {
    const Variables &variables = problem.variables();
    for (const Variable &trace : variables.interfaces)
      if (trace.first == variables.interface_components[find(flux)->first].partner)
        return trace.name;
    return "its trace";
  }

  const Parameters &parameters;
  const Declarations &declarations;
  const Problem &problem;
};

} // namespace

ProblemText problem_statement(const Parameters &parameters, const Declarations &declarations,
                              const Problem &problem) {
  const Wording wording(parameters, declarations, problem);
  const Equations::Plugin &equation = Equations::get(wording.value("Equation/Name"));
  ProblemText statement{{"Equation", summary_of(equation)}};
  for (const std::string &coefficient : wording.entries(
           "Equation/", {"Name", "Constants", "Source", "Exact solution", "Exact where"},
           equation.declarations))
    if (coefficient != "Initial strain = 0" && coefficient != "Absorption = 0")
      statement.emplace_back("Coefficients", coefficient);
  bool has_own_source = false;
  for (const Entry &entry : parameters.given()) {
    if (!starts_with_any(entry.path,
                         {"Equation/Definitions/", "Equation/Unknowns/", "Equation/Tables/"}) ||
        !parameters.was_read(entry.path) || parameters[entry.path].value != entry.value)
      continue;
    const std::vector<std::string> parts = split(entry.path, '/');
    has_own_source = has_own_source || parts[1] == "Unknowns";
    statement.emplace_back(
        parts[1], parts[2] + (parts.size() > 3 ? ": " + parts[3] : "") + " = " +
                      (parts[1] == "Tables" ? std::filesystem::path(entry.value).filename().string()
                                            : entry.value));
  }
  if (const std::string source = wording.value("Equation/Source"); !has_own_source || source != "0")
    statement.emplace_back("Source", "f = " + source);
  if (const std::string constants = wording.value("Equation/Constants"); !constants.empty())
    statement.emplace_back("Constants", constants);
  statement.emplace_back("Domain", wording.domain());
  for (const std::string &name : parameters.subsections("Boundary conditions"))
    statement.emplace_back("Conditions", wording.condition("Boundary conditions/" + name + "/"));
  for (const Variable &field : problem.variables().fields)
    if (problem.free_constant && problem.free_constant->field == field.first)
      statement.emplace_back("Conditions", "the mean of " + field.name + " is 0");
  if (!problem.free_constant && !problem.free_modes.empty())
    statement.emplace_back("Conditions",
                           "what these leave free, such as a rigid motion, is 0 in the mean");
  for (const std::string &name : parameters.subsections("Constraints"))
    if (const std::string section = "Constraints/" + name + "/";
        wording.value(section + "Type") != "none")
      statement.emplace_back("Constraints", wording.value(section + "Value") + " = " +
                                                wording.functional(section));
  if (wording.value("Goal/Type") != "none")
    statement.emplace_back("Goal", wording.functional("Goal/"));
  for (const std::string &name : parameters.subsections("Goals"))
    if (const std::string section = "Goals/" + name + "/";
        wording.value(section + "Type") != "none")
      statement.emplace_back("Goals", name + ": " + wording.functional(section));
  return statement;
}

} // namespace dpgstar
