#include "methods/gauss_newton.h"

#include "base/text.h"
#include "element/evaluation.h"
#include "element/field_transfer.h"
#include "element/wall_fluxes.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

#include <utility>

namespace dpgstar {
namespace {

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

  /// The largest of `share`, its half, its quarter and so on that lowers the residual, or 0.
  double helpful_share(double share) const {
    const DenseVector first = residuals({0, share});
    // Near the linear problem's own residual, round-off would decide.
    const double enough = std::max(first[0], 1.01 * test_norm(discretization, end));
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
          Matrix remainder = cell.apply_form(fields) + cell.offset();
          factors->gram.solve(remainder);
          residual -= remainder - factors->whiten(fields, 0 * to_interfaces);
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
void take_prescribed_fluxes(const Discretization &discretization, DenseVector &interfaces) {
  discretization.space.for_each_segment(
      [&](const InterfaceSpace::Block &, int k, int first, int n) {
        if (!discretization.variables().is_trace(k) && !discretization.boundary.is_free[first])
          interfaces.segment(first, n) = discretization.boundary.values.segment(first, n);
      });
}

} // namespace

void check_solution(const Discretization &discretization, const Solution &solution, double error) {
  const double slack = error < 0.025 ? std::max(10 * error, Program::usual_slack) : 0.25;
  check_laws(discretization, solution.interfaces, slack);
  if (const TextEquation *text = TextEquation::of(*discretization.problem.equation))
    discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
      const CellClass &cell = *batch.blocks;
      text->check_solution(cell.points().positions(cell.shape.origin), cell.coefficient_values(),
                           field_values(cell, solution.fields[b])
                               .reshaped(cell.reference.n_points(), Eigen::AutoSize),
                           slack);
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
  NewtonResult result;
  std::vector<double> lengths;
  double relaxation = 1;
  Linearizations kept;
  while (true) {
    // The old blocks go first, to halve the memory.
    result.system.reset();
    result.system = std::make_unique<LinearSystem>(
        problem, space, store, solver, times, std::exchange(start, {}), std::exchange(kept, {}));
    LinearSystem &system = *result.system;
    const Discretization &discretization = system.discretization;
    const Load load = times.measure("loads", [&] { return primal_load(discretization); });
    const Solution solution =
        system.solver.solve({&load}, result.steps > 0 ? Matrix(result.interfaces) : Matrix())[0];
    if (!system.solver.note().empty()) {
      result.note = system.solver.note();
      solver.cg_stalls = true;
    }
    if (result.steps++ == 0)
      result.interfaces = discretization.boundary.values;
    else if (problem.boundary_conditions.has_nonlinear_laws())
      take_prescribed_fluxes(discretization, result.interfaces);

    const Step step(system, solution, result.interfaces);
    const DenseVector changes = step.lengths();
    const double length = lengths.emplace_back(global_norm(changes, discretization.comm()));
    const double size = field_norm(discretization, solution.fields);
    const double eta =
        global_norm(primal_indicators(discretization, solution), discretization.comm());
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
    if (has_converged || has_stalled || (is_above(0.7, 2) && length <= 1e-6 * size)) {
      check_solution(discretization, solution, eta / size);
      result.has_stalled = has_stalled;
      result.interfaces = solution.interfaces;
      result.fields = fields_by_cell(discretization, solution.fields);
      return result;
    }
    if (!std::isfinite(length))
      throw RunError("Gauss-Newton met a value that is not finite. Any earlier cycles are kept.");
    if (result.steps >= settings.max_steps)
      fail_to_converge("Gauss-Newton did not converge in " + std::to_string(result.steps) +
                           " steps",
                       length / size);

    relaxation = is_above(0.9, 1) && length < 10 * eta ? std::max(relaxation / 2, 0.25)
                                                       : std::min(1.5 * relaxation, 1.0);
    const double share = times.measure("damping", [&] { return step.helpful_share(relaxation); });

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
