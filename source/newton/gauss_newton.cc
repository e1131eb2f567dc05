#include "newton/gauss_newton.h"

#include "base/text.h"
#include "discretization/field_transfer.h"
#include "discretization/wall_fluxes.h"
#include "element/evaluation.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

#include <cfloat>
#include <utility>

namespace dpgstar {
namespace {

/// Steps that have not shrunk in so many will not.
constexpr std::size_t patience = 10;

/// From the fields at which a system is linearized to its solution.
class Step {
public:
  Step(const LinearSystem &system, const Solution &end, const DenseVector &start_interfaces)
      : discretization(system.discretization), end(end), start_interfaces(start_interfaces),
        start_fields(fields_by_batch(discretization, system.state)) {}

  CellValues fields_at(double share) const {
    return discretization.map_batches([&](std::size_t b, const Batch &) -> Matrix {
      return start_fields[b] + share * (end.fields[b] - start_fields[b]);
    });
  }

  DenseVector interfaces_at(double share) const {
    return start_interfaces + share * (end.interfaces - start_interfaces);
  }

  /// The norm of the change in the fields, on each owned cell.
  DenseVector lengths() const {
    return field_norms(discretization,
                       discretization.map_batches([&](std::size_t b, const Batch &) -> Matrix {
                         return end.fields[b] - start_fields[b];
                       }));
  }

  /// The largest of `share`, its half, its quarter and so on that lowers the residual, or 0. Unless
  /// it `damps`, any residual will do that has a value.
  double helpful_share(double share, bool damps) const {
    const DenseVector first = residuals({0, share});
    // Near the linear problem's own residual, round-off would decide.
    const double enough =
        damps ? std::max(first[0], 1.01 * test_norm(discretization, end)) : DBL_MAX;
    for (double residual = first[1]; !(residual <= enough); residual = residuals({share})[0])
      if ((share /= 2) < 1e-9)
        return 0;
    return share;
  }

  /// The nonlinear residual at these shares of the step. All are in the one test norm for which
  /// the step is a direction of descent. Multipliers of local conservation count as load.
  DenseVector residuals(const std::vector<double> &shares) const {
    DenseVector squares = DenseVector::Zero(static_cast<Index>(shares.size()));
    std::vector<DenseVector> fluxes(
        discretization.problem.boundary_conditions.has_nonlinear_laws() ? shares.size() : 0);
    for (std::size_t s = 0; s < fluxes.size(); ++s)
      fluxes[s] = law_remainders(discretization, fields_at(shares[s]));
    discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
      const CellClass &cell = *batch.blocks;
      const std::shared_ptr<const CellFactors> factors = cell.factors();
      const Matrix to_fields = end.fields[b] - start_fields[b];
      const Matrix to_interfaces = discretization.gather(batch, end.interfaces.data()) -
                                   discretization.gather(batch, start_interfaces.data());
      const Matrix whitened_step = factors->whiten(to_fields, to_interfaces);
      for (Index s = 0; s < squares.size(); ++s) {
        Matrix residual = end.whitened[b] + (1 - shares[s]) * whitened_step;
        if (shares[s] > 0) {
          // What the linearization leaves out of the form.
          const Matrix fields = start_fields[b] + shares[s] * to_fields;
          residual -= factors->gram.solve(cell.apply_form(fields) + cell.offset() -
                                          product(factors->on_interior, fields));
        }
        if (!fluxes.empty())
          if (const Matrix local = discretization.gather(batch, fluxes[s].data()); !local.isZero(0))
            residual -= factors->whiten(0 * to_fields, local);
        squares[s] += residual.squaredNorm();
      }
    });
    return global_sum(squares, discretization.comm()).cwiseSqrt();
  }

private:
  const Discretization &discretization;
  const Solution &end;
  const DenseVector &start_interfaces;
  CellValues start_fields;
};

/// The cells whose `changes` are together below `negligible` go back to their old state, and keep
/// their blocks. Where only a corner is still moving, those are most.
Linearizations keep_where_settled(const LinearSystem &system, const DenseVector &changes,
                                  double negligible, CellFields &next) {
  const Discretization &discretization = system.discretization;
  const double n_cells = global_sum(discretization.cells().n_owned(), discretization.comm());
  Linearizations kept(next.size());
  for (Index c = 0; c < changes.size(); ++c)
    if (changes[c] * std::sqrt(n_cells) < negligible) {
      kept[c] = discretization.linearizations()[c];
      next[c] = system.state[c];
    }
  return kept;
}

/// Each linearization of a boundary's law prescribes other fluxes.
void take_prescribed_fluxes(const Discretization &discretization, const DenseVector &values,
                            DenseVector &interfaces) {
  discretization.space.for_each_segment(
      [&](const InterfaceSpace::Block &, int k, int first, int n) {
        if (!discretization.variables().is_trace(k) && !discretization.boundary.is_free[first])
          interfaces.segment(first, n) = values.segment(first, n);
      });
}

double distance(const Discretization &discretization, const Solution &solution,
                const CellFields &fields) {
  CellValues change = fields_by_batch(discretization, fields);
  for (std::size_t b = 0; b < change.size(); ++b)
    change[b] -= solution.fields[b];
  return field_norm(discretization, change);
}

/// What a cell's laws give at rest, as exp(u) does. That is a load too.
Matrix load_at_rest(const CellClass &cell, const DenseVector &levels) {
  const Variables &variables = cell.formulation.variables();
  Matrix fields = Matrix::Zero(cell.reference.n_points(), variables.n_fields());
  for (int k = 0; k < levels.size(); ++k)
    if (levels[k] != 0)
      fields.col(variables.interface_components[k].field).setConstant(levels[k]);
  const Matrix values = cell.formulation.equation->form_values_at(
      cell.points().positions(cell.shape.origin), cell.coefficient_values(), fields);
  Jets density(values.cols());
  // The other test functions' terms are those of integration by parts.
  for (int jet = 0; jet < values.cols(); ++jet)
    if (variables.test_spaces[jet / (variables.dim + 1)] == TestSpace::h1)
      density[jet] = values.col(jet).array().isFinite().select(-values.col(jet), 0);
  return integrate_with_tests(cell, density);
}

/// What the linearization adds to the load stays whole.
Load load_for(const Discretization &discretization, const LoadShare &loads) {
  Load load = primal_load(discretization);
  if (loads.share == 1)
    return load;
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    load.tests[b] += (1 - loads.share) * (batch.blocks->offset() - load.tests[b] -
                                          load_at_rest(*batch.blocks, loads.levels));
  });
  DenseVector at_rest = law_offsets(discretization);
  discretization.space.for_each_segment(
      [&](const InterfaceSpace::Block &, int k, int first, int n) {
        if (discretization.variables().is_trace(k) && !discretization.boundary.is_free[first])
          at_rest.segment(first, n).setConstant(loads.levels[k]);
      });
  load.own_boundary_values = at_rest + loads.share * (discretization.boundary.values - at_rest);
  return load;
}

} // namespace

void check_solution(const Discretization &discretization, const Solution &solution,
                    const DenseVector &errors, const DenseVector &sizes) {
  // No jump within a table's range overshoots by more than that range.
  const auto slack_for = [](double error, double size) {
    return std::min(std::fmax(10 * error / size, Program::usual_slack), 1.0);
  };
  const double slack = slack_for(global_norm(errors, discretization.comm()),
                                 global_norm(sizes, discretization.comm()));
  check_laws(discretization, solution.interfaces, slack);
  if (const Laws *laws = discretization.problem.equation->laws())
    discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
      const CellClass &cell = *batch.blocks;
      // Next to a jump in the boundary values, a cell overshoots on any mesh.
      const int c = batch.cells[0];
      laws->check_solution(cell.points().positions(cell.shape.origin), cell.coefficient_values(),
                           field_values(cell, solution.fields[b])
                               .reshaped(cell.reference.n_points(), Eigen::AutoSize),
                           std::max(slack, sizes[c] > 0 ? slack_for(errors[c], sizes[c]) : 0));
    });
}

void fail_to_converge(const std::string &what, double change) {
  throw RunError(
      what + ": its last step was " +
      (std::isfinite(change) ? formatted("%.2g", change) : "many times that") +
      " of the solution. Any earlier cycles are kept. Try a finer first mesh, a "
      "higher order or Solver/Continuation. The problem may also have no steady solution.");
}

void NewtonSettings::declare(Declarations &declarations) {
  declarations.insert(
      declarations.end(),
      {{"Solver/Newton tolerance", "0.02", Pattern::real(0, 1),
        "A nonlinear iteration stops once a step changes the "
        "fields by less than this share of eta."},
       {"Solver/Newton steps", "60", Pattern::integer(1, 10000),
        "The run fails if a cycle needs more."},
       {"Solver/Continuation", "", Pattern::text(),
        "For a nonlinear problem that does not converge from zero: one of Equation/Constants and a "
        "value at which it does, as in 'Re: 100'. The constant then moves to its own value, in "
        "steps that adapt."},
       {"Solver/Nested iteration", "true", Pattern::boolean(),
        "Whether each mesh starts from the solution on the one before, or from zero."}});
}

NewtonSettings NewtonSettings::read(const Parameters &parameters) {
  return {parameters["Solver/Newton tolerance"].real(), parameters["Solver/Newton steps"].integer(),
          parameters["Solver/Nested iteration"].boolean(), Continuation::read(parameters)};
}

NewtonResult gauss_newton(const Problem &problem, const InterfaceSpace &space, BlockStore &store,
                          CellFields start, const NewtonSettings &settings, SolverSettings solver,
                          PhaseTimes &times) {
  // A rank without cells has no fields either.
  if (!on_any_rank(!start.empty(), space.cells().comm()))
    start = start_fields(space, problem, -1);
  // They are stated for the whole loads.
  if (settings.loads.share < 1)
    solver.constraints = {};
  NewtonResult result;
  std::vector<double> lengths;
  double relaxation = 1;
  Linearizations kept;
  CellFields predicted;
  while (true) {
    // The old blocks go first, to halve the memory.
    result.system.reset();
    result.system = std::make_unique<LinearSystem>(
        problem, space, store, solver, times, std::exchange(start, {}), std::exchange(kept, {}));
    LinearSystem &system = *result.system;
    const Discretization &discretization = system.discretization;
    const Load load =
        times.measure("loads", [&] { return load_for(discretization, settings.loads); });
    const Solution solution =
        system.solver.solve({&load}, result.steps > 0 ? Matrix(result.interfaces) : Matrix())[0];
    if (system.solver.has_given_way())
      result.has_fallen_back = solver.cg_stalls = true;
    const DenseVector &prescribed = *load.boundary_values(discretization);
    if (result.steps++ == 0)
      result.interfaces = prescribed;
    else if (problem.boundary_conditions.has_nonlinear_laws())
      take_prescribed_fluxes(discretization, prescribed, result.interfaces);

    const Step step(system, solution, result.interfaces);
    const DenseVector changes = step.lengths();
    const double length = lengths.emplace_back(global_norm(changes, discretization.comm()));
    const DenseVector sizes = field_norms(discretization, solution.fields);
    const DenseVector etas = primal_indicators(discretization, solution);
    const double size = global_norm(sizes, discretization.comm());
    const double eta = global_norm(etas, discretization.comm());
    const auto is_above = [&](double factor, std::size_t back) {
      return lengths.size() > back && length > factor * lengths[lengths.size() - 1 - back];
    };
    const bool has_converged =
        length <= std::max(settings.tolerance * eta, settings.least_step * size);
    // Where the mesh does not resolve the solution, the change of norm can keep the steps from
    // shrinking. The equation is then solved as well as it can be once it is as near to zero as its
    // linearization.
    const bool has_stalled = !has_converged && is_above(0.7, 2) && length > 1e-6 * size &&
                             step.residuals({1})[0] < 1.1 * test_norm(discretization, solution);
    // Round-off keeps them from shrinking too, and so does a law's kink at a quadrature point.
    const double jitter = std::max(1e-6 * size, lengths.size() > patience ? eta : 0);
    const bool has_ended = has_converged || has_stalled || (is_above(0.7, 2) && length <= jitter);
    result.is_unsettled = !has_ended && settings.may_wait_for_mesh && settings.damps &&
                          is_above(0.5, patience) && length < 0.1 * size;
    if (has_ended || result.is_unsettled) {
      if (settings.loads.share == 1 && has_ended)
        check_solution(discretization, solution, etas, sizes);
      // Whole steps may end on another branch. The first is along the tangent of this one.
      if (!settings.damps && result.steps > 1)
        result.has_overshot = distance(discretization, solution, predicted) > lengths[0];
      result.relative_residual = eta / size;
      result.load_share = settings.loads.share;
      result.has_stalled = has_stalled;
      result.interfaces = solution.interfaces;
      result.fields = fields_by_cell(discretization, solution.fields);
      return result;
    }
    if (!std::isfinite(length))
      throw RunError("Gauss-Newton met a value that is not finite. Any earlier cycles are kept.");
    if (!settings.damps && result.steps == 1)
      predicted = fields_by_cell(discretization, solution.fields);
    if (result.steps >= settings.max_steps || (!settings.damps && length > 100 * lengths[0]))
      fail_to_converge("Gauss-Newton did not converge in " + std::to_string(result.steps) +
                           " steps",
                       length / size);

    relaxation = is_above(0.9, 1) && length < 10 * eta ? std::max(relaxation / 2, 0.25)
                                                       : std::min(1.5 * relaxation, 1.0);
    const double share =
        times.measure("damping", [&] { return step.helpful_share(relaxation, settings.damps); });

    if (share == 0)
      fail_to_converge("Gauss-Newton found no step that lowers the residual", length / size);
    result.has_overshot = result.has_overshot || (share < relaxation && length > 10 * eta);
    result.damped_steps += share < 1 ? 1 : 0;
    start = fields_by_cell(discretization, step.fields_at(share));
    kept = keep_where_settled(system, changes, 0.1 * settings.tolerance * eta, start);
    result.interfaces = step.interfaces_at(share);
  }
}

} // namespace dpgstar
