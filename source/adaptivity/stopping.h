#pragma once

#include "error_bar/goal_evidence.h"

#include <dpgstar/base/parameters.h>

#include <optional>
#include <string>
#include <vector>

namespace dpgstar {

/// How well the goal is wanted. Either part suffices, and 0 asks for nothing.
struct GoalTolerance {
  static void declare(Declarations &declarations);
  static GoalTolerance read(const Parameters &parameters,
                            const std::string &section = "Adaptivity/");

  bool is_set() const { return absolute > 0 || relative > 0; }
  /// For a goal of this value.
  double allowed_at(double value) const { return std::max(absolute, relative * std::abs(value)); }
  /// The entry that this ± meets, as in "Tolerance = 1e-06", or nothing.
  std::string met_by(double value, double bound) const;
  /// All that was asked for, in the same form.
  std::string text() const;

  double absolute = 0;
  double relative = 0;
};

/// When a run ends: at its tolerance, or else at one of two limits.
struct StoppingRule {
  static void declare(Declarations &declarations);
  static StoppingRule read(const Parameters &parameters);

  /// Of each goal that has none of its own.
  GoalTolerance tolerance;
  int cycles;
  double maximum_dofs;
};

/// Why more refinement would not help.
enum class Obstacle {
  none,
  /// The goal keeps moving one way while the cells at one place shrink.
  divergence,
  /// Round-off is most of the ±, which has stopped falling.
  round_off,
  /// The same, for a goal that cannot be told from zero.
  zero_goal,
  /// GoalEvidence::of_model is most of the ±, and more than the tolerance.
  model
};

/// `cycles` are the newest ones, and `bounds` their ±.
Obstacle find_obstacle(const std::vector<GoalEvidence> &cycles,
                       const std::vector<std::optional<double>> &bounds);

/// The signs of a divergence, on too few levels to tell it from a thin layer.
bool may_diverge(const std::vector<GoalEvidence> &cycles);

/// Such as "goal = 2.365606e-03 ± 9e-09": the bound rounded up, and the digits that it leaves.
std::string goal_statement(double value, double bound, const std::string &name = "goal");

} // namespace dpgstar
