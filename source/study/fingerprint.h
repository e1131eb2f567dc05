#pragma once

#include "problem/problem.h"
#include "run/checkpoint_format.h"

namespace dpgstar {

/// All that decides the run's meshes and values, but not where it stops, or how it solves and
/// writes.
Fingerprint fingerprint_of(const Parameters &parameters, const std::vector<Entry> &entries,
                           const Declarations &declarations, const Problem &problem);

/// What the fingerprint of release 0.1 had for this mesh. Empty if that release read other cells or
/// other ids from the file, or none.
std::string first_released_checksum(const Parameters &parameters, const CoarseMesh &mesh);

} // namespace dpgstar
