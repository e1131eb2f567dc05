#include <dpgstar/base/environment.h>
#include <dpgstar/base/errors.h>

#include <deal.II/base/mpi.h>

#include <cblas.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <string>

namespace dpgstar {

namespace {

/// The ranks are the parallelism: one BLAS thread each, unless the environment asks for more.
void limit_blas_threads() {
  if (std::getenv("OPENBLAS_NUM_THREADS") == nullptr && std::getenv("OMP_NUM_THREADS") == nullptr)
    openblas_set_num_threads(1);
}

bool has_launcher() {
  const std::array names{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD", "SLURM_PROCID"};
  return std::any_of(names.begin(), names.end(),
                     [](const char *name) { return std::getenv(name) != nullptr; });
}

/// Open MPI spends 0.2 s on probing for networks, which ranks on one machine do not need. For a
/// lone process it also starts a daemon, in case that should spawn others.
void spare_open_mpi_needless_work() {
  const char *all = std::getenv("OMPI_COMM_WORLD_SIZE");
  const char *here = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  const bool is_alone = !has_launcher();
  if (is_alone || (all != nullptr && here != nullptr && std::string(all) == here))
    setenv("OMPI_MCA_pml", "ob1", 0);
  if (is_alone)
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
}

/// Open MPI 4 gives all lone processes of a user the same scratch directory. One that ends removes
/// it, and MPI_Init then fails in another that is just starting. So each gets a place of its own.
class OpenMpiScratch {
public:
  OpenMpiScratch() {
    if (has_launcher())
      return;
    const char *entry = "OMPI_MCA_orte_tmpdir_base";
    const char *chosen = std::getenv(entry);
    std::error_code error;
    const std::filesystem::path base =
        chosen != nullptr ? chosen : std::filesystem::temp_directory_path(error);
    std::string name = base / "dpgstar-mpi-XXXXXX";
    // Without one, Open MPI makes its own choice, or says why it cannot.
    if (base.empty() || mkdtemp(name.data()) == nullptr)
      return;
    directory = name;
    setenv(entry, name.c_str(), 1);
  }
  OpenMpiScratch(const OpenMpiScratch &) = delete;
  OpenMpiScratch &operator=(const OpenMpiScratch &) = delete;
  ~OpenMpiScratch() {
    std::error_code ignored;
    if (!directory.empty())
      std::filesystem::remove_all(directory, ignored);
  }

private:
  std::filesystem::path directory;
};

} // namespace

struct Environment::Libraries {
  OpenMpiScratch scratch;
  // PETSc would read our command line as its own, so the libraries get none.
  std::string name = "dpgstar";
  std::array<char *, 2> arguments{name.data(), nullptr};
  int argc = 1;
  char **argv = arguments.data();
  dealii::Utilities::MPI::MPI_InitFinalize mpi{argc, argv, 1};
};

Environment::Environment() {
  int has_started = 0;
  MPI_Initialized(&has_started);
  if (has_started != 0)
    throw RunError(
        "MPI has been started before. A program has one Environment or one run_program.");
  spare_open_mpi_needless_work();
  // Before MPI forks. After that, OpenBLAS would restart its threads, which spin into the first
  // run.
  limit_blas_threads();
  libraries = std::make_unique<Libraries>();
}

Environment::~Environment() = default;

const char *version() {
  return DPGSTAR_VERSION;
}

} // namespace dpgstar
