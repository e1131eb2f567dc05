#pragma once

#include "algebra/polynomials.h"
#include "formulas/formula.h"

#include <dpgstar/base/expression.h>

namespace dpgstar {

/// Gets the points, their arguments in a row each, and the region. Unless other arguments are
/// given, those are the outward unit normals on a face, and empty elsewhere. Returns a row per
/// point and a column per component.
using PointFunction = std::function<Matrix(const Positions &, const Matrix &, int)>;

/// Formulas that jump, bend or peak wherever a function does.
struct Guide {
  static Guide of(const Expression &expression);
  static Guide of(const std::vector<Expression> &expressions);
  Guide &operator+=(const Guide &other);

  Formulas formulas;
  /// False if a part of the function is a program's, which only samples can see.
  bool is_complete = true;
};

class Encloser;

/// A function with its guide, and the sizes against which its details count.
struct GuidedFunction {
  GuidedFunction() = default;
  GuidedFunction(PointFunction values, const Guide &guide);

  /// False for a polynomial.
  bool may_be_rough() const;

  PointFunction values;
  std::shared_ptr<const Encloser> guide;
  bool is_opaque = false;
  /// About the mean absolute value of each component, and of each formula of the guide. They may be
  /// too small, and the first may be empty.
  DenseVector scale;
  DenseVector guide_scale;
  /// The width of the boxes on which an opaque function is sampled.
  double resolution = HUGE_VAL;
};

/// Polynomials on a cell, such as a solution's fields.
struct Arguments {
  /// One more than their degree.
  int size = 0;
  /// At a grid of the cell.
  std::function<Matrix(const Grid &)> at = {};
};

} // namespace dpgstar
