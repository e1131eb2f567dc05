// Without its wall, the layer would let out what reaches it. To first order, the wall thus changes
// the goal by the integral of the solution's wave times the influence function's. Each is measured
// by all its interface variables, since the condition makes half of them zero.

#include "estimators/layer_reflection.h"

#include "condensed/point_evaluation.h"
#include "element/evaluation.h"
#include "equations/implied_interfaces.h"
#include "equations/matched_layer.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

double doubt_on(const SolvedPair &solved, int c, int face) {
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

  const auto [b, column] = discretization.place_of(c);
  const Matrix interfaces = interfaces_on(discretization, solved.primal, c, face,
                                          face_grid(cell.shape.dim, face, cell.reference.nodes));
  const Jets face_form = cell.formulation.face_form.at(areas);
  const Jets tests = face_test_jets(cell, face, solved.influence[b].col(column));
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

/// The weights of the points that are in the layer, and 0 for the others.
DenseVector weights_in(const LayerPlace &layer, const Positions &points, DenseVector weights) {
  for (Index q = 0; q < weights.size(); ++q)
    weights[q] *= layer.has(points.col(q)) ? 1 : 0;
  return weights;
}

using OfBatch = std::function<Matrix(std::size_t, const Batch &)>;

/// The layer damps the function that a datum inside it is integrated with. Both the true function
/// and ours are taken to be at most as large as ours is anywhere in the layer.
DenseVector doubt_of_datum(const SolvedPair &solved, const LayerPlace &layer, int n_components,
                           const OfBatch &datum, const OfBatch &function) {
  const Discretization &discretization = solved.discretization;
  Matrix integrals = Matrix::Zero(discretization.cells().n_owned(), n_components);
  DenseVector sizes = DenseVector::Zero(n_components);
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    const CellClass &cell = *batch.blocks;
    const Matrix data = datum(b, batch).cwiseAbs();
    const Matrix values = function(b, batch).cwiseAbs();
    for (Index j = 0; j < batch.size(); ++j) {
      const int c = batch.cells[j];
      const DenseVector weights = weights_in(
          layer, cell.points.positions(discretization.cells().shapes[c].origin), cell.weights);
      for (int i = 0; i < n_components; ++i) {
        sizes[i] = std::max(
            sizes[i],
            component_of(values, cell, i).col(j).cwiseProduct(weights.cwiseSign()).maxCoeff());
        if (data.size() > 0)
          integrals(c, i) = component_of(data, cell, i).col(j).dot(weights);
      }
    }
  });
  for (double &size : sizes)
    size = global_max(size, discretization.comm());
  return 2 * integrals.lazyProduct(sizes);
}

/// The same for the source and the goal's weights. On faces, the function's size is its greatest
/// on those that have a weight.
DenseVector doubt_of_data_in(const LayerPlace &layer, const SolvedPair &solved) {
  const Discretization &discretization = solved.discretization;
  DenseVector doubts = doubt_of_datum(
      solved, layer, discretization.variables().n_fields(),
      [&](std::size_t b, const Batch &) { return part_of(solved.density.fields, b); },
      [&](std::size_t b, const Batch &batch) {
        return field_values(*batch.blocks, solved.primal.fields[b]);
      });
  // A point goal has been held against the layer already.
  doubts(solved.density.point_cells).setZero();
  if (const Expression &source = discretization.problem.source; !source.is_zero())
    doubts += doubt_of_datum(
        solved, layer, source.n_components(),
        [&](std::size_t, const Batch &batch) { return discretization.source(batch); },
        [&](std::size_t b, const Batch &batch) {
          return test_values(*batch.blocks, solved.influence[b]);
        });

  Matrix integrals = Matrix::Zero(doubts.size(), discretization.variables().n_interfaces());
  DenseVector sizes = DenseVector::Zero(integrals.cols());
  for (const auto &[where, data] : solved.density.faces) {
    const auto [c, face] = where;
    const CellClass &cell = discretization.class_of(c);
    const MappedPoints &points = cell.face_points(face);
    const DenseVector weights = weights_in(
        layer, points.positions(discretization.cells().shapes[c].origin),
        cell.reference.face_weights.cwiseProduct(points.area_vectors(face).rowwise().norm()));
    integrals.row(c) += weights.transpose().lazyProduct(data.cwiseAbs());
    const Matrix values = interfaces_on(discretization, solved.primal, c, face,
                                        face_grid(cell.shape.dim, face, cell.reference.nodes));
    sizes = sizes.cwiseMax(values.cwiseAbs().colwise().maxCoeff().transpose());
  }
  for (double &size : sizes)
    size = global_max(size, discretization.comm());
  return doubts + 2 * integrals.lazyProduct(sizes);
}

} // namespace

DenseVector reflection_doubt(const SolvedPair &solved) {
  const CellTable &table = solved.discretization.cells();
  const LayerPlace *layer = solved.discretization.problem.equation->matched_layer();
  if (layer == nullptr)
    return DenseVector::Zero(table.n_owned());
  DenseVector doubts = doubt_of_data_in(*layer, solved);
  collectively(table.comm(), [&] {
    for (int c = 0; c < table.n_owned(); ++c)
      for (int face = 0; face < 2 * table.dim; ++face)
        if (layer->walls.count(table.cells[c].boundary_ids[face]) > 0)
          doubts[c] += doubt_on(solved, c, face);
  });
  return doubts;
}

bool is_held_up_by_reflection(const SolvedPair &solved, const GoalEvidence &evidence) {
  return global_sum(reflection_doubt(solved).sum(), solved.discretization.comm()) >
         100 * (evidence.gross + evidence.noise);
}

} // namespace dpgstar
