#pragma once

#include "quadrature/part_sampler.h"

// What samples show of a function that has no formula. The polynomial through Gauss points misses a
// probe just inside the interval's end if there is a jump between.
namespace dpgstar {

/// By axis, the largest such miss on a box, over the function's size. Zero if it is smooth.
Position probe(PartSampler &sampler, const Box &box);

/// Adds the jumps between two coordinates of a line.
void add_probed_jumps(PartSampler &sampler, const BoxPolynomial &line, double lower, double upper,
                      Nodes &breaks);

} // namespace dpgstar
