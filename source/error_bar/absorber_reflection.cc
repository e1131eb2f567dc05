// Without its wall, the layer would let out what reaches it. To first order, the wall thus changes
// the goal by the integral of the solution's wave times the influence function's. Each is measured
// by all its interface variables, since the condition makes half of them zero.

#include "error_bar/absorber_reflection.h"

#include "condensed/point_evaluation.h"
#include "element/evaluation.h"
#include "error_bar/absorber_contents.h"
#include "forms/implied_interfaces.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

double reflection_on(const SolvedPair &solved, int c, int face) {
  const Discretization &discretization = solved.discretization;
  const Equation &equation = *discretization.problem.equation;
  const CellClass &cell = discretization.class_of(c);
  const CellInfo info = discretization.cells().info(c);
  const Matrix areas = cell.face_points(face).area_vectors(face);

  // The interface variables of fields that have the size of their scales.
  const CellForm form = equation.cell_form_at(
      info.centre, equation.coefficients_at(info.centre, info.region),
      discretization.problem.length,
      cell.formulation.is_nonlinear ? Matrix::Zero(1, equation.variables().n_fields()) : Matrix());
  const DenseVector sizes =
      (product(implied_interfaces(equation, areas.row(0).normalized()), adjoint_at(form, 0)) *
       form.field_scales.row(0).asDiagonal())
          .rowwise()
          .norm();

  const Matrix interfaces = interfaces_on(discretization, solved.primal, c, face,
                                          face_grid(cell.shape.dim, face, cell.reference.nodes));
  const Jets face_form = cell.formulation.face_form.at(areas);
  const Jets tests = solved.influence.on_face(c, face);
  DenseVector primal = DenseVector::Zero(areas.rows());
  DenseVector dual = primal;
  for (const Variable &variable : equation.variables().interfaces) {
    const double size = sizes.segment(variable.first, variable.n_components).maxCoeff();
    for (int k = variable.first; k < variable.first + variable.n_components; ++k) {
      primal += (interfaces.col(k) / size).cwiseAbs2();
      dual += (size * apply_form(face_form, k, tests)).cwiseAbs2();
    }
  }
  // For waves that graze the wall, or decay, and so have another impedance than a head-on one.
  constexpr double margin = 4;
  return margin * cell.reference.face_weights.cwiseProduct(areas.rowwise().norm())
                      .dot(primal.cwiseProduct(dual).cwiseSqrt());
}

} // namespace

DenseVector reflection_doubt(const SolvedPair &solved) {
  const CellTable &table = solved.discretization.cells();
  const Absorber *layer = solved.discretization.problem.equation->absorber();
  if (layer == nullptr)
    return DenseVector::Zero(table.n_owned());
  DenseVector doubts = doubt_of_contents(*layer, solved);
  collectively(table.comm(), [&] {
    for (int c = 0; c < table.n_owned(); ++c)
      for (int face = 0; face < 2 * table.dim; ++face)
        if (layer->walls.count(table.cells[c].boundary_ids[face]) > 0)
          doubts[c] += reflection_on(solved, c, face);
  });
  return doubts;
}

bool is_held_up_by_reflection(const SolvedPair &solved, const GoalEvidence &evidence) {
  return global_sum(reflection_doubt(solved).sum(), solved.discretization.comm()) >
         100 * (evidence.gross + evidence.noise);
}

} // namespace dpgstar
