#pragma once

#include "algebra/dense.h"

#include <vector>

namespace dpgstar {

/// Some rows of a matrix, in any order, and perhaps with some signs changed.
class Selection {
public:
  Selection() = default;
  /// `factors` has 1 or -1 for each, or is empty.
  explicit Selection(std::vector<int> chosen, DenseVector factors = {});
  static Selection range(Index first, Index count);

  Index size() const { return count; }
  /// Whether they follow each other and keep their signs, so that they need no copy.
  bool is_range() const { return rows.empty(); }
  int operator[](Index i) const { return is_range() ? first + static_cast<int>(i) : rows[i]; }
  double sign(Index i) const { return signs.size() == 0 ? 1 : signs[i]; }
  Selection without_signs() const { return is_range() ? *this : Selection(rows); }

  /// These rows of a matrix that has the rows `outer` of a larger one, as rows of that.
  Selection within(const Selection &outer) const;

  Matrix take(const ConstMatrixView &from) const;
  /// The transpose of `take`.
  void add(const ConstMatrixView &values, MatrixView to) const;
  /// The same, to zeros.
  Matrix spread(const ConstMatrixView &values, Index n_rows) const;

private:
  int first = 0;
  Index count = 0;
  std::vector<int> rows;
  DenseVector signs;
};

} // namespace dpgstar
