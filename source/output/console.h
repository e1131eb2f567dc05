#pragma once

#include "base/phase_times.h"
#include "output/history.h"

#include <ostream>

// What the user reads on the screen.
namespace dpgstar {

/// The line of a cycle, under a header if its columns are new. A rate is the order in
/// h = dofs^(-1/dim) since the cycle before.
void print_cycle(std::ostream &screen, const RunHistory &run, std::size_t cycle, int dim);

/// What a cycle is expected to take, in the two digits that a forecast has.
std::string forecast_line(int cycle, double dofs, double bytes);

/// The table of compare_with_smr, if it has rows.
void print_comparison(std::ostream &screen, const History &history);

void print_times(std::ostream &screen, const PhaseTimes &times);

/// The problem, and then the closing words of each run that has a goal. Nothing if none has.
void print_answers(std::ostream &screen, const History &history);

} // namespace dpgstar
