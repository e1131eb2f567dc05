#pragma once

#include "algebra/polynomials.h"

// Arithmetic on several cells at once, one in each lane of a vector register.
//
// Values at the points of a tensor grid stand with the first axis fastest, and then component after
// component. Jets have all components' values, and then their derivatives along each axis.
namespace dpgstar {

constexpr int n_lanes = 8;

using LaneArray = Eigen::Array<double, n_lanes, 1>;
/// One number of each cell. It starts uninitialized.
struct alignas(sizeof(LaneArray)) Lane : LaneArray {
  using LaneArray::LaneArray;
  using LaneArray::operator=;
  Lane() {} // NOLINT(modernize-use-equals-default): a vector would then write zeros.
};
using Lanes = std::vector<Lane>;

inline void set_zeros(Lanes &values, Index size) {
  values.assign(size, Lane(LaneArray::Zero()));
}

/// The most entries of a tensor along an axis.
constexpr int longest_sweep = 16;

/// Multiplies `count` tensors along one axis by a table, which has a column per entry there.
/// `stride` is the product of the sizes along the axes before it.
void sweep(const Matrix &table, Index stride, Index count, const Lane *in, Lane *out,
           bool adds = false);

/// The same along each axis in turn, which is sum factorization.
void sweep_all(int dim, const std::array<const Matrix *, 3> &tables, Index count, const Lane *in,
               Lane *out);
inline void sweep_all(int dim, const Matrix &table, Index count, const Lane *in, Lane *out) {
  sweep_all(dim, {&table, &table, &table}, count, in, out);
}

/// A sparse matrix at each point, which acts on the components there.
class PointMap {
public:
  PointMap() = default;
  /// For each lane a matrix with a row per point, or one for all, and a column per entry of the
  /// map, column by column. A lane beyond the list repeats the first.
  PointMap(const std::vector<const Matrix *> &by_lane, int n_rows);

  struct Entry {
    int row;
    int column;
  };
  const std::vector<Entry> &entries() const { return places; }
  /// Adds an entry times two factors, which each have `stride` between their points.
  void add_weighted(std::size_t entry, Index n_points, const Lane *left, const Lane *right,
                    Index stride, Lane *sums) const;

  void apply(Index n_points, const Lanes &in, Lanes &out) const;
  void apply_transposed(Index n_points, const Lanes &in, Lanes &out) const;

private:
  void apply(bool is_transposed, Index n_points, const Lanes &in, Lanes &out) const;

  int n_rows = 0;
  int n_columns = 0;
  Index n_values = 1;
  std::vector<Entry> places;
  Lanes values;
};

/// Takes jets on the reference cell to those in space, times the root of the point's volume, or
/// applies the transpose of that. For each point, `factors` has that root, and then its product
/// with the Jacobian's inverse, row by row.
void map_jets(int dim, Index n_components, const Lanes &factors, bool is_transposed, Lanes &jets);

} // namespace dpgstar
