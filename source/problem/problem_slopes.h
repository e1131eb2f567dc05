#pragma once

#include "problem/problem.h"

namespace dpgstar {

/// One of the user's constants, by which a goal is to be differentiated.
struct Varied {
  std::string name;
  /// That asks for it.
  Entry entry;
};

/// The derivatives of a problem's data by some constants. They are exact where the data are
/// formulas.
class ProblemSlopes {
public:
  /// Refuses a constant that moves the geometry or a jump.
  ProblemSlopes(const Problem &problem, const Parameters &parameters, std::vector<Varied> varied);

  /// The problem a step to either side, with each expression going on along its tangent. So a
  /// difference is exact for what is linear in the expressions, whatever the constant's scale.
  struct Neighbours {
    std::shared_ptr<const Problem> lower;
    std::shared_ptr<const Problem> higher;
    double distance;
  };
  /// The same that differ only in their symbols, to read a goal with this weight from.
  Neighbours for_goal(std::size_t constant, const Formulas &weight) const;

  /// Whether the text names the constant, or a name that follows from it.
  bool mentions(const std::string &text, std::size_t constant) const;
  /// Refuses the constant if a comparison or the like in these formulas of an entry moves with it.
  void refuse_jump(const Formulas &formulas, const Entry &entry, std::size_t constant) const;
  /// Any constant moves a jump that lies where one of these arguments has some value.
  void refuse_jump_in_unknowns(const Formulas &formulas, const Entry &entry, std::size_t constant,
                               int first, int end) const;
  [[noreturn]] void refuse(std::size_t constant, const std::string &cause) const;

  std::vector<Varied> varied;
  Formulas constants;

  /// The source's derivatives, constant after constant, for those in `in_source`.
  Expression source;
  Datum source_datum;
  std::vector<std::size_t> in_source;

  /// A component for each of `in_coefficients`: a constant, and a column of the coefficients.
  Expression coefficients;
  std::vector<std::pair<std::size_t, int>> in_coefficients;

  struct OfBoundary {
    std::size_t constant;
    BoundaryConditions conditions;
    ProblemData data;
  };
  std::vector<OfBoundary> boundaries;

private:
  /// For what has no formula.
  Neighbours neighbours(std::size_t constant) const;
  void check_entries(std::size_t constant) const;
  void check_jumps(std::size_t constant) const;
  void differentiate_source();
  void differentiate_boundary(std::size_t constant);

  // Valid only while the run is being set up.
  const Problem *problem;
  const Parameters *parameters;
  mutable std::map<std::size_t, Neighbours> known;
};

} // namespace dpgstar
