#pragma once

#include "problem/problem.h"

// Slips in the boundary conditions that a least-squares method would not notice: it would return
// one of many solutions. Each function throws an InputError.
namespace dpgstar {

/// A transported quantity needs a condition where it enters, and its flux can have none where it
/// leaves.
void check_inflow(const Problem &problem);

/// A stream that enters without a value, and is held only where it leaves, amplifies the data by
/// the exponential of its Peclet number. Beyond round-off, that leaves no number to bound.
void check_open_inlets(const Problem &problem, const Entry &asking);

/// Where a prescribed trace meets a periodic pair, both sides must have it, with the pair's jump.
void check_periodic_traces(const Problem &problem);

/// A roller or a slip wall holds the body still at a kink, which a polygon has at every vertex.
std::string warning_of_kinks(const Problem &problem);

/// Up to this angle, the normals of two faces count as those of one smooth boundary. Elements of
/// second order meet at a slight angle.
constexpr double smooth_angle(bool is_curved) {
  return is_curved ? 0.05 : 1e-3;
}

} // namespace dpgstar
