// By precedence climbing. From the loosest binding to the tightest:
//
//   ?:    |    &    < <= > >= == !=    + -    * / and signs    ^
//
// ?: and ^ group from the right, and the others from the left.

#include "formulas/parser.h"

#include "base/text.h"
#include "formulas/calculus.h"
#include "formulas/functions.h"
#include "formulas/program.h"
#include "formulas/spelling.h"
#include "formulas/vocabulary.h"

#include <algorithm>
#include <optional>

namespace dpgstar {
namespace {

struct Infix {
  const char *text;
  int level;
  Operation operation;
  bool swaps = false;
};

constexpr int power_level = 6;
constexpr Infix infixes[] = {{"|", 1, Operation::either},
                             {"&", 2, Operation::both},
                             {"<=", 3, Operation::less_equal},
                             {">=", 3, Operation::less_equal, true},
                             {"<", 3, Operation::less},
                             {">", 3, Operation::less, true},
                             {"==", 3, Operation::equal},
                             {"!=", 3, Operation::not_equal},
                             {"+", 4, Operation::add},
                             {"-", 4, Operation::subtract},
                             {"*", 5, Operation::multiply},
                             {"/", 5, Operation::divide},
                             {"^", power_level, Operation::power}};

/// A function of several arguments. With a count of 0 it joins any number of them.
struct Combiner {
  Operation operation;
  std::size_t count;
};

const std::map<std::string, Combiner> combiners{
    {"if", {Operation::select, 3}},   {"pow", {Operation::power, 2}},
    {"atan2", {Operation::atan2, 2}}, {"min", {Operation::minimum, 0}},
    {"max", {Operation::maximum, 0}}, {"sum", {Operation::add, 0}},
    {"avg", {Operation::add, 0}}};

/// What the components of an entry, and of the definitions that it uses, have in common.
struct Reading {
  const Symbols &symbols;
  const Entry &user;
  std::map<std::size_t, Formulas> definitions = {};
  int depth = 0;
};

Formulas components_of(const Entry &entry, std::size_t n_visible, Reading &reading);

/// Of one component.
class Parser {
public:
  /// It may use the first `n_visible` definitions.
  Parser(const std::string &typed, const Entry &entry, std::size_t n_visible, Reading &reading)
      : typed(typed), entry(entry), n_visible(n_visible), reading(reading),
        symbols(reading.symbols), words(Vocabulary::of(symbols)) {
    if (typed.size() > longest_expression)
      entry.refuse("the expression is too long: the limit is " + grouped(longest_expression) +
                   " characters.");
    text = plain_spelling(typed, symbols, entry);
  }

  /// Several, if it is only the name of a definition that has several.
  Formulas all() {
    if (const std::optional<std::size_t> index = find_definition(trim(text));
        index && !exact_name(trim(text)))
      return definition(*index);
    const Formula result = expression(0);
    if (peek() != 0)
      refuse_here();
    return {result};
  }

private:
  [[noreturn]] void refuse(const std::string &cause) const {
    entry.refuse(
        "cannot read the expression '" +
        (typed.size() > 200 ? typed.substr(0, 200) + "..." : typed) + "': " + cause +
        (reading.user.path == entry.path ? "" : " It is used in " + reading.user.path + "."));
  }

  [[noreturn]] void refuse_here() {
    refuse(peek() == 0
               ? "it ends too early. Is a parenthesis missing?"
               : "'" + text.substr(at, 20) + "' cannot stand " +
                     (at == 0 ? "at its start."
                              : "after '" + trim(text.substr(0, at).substr(at > 20 ? at - 20 : 0)) +
                                    "'."));
  }

  char peek() {
    while (at < text.size() && text[at] > 0 && text[at] <= ' ')
      ++at;
    return at < text.size() ? std::max<char>(text[at], 1) : '\0';
  }

  bool take(char letter) {
    const bool is_next = peek() == letter;
    at += is_next ? 1 : 0;
    return is_next;
  }

  void expect(char letter) {
    if (!take(letter))
      refuse_here();
  }

  void descend() {
    if (++reading.depth > deepest_nesting)
      refuse("it is nested too deeply: the limit is " + std::to_string(deepest_nesting) +
             " levels.");
  }

  /// As far as the operators bind at this level or tighter.
  Formula expression(int level) {
    descend();
    Formula left = operand();
    while (peek() != 0) {
      const Infix *next =
          std::find_if(std::begin(infixes), std::end(infixes), [&](const Infix &any) {
            return text.compare(at, std::string_view(any.text).size(), any.text) == 0;
          });
      if (next == std::end(infixes) || next->level < level)
        break;
      at += std::string_view(next->text).size();
      const Formula right = expression(std::min(next->level + 1, power_level));
      left =
          Formula::apply(next->operation, {next->swaps ? right : left, next->swaps ? left : right});
    }
    if (level == 0 && take('?')) {
      const Formula yes = expression(0);
      expect(':');
      left = Formula::apply(Operation::select, {left, yes, expression(0)});
    }
    --reading.depth;
    return left;
  }

  Formula operand() {
    if (take('-'))
      return Formula::apply(Operation::multiply, {-1, expression(power_level)});
    if (take('+'))
      return expression(power_level);
    if (take('(')) {
      const Formula inner = expression(0);
      expect(')');
      return inner;
    }
    if (std::isdigit(peek()) != 0 || peek() == '.')
      return number();
    const std::size_t start = at;
    at = end_of_run(text, at);
    if (at == start)
      refuse_here();
    const std::string word = text.substr(start, at - start);
    return take('(') ? call(folded(word)) : name(word);
  }

  Formula number() {
    const std::string digits = text.substr(at, text.find_first_not_of("0123456789.eE", at) - at);
    const char *start = std::tolower(digits.back()) == 'e' ? &text[at] : digits.c_str();
    char *end = nullptr;
    const double value = std::strtod(start, &end);
    if (end == start)
      refuse_here();
    at += end - start;
    return value;
  }

  Formula call(const std::string &function) {
    if (!is_built_in_function(function) && words.tables.count(function) == 0)
      refuse_function(function);
    Formulas operands{expression(0)};
    while (take(','))
      operands.push_back(expression(0));
    expect(')');
    const auto combiner = combiners.find(function);
    const std::size_t count = combiner == combiners.end() ? 1 : combiner->second.count;
    if (count > 0 && count != operands.size())
      refuse("'" + function + "' takes " + std::to_string(count) + " argument(s), but has " +
             std::to_string(operands.size()) + ".");
    if (words.tables.count(function) > 0)
      return Formula::apply(Operation::table, operands, 0, words.tables.at(function));
    if (combiner == combiners.end())
      return Formula::apply(Operation::function, operands, find_function(function));
    if (count > 0)
      return Formula::apply(combiner->second.operation, operands);
    Formula result = operands[0];
    for (std::size_t k = 1; k < operands.size(); ++k)
      result = Formula::apply(combiner->second.operation, {result, operands[k]});
    return function == "avg" ? result / static_cast<double>(operands.size()) : result;
  }

  [[noreturn]] void refuse_function(const std::string &function) const {
    std::vector<std::string> names;
    names.reserve(functions().size());
    for (const Function &known : functions())
      names.emplace_back(known.name);
    for (const auto &[known, table] : words.tables)
      names.push_back(known);
    refuse("there is no function '" + function + "'." + suggestion(function, names));
  }

  std::optional<std::size_t> find_definition(const std::string &word) const {
    for (std::size_t d = 0; d < n_visible; ++d)
      if (words.definitions[d].name == word)
        return d;
    return std::nullopt;
  }

  const Formulas &definition(std::size_t index) {
    if (reading.definitions.count(index) == 0) {
      descend();
      Formulas parts = components_of(words.definitions[index].entry, index, reading);
      reading.definitions[index] = std::move(parts);
      --reading.depth;
    }
    return reading.definitions[index];
  }

  /// A definition, or with a number after its name one of its components.
  std::optional<Formula> defined(const std::string &word) {
    if (const std::optional<std::size_t> index = find_definition(word)) {
      if (definition(*index).size() != 1)
        refuse("'" + word + "' has " + std::to_string(definition(*index).size()) +
               " components. Name one, as in " + word + "1.");
      return definition(*index)[0];
    }
    const std::string stem = word.substr(0, word.find_last_not_of("0123456789") + 1);
    if (const std::optional<std::size_t> index = find_definition(stem))
      for (std::size_t c = 0; c < definition(*index).size() && definition(*index).size() > 1; ++c)
        if (word == stem + std::to_string(c + 1))
          return definition(*index)[c];
    return std::nullopt;
  }

  std::optional<Formula> exact_name(const std::string &word) const {
    if (const auto constant = symbols.constants.find(word); constant != symbols.constants.end()) {
      const auto known = words.constants.find(word);
      return known != words.constants.end() && known->second.value() == constant->second
                 ? known->second
                 : Formula(constant->second);
    }
    const auto argument = std::find(symbols.arguments.begin(), symbols.arguments.end(), word);
    if (argument != symbols.arguments.end())
      return Formula::argument(static_cast<int>(argument - symbols.arguments.begin()));
    for (int d = 0; d < symbols.dim; ++d)
      if (word == std::string(1, "xyz"[d]))
        return Formula::variable(d);
    return std::nullopt;
  }

  /// The user's constants keep their case, since a and A may both exist. For all else it does not
  /// count.
  std::string known_spelling(const std::string &word) const {
    std::vector<std::string> alike;
    for (const auto &[constant, value] : symbols.constants)
      if (folded(constant) == folded(word) && word != "z")
        alike.push_back(constant);
    for (const std::string &argument : symbols.arguments)
      if (alike.empty() && folded(argument) == folded(word))
        return argument;
    return alike.size() == 1 ? alike[0] : alike.empty() ? folded(word) : word;
  }

  Formula name(const std::string &word) {
    if (const std::optional<Formula> found = exact_name(word))
      return *found;
    if (const std::optional<Formula> found = defined(word))
      return *found;
    for (std::size_t d = n_visible; d < words.definitions.size(); ++d)
      if (words.definitions[d].name == word)
        refuse("'" + word + "' is not defined yet. A definition may use only those before it.");
    const std::string spelling = known_spelling(word);
    if (const std::optional<Formula> found = exact_name(spelling))
      return *found;
    if (spelling == "pi" || spelling == "_pi" || spelling == "_e")
      return spelling == "_e" ? M_E : M_PI;
    if (spelling == "_region")
      return Formula::variable(Formula::region);
    if (const std::size_t end = word.rfind('_'); end != std::string::npos &&
                                                 end + 2 == word.size() && word.back() >= 'x' &&
                                                 exact_name(word.substr(0, end)))
      refuse("the name '" + word + "' has no meaning here." +
             (word.back() - 'x' < symbols.dim ? " No derivative is known in this place." : ""));
    std::vector<std::string> names = symbols.arguments;
    for (const auto &[constant, value] : symbols.constants)
      names.push_back(constant);
    for (const Vocabulary::Definition &known : words.definitions)
      names.push_back(known.name);
    refuse("the name '" + word + "' has no meaning here." + suggestion(word, names));
  }

  const std::string &typed;
  const Entry &entry;
  std::size_t n_visible;
  Reading &reading;
  const Symbols &symbols;
  const Vocabulary &words;
  std::string text;
  std::size_t at = 0;
};

bool is_without_value(const Formula &formula) {
  return !formula.varies() && !std::isfinite(formula.value());
}

Formulas components_of(const Entry &entry, std::size_t n_visible, Reading &reading) {
  Formulas all;
  for (const std::string &text : split(entry.value, ';')) {
    for (const Formula &formula : Parser(text, entry, n_visible, reading).all()) {
      if (entry.path == reading.user.path && is_without_value(formula))
        entry.refuse("'" + text + "' " +
                     Program({formula}).fault_at(Inputs(Positions::Zero(3, 1), 0), 0) +
                     (formula.has_table() ? " and so has no value." : "."));
      all.push_back(formula);
    }
    if (all.size() > longest_expression)
      entry.refuse("it has too many components.");
  }
  return all;
}

} // namespace

Formulas parse(const Entry &entry, const Symbols &symbols) {
  const Vocabulary &words = Vocabulary::of(symbols);
  // A plugin may have changed the constants, behind the vocabulary's back.
  const bool remembers =
      words.parsed &&
      std::equal(symbols.constants.begin(), symbols.constants.end(), words.constants.begin(),
                 words.constants.end(), [](const auto &own, const auto &known) {
                   return own.first == known.first && own.second == known.second.value();
                 });
  Formulas unremembered;
  Formulas &known =
      remembers ? (*words.parsed)[{entry.value, symbols.dim, symbols.arguments}] : unremembered;
  Formulas formulas = words.with_own_constants(known);
  // The parser says why a constant has no value.
  if (formulas.empty() || std::any_of(formulas.begin(), formulas.end(), is_without_value)) {
    Reading reading{symbols, entry};
    formulas = known = components_of(entry, words.definitions.size(), reading);
  }
  for (std::size_t c = 0; c < formulas.size() && words.step != 0; ++c)
    formulas[c] = formulas[c] + words.step * derivative(formulas[c], words.nudged);
  return formulas;
}

void check_definitions(const Symbols &symbols) {
  const std::vector<Vocabulary::Definition> &all = Vocabulary::of(symbols).definitions;
  std::map<std::size_t, Formulas> known;
  for (std::size_t d = 0; d < all.size(); ++d) {
    Reading reading{symbols, all[d].entry, std::move(known)};
    const Formulas parts = components_of(all[d].entry, d, reading);
    known = std::move(reading.definitions);
    known[d] = parts;
  }
}

bool is_built_in_function(const std::string &name) {
  return find_function(name) >= 0 || combiners.count(name) > 0 || name == "in";
}

} // namespace dpgstar
