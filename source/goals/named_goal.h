#pragma once

#include "goals/combination.h"
#include "goals/goal.h"
#include "goals/goal_columns.h"
#include "problem/problem_slopes.h"

namespace dpgstar {

/// A goal of a run: that of the section Goal, or of a subsection of Goals.
struct NamedGoal {
  /// That of Goal first, if there is one.
  static std::vector<NamedGoal> read(const Parameters &parameters, const Problem &problem);

  bool is_unnamed() const { return section == "Goal/"; }

  /// As the closing line has it.
  std::string name;
  /// With a '/' at the end.
  std::string section;
  /// It has one of the two.
  std::shared_ptr<const Goal> functional;
  std::optional<GoalCombination> combination = {};
  /// For messages.
  Entry type = {};
  std::string weight_origin = {};
  /// As the user gave it.
  std::optional<double> exact_value = {};
  /// Its own, and those of the combinations that name it.
  std::vector<Varied> sensitivities = {};
};

} // namespace dpgstar
