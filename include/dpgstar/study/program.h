#pragma once

#include <functional>

namespace dpgstar {

/// All of dpgstar's command line, with the plugins that this program registers. Returns the exit
/// status:
///
///     int main(int argc, char **argv) { return dpgstar::run_program(argc, argv); }
int run_program(int argc, char **argv);

/// Runs the caller's own work inside an Environment. An exception becomes one message and an exit
/// status, as on the command line, and no rank is left waiting. MPI starts only once, so a
/// program calls one of these two, once.
int run_program(const std::function<void()> &work);

} // namespace dpgstar
