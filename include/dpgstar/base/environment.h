#pragma once

#include <memory>

namespace dpgstar {

/// Starts MPI, p4est and BLAS, with one thread a rank. A program that does not use
/// run_program makes one at the top of main().
class Environment {
public:
  Environment();
  ~Environment();

private:
  struct Libraries;
  std::unique_ptr<Libraries> libraries;
};

/// The version of dpgstar, such as "0.1.0".
const char *version();

} // namespace dpgstar
