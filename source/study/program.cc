#include "study/command_line.h"
#include "study/study_output.h"

#include <dpgstar/base/environment.h>
#include <dpgstar/study/program.h>

#include <iostream>

namespace dpgstar {
namespace {

/// `work` gets streams that only the first rank writes to.
int guarded(const std::function<ExitStatus(std::ostream &, std::ostream &)> &work) {
  const Environment environment;
  MPI_Comm comm = MPI_COMM_WORLD;
  std::ostream nowhere(nullptr);
  std::ostream &out = rank_of(comm) == 0 ? std::cout : nowhere;
  std::ostream &errors = rank_of(comm) == 0 ? std::cerr : nowhere;
  ExitStatus status = ExitStatus::run_failed;
  try {
    status = work(out, errors);
  } catch (const InputError &error) {
    errors << "dpgstar: " << error.what() << std::endl;
    status = ExitStatus::bad_input;
  } catch (const RunError &error) {
    errors << "dpgstar: " << error.what() << std::endl;
  } catch (const OutputError &error) {
    errors << "dpgstar: " << error.what() << std::endl;
  } catch (const std::exception &error) {
    // The other ranks do not know of this one, and would wait for ever.
    const bool memory = dynamic_cast<const std::bad_alloc *>(&error) != nullptr;
    std::cerr << "dpgstar: "
              << (memory ? "out of memory. Lower Adaptivity/Maximum dofs." : error.what())
              << std::endl;
    if (size_of(comm) > 1)
      MPI_Abort(comm, static_cast<int>(status));
  }
  out.flush();
  return static_cast<int>(status);
}

} // namespace

int run_program(int argc, char **argv) {
  return guarded([&](std::ostream &out, std::ostream &errors) {
    return run_command_line({argv + 1, argv + argc}, out, errors, MPI_COMM_WORLD);
  });
}

int run_program(const std::function<void()> &work) {
  return guarded([&](std::ostream &, std::ostream &) {
    work();
    return ExitStatus::done;
  });
}

} // namespace dpgstar
