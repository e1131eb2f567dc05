#include "error_bar/resolution.h"

#include "base/assertion.h"
#include "discretization/field_transfer.h"
#include "error_bar/data_doubt.h"
#include "estimators/dual_indicator.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

double sum_over(const CellFlags &flags, const DenseVector &values, MPI_Comm comm) {
  DPGSTAR_ASSERT(static_cast<Index>(flags.size()) == values.size(),
                 "flags and values are of the same cells");
  double sum = 0;
  for (Index c = 0; c < values.size(); ++c)
    sum += flags[c] ? values[c] : 0;
  return global_sum(sum, comm);
}

/// For each test function in H1, what its value meets of the fields that its gradient does. That is
/// A^-1 b for advection.
bool flows_in(const CellClass &cell, int face) {
  const Variables &variables = cell.formulation.variables();
  const Position normal = cell.face_points(face).area_vectors(face).colwise().sum().normalized();
  const CellForm form = cell.form();
  for (int test = 0; test < variables.n_tests(); ++test) {
    const int jet = test * (variables.dim + 1);
    Matrix flux = 0 * form.adjoint[jet];
    for (int axis = 0; axis < variables.dim; ++axis)
      flux += normal[axis] * form.adjoint[jet + 1 + axis];
    if (variables.test_spaces[test] == TestSpace::h1 &&
        cell.formulation.length * flux.cwiseProduct(form.adjoint[jet]).sum() <
            -10 * flux.squaredNorm())
      return true;
  }
  return false;
}

/// The cells with fewer than about three nodes to a wavelength.
CellFlags waves(const Findings &found) {
  const CellTable &table = found.solved.discretization.cells();
  CellFlags flags(table.n_owned());
  for (int c = 0; c < table.n_owned(); ++c)
    flags[c] = found.waves.phase_over(table, c) > 2 * table.cells[c].orders.lowest();
  return flags;
}

/// The cells with a layer's doubt through which a goal on the boundary is taken, if they matter to
/// it. A flux through such a layer fades out, and with it the doubt.
CellFlags layer_on_goal(const Findings &found) {
  const auto &[solved, error, waves, remainder, layer_doubts] = found;
  CellFlags flags(layer_doubts.size());
  for (const auto &[place, weights] : solved.density.faces)
    if (layer_doubts[place.first] > 0 && !weights.isZero(0))
      flags[place.first] = true;
  MPI_Comm comm = solved.discretization.comm();
  const double share = sum_over(flags, error.by_cell, comm);
  const double total = global_sum(error.by_cell.sum(), comm);
  // Their share of the goal's error fades with the influence function. Their residual does not.
  const DenseVector residuals = solved.eta.cwiseAbs2();
  const bool hold_residual =
      sum_over(flags, residuals, comm) > 0.1 * global_sum(residuals.sum(), comm);
  const bool matters =
      share > 100 * error.evidence.noise && (hold_residual || share > 0.01 * total);
  return matters ? flags : CellFlags();
}

/// The cells at an inflow without a prescribed value, if much of the residual is there and does not
/// fall with the order. The value must then come against the stream, which can amplify the data by
/// the exponential of the Peclet number.
CellFlags open_inflow(const Findings &found) {
  if (found.waves.peclet <= 10)
    return {};
  const SolvedPair &solved = found.solved;
  const DenseVector &gains = found.error.gains;
  const Discretization &discretization = solved.discretization;
  const Variables &variables = discretization.variables();
  const auto is_open = [&](int id) {
    for (int k = 0; k < variables.n_interfaces(); ++k)
      if (variables.is_trace(k) && discretization.problem.boundary_conditions.find(id, k) < 0)
        return true;
    return false;
  };
  CellFlags flags(gains.size());
  collectively(discretization.comm(), [&] {
    for (int c = 0; c < gains.size(); ++c)
      for (int face = 0; face < 2 * variables.dim && gains[c] > 0.9; ++face)
        if (const Cell &cell = discretization.cells().cells[c];
            !cell.has_neighbour(face) && is_open(cell.boundary_ids[face]))
          flags[c] = flags[c] || flows_in(discretization.class_of(c), face);
  });
  const DenseVector squares = solved.eta.cwiseAbs2();
  const double total = global_sum(squares.sum(), discretization.comm());
  const bool matters = sum_over(flags, squares, discretization.comm()) > 0.1 * total &&
                       std::sqrt(total) > 1e-13 * field_norm(discretization, solved.primal.fields);
  return matters ? flags : CellFlags();
}

/// The cells of spikes_meet, if they hold much of the goal's error.
CellFlags spikes(const Findings &found) {
  const auto &[solved, error, waves, remainder, layer_doubts] = found;
  const CellFlags flags = spikes_meet(solved.discretization, solved.density);
  // The slivers along a rim that load and weight share are spikes too, on every mesh.
  MPI_Comm comm = solved.discretization.comm();
  const bool matters =
      sum_over(flags, error.by_cell, comm) > 0.3 * global_sum(error.by_cell.sum(), comm);
  return matters ? flags : CellFlags();
}

/// The cells with most of a nonlinear problem's residual, unless that is far below the solution.
/// The influence function may else be that of a wrong linearization, as where a stream has been
/// lost. The residual at a lid's corner never falls, so it counts by the area that it blocks.
CellFlags nonlinear_solution(const Findings &found) {
  const SolvedPair &solved = found.solved;
  const Discretization &discretization = solved.discretization;
  if (!discretization.formulation.is_nonlinear)
    return {};
  const CellTable &table = discretization.cells();
  const double section = std::pow(discretization.problem.mesh.shortest_side(), table.dim - 1);
  double by_area = 0;
  for (int c = 0; c < table.n_owned(); ++c)
    by_area += solved.eta[c] * std::sqrt(discretization.class_of(c).weights().sum() /
                                         table.shapes[c].shortest_edge() / section);
  by_area = global_sum(by_area, table.comm());
  const double residual = std::min(by_area, global_norm(solved.eta, table.comm()));
  return solved.is_unsolved || residual > 0.05 * field_norm(discretization, solved.primal.fields)
             ? above_half_the_mean(solved.eta.cwiseAbs2(), table.comm())
             : CellFlags();
}

/// All cells, while an integrand such as max(u - 1, 0) is zero on all of them.
CellFlags empty_integrand(const Findings &found) {
  const bool is_empty =
      found.remainder != nullptr && found.remainder->magnitude == 0 &&
      !on_any_rank(!found.solved.density.point_cells.empty(), found.solved.discretization.comm());
  return CellFlags(found.error.by_cell.size(), is_empty);
}

} // namespace

const std::vector<ResolutionCheck> &resolution_checks() {
  static const std::vector<ResolutionCheck> all{
      {"the problem's waves", waves},
      {"the solution at which the equation is linearized", nonlinear_solution},
      {"a layer on the goal", layer_on_goal},
      {"a narrow load under a narrow goal", spikes},
      {"an inflow that has no value", open_inflow},
      {"any place where the goal's expression is not zero", empty_integrand}};
  return all;
}

CellFlags above_half_the_mean(const DenseVector &values, MPI_Comm comm) {
  const double mean =
      global_sum(values.sum(), comm) / global_sum(static_cast<double>(values.size()), comm);
  CellFlags flags(values.size());
  for (Index c = 0; c < values.size(); ++c)
    flags[c] = !(values[c] < mean / 2);
  return flags;
}

CellFlags too_coarse_for(const SoftestMode &mode, const Discretization &discretization,
                         const Discretization &enriched, SaddlePointSolver &solver) {
  const SoftestMode better =
      softest_mode(enriched, solver, raised_fields(discretization, mode.fields, enriched), 3);
  // Below a response of 1 no mode stands out, and the two iterations may end at different ones.
  if (better.compliance <= 1.25 * mode.compliance &&
      better.response <= std::max(1.5 * mode.response, 1.0))
    return {};
  // By the residual that one order more removes.
  return above_half_the_mean((mode.energies - better.energies).cwiseAbs(), discretization.comm());
}

DenseVector layer_doubt(const Waves &waves, const SolvedPair &solved, const DenseVector &gains) {
  const Discretization &discretization = solved.discretization;
  const CellTable &table = discretization.cells();
  DenseVector doubts = solved.eta.cwiseProduct(solved.eta_dual);
  const auto layers_over = [&](int c) {
    return discretization.class_of(c).linearized_at().size() > 0
               ? decay_rate_of(*discretization.problem.equation,
                               discretization.class_of(c).form()) *
                     table.shapes[c].extent()
               : waves.layers_over(table, c);
  };
  for (int c = 0; c < table.n_owned(); ++c) {
    // Order p can hold a layer of h / p^2. But DPG may give up a steep one that it nearly holds.
    const double thinnest = gains[c] > 0.95 ? 1 : 2 * power(table.cells[c].orders.lowest(), 2);
    if (gains[c] < 0.5 || layers_over(c) < thinnest)
      doubts[c] = 0;
  }
  return doubts;
}

} // namespace dpgstar
