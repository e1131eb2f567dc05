#include "equations/general/system_text.h"

#include "base/text.h"
#include "formulas/parser.h"
#include "formulas/vocabulary.h"

#include <algorithm>

namespace dpgstar {
namespace {

constexpr const char *section = "Equation/Unknowns";

/// A scalar or a vector, whose components are called like the unknown's, with an ending.
Variable values_of(const SystemText::Unknown &unknown, const std::string &name,
                   const std::string &ending, int offset, int dim) {
  Variable variable{name, offset + unknown.first, unknown.count};
  for (int c = 0; c < unknown.count && unknown.count > 1; ++c) {
    variable.suffixes.push_back(unknown.count == dim ? std::string(1, "xyz"[c])
                                                     : std::to_string(c + 1));
    variable.own_names.push_back(unknown.name + std::to_string(c + 1) + ending);
  }
  return variable;
}

/// The same with a row of `dim` entries for each component.
Variable rows_of(const Variable &values, const std::string &name, int offset, int dim) {
  Variable variable{name, offset + values.first * dim, values.n_components * dim};
  for (int c = 0; c < values.n_components; ++c)
    for (int d = 0; d < dim; ++d) {
      variable.suffixes.push_back((values.suffixes.empty() ? "" : values.suffixes[c]) + "xyz"[d]);
      variable.own_names.push_back(values.component_name(c) + "_" + "xyz"[d]);
    }
  return variable;
}

Variables variables_for(const std::vector<SystemText::Unknown> &unknowns, int dim) {
  const int m = unknowns.back().first + unknowns.back().count;
  Variables variables;
  variables.dim = dim;
  for (const SystemText::Unknown &unknown : unknowns) {
    variables.fields.push_back(values_of(unknown, unknown.name, "", 0, dim));
    variables.interfaces.push_back(variables.fields.back());
    variables.tests.push_back(values_of(unknown, "v_" + unknown.name, "_v", 0, dim));
  }
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    const std::string &name = unknowns[i].name;
    variables.fields.push_back(rows_of(variables.fields[i], "grad_" + name, m, dim));
    variables.interfaces.push_back(values_of(unknowns[i], name + " flux", " flux", m, dim));
    variables.tests.push_back(rows_of(variables.tests[i], "tau_" + name, m, dim));
  }
  for (int k = 0; k < 2 * m; ++k) {
    variables.interface_components.push_back(
        {k < m ? InterfaceKind::trace : InterfaceKind::flux, k < m ? k : -1, (k + m) % (2 * m)});
    variables.test_spaces.push_back(k < m ? TestSpace::h1 : TestSpace::hdiv);
  }
  return variables;
}

/// The names of the fields' components, none of which may have another meaning.
std::vector<std::string> field_names(const SystemText &text, const Symbols &symbols) {
  std::set<std::string> taken{"x", "y", "z", "nx", "ny", "nz", "pi"};
  std::vector<std::string> names;
  const std::vector<Vocabulary::Definition> &definitions = Vocabulary::of(symbols).definitions;
  for (std::size_t f = 0; f < text.variables.fields.size(); ++f)
    for (int c = 0; c < text.variables.fields[f].n_components; ++c) {
      const std::string &name = names.emplace_back(text.variables.fields[f].component_name(c));
      if (symbols.constants.count(name) > 0 || !taken.insert(name).second ||
          std::any_of(definitions.begin(), definitions.end(),
                      [&](const auto &definition) { return definition.name == name; }))
        text.unknowns[f % text.unknowns.size()].flux.refuse(
            "the name '" + name + "' is taken. Give this unknown, or what has it, another one.");
    }
  return names;
}

Formulas read(const Entry &entry, const Symbols &symbols, int count, const std::string &needed) {
  Formulas formulas = parse(for_all_components(entry, "0", count), symbols);
  if (static_cast<int>(formulas.size()) != count)
    entry.refuse("found " + std::to_string(formulas.size()) + " component(s), but it needs " +
                 std::to_string(count) + ", separated by ';': " + needed + ".");
  return formulas;
}

} // namespace

Declarations SystemText::declarations() {
  return {{"Equation/Unknowns/*/Components", "1", Pattern::integer(1, 9),
           "Of an unknown of 'general', which has the subsection's name. Those of a vector u are "
           "u1, u2 and so on."},
          {"Equation/Unknowns/*/Flux", "", Pattern::text(),
           "In -div Flux = Source, row by row for a vector. It may name the unknowns, and their "
           "derivatives such as T_x or u1_y."},
          {"Equation/Unknowns/*/Source", "0", Pattern::text(),
           "An expression for each component, which may name the same."},
          {"Equation/Unknowns/*/Start", "0", Pattern::text(),
           "Where Newton's method starts, in x, y and z. 0 stands for the level that the boundary "
           "conditions suggest."}};
}

SystemText::SystemText(const Parameters &parameters, Symbols symbols) {
  const int dim = symbols.dim;
  for (const std::string &name : parameters.subsections(section)) {
    const Entry flux = parameters[join({section, name, "Flux"}, "/")];
    if (!is_identifier(name))
      flux.refuse(
          "an unknown's name has letters, digits and '_', and does not begin with a digit.");
    for (const Unknown &other : unknowns)
      if (folded(other.name) == folded(name))
        flux.refuse("the unknowns' names must differ in more than the case of their letters.");
    unknowns.push_back({name, unknowns.empty() ? 0 : unknowns.back().first + unknowns.back().count,
                        parameters.beside(flux, "Components").integer(), flux,
                        parameters.beside(flux, "Source")});
  }
  if (unknowns.empty())
    parameters["Equation/Name"].refuse(
        "this equation needs an unknown: a subsection of Equation/Unknowns with a Flux.");
  variables = variables_for(unknowns, dim);

  const Symbols of_place = symbols;
  symbols.arguments = field_names(*this, symbols);
  for (const Unknown &unknown : unknowns) {
    const std::string each = "one for each component of '" + unknown.name + "'";
    const Formulas flux =
        read(unknown.flux, symbols, unknown.count * dim,
             unknown.count > 1 ? "a row of " + std::to_string(dim) + " for each component of '" +
                                     unknown.name + "'"
                               : "one for each direction");
    const Formulas source = read(unknown.source, symbols, unknown.count, each);
    const Entry start = parameters.beside(unknown.flux, "Start");
    auto row = flux.begin();
    for (const Formula &formula : source) {
      terms.push_back(formula);
      terms.insert(terms.end(), row, row + dim);
      row += dim;
    }
    for (const Formula &formula : read(start, of_place, unknown.count, each))
      starts.emplace_back(start, dim, Formulas{formula});
  }
}

const SystemText::Unknown &SystemText::owner_of(int component) const {
  return *std::find_if(unknowns.rbegin(), unknowns.rend(),
                       [&](const Unknown &unknown) { return unknown.first <= component; });
}

} // namespace dpgstar
