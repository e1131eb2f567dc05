#include "error_bar/geometry_doubt.h"

#include "condensed/point_evaluation.h"
#include "element/evaluation.h"
#include "error_bar/coefficient_doubt.h"

#include <dpgstar/base/parallel.h>

#include <cfloat>

namespace dpgstar {
namespace {

/// How far a face is from where it should be.
struct Mismatch {
  /// Between the two surfaces.
  double volume;
  /// The difference of their areas, over the area.
  double area_share;
};

/// An interpolant's error oscillates, and counts only as far as it does not cancel. So this takes
/// its moments against the functions that are linear along each axis of the face.
Mismatch mismatch_of(const CellShape &used, const CellShape &better, int face) {
  const GaussRule &rule = gauss_rule(better.degree + 2);
  const Grid grid = face_grid(used.dim, face, rule.points);
  const MappedPoints here(used, grid);
  const MappedPoints there(better, grid);
  const Matrix areas = here.area_vectors(face);
  const Matrix true_areas = there.area_vectors(face);
  const Matrix moves =
      ((there.offsets - here.offsets).colwise() + (better.origin - used.origin)).transpose();

  Matrix along_axis(rule.points.size(), 2);
  for (Index q = 0; q < along_axis.rows(); ++q)
    along_axis.row(q) << rule.weights[q], rule.weights[q] * (2 * rule.points[q] - 1);
  const Matrix moments = tensor_product(std::vector<Matrix>(used.dim - 1, along_axis));
  const auto size = [&](const DenseVector &values) {
    return transposed_product(moments, values).cwiseAbs().sum();
  };
  return {size(moves.cwiseProduct(areas + true_areas).rowwise().sum() / 2),
          size(true_areas.rowwise().norm() - areas.rowwise().norm()) /
              moments.col(0).dot(areas.rowwise().norm())};
}

/// The most that the goal, the source and the cell form give per volume, if nothing cancels. The
/// goal's derivative by a move of the boundary consists of such terms.
double density_in_cell(const SolvedPair &solved, std::size_t b, Index column) {
  const Discretization &discretization = solved.discretization;
  const Batch &batch = discretization.batches()[b];
  const CellClass &cell = *batch.blocks;
  const auto by_point = [&](const Matrix &values) -> Matrix {
    return values.reshaped(cell.reference.n_points(), Eigen::AutoSize).cwiseAbs();
  };
  const Matrix fields = by_point(field_values(cell, solved.primal.fields[b].col(column)));
  const Matrix source = by_point(discretization.source({batch.blocks, {batch.cells[column]}}));

  Matrix against_fields = Matrix::Zero(fields.rows(), fields.cols());
  if (const Matrix &weight = part_of(solved.density.fields, b); weight.size() > 0)
    against_fields = by_point(weight.col(column));
  const Jets jets = solved.influence.in_cell(batch.cells[column]);
  const Jets adjoint = in_terms_of_fields(cell.form()).adjoint;
  for (std::size_t j = 0; j < jets.size(); ++j)
    if (jets[j].size() > 0 && adjoint[j].size() > 0)
      against_fields += jets[j].col(0).cwiseAbs().asDiagonal() *
                        adjoint[j].cwiseAbs().replicate(fields.rows() / adjoint[j].rows(), 1);
  const Matrix tests = by_point(test_values(cell, jets)).leftCols(source.cols());
  return (fields.cwiseProduct(against_fields).rowwise().sum() +
          source.cwiseProduct(tests).rowwise().sum())
      .maxCoeff();
}

/// The same of the goal and the face form, integrated over a face.
double integral_on_face(const SolvedPair &solved, int c, int face) {
  const Discretization &discretization = solved.discretization;
  const CellClass &cell = discretization.class_of(c);
  const Matrix areas = cell.face_points(face).area_vectors(face);
  const Matrix interfaces = interfaces_on(discretization, solved.primal, c, face,
                                          face_grid(cell.shape.dim, face, cell.reference.nodes));
  const Jets form = cell.formulation.face_form.at(areas);
  const Jets jets = solved.influence.on_face(c, face);
  Matrix against = Matrix::Zero(interfaces.rows(), interfaces.cols());
  if (const auto weight = solved.density.faces.find({c, face});
      weight != solved.density.faces.end())
    against = weight->second.cwiseAbs();
  for (int k = 0; k < against.cols(); ++k)
    if (const Matrix values = apply_form(form, k, jets); values.size() > 0)
      against.col(k) += values.col(0).cwiseAbs();
  return cell.reference.face_weights.cwiseProduct(areas.rowwise().norm())
      .dot(interfaces.cwiseAbs().cwiseProduct(against).rowwise().sum());
}

/// `mismatch_on` gives that of each face of an owned cell.
template <typename MismatchOn>
double doubt_from(const SolvedPair &solved, const Remainder *remainder, int c,
                  const MismatchOn &mismatch_on, double least_volume) {
  const Discretization &discretization = solved.discretization;
  const Cell &cell = discretization.cells().cells[c];
  double volume = 0;
  double doubt = 0;
  for (int face = 0; face < 2 * discretization.cells().dim; ++face) {
    const Mismatch mismatch = mismatch_on(face);
    volume += mismatch.volume;
    if ((cell.boundary_ids[face] != interior_face || solved.density.faces.count({c, face}) > 0) &&
        mismatch.area_share > 0)
      doubt += mismatch.area_share * (integral_on_face(solved, c, face) +
                                      (remainder != nullptr ? remainder->on_faces[c] : 0));
  }
  const auto [b, column] = discretization.place_of(c);
  if (volume > least_volume)
    doubt += volume * (density_in_cell(solved, b, column) +
                       (remainder != nullptr ? remainder->per_volume[c] : 0));
  constexpr double margin = 2;
  return margin * doubt;
}

double doubt_of_cell(const SolvedPair &solved, const Remainder *remainder, int c) {
  const Discretization &discretization = solved.discretization;
  const Problem &problem = discretization.problem;
  const Cell &cell = discretization.cells().cells[c];
  const CellShape &used = discretization.cells().shapes[c];
  if (!problem.mesh.is_curved(cell.box.cell))
    return 0;
  const CellShape better = problem.mesh.shape(cell.box, used.degree + 4);
  if (better.degree == used.degree)
    return 0;

  // Below this, a mismatch is the round-off of the coarse cell's coordinates.
  const auto least_on = [&](int part) {
    const PartAxes axes = axes_of(part);
    double side = 1;
    for (int a = 0; a < axes.count; ++a)
      side = std::min(side, cell.box.side(axes.axis[a]));
    return 1e-14 / side;
  };
  // Inner faces count too: neighbours of different levels or orders leave gaps, or overlap.
  const auto mismatch_on = [&](int face) {
    Mismatch mismatch = mismatch_of(used, better, face);
    if (mismatch.area_share <= least_on(face_part(used.dim, face)))
      mismatch.area_share = 0;
    return mismatch;
  };
  return doubt_from(solved, remainder, c, mismatch_on,
                    1e-14 / cell.box.longest_side(used.dim) * std::pow(used.extent(), used.dim));
}

} // namespace

DenseVector geometry_doubt(const SolvedPair &solved, const Remainder *remainder) {
  return solved.discretization.map_cells([&](std::size_t, const Batch &batch) {
    DenseVector doubts(batch.size());
    for (Index j = 0; j < doubts.size(); ++j)
      doubts[j] = doubt_of_cell(solved, remainder, batch.cells[j]);
    return doubts;
  });
}

DenseVector shape_doubt(const SolvedPair &solved, const Remainder *remainder) {
  const CellTable &table = solved.discretization.cells();
  const std::map<CellFace, CoarseMesh::Gap> &gaps = solved.discretization.problem.mesh.gaps;
  DenseVector doubts = DenseVector::Zero(table.n_owned());
  collectively(table.comm(), [&] {
    for (int c = 0; c < table.n_owned() && !gaps.empty(); ++c) {
      const CoarseBox &box = table.cells[c].box;
      const auto mismatch_on = [&](int face) {
        const auto gap = gaps.find(CellFace{box.cell, face});
        if (gap == gaps.end() || !box.reaches(face))
          return Mismatch{0, 0};
        return Mismatch{gap->second.distance *
                            part_measure(table.shapes[c], face_part(table.dim, face), {0.5})[0],
                        gap->second.area_share};
      };
      doubts[c] = doubt_from(solved, remainder, c, mismatch_on, 0);
    }
  });
  return doubts;
}

double rounding_of_cuts(const SolvedPair &solved) {
  const Discretization &discretization = solved.discretization;
  const CellTable &table = discretization.cells();
  if (table.trees->cuts().empty())
    return 0;
  const auto of_cell = [&](int c) {
    const CoarseBox &box = table.cells[c].box;
    double area = 0;
    for (int face = 0; face < 2 * table.dim && !discretization.problem.mesh.is_curved(box.cell);
         ++face)
      if (const Nodes &cuts = table.trees->cuts_along(box.cell, face / 2);
          std::binary_search(cuts.begin() + 1, cuts.end() - 1,
                             (face % 2 == 0 ? box.lower : box.upper)[face / 2]) &&
          !discretization.problem.data.coefficients.is_smooth_on_coarse_cell(
              discretization.part(c)))
        area += part_measure(table.shapes[c], face_part(table.dim, face), {0.5})[0];
    const double reach =
        table.shapes[c].origin.norm() + table.shapes[c].extent() / box.longest_side(table.dim);
    const auto [b, column] = discretization.place_of(c);
    return area > 0 ? 2 * DBL_EPSILON * reach * area * density_in_cell(solved, b, column) : 0;
  };
  double sum = 0;
  collectively(table.comm(), [&] {
    for (int c = 0; c < table.n_owned(); ++c)
      sum += of_cell(c);
  });
  return global_sum(sum, table.comm());
}

} // namespace dpgstar
