#pragma once

#include "formulas/formula.h"

#include <dpgstar/base/types.h>

#include <array>
#include <map>
#include <unordered_map>

namespace dpgstar {

/// Numbers the parts of formulas, alike where they are written alike.
class Equivalence {
public:
  int of(const Formula &formula);

private:
  using Key = std::tuple<Operation, int, const void *, std::uint64_t, std::array<int, 3>>;
  std::map<Key, int> numbers;
  /// It holds each part, so that no other can get its address.
  std::unordered_map<const void *, std::pair<Formula, int>> known;
};

/// The values of the variables at some points.
class Inputs {
public:
  /// The points must outlive it, as must all that is added.
  Inputs(const Positions &points, int region);
  /// The next variables, a column each. There is a row per point, or one for all.
  Inputs &add(const Matrix &values, Index n_columns);
  Inputs &add(const Matrix &values) { return add(values, values.cols()); }

private:
  friend class Program;
  struct Column {
    const double *data;
    Index stride;
  };

  Index n_points;
  double region;
  std::vector<Column> columns;
};

/// Formulas as one list of steps, each of which works on many points at once. What they have in
/// common is computed once.
class Program {
public:
  /// The share of its range by which a computed solution may pass the ends of a table.
  static constexpr double usual_slack = 0.01;

  explicit Program(const Formulas &formulas = {});

  /// A row per point and a column per formula. A value need not be finite.
  Matrix operator()(const Inputs &inputs, double slack = usual_slack) const;
  /// Why a value at this point is not finite, as the end of a sentence that begins "the value".
  std::string fault_at(const Inputs &inputs, Index point, double slack = usual_slack) const;

private:
  friend class Encloser;
  struct Instruction {
    Formula part;
    /// Places in the list.
    std::array<int, 3> operands;
  };

  /// Fills a column of `work` for each of these instructions, at the points from `first` on.
  void run(const std::vector<int> &places, const Inputs &inputs, Index first, Index count,
           double slack, Matrix &work) const;

  void sort_by_dependence();
  const DenseVector &uniform_values(const Inputs &inputs) const;

  std::vector<Instruction> instructions;
  std::vector<int> results;
  /// The places of the instructions that depend on no variable but the region, of those among them
  /// whose values are needed, and of all others.
  std::vector<int> uniform;
  std::vector<int> needed;
  std::vector<int> pointwise;
  /// The values of `needed`, by region. A sum over many regions then costs as little as one.
  mutable std::map<double, DenseVector> by_region;
};

} // namespace dpgstar
