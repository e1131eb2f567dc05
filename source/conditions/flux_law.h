#pragma once

#include "formulas/program.h"

#include <dpgstar/base/expression.h>

namespace dpgstar {

/// The part of one prescribed flux that depends on the traces there.
class FluxLaw {
public:
  /// The formula's arguments are the normal, and then the interface components.
  FluxLaw(Entry entry, int dim, Formula formula, bool is_linear);

  /// Of a boundary face. The matrices have a row per point. Empty `traces` stand for zeros.
  struct Where {
    const Positions &points;
    Matrix normals;
    int region;
    const Matrix &traces;
  };

  /// It need not be finite.
  DenseVector value(const Where &where) const;
  /// By each of `traces`. Throws a DataError if it or the value is not finite.
  Matrix slopes(const Where &where) const;
  /// The same if the traces pass a table's ends by more than this share of its range.
  void check(const Where &where, double slack) const;

  /// The same at these interface values, where the parts that have no trace are `coefficients`, in
  /// one row.
  DenseVector value_for(const Matrix &values, const Matrix &coefficients) const;
  /// Those parts. Their arguments are the normal.
  const Expression &coefficients() const { return parts; }

  const Entry entry;
  const int dim;
  const Formula formula;
  const bool is_linear;
  /// The interface components that it names.
  const std::vector<int> traces;

private:
  Inputs inputs_of(const Where &where) const;
  /// The value, and then the slopes.
  Matrix checked(const Where &where, double slack) const;

  Program program;
  Expression parts;
  Program of_parts;
};

} // namespace dpgstar
