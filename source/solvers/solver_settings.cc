#include "solvers/solver_settings.h"

#include "base/memory.h"
#include "coarse/slenderness.h"
#include "spaces/element_functions.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// The interface unknowns at which CG and the direct solver take about the same time. Collective.
double break_even(const Formulation &formulation, const CellTable &table) {
  double unknowns = table.dim == 2 ? 10000 : 3000;
  // Inertia may make CG stall, which must then be worth the try.
  if (formulation.is_nonlinear && formulation.face_form.constrains_traces())
    unknowns *= 20;
  // The smoother of slender cells is itself a factorization. But that of the whole grows fast in
  // 3D.
  const auto n_slender = std::count_if(table.shapes.begin(), table.shapes.end(), is_slender);
  if (global_sum(2.0 * static_cast<double>(n_slender) - table.n_owned(), table.comm()) > 0)
    unknowns = table.dim == 2 || global_sum(table.n_owned(), table.comm()) < 250 ? 2e5 : 2e4;
  // Multipliers need many solves.
  return unknowns * (formulation.settings.has_multipliers() ? 30 : 1);
}

/// On split tetrahedra CG takes hundreds of steps, each of which reads every cell's own matrix. And
/// most parts are thin, which keeps the separators of a factorization small. Collective.
bool factorizes_sooner(const Formulation &formulation, const InterfaceSpace &space,
                       const SolverSettings &settings) {
  const CellTable &table = space.cells();
  DenseVector sums = DenseVector::Zero(3);
  for (int c = 0; c < table.n_owned(); ++c) {
    const std::array<int, 6> &ids = table.cells[c].boundary_ids;
    sums += Eigen::Vector3d(
        1, 6 - static_cast<double>(std::count(ids.begin(), ids.end(), interior_face)),
        std::pow(space.layout(c).size(), 2));
  }
  sums = global_sum(sums, table.comm());
  // A cube of n^3 cells has 6 n^2 outer faces, and n^2 cells in its largest separator.
  const double separator = space.n_unknowns() * std::sqrt(6 / sums[1]);
  // Measured on parts with 600 to 7,000 cells.
  const double direct_seconds = 7e-12 * std::pow(separator, 3);
  const double cg_seconds =
      2e-9 * sums[2] * (formulation.variables().n_interfaces() > 4 ? 300 : 60);
  const double bytes = 20 * separator * separator / size_of(table.comm());
  return direct_seconds < cg_seconds &&
         2 * bytes < spare_memory(settings.memory_limit, table.comm());
}

} // namespace

void SolverSettings::declare(Declarations &declarations) {
  declarations.insert(
      declarations.end(),
      {{"Solver/Type", "automatic", Pattern::choice({"automatic", "direct", "cg", "qr"}),
        "'automatic' takes the faster one, the direct solver if CG stalls, and QR if round-off "
        "asks for it. 'qr' is slower and runs on one rank, but loses half as many digits."},
       {"Solver/Precision", "double", Pattern::choice({"double", "single"}),
        "'single' computes in float from the cells' blocks on, to study round-off. It runs on one "
        "rank."},
       {"Solver/Tolerance", "1e-8", Pattern::real(1e-15, 0.1),
        "Of CG: relative, in the preconditioned norm. CG goes on until its error "
        "is also far below eta."},
       {"Solver/Memory limit", "0", Pattern::real(0, 1e6),
        "The gigabytes that a rank may use. 0: its share of what the machine has "
        "free. ulimit -v and -d also count. A run stops before a cycle that would not fit."}});
}

SolverSettings SolverSettings::read(const Parameters &parameters) {
  const std::string type = parameters["Solver/Type"].value;
  SolverSettings settings;
  settings.type = type == "direct" ? SolverType::direct
                  : type == "cg"   ? SolverType::cg
                  : type == "qr"   ? SolverType::qr
                                   : SolverType::automatic;
  settings.in_single_precision = parameters["Solver/Precision"].value == "single";
  if (settings.in_single_precision && settings.type == SolverType::cg)
    parameters["Solver/Precision"].refuse("single precision needs Solver/Type = direct or qr.");
  if (settings.type == SolverType::automatic || settings.type == SolverType::cg)
    settings.tolerance = parameters["Solver/Tolerance"].real();
  settings.memory_limit = 1e9 * parameters["Solver/Memory limit"].real();
  return settings;
}

bool suits_cg(const Formulation &formulation, const SolverSettings &settings) {
  const std::vector<InterfaceComponent> &components = formulation.variables().interface_components;
  const bool is_elliptic =
      std::all_of(components.begin(), components.end(),
                  [](const InterfaceComponent &component) { return component.partner >= 0; });
  // CG works on W^T W, and nothing corrects its round-off.
  return is_elliptic && formulation.stiffness <= 1e3 && !settings.cg_stalls &&
         settings.type != SolverType::qr && !settings.in_single_precision &&
         formulation.settings.enrichment > 0;
}

bool prefers_cg(const CoarseMesh &mesh, const Formulation &formulation, const InterfaceSpace &space,
                const SolverSettings &settings) {
  if (settings.type != SolverType::automatic)
    return settings.type == SolverType::cg;
  // In 2D a system's hundreds of steps never pay.
  const bool is_plane_system = space.cells().dim == 2 && formulation.variables().n_interfaces() > 2;
  return suits_cg(formulation, settings) && !is_plane_system &&
         space.n_unknowns() > break_even(formulation, space.cells()) &&
         !(has_tetrahedra(mesh) && factorizes_sooner(formulation, space, settings));
}

} // namespace dpgstar
