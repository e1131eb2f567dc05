#include "goals/named_goal.h"

#include "base/text.h"
#include "formulas/spelling.h"
#include "goals/field_expression.h"

#include <algorithm>

namespace dpgstar {
namespace {

std::vector<std::string> own_columns(const NamedGoal &goal) {
  return {column_of(goal.name), column_of(goal.name, &GoalRecord::bound),
          column_of(goal.name, &GoalRecord::error)};
}

void check_names(const std::vector<NamedGoal> &goals) {
  std::set<std::string> taken{"goal_goal",  "goal_error", "goal_error_estimate", "goal_bound",
                              "goal_lower", "goal_upper", "goal_from_fields",    "goal_mismatch"};
  for (const NamedGoal &goal : goals) {
    if (goal.is_unnamed())
      continue;
    const std::string name = as_identifier(goal.name);
    if (!is_identifier(name) || name[0] == '_')
      goal.type.refuse("a goal's name is of letters, digits, blanks and '_', and begins with a "
                       "letter.");
    if (goal.name == plain_goal_name)
      goal.type.refuse("the name 'goal' is taken. Give the goal another name.");
    for (const std::string &column : own_columns(goal))
      if (!taken.insert(folded(column)).second)
        goal.type.refuse("the name of the column " + column +
                         " is taken. Give the goal another name.");
  }
}

void add_once(std::vector<Varied> &all, const Varied &varied) {
  if (std::none_of(all.begin(), all.end(),
                   [&](const Varied &any) { return any.name == varied.name; }))
    all.push_back(varied);
}

void read_sensitivities(const Parameters &parameters, const Symbols &symbols,
                        std::vector<NamedGoal> &goals) {
  for (NamedGoal &goal : goals) {
    const Entry entry = parameters[goal.section + "Sensitivities"];
    for (const std::string &name : split(entry.value, ',')) {
      find_constant(symbols, name, entry);
      add_once(goal.sensitivities, {name, entry});
    }
  }
  // A combination may name another, and the first goal may be one that names later ones.
  for (std::size_t round = 0; round < goals.size(); ++round)
    for (const NamedGoal &goal : goals)
      for (const Varied &varied : goal.sensitivities)
        for (const int operand :
             goal.combination ? goal.combination->operands() : std::vector<int>())
          add_once(goals[operand].sensitivities, varied);
  for (const NamedGoal &goal : goals)
    for (const Varied &varied : goal.sensitivities)
      for (const NamedGoal &other : goals)
        for (const std::string &column : own_columns(other))
          if (column == derivative_column(goal.name, varied.name))
            other.type.refuse("the name of the column " + column +
                              " is taken. Give the goal another name.");
}

} // namespace

std::vector<NamedGoal> NamedGoal::read(const Parameters &parameters, const Problem &problem) {
  std::vector<NamedGoal> all{{plain_goal_name, "Goal/", nullptr}};
  for (const std::string &name : parameters.subsections("Goals"))
    all.push_back({name, "Goals/" + name + "/", nullptr});
  std::vector<NamedGoal> goals;
  for (NamedGoal &goal : all)
    if (goal.type = parameters[goal.section + "Type"]; goal.type.value != "none")
      goals.push_back(goal);
  check_names(goals);

  std::vector<std::string> operands;
  for (NamedGoal &goal : goals) {
    const Entry weight = parameters[goal.section + "Weight"];
    goal.functional = Goals::get(goal.type.value).make(parameters, problem, weight);
    goal.weight_origin = weight.origin();
    if (!goal.functional && weight.value != "1")
      weight.refuse("a combination has no weight. Put the factor into Expression.");
    if (const Entry exact = parameters[goal.section + "Exact value"]; !exact.value.empty())
      goal.exact_value = problem.symbols.number(exact);
    operands.push_back(goal.functional ? as_identifier(goal.name) : "");
  }
  // A combination may name only those before it, so none depends on itself.
  for (std::size_t g = 0; g < goals.size(); ++g)
    if (NamedGoal &goal = goals[g]; !goal.functional) {
      goal.combination.emplace(parameters[goal.section + "Expression"], problem.symbols, operands);
      operands[g] = as_identifier(goal.name);
    }
  read_sensitivities(parameters, problem.symbols, goals);
  return goals;
}

} // namespace dpgstar
