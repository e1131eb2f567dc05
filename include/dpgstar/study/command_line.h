#pragma once

#include <mpi.h>

#include <string>
#include <vector>

namespace dpgstar {

/// The whole program, for the arguments after its name. Returns the exit status.
int run_command_line(const std::vector<std::string> &arguments, MPI_Comm comm);

} // namespace dpgstar
