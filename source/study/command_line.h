#pragma once

#include "study/study.h"

namespace dpgstar {

/// Does what the arguments after the program's name ask for.
ExitStatus run_command_line(const std::vector<std::string> &arguments, std::ostream &out,
                            std::ostream &errors, MPI_Comm comm);

} // namespace dpgstar
