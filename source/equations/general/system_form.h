#pragma once

#include "equations/general/system_text.h"
#include "formulas/program.h"

#include <dpgstar/equations/equation.h>

#include <cmath>

namespace dpgstar {

/// The cell form of a SystemText and its exact derivatives, as programs in the fields and the
/// coefficients. Those are the parts of the text that have no unknown.
class SystemForm {
public:
  SystemForm(const Parameters &parameters, const Symbols &symbols);

  /// Each has a row per point or one for all. Without a state, the fields are zero.
  struct Where {
    const Positions &points;
    const Matrix &coefficients;
    const Matrix &state;
  };

  /// A column per entry of the jets. Beyond the slack of a table, a value is not a number.
  Matrix values(const Where &where, double slack = HUGE_VAL) const;
  /// Its derivative by the fields, and by one coefficient.
  Jets adjoint(const Where &where) const;
  Matrix slope(const Where &where, int coefficient) const;
  /// Throws a DataError for a row of `values` that is not finite.
  void check_finite(const Where &where, const Matrix &values, double slack = HUGE_VAL) const;
  /// "at the point (1, 2), where T = 3, T_x = 0, T_y = 0"
  std::string place_text(const Where &where, Index point) const;

  const SystemText text;
  /// The radius is the last one, on a body of revolution.
  std::vector<Expression> coefficients;
  /// The sources' terms without an unknown, and all other terms.
  Formulas data;
  Formulas laws;
  bool is_linear = true;
  bool is_axisymmetric;
  bool has_tables = false;
  /// The jet and the field of each entry of the adjoint that is not always zero.
  std::vector<std::pair<int, int>> entries;

private:
  Inputs inputs_of(const Where &where, const Matrix &state) const;
  /// With the limit where a gradient is zero, if the formula itself has no value there.
  Matrix evaluate(const Program &program, const Where &where, double slack) const;

  Formulas form;
  Program of_values;
  Program of_entries;
  mutable std::map<int, Program> of_slopes;
};

} // namespace dpgstar
