#pragma once

#include "problem/problem.h"
#include "run/checkpoint_format.h"

namespace dpgstar {

/// All that decides the run's meshes and values, but not where it stops, or how it solves and
/// writes.
Fingerprint fingerprint_of(const Parameters &parameters, const std::vector<Entry> &entries,
                           const Declarations &declarations, const Problem &problem);

/// In single precision, which is the same on any machine, and so relative to `origin`.
std::string checksum_of(const CoarseMesh &mesh, const Position &origin);

} // namespace dpgstar
