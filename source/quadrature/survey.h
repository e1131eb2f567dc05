#pragma once

#include "quadrature/part_sampler.h"

// Divides a part into boxes on which a fixed rule along lines sees all of a function, much as in
// Saye, "High-order quadrature methods for implicitly defined surfaces and volumes in
// hyperrectangles", 2015.
namespace dpgstar {

/// A box of a survey.
struct Leaf {
  enum class Kind {
    smooth,
    /// Its irregularities run through it from side to side, so that lines find them.
    crossed,
    /// The same, but two of them may meet, and lines may miss a wedge at its rim.
    cornered,
    /// It would have to be divided further.
    open
  };

  bool needs_lines() const { return kind == Kind::crossed || kind == Kind::cornered; }

  Box box;
  Kind kind;
  /// The axes, from the one that crosses the irregularities most steeply.
  std::array<int, 3> axes;
  /// Of the guide, as in Enclosed.
  DenseVector amplitudes;
};

/// Whether a few Gauss points along each axis see all of the function on the part's interior.
bool is_smooth(PartSampler &sampler);
/// Whether nothing but a switch could be in the way of that.
bool has_only_switches(PartSampler &sampler);

Leaf leaf_of(PartSampler &sampler, const Box &box);
/// The leaves that fill the part, after looking at no more than so many boxes.
std::vector<Leaf> survey(PartSampler &sampler, int most_boxes);

/// What a line meets between two coordinates.
struct Crossings {
  /// In ascending order. The function is smooth between them.
  Nodes breaks;
  /// The length of what was left unsearched at the limit of work.
  double open_length = 0;
};
/// A line that stands for others beside it must also break at the switches that are idle on it.
Crossings crossings(PartSampler &sampler, const BoxPolynomial &line, int axis, double lower,
                    double upper, bool stands_for_others = false);

} // namespace dpgstar
