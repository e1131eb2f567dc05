#include "formulas/formula.h"

#include "formulas/functions.h"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace dpgstar {

struct Formula::Node {
  Node() = default;
  Node(const Node &) = delete;
  Node &operator=(const Node &) = delete;
  /// Takes apart what it alone holds, so that the stack stays flat.
  ~Node() {
    while (!operands.empty()) {
      const std::shared_ptr<Node> last = std::move(operands.back().node);
      operands.pop_back();
      if (last.use_count() == 1) {
        operands.insert(operands.end(), last->operands.begin(), last->operands.end());
        last->operands.clear();
      }
    }
  }

  Operation operation = Operation::number;
  Formulas operands;
  int index = 0;
  std::shared_ptr<const Table> table;
  double value = 0;
  int last_variable = -1;
  bool has_table = false;
};

Formula::Formula(double number) : node(std::make_shared<Node>()) {
  node->value = number;
}

Formula Formula::variable(int index) {
  Formula result;
  result.node->operation = Operation::variable;
  result.node->index = result.node->last_variable = index;
  return result;
}

Formula Formula::apply(Operation operation, Formulas operands, int index,
                       std::shared_ptr<const Table> table) {
  Formula result;
  Node &made = *result.node;
  bool is_plain = operation != Operation::constant && !table;
  Step step{operation, index, table.get()};
  for (std::size_t k = 0; k < operands.size(); ++k) {
    is_plain = is_plain && operands[k].operation() == Operation::number;
    made.last_variable = std::max(made.last_variable, operands[k].last_variable());
    step.has_table = step.has_table || operands[k].has_table();
    step.operands.at(k) = &operands[k].node->value;
  }
  if (made.last_variable < 0)
    step.run(1, &made.value);
  if (is_plain)
    return result;
  made.operation = operation;
  made.operands = std::move(operands);
  made.index = index;
  made.has_table = step.has_table || table;
  made.table = std::move(table);
  return result;
}

Operation Formula::operation() const {
  return node->operation;
}

const Formulas &Formula::operands() const {
  return node->operands;
}

int Formula::index() const {
  return node->index;
}

const std::shared_ptr<const Table> &Formula::table() const {
  return node->table;
}

double Formula::value() const {
  return node->value;
}

int Formula::last_variable() const {
  return node->last_variable;
}

bool Formula::has_table() const {
  return node->has_table;
}

bool Formula::is_step() const {
  return (operation() >= Operation::less && operation() <= Operation::either) ||
         (operation() == Operation::function && functions()[index()].slope == nullptr);
}

Formula Formula::with(Formulas operands) const {
  switch (operation()) {
  case Operation::number:
  case Operation::variable:
    return *this;
  case Operation::add:
    return operands[0] + operands[1];
  case Operation::subtract:
    return operands[0] - operands[1];
  case Operation::multiply:
    return operands[0] * operands[1];
  case Operation::divide:
    return operands[0] / operands[1];
  case Operation::select:
    return select(operands[0], operands[1], operands[2]);
  default:
    return apply(operation(), std::move(operands), index(), table());
  }
}

Formula operator+(const Formula &a, const Formula &b) {
  return a.is(0) ? b : b.is(0) ? a : Formula::apply(Operation::add, {a, b});
}

Formula operator-(const Formula &a, const Formula &b) {
  return b.is(0) ? a : Formula::apply(Operation::subtract, {a, b});
}

Formula operator-(const Formula &a) {
  return -1 * a;
}

Formula operator*(const Formula &a, const Formula &b) {
  if (a.is(0) || b.is(0))
    return 0;
  return a.is(1) ? b : b.is(1) ? a : Formula::apply(Operation::multiply, {a, b});
}

Formula operator/(const Formula &a, const Formula &b) {
  return a.is(0) || b.is(1) ? a : Formula::apply(Operation::divide, {a, b});
}

Formula select(const Formula &test, const Formula &yes, const Formula &no) {
  if (test.operation() == Operation::number)
    return test.is(0) ? no : yes;
  return yes.is(no.value()) && no.is(yes.value())
             ? yes
             : Formula::apply(Operation::select, {test, yes, no});
}

Formulas parts_of(const Formulas &formulas) {
  Formulas parts;
  std::unordered_set<const void *> seen;
  // Each part on the way down, and how many of its operands are done.
  std::vector<std::pair<const Formula *, std::size_t>> path;
  const auto enter = [&](const Formula &part) {
    if (seen.insert(part.identity()).second)
      path.emplace_back(&part, 0);
  };
  for (const Formula &formula : formulas)
    for (enter(formula); !path.empty();)
      if (auto &[part, done] = path.back(); done < part->operands().size()) {
        enter(part->operands()[done++]);
      } else {
        parts.push_back(*part);
        path.pop_back();
      }
  return parts;
}

Formulas transformed(const Formulas &formulas,
                     const std::function<Formula(const Formula &, Formulas)> &build) {
  std::unordered_map<const void *, Formula> built;
  const auto results_for = [&](const Formulas &parts) {
    Formulas results;
    results.reserve(parts.size());
    for (const Formula &part : parts)
      results.push_back(built.at(part.identity()));
    return results;
  };
  for (const Formula &part : parts_of(formulas))
    built.emplace(part.identity(), build(part, results_for(part.operands())));
  return results_for(formulas);
}

} // namespace dpgstar
