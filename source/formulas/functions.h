#pragma once

#include "formulas/formula.h"
#include "formulas/interval.h"

#include <array>

namespace dpgstar {

/// A built-in function of one argument.
struct Function {
  const char *name;
  double (*value)(double);
  /// Its derivative, from the argument and the value. Null for a function that only jumps.
  Formula (*slope)(const Formula &, const Formula &);
  /// Holds its values on an interval. Null for a function that only rises, or only falls.
  Interval (*range)(const Interval &) = nullptr;
};

const std::vector<Function> &functions();
/// The place of a name among those, or -1.
int find_function(const std::string &name);

/// One operation, on arrays of operands.
struct Step {
  void run(std::ptrdiff_t n, double *result) const;

  Operation operation;
  int index = 0;
  const Table *table = nullptr;
  /// The share of its range by which an argument may pass a table's ends. Beyond it, the result is
  /// not a number.
  double slack = 1e-9;
  /// Whether an operand comes from a table. A comparison then does not hide such a result.
  bool has_table = false;
  std::array<const double *, 3> operands = {};
};

} // namespace dpgstar
