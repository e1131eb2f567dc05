#pragma once

#include "methods/cycle_steps.h"
#include "methods/dpg_element.h"

// DPG, and what the methods that use its blocks take from it.
namespace dpgstar {

/// Refuses, in the name of `entry`, a problem that the method's conforming form cannot state.
void check_conforming_form(const Method &method, const Problem &problem, const Entry &entry);

/// Refuses entries that do not go together under DPG.
void check_dpg(const Parameters &parameters, const Problem &problem, const Method &method);

Abilities dpg_abilities();
/// Those of them that are stated for the traces of the ultraweak form.
inline constexpr Feature need_traces[] = {Feature::boundary_frame,   Feature::periodic,
                                          Feature::free_body,        Feature::sensitivities,
                                          Feature::guaranteed_bound, Feature::tangential_traces,
                                          Feature::maximum_rule,     Feature::axis_orders};
/// DPG in the form and with the enrichment of `element`.
std::shared_ptr<const Method> make_dpg(const Parameters &parameters, const Problem &problem,
                                       Task task, const ElementSettings &element);

} // namespace dpgstar
