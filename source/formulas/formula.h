#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace dpgstar {

class Table;

enum class Operation {
  number,
  variable,
  /// One of the user's constants. Its operand is what defines it.
  constant,
  add,
  subtract,
  multiply,
  divide,
  power,
  /// A product that is zero where its second factor is, even if the first is not finite.
  chain,
  minimum,
  maximum,
  atan2,
  less,
  less_equal,
  equal,
  not_equal,
  both,
  either,
  select,
  /// One of `functions()`.
  function,
  table,
  table_slope
};

/// An expression as a graph of operations, whose parts are shared and never change. Nothing here
/// recurses, so a graph may be of any depth.
class Formula {
public:
  /// The variables 0, 1 and 2 are the coordinates.
  static constexpr int region = 3;
  static constexpr int first_argument = 4;

  Formula(double number = 0); // NOLINT(google-explicit-constructor): so that 2 * f is a formula
  static Formula variable(int index);
  static Formula argument(int index) { return variable(first_argument + index); }
  /// As it is written. Only an operation on plain numbers is carried out.
  static Formula apply(Operation operation, std::vector<Formula> operands, int index = 0,
                       std::shared_ptr<const Table> table = {});

  Operation operation() const;
  const std::vector<Formula> &operands() const;
  /// Of a variable, a constant or a function.
  int index() const;
  const std::shared_ptr<const Table> &table() const;
  /// Of a formula without variables.
  double value() const;
  /// The largest index of its variables, or -1.
  int last_variable() const;
  bool varies() const { return last_variable() >= 0; }
  bool has_table() const;
  /// Whether it is this plain number, whatever the user's constants are.
  bool is(double number) const { return operation() == Operation::number && value() == number; }
  /// Whether the last operation jumps, as a comparison does.
  bool is_step() const;
  /// The same for the copies of a formula.
  const void *identity() const { return node.get(); }

  /// The same operation on other operands, simplified as by the operators below.
  Formula with(std::vector<Formula> operands) const;

private:
  struct Node;
  std::shared_ptr<Node> node;
};

using Formulas = std::vector<Formula>;

// These drop terms that are zero and factors that are one.
Formula operator+(const Formula &a, const Formula &b);
Formula operator-(const Formula &a, const Formula &b);
Formula operator-(const Formula &a);
Formula operator*(const Formula &a, const Formula &b);
Formula operator/(const Formula &a, const Formula &b);
Formula select(const Formula &test, const Formula &yes, const Formula &no);

/// Each part of the formulas once, after its operands.
Formulas parts_of(const Formulas &formulas);
/// Builds a result for each part, from that part and the results for its operands.
Formulas transformed(const Formulas &formulas,
                     const std::function<Formula(const Formula &, Formulas)> &build);

} // namespace dpgstar
