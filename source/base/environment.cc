#include <dpgstar/base/dense.h>
#include <dpgstar/base/environment.h>

#include <deal.II/base/mpi.h>

#include <array>
#include <string>

namespace dpgstar {

struct Environment::Libraries {
  // PETSc would read our command line as its own, so the libraries get none.
  std::string name = "dpgstar";
  std::array<char *, 2> arguments{name.data(), nullptr};
  int argc = 1;
  char **argv = arguments.data();
  dealii::Utilities::MPI::MPI_InitFinalize mpi{argc, argv, 1};
};

Environment::Environment() : libraries(std::make_unique<Libraries>()) {
  limit_blas_threads();
}

Environment::~Environment() = default;

const char *version() {
  return DPGSTAR_VERSION;
}

} // namespace dpgstar
