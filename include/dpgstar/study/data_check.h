#pragma once

#include <dpgstar/study/run_setup.h>

namespace dpgstar {

/// Refuses data that are not finite or not valid at the Gauss points of the coarse mesh, and a
/// problem whose solution they leave open. It solves nothing and does not communicate.
void check_data(const RunSetup &setup);

} // namespace dpgstar
