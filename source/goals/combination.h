#pragma once

#include <dpgstar/base/expression.h>

#include <optional>

namespace dpgstar {

/// An expression of other goals. Its vectors have an entry per operand.
class GoalCombination {
public:
  /// `names` has that of each goal of the run, or is blank for one that it may not name.
  GoalCombination(const Entry &entry, Symbols symbols, const std::vector<std::string> &names);

  /// The places of the goals that it names.
  const std::vector<int> &operands() const { return named; }
  /// Nothing if it is not finite.
  std::optional<double> value(const DenseVector &operands) const;
  /// The most that it changes while each operand stays within its bound. Nothing if there seems to
  /// be a pole in that box.
  std::optional<double> bound(const DenseVector &operands, const DenseVector &bounds) const;
  /// Its derivative by a constant, from those of the operands. Nothing if it is not finite.
  std::optional<double> slope(const Formula &constant, const DenseVector &operands,
                              const DenseVector &slopes) const;

private:
  Matrix arguments_for(const DenseVector &operands) const;

  int n_goals;
  Expression expression;
  std::vector<int> named;
};

} // namespace dpgstar
