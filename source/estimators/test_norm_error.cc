#include "estimators/test_norm_error.h"

#include "algebra/decompositions.h"
#include "base/assertion.h"
#include "element/evaluation.h"
#include "forms/implied_interfaces.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// Turns the jets of the computed solution into those of its error.
void subtract_exact(const CellClass &cell, const CellForm &form, const Matrix &exact,
                    const Matrix &density, Jets &jets) {
  const Variables &variables = cell.formulation.variables();
  const std::vector<int> values = variables.value_jets();
  std::vector<int> derivatives;
  for (int jet = 0; jet < variables.n_jets(); ++jet)
    if (!variables.is_value(jet))
      derivatives.push_back(jet);
  const Index n_points = cell.reference.n_points();
  for (Index q = 0; q < n_points; ++q) {
    const Matrix adjoint = adjoint_at(form, q).transpose();
    const auto at_point = Eigen::seqN(q, variables.n_fields(), n_points);
    const Matrix known = exact(at_point, Eigen::all);
    const Matrix found =
        product(inverse_of(adjoint(Eigen::all, derivatives)),
                density(at_point, Eigen::all) - product(adjoint(Eigen::all, values), known));
    for (int i = 0; i < variables.n_fields(); ++i) {
      jets[values[i]].row(q) -= known.row(i);
      jets[derivatives[i]].row(q) -= found.row(i);
    }
  }
}

} // namespace

double test_norm_error(const Discretization &discretization, const Density &density,
                       const CellValues &solution) {
  DPGSTAR_ASSERT(discretization.problem.has_exact(discretization.problem.variables().fields.back()),
                 "the whole exact solution is known");
  const auto errors = [&](std::size_t b, const Batch &batch) -> DenseVector {
    const CellClass &cell = *batch.blocks;
    const CellForm form = cell.form();
    Jets jets = test_jets(cell, solution[b]);
    subtract_exact(cell, form, discretization.sample(batch, discretization.problem.exact_solution),
                   density.fields[b], jets);
    const Jets terms = cell.formulation.norm->terms(cell, form);
    DenseVector squares = DenseVector::Zero(batch.size());
    for (Index term = 0; term < terms.front().cols(); ++term)
      squares += integrate_squares(cell, apply_form(terms, term, jets));
    return squares.cwiseSqrt();
  };
  return global_norm(discretization.map_cells(errors), discretization.comm());
}

} // namespace dpgstar
