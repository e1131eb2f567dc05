#pragma once

#include "coarse/coarse_mesh.h"
#include "formats/element_mesh.h"

namespace dpgstar {

/// The sets that deal.II's reader does not see, by their names in lower case.
std::set<std::string> unnumbered_sets(const ElementMesh &mesh);

/// Up to release 0.2, 0 and `untagged` took in those sets if the parameters named none of them. So
/// this refuses parameters whose answer may have been another, until Mesh/Untagged says what is
/// meant.
void refuse_former_zero(const Parameters &parameters, const CoarseMesh &mesh,
                        const std::set<std::string> &unnumbered);

} // namespace dpgstar
