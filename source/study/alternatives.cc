#include "study/alternatives.h"

#include "base/text.h"

namespace dpgstar {
namespace {

constexpr std::size_t max_runs = 1000;

/// A bar inside parentheses, or a double one, is an expression's "or".
std::vector<std::string> split_choices(const std::string &text) {
  std::vector<std::string> choices;
  const std::vector<std::string> pieces = split(text, '|');
  for (std::size_t i = 0; i < pieces.size(); ++i)
    if (pieces[i].empty() && i > 0 && i + 1 < pieces.size())
      choices.back() += " || " + pieces[++i];
    else
      choices.push_back(pieces[i]);
  return choices;
}

/// Appends the combinations that follow from `partial`, whose entries before `next` are settled.
void expand(Combination partial, std::size_t next, std::vector<Combination> &all) {
  while (next < partial.entries.size() && !has_alternatives(partial.entries[next]))
    ++next;
  if (next == partial.entries.size()) {
    all.push_back(std::move(partial));
    return;
  }
  const Entry entry = partial.entries[next];
  const std::size_t open = entry.value.find_first_of("{}");
  const std::size_t close = entry.value.find_first_of("{}", open + 1);
  if (close == std::string::npos || entry.value[open] != '{' || entry.value[close] != '}')
    entry.refuse("the braces do not match. Write alternatives as {a|b|c}, not nested.");
  const std::vector<std::string> choices =
      split_choices(entry.value.substr(open + 1, close - open - 1));
  if (choices.empty())
    entry.refuse("there is nothing between the braces.");
  if (partial.choices.size() >= 100)
    entry.refuse("more than 100 sets of alternatives.");
  partial.choices.emplace_back(entry.path, "");
  for (const std::string &choice : choices) {
    partial.entries[next].value =
        entry.value.substr(0, open) + choice + entry.value.substr(close + 1);
    partial.choices.back().second = choice;
    expand(partial, next, all);
    if (all.size() > max_runs)
      entry.refuse("the alternatives make more than " + std::to_string(max_runs) + " runs.");
  }
}

} // namespace

bool has_alternatives(const Entry &entry) {
  return entry.value.find_first_of("{}") != std::string::npos;
}

std::vector<Combination> expand_alternatives(const std::vector<Entry> &entries) {
  std::vector<Combination> all;
  expand({entries, {}}, 0, all);
  return all;
}

} // namespace dpgstar
