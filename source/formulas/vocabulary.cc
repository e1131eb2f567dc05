#include "formulas/vocabulary.h"

#include "base/files.h"
#include "base/text.h"
#include "formulas/parser.h"
#include "formulas/spelling.h"
#include "formulas/table.h"

#include <dpgstar/base/errors.h>

#include <algorithm>

namespace dpgstar {
namespace {

constexpr std::string_view definitions_section = "Equation/Definitions/";

void check_name(const std::string &name, const Entry &entry) {
  if (!is_identifier(name))
    entry.refuse("'" + name +
                 "' cannot stand in an expression. A name has letters, digits and '_', and does "
                 "not begin with a digit.");
}

bool is_taken(const std::string &name, const Symbols &symbols) {
  return name == "x" || name == "y" || name == "z" || symbols.constants.count(name) > 0;
}

std::shared_ptr<const Table> read_table(const std::string &name, const Entry &file,
                                        const Entry &chosen) {
  if (file.value.empty())
    file.refuse("a table needs a file.");
  const std::vector<std::string> columns = split(chosen.value, ',');
  if (!columns.empty() && (columns.size() != 2 || columns[0] == columns[1]))
    chosen.refuse("give two headings or numbers, the argument's first, as in 'T, k'.");
  std::string place;
  try {
    const std::string bytes = read_file(file.value, 1e8);
    place = file.value + ": ";
    return std::make_shared<const Table>(name, bytes, columns);
  } catch (const DataError &error) {
    file.refuse(place + error.what());
  }
}

} // namespace

bool is_identifier(const std::string &name) {
  return !name.empty() && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
         end_of_run(name, 0) == name.size();
}

std::string as_identifier(std::string name) {
  std::replace(name.begin(), name.end(), ' ', '_');
  return name;
}

void Vocabulary::declare(Declarations &declarations) {
  declarations.insert(
      declarations.end(),
      {{"Equation/Definitions/*", "", Pattern::text(),
        "A name for an expression, which every other may use. It may name the unknowns, and the "
        "definitions before it."},
       {"Equation/Tables/*/File", "", Pattern::path(),
        "A CSV file. The subsection's name becomes a function of one argument, which is linear "
        "between the rows."},
       {"Equation/Tables/*/Columns", "", Pattern::text(),
        "For a file of more than two columns: the argument's and the value's, by their headings or "
        "by their numbers from 1."}});
}

const Vocabulary &Vocabulary::of(const Symbols &symbols) {
  static const Vocabulary none;
  return symbols.vocabulary ? *symbols.vocabulary : none;
}

Symbols Vocabulary::extend(Symbols symbols, const Parameters &parameters) {
  Vocabulary words = of(symbols);
  std::vector<std::string> paths;
  for (const Entry &entry : parameters.given())
    if (starts_with(entry.path, std::string(definitions_section)))
      add_once(paths, entry.path);
  for (const std::string &path : paths) {
    const Definition definition{path.substr(definitions_section.size()), parameters[path]};
    check_name(definition.name, definition.entry);
    if (is_taken(definition.name, symbols))
      definition.entry.refuse("the name '" + definition.name + "' is taken.");
    if (definition.entry.value.empty())
      definition.entry.refuse("a definition needs an expression.");
    words.definitions.push_back(definition);
  }
  for (const std::string &name : parameters.subsections("Equation/Tables")) {
    const Entry file = parameters["Equation/Tables/" + name + "/File"];
    check_name(name, file);
    if (is_built_in_function(folded(name)) || words.tables.count(folded(name)) > 0)
      file.refuse("there is a function '" + name + "' already. Give the table another name.");
    words.tables[folded(name)] = read_table(name, file, parameters.beside(file, "Columns"));
  }
  symbols.vocabulary = std::make_shared<const Vocabulary>(std::move(words));
  return symbols;
}

Symbols Symbols::read(int dim, const Entry &constants) {
  const auto words = std::make_shared<Vocabulary>();
  Symbols symbols{dim, {}};
  symbols.vocabulary = words;
  for (const std::string &definition : split(constants.value, ',')) {
    const std::size_t equals = definition.find('=');
    const std::string name = trim(definition.substr(0, equals));
    if (equals == std::string::npos || !is_identifier(name))
      constants.refuse("cannot read '" + definition +
                       "'. Write a list such as 'a=1, b=2.5', with decimal points.");
    if (is_taken(name, symbols))
      constants.refuse("the name '" + name + "' is taken.");
    const Entry entry{constants.path, definition.substr(equals + 1), constants.location};
    const double value = symbols.number(entry);
    const Formula constant = Formula::apply(Operation::constant, parse(entry, symbols),
                                            static_cast<int>(words->constants.size()));
    words->constants[name] = constant;
    symbols.constants[name] = value;
  }
  return symbols;
}

Symbols Vocabulary::remembering(Symbols symbols) {
  Vocabulary words = of(symbols);
  words.parsed = std::make_shared<Parsed>();
  symbols.vocabulary = std::make_shared<const Vocabulary>(std::move(words));
  return symbols;
}

Formulas Vocabulary::with_own_constants(const Formulas &formulas) const {
  Formulas by_index(constants.size());
  for (const auto &[name, constant] : constants)
    by_index[constant.index()] = constant;
  return transformed(formulas, [&](const Formula &part, Formulas operands) {
    if (part.operation() == Operation::constant)
      return by_index[part.index()];
    const auto is_same = [](const Formula &a, const Formula &b) {
      return a.identity() == b.identity();
    };
    return std::equal(operands.begin(), operands.end(), part.operands().begin(), is_same)
               ? part
               : Formula::apply(part.operation(), std::move(operands), part.index(), part.table());
  });
}

Symbols with_values(Symbols symbols, const std::map<std::string, double> &values,
                    const Entry &entry) {
  for (const auto &[name, value] : values)
    find_constant(symbols, name, entry);
  Vocabulary words = Vocabulary::of(symbols);
  std::map<int, std::string> in_order;
  for (const auto &[name, constant] : words.constants)
    in_order[constant.index()] = name;
  for (const auto &[index, name] : in_order) {
    Formula &constant = words.constants[name];
    constant =
        Formula::apply(Operation::constant,
                       values.count(name) > 0 ? Formulas{values.at(name)}
                                              : words.with_own_constants(constant.operands()),
                       index);
    if (!std::isfinite(symbols.constants[name] = constant.value()))
      entry.refuse("'" + name + "' is not finite.");
  }
  symbols.vocabulary = std::make_shared<const Vocabulary>(std::move(words));
  return symbols;
}

Symbols nudged(Symbols symbols, const Formula &constant, double step) {
  Vocabulary words = Vocabulary::of(symbols);
  words.nudged = constant;
  words.step = step;
  symbols.vocabulary = std::make_shared<const Vocabulary>(std::move(words));
  return symbols;
}

Formula find_constant(const Symbols &symbols, const std::string &name, const Entry &entry) {
  std::vector<std::string> names;
  for (const auto &[known, constant] : Vocabulary::of(symbols).constants) {
    if (known == name)
      return constant;
    names.push_back(known);
  }
  entry.refuse("'" + name + "' is none of Equation/Constants." + suggestion(name, names));
}

} // namespace dpgstar
