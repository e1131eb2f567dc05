#pragma once

#include <dpgstar/base/parameters.h>

namespace dpgstar {

/// What dpgstar chooses for a file with a Relative tolerance: those of its best strategy's entries
/// that the file leaves out. Nothing for any other file.
std::vector<Entry> chosen_strategy(const std::vector<Entry> &given);

/// A warning if the file asks for a Relative tolerance and also for uniform marking, or nothing.
std::string strategy_warning(const std::vector<Entry> &given);

/// Whether these entries leave Discretization/Method to the runs.
bool leaves_method_open(const std::vector<Entry> &given);

} // namespace dpgstar
