#include "discretization/field_transfer.h"

#include "base/assertion.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// Between the Legendre coefficients on two boxes. Where the new one sticks out, it gets the values
/// on the rim.
Matrix transfer_matrix(int dim, const CoarseBox &old_box, int old_order, const CoarseBox &box,
                       int order) {
  const GaussRule &rule = gauss_rule(std::max(order, old_order));
  const Matrix projection = rule.weights.asDiagonal() * legendre_values(order - 1, rule.points);
  std::vector<Matrix> factors;
  for (int axis = 0; axis < dim; ++axis) {
    Nodes points = rule.points;
    for (double &point : points)
      point =
          std::clamp((box.at(axis, point) - old_box.lower[axis]) / old_box.side(axis), 0.0, 1.0);
    factors.push_back(transposed_product(projection, legendre_values(old_order - 1, points)));
  }
  return tensor_product(factors);
}

/// The whole cell for -1.
CoarseBox box_of_child(int child) {
  CoarseBox box;
  for (int axis = 0; axis < 3 && child >= 0; ++axis) {
    box.lower[axis] = in_parent(0, child, axis);
    box.upper[axis] = in_parent(1, child, axis);
  }
  return box;
}

} // namespace

CellFields fields_by_cell(const Discretization &discretization, const CellValues &fields) {
  DPGSTAR_ASSERT(fields.size() == discretization.batches().size(),
                 "fields have a matrix per batch");
  CellFields result(discretization.cells().n_owned());
  for (int c = 0; c < discretization.cells().n_owned(); ++c) {
    const auto [batch, column] = discretization.place_of(c);
    result[c] = fields[batch].col(column);
  }
  return result;
}

CellValues fields_by_batch(const Discretization &discretization, const CellFields &fields) {
  DPGSTAR_ASSERT(static_cast<int>(fields.size()) == discretization.cells().n_owned(),
                 "fields have a vector per owned cell");
  return discretization.map_batches([&](std::size_t, const Batch &batch) {
    Matrix values(fields[batch.cells[0]].size(), batch.size());
    for (Index j = 0; j < batch.size(); ++j)
      values.col(j) = fields[batch.cells[j]];
    return values;
  });
}

CellFields zero_fields(const InterfaceSpace &space, int shift) {
  CellFields fields(space.cells().n_owned());
  for (int c = 0; c < space.cells().n_owned(); ++c)
    fields[c].setZero(space.variables().n_fields() *
                      power(space.order(c) + shift + 1, space.cells().dim));
  return fields;
}

CellFields start_fields(const InterfaceSpace &space, const Problem &problem, int shift) {
  CellFields fields = zero_fields(space, shift);
  if (problem.start.is_zero())
    return fields;
  const CellTable &table = space.cells();
  collectively(table.comm(), [&] {
    for (int c = 0; c < table.n_owned(); ++c) {
      const int degree = space.order(c) + shift;
      const GaussRule &rule = gauss_rule(degree + 1);
      const Grid grid = cell_grid(table.dim, rule.points);
      const CellShape &shape = table.shapes[c];
      const Matrix values =
          problem.start(shape.offsets_at(grid).colwise() + shape.origin, shape.region);
      fields[c] =
          transposed_product(legendre_table(table.dim, degree, grid),
                             tensor_power(rule.weights, table.dim).col(0).asDiagonal() * values)
              .reshaped();
    }
  });
  return fields;
}

CellFields transfer_fields(const InterfaceSpace &space, const std::vector<Inheritance> &sources,
                           int shift) {
  DPGSTAR_ASSERT(static_cast<int>(sources.size()) == space.cells().n_owned(),
                 "each owned cell has a source to inherit from");
  const CellTable &table = space.cells();
  const int n_fields = space.variables().n_fields();
  std::map<std::array<int, 3>, Matrix> matrices;
  CellFields result(table.n_owned());
  for (int c = 0; c < table.n_owned(); ++c) {
    const Inheritance &source = sources[c];
    const int child = source.was_split ? table.cells[c].child : -1;
    Matrix &matrix = matrices[{source.old_order, space.order(c), child}];
    if (matrix.size() == 0 || source.former)
      matrix = transfer_matrix(
          table.dim, source.former.value_or(CoarseBox()), source.old_order + shift + 1,
          source.former ? table.cells[c].box : box_of_child(child), space.order(c) + shift + 1);
    DPGSTAR_ASSERT(source.values.size() >= matrix.cols() * n_fields,
                   "a source ends with its cell's fields");
    result[c] = product(matrix, Matrix::Map(source.values.tail(matrix.cols() * n_fields).data(),
                                            matrix.cols(), n_fields))
                    .reshaped();
  }
  return result;
}

CellValues raised_fields(const Discretization &lower, const CellValues &fields,
                         const Discretization &higher) {
  CellFields cells = fields_by_cell(lower, fields);
  for (int c = 0; c < lower.cells().n_owned(); ++c)
    cells[c] =
        in_higher_degree(lower.cells().dim, cells[c], lower.class_of(c).reference.field_degree,
                         higher.class_of(c).reference.field_degree);
  return fields_by_batch(higher, cells);
}

Matrix raised_tests(const Batch &batch, const Discretization &lower,
                    const CellValues &coefficients) {
  DPGSTAR_ASSERT(coefficients.size() == lower.batches().size(),
                 "a test function has a matrix per batch of the lower order");
  const std::vector<int> rows =
      lower.class_of(batch.cells[0]).reference.tests.indices_in(batch.reference().tests);
  Matrix lifted = Matrix::Zero(batch.reference().tests.size(), batch.size());
  for (Index j = 0; j < batch.size(); ++j) {
    const auto [lower_batch, column] = lower.place_of(batch.cells[j]);
    lifted(rows, j) = coefficients[lower_batch].col(column);
  }
  return lifted;
}

std::vector<Inheritance> unrefined(const InterfaceSpace &space, std::vector<DenseVector> values) {
  std::vector<Inheritance> sources(values.size());
  for (std::size_t c = 0; c < values.size(); ++c)
    sources[c] = {false, space.order(static_cast<int>(c)), std::move(values[c])};
  return sources;
}

} // namespace dpgstar
