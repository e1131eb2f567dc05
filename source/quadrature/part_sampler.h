#pragma once

#include "quadrature/box_polynomial.h"
#include "quadrature/guided_function.h"
#include "quadrature/part_grid.h"

namespace dpgstar {

/// In a part's own reference coordinates. Along an axis that the part lacks, it runs from 0 to 1.
struct Box {
  double side(int axis) const { return upper[axis] - lower[axis]; }
  double volume() const { return (upper - lower).prod(); }
  std::array<Box, 2> halves(int axis) const {
    std::array<Box, 2> both{*this, *this};
    both[0].upper[axis] = both[1].lower[axis] = (lower[axis] + upper[axis]) / 2;
    return both;
  }

  Position lower = Position::Zero();
  Position upper = Position::Ones();
};

/// A function on a cell, a face or an edge, at points and on intervals.
class PartSampler {
public:
  /// If `is_weighted`, the values are multiplied by part_measure over its mean.
  PartSampler(const CellShape &shape, int part, const GuidedFunction &function, bool is_weighted,
              const Arguments &arguments = {});

  const GuidedFunction &function;
  const int dim;
  /// The longest side in space.
  const double extent;
  /// The round-off of a point in space, in reference coordinates.
  const double precision;
  /// All that the function depends on. Sections of it name the lines and boxes below.
  const BoxPolynomial inputs;
  /// A switch outside of this box counts as on the part's rim, from which only round-off parts it.
  Box interior;
  /// That of the function, until a survey finds that the part alone has more.
  DenseVector guide_scale;

  /// The part's volume or area if it is weighted, and else 1.
  double measure() const;
  /// In evaluations at a point.
  double work() const { return work_done; }

  /// At nodes of a line: a row per component and a column per node. A point that the function
  /// refuses, such as a pole, gets the last good value. If there are many, the DataError passes.
  Matrix values(const BoxPolynomial &line, const Nodes &nodes);
  /// The guide on a section that has this share of the part. `steepest` is as for an Encloser.
  Enclosed enclose(const BoxPolynomial &section, double share, double steepest);

  /// The inputs on a box, as far as it lies in the interior.
  BoxPolynomial section(const Box &box) const;
  /// Those on the line through a point.
  BoxPolynomial line(int axis, const Position &point) const;

private:
  Matrix point_by_point(const Positions &points, const Matrix &arguments);

  int region;
  bool has_normals;
  bool is_weighted;
  double work_done = 0;
  int n_refused = 0;
  DenseVector last_good;
};

} // namespace dpgstar
