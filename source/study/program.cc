#include "base/lone_failure.h"
#include "study/command_line.h"

#include <dpgstar/base/environment.h>
#include <dpgstar/study/program.h>

#include <array>
#include <iostream>

namespace dpgstar {
namespace {

struct Ending {
  ExitStatus status;
  /// Empty unless an exception ended the work.
  std::string message = {};
};

Ending attempt(const std::function<ExitStatus()> &work) {
  try {
    return {work()};
  } catch (const InputError &error) {
    return {ExitStatus::bad_input, std::string("dpgstar: ") + error.what()};
  } catch (const std::bad_alloc &) {
    return {ExitStatus::run_failed, "dpgstar: out of memory."};
  } catch (const std::exception &error) {
    return {ExitStatus::run_failed, std::string("dpgstar: ") + error.what()};
  } catch (...) {
    return {ExitStatus::run_failed, "dpgstar: something was thrown that is no std::exception."};
  }
}

/// The first rank with a message prints it, and all take its status.
int agree_on(const Ending &ending, MPI_Comm comm) {
  const int status = static_cast<int>(ending.status);
  const std::array<int, 2> mine{ending.message.empty() ? size_of(comm) : rank_of(comm), status};
  std::array<int, 2> first{};
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(mine.data(), first.data(), 1, MPI_2INT, MPI_MINLOC, comm, &request);
  wait_or_abort(request, ending.message, status);
  if (first[0] == rank_of(comm))
    std::cerr << ending.message << std::endl;
  return first[1];
}

int guarded(const std::function<ExitStatus()> &work) {
  const Ending outer = attempt([&] {
    const Environment environment;
    // Its own, so that it cannot match what another rank still has open.
    MPI_Comm closing = MPI_COMM_NULL;
    MPI_Comm_dup(MPI_COMM_WORLD, &closing);
    const Ending ending = attempt(work);
    std::cout.flush();
    const int status = agree_on(ending, closing);
    MPI_Comm_free(&closing);
    return static_cast<ExitStatus>(status);
  });
  if (!outer.message.empty())
    std::cerr << outer.message << std::endl;
  return static_cast<int>(outer.status);
}

} // namespace

int run_program(int argc, char **argv) {
  return guarded([&] {
    std::ostream nowhere(nullptr);
    const bool speaks = rank_of(MPI_COMM_WORLD) == 0;
    return run_command_line({argv + 1, argv + argc}, speaks ? std::cout : nowhere,
                            speaks ? std::cerr : nowhere, MPI_COMM_WORLD);
  });
}

int run_program(const std::function<void()> &work) {
  return guarded([&] {
    work();
    return ExitStatus::done;
  });
}

} // namespace dpgstar
