#pragma once

#include "coarse/coarse_mesh.h"

namespace dpgstar {

/// The faults of a run that cannot be set up. After each, it tries again without the part of the
/// file that has it. `is_incomplete` says that entries are missing, so that only a fault within one
/// entry is sure to be real.
void collect_faults(std::vector<Entry> entries, const Declarations &declarations,
                    const std::string &file, const std::optional<CoarseMesh> &mesh,
                    bool is_incomplete, std::vector<std::string> &faults);

} // namespace dpgstar
