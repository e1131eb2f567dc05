#pragma once

#include "element/formulation.h"

namespace dpgstar {

/// Discretization/Formulation and Discretization/Enrichment.
Declaration formulation_entry();
Declaration enrichment_entry();
/// With the values of those two.
ElementSettings read_dpg_element(const Parameters &parameters, const CoarseMesh &mesh);

} // namespace dpgstar
