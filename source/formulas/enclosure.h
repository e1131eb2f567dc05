#pragma once

#include "formulas/interval.h"
#include "formulas/program.h"

#include <optional>

// Samples can miss any feature of a formula. On intervals, the formula tells for sure where it has
// none.
namespace dpgstar {

/// By the coordinates of a box, which run from -1 to 1.
using Gradient = std::array<Interval, 3>;

/// What a function does on a box.
struct Enclosure {
  Enclosure(double constant = 0) // NOLINT(google-explicit-constructor): a number is one
      : range(constant), centre(constant) {}

  Interval range;
  /// Holds the value at the box's centre.
  Interval centre;
  /// It leaves out jumps.
  Gradient gradient{0.0, 0.0, 0.0};
};

/// A place in a formula that samples on the box may miss: a switch, or a function that is steep.
struct Irregularity {
  /// The gradient of the innermost part that the place is a function of. For
  /// abs(x + y - 1) < 1e-6, it is that of x + y.
  Gradient across;
  /// Of a single switch: what changes its sign there.
  std::optional<Enclosure> level;
};

/// What some formulas do on a box.
struct Enclosed {
  std::vector<Interval> ranges;
  /// About their values at the centre.
  DenseVector centres;
  /// How far each may be from a function without irregularities.
  DenseVector amplitudes;
  /// Those of the formulas whose amplitude is above its floor, inner ones first.
  std::vector<Irregularity> irregularities;
  /// The single switches that are not among those, as in a branch that is not taken.
  std::vector<Irregularity> idle_switches;
};

class Encloser {
public:
  explicit Encloser(const Formulas &formulas);

  /// False if they are polynomials.
  bool may_be_irregular() const { return has_other_steps; }
  Index size() const { return static_cast<Index>(program.results.size()); }

  /// A variable that is left out is 0. A function is steep if its greatest slope is more than
  /// `steepest` times its mean slope, on the range of its argument.
  Enclosed operator()(const std::vector<Enclosure> &variables, double steepest,
                      const DenseVector &floors) const;

private:
  Program program;
  bool has_other_steps = false;
};

} // namespace dpgstar
