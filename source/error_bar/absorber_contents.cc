// Whatever lies in a matched layer is integrated with a function that the layer has damped. Both
// that function and the true one are taken to be at most as large as ours is anywhere in the layer.

#include "error_bar/absorber_contents.h"

#include "condensed/point_evaluation.h"
#include "element/evaluation.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// The weights of the points that are in the layer, and 0 for the others.
DenseVector weights_in(const Absorber &layer, const Positions &points, DenseVector weights) {
  for (Index q = 0; q < weights.size(); ++q)
    weights[q] *= layer.has(points.col(q)) ? 1 : 0;
  return weights;
}

DenseVector greatest_on_any_rank(DenseVector sizes, MPI_Comm comm) {
  for (double &size : sizes)
    size = global_max(size, comm);
  return sizes;
}

/// Gives the values on a batch, in which component follows component.
using OfBatch = std::function<Matrix(std::size_t, const Batch &)>;

/// The size of each component in the layer: its integral over each cell, and its greatest value.
struct Sizes {
  Sizes(const Absorber &layer, const Discretization &discretization, int n_components,
        const OfBatch &function)
      : integrals(Matrix::Zero(discretization.cells().n_owned(), n_components)),
        greatest(DenseVector::Zero(n_components)) {
    discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
      const CellClass &cell = *batch.blocks;
      const Matrix values = function(b, batch).cwiseAbs();
      for (Index j = 0; j < batch.size() && values.size() > 0; ++j) {
        const int c = batch.cells[j];
        const DenseVector weights =
            weights_in(layer, cell.points().positions(discretization.cells().shapes[c].origin),
                       cell.weights());
        for (int i = 0; i < n_components; ++i) {
          const DenseVector component = component_of(values, cell, i).col(j);
          integrals(c, i) = component.dot(weights);
          greatest[i] =
              std::max(greatest[i], component.cwiseProduct(weights.cwiseSign()).maxCoeff());
        }
      }
    });
    greatest = greatest_on_any_rank(greatest, discretization.comm());
  }

  Matrix integrals;
  DenseVector greatest;
};

/// The weights of a face's points that are in the layer.
DenseVector face_weights_in(const Absorber &layer, const Discretization &discretization, int c,
                            int face) {
  const CellClass &cell = discretization.class_of(c);
  const MappedPoints &points = cell.face_points(face);
  return weights_in(
      layer, points.positions(discretization.cells().shapes[c].origin),
      cell.reference.face_weights.cwiseProduct(points.area_vectors(face).rowwise().norm()));
}

/// For each owned cell and interface component, the integral of a datum's size over its faces in
/// the layer.
Matrix goal_on_faces(const Absorber &layer, const SolvedPair &solved) {
  const Discretization &discretization = solved.discretization;
  Matrix integrals =
      Matrix::Zero(discretization.cells().n_owned(), discretization.variables().n_interfaces());
  for (const auto &[where, weight] : solved.density.faces)
    integrals.row(where.first) += face_weights_in(layer, discretization, where.first, where.second)
                                      .transpose()
                                      .lazyProduct(weight.cwiseAbs());
  return integrals;
}

Matrix wall_data(const Absorber &layer, const Discretization &discretization) {
  const CellTable &table = discretization.cells();
  Matrix integrals = Matrix::Zero(table.n_owned(), discretization.variables().n_interfaces());
  collectively(table.comm(), [&] {
    for (const auto &condition : discretization.problem.boundary_conditions.all())
      for (int c = 0; c < table.n_owned() && !condition.value.is_zero(); ++c)
        for (int face = 0; face < 2 * table.dim; ++face)
          if (condition.boundary_ids.count(table.cells[c].boundary_ids[face]) > 0) {
            const MappedPoints &points = discretization.class_of(c).face_points(face);
            const DenseVector values =
                condition.at(points.positions(table.shapes[c].origin), points.area_vectors(face),
                             table.shapes[c].region);
            integrals(c, condition.component) +=
                face_weights_in(layer, discretization, c, face).dot(values.cwiseAbs());
          }
  });
  return integrals;
}

/// Those integrals times the greatest size of a function on any face in the layer. `function` has a
/// row per point. A wall may have its own frame, so a component has the size of its whole variable.
DenseVector weigh_on_faces(const Absorber &layer, const Discretization &discretization,
                           const Matrix &integrals,
                           const std::function<Matrix(int, int)> &function) {
  const CellTable &table = discretization.cells();
  DenseVector greatest = DenseVector::Zero(integrals.cols());
  if (!on_any_rank(!integrals.isZero(0), table.comm()))
    return DenseVector::Zero(table.n_owned());
  for (int c = 0; c < table.n_owned(); ++c)
    for (int face = 0; face < 2 * table.dim; ++face)
      if (!face_weights_in(layer, discretization, c, face).isZero(0)) {
        const Matrix values = function(c, face);
        for (const Variable &variable : discretization.variables().interfaces) {
          auto sizes = greatest.segment(variable.first, variable.n_components);
          sizes = sizes.cwiseMax(
              values.middleCols(variable.first, variable.n_components).rowwise().norm().maxCoeff());
        }
      }
  return integrals.lazyProduct(greatest_on_any_rank(greatest, table.comm()));
}

/// What the goal gains per value of each interface component on a face.
Matrix influence_by_component(const SolvedPair &solved, int c, int face) {
  const CellClass &cell = solved.discretization.class_of(c);
  const Matrix normals = cell.face_points(face).area_vectors(face).rowwise().normalized();
  const Jets face_form = cell.formulation.face_form.at(normals);
  const Jets tests = solved.influence.on_face(c, face);
  Matrix result(normals.rows(), solved.discretization.variables().n_interfaces());
  for (Index k = 0; k < result.cols(); ++k)
    result.col(k) = apply_form(face_form, k, tests);
  return result;
}

/// |L* - L* with the material of the layer's inner edge|, both without the absorption. It is empty
/// if they are the same.
Jets change_with_depth(const Absorber &layer, const Problem &problem, const Positions &points,
                       int region) {
  const Equation &equation = *problem.equation;
  Positions inner = points;
  for (Index q = 0; q < points.cols(); ++q)
    inner.col(q) = layer.at_inner_edge(points.col(q));
  Matrix here = equation.coefficients_at(points, region);
  const Matrix there = equation.coefficients_at(inner, region);
  here.middleCols(layer.first_rate, problem.dim()) =
      there.middleCols(layer.first_rate, problem.dim());
  if (here == there)
    return {};
  Jets change = equation.cell_form_at(points, here, problem.length, {}).adjoint;
  const Jets before = equation.cell_form_at(inner, there, problem.length, {}).adjoint;
  for (std::size_t j = 0; j < change.size(); ++j)
    change[j] = (change[j] - before[j]).cwiseAbs();
  return change;
}

DenseVector of_material(const Absorber &layer, const SolvedPair &solved,
                        const DenseVector &fields) {
  const Discretization &discretization = solved.discretization;
  const CellTable &table = discretization.cells();
  const int n_jets = discretization.variables().n_jets();
  const Sizes jets(layer, discretization, n_jets, [&](std::size_t b, const Batch &batch) {
    const Jets entries = solved.influence.in_batch(b);
    Matrix stacked(n_jets * batch.blocks->points().size(), batch.size());
    for (int j = 0; j < n_jets; ++j)
      component_of(stacked, *batch.blocks, j) = entries[j];
    return stacked;
  });
  DenseVector doubts = DenseVector::Zero(table.n_owned());
  const auto density = [&](const Positions &points, const Matrix &, int region) -> Matrix {
    const Jets change = change_with_depth(layer, discretization.problem, points, region);
    DenseVector sum = DenseVector::Zero(points.cols());
    for (int j = 0; j < static_cast<int>(change.size()); ++j)
      sum += jets.greatest[j] * change[j].lazyProduct(fields);
    return sum;
  };
  const GuidedFunction guided(density,
                              Guide::of(discretization.problem.equation->all_coefficients()));
  collectively(table.comm(), [&] {
    for (int c = 0; c < table.n_owned(); ++c) {
      const CellClass &cell = discretization.class_of(c);
      const CellShape &shape = table.shapes[c];
      const Positions points = cell.points().positions(shape.origin);
      const ProjectionTask task{shape, interior_part(table.dim), guided, true};
      // An inclusion may lie between the Gauss points.
      const std::optional<Projection> rough =
          weights_in(layer, points, cell.weights()).isZero(0) || is_smooth(task)
              ? std::nullopt
              : project_adaptively(task, 1, discretization.effort_on(c, -1, true));
      doubts[c] = rough ? rough->moments(0, 0) + rough->uncertainty[0]
                        : cell.weights().dot(density(points, {}, shape.region).col(0));
    }
  });
  return doubts;
}

} // namespace

DenseVector doubt_of_contents(const Absorber &layer, const SolvedPair &solved) {
  const Discretization &discretization = solved.discretization;
  const int n_fields = discretization.variables().n_fields();
  const Sizes fields(layer, discretization, n_fields, [&](std::size_t b, const Batch &batch) {
    return field_values(*batch.blocks, solved.primal.fields[b]);
  });
  const Sizes weights(layer, discretization, n_fields, [&](std::size_t b, const Batch &) {
    return Matrix(part_of(solved.density.fields, b));
  });
  DenseVector doubts = weights.integrals.lazyProduct(fields.greatest);
  // A point goal has been held against the layer already.
  doubts(solved.density.point_cells).setZero();

  if (const Expression &source = discretization.problem.source; !source.is_zero()) {
    const Sizes sources(
        layer, discretization, source.n_components(),
        [&](std::size_t, const Batch &batch) { return discretization.source(batch); });
    const Sizes tests(layer, discretization, source.n_components(),
                      [&](std::size_t b, const Batch &batch) {
                        return test_values(*batch.blocks, solved.influence.in_batch(b));
                      });
    doubts += sources.integrals.lazyProduct(tests.greatest);
  }
  // One statement each, so that all ranks take them in the same order.
  doubts +=
      weigh_on_faces(layer, discretization, goal_on_faces(layer, solved), [&](int c, int face) {
        const CellClass &cell = discretization.class_of(c);
        return interfaces_on(discretization, solved.primal, c, face,
                             face_grid(cell.shape.dim, face, cell.reference.nodes));
      });
  doubts +=
      weigh_on_faces(layer, discretization, wall_data(layer, discretization),
                     [&](int c, int face) { return influence_by_component(solved, c, face); });
  doubts += of_material(layer, solved, fields.greatest);
  return 2 * doubts;
}

} // namespace dpgstar
