#include "spaces/entity_projection.h"

#include "algebra/decompositions.h"
#include "spaces/boundary_values.h"
#include "spaces/tangential_dofs.h"

namespace dpgstar {
namespace {

/// The data's values at `samples` give the entity's dofs along one axis through `matrix`.
struct Projector {
  Nodes samples;
  Matrix matrix;
};

Projector make_projector(InterfaceKind kind, int order) {
  const GaussRule &rule = gauss_rule(n_boundary_samples(order));
  if (kind == InterfaceKind::flux)
    return {rule.points, nodal_projection(order, rule)};
  Projector projector{rule.points, Matrix(0, order + 5)};
  projector.samples.insert(projector.samples.end(), {0, 1});
  if (order > 1) {
    const Matrix moments =
        legendre_values(order - 2, rule.points).transpose() * rule.weights.asDiagonal();
    const Matrix of_basis = product(moments, lagrange_values(lobatto_points(order), rule.points));
    Matrix right(order - 1, order + 5);
    right << moments, -of_basis.col(0), -of_basis.col(order);
    projector.matrix = solve_square(of_basis.middleCols(1, order - 1), right);
  }
  return projector;
}

const Projector &projector_of(InterfaceKind kind, int order) {
  static std::map<std::pair<InterfaceKind, int>, Projector> projectors;
  Projector &projector = projectors[{kind, order}];
  if (projector.samples.empty())
    projector = make_projector(kind, order);
  return projector;
}

} // namespace

void improve(const Datum &datum, const CellPart &entity, int order, InterfaceKind kind,
             DenseVector &samples) {
  const int n = n_boundary_samples(order);
  const int n_samples = kind == InterfaceKind::trace ? n + 2 : n;
  const PartAxes axes = axes_of(entity.part);
  for (int part = 0; part < n_parts(entity.table.dim); ++part) {
    if (!lies_in(part, entity.part) || axes_of(part).count == 0 ||
        (kind == InterfaceKind::flux && part != entity.part))
      continue;
    std::vector<int> rows;
    for (int row = 0; row < samples.size(); ++row) {
      bool is_on_part = true;
      for (int i = 0; i < axes.count; ++i) {
        const int node = row / power(n_samples, i) % n_samples;
        is_on_part =
            is_on_part && part_digit(part, axes.axis[i]) == (node < n ? 1 : 2 * (node - n));
      }
      if (is_on_part)
        rows.push_back(row);
    }
    Matrix values = samples(rows);
    datum.improve({entity.coarse, entity.table, entity.cell, part}, gauss_rule(n).points, n,
                  values);
    samples(rows) = values;
  }
}

DenseVector project(const CellTable &table, const InterfaceSpace::Block &block, InterfaceKind kind,
                    const EntityData &data) {
  const Projector &projector = projector_of(kind, block.order);

  const Entity entity = table.cells[block.cell].entities[block.part];
  const CellShape &shape = table.shapes[block.cell];
  const Grid grid = part_grid(block.part, projector.samples);
  const MappedPoints points(shape, grid);
  const int face = kind == InterfaceKind::flux ? face_of_part(table.dim, block.part) : -1;
  const Matrix areas = face < 0 ? Matrix() : points.area_vectors(face);
  DenseVector samples = data(grid, points.positions(shape.origin), areas);
  if (face >= 0)
    samples.array() *= entity.outward_sign(face) * areas.rowwise().norm().array();
  const Matrix projected = product(tensor_power(projector.matrix, block.dimension), samples);
  const int n = std::max(1, static_cast<int>(projector.matrix.rows()));
  DenseVector dofs(projected.rows());
  for (int node = 0; node < projected.rows(); ++node)
    dofs[entity.node(node % n, node / n, n)] = projected(node, 0);
  return dofs;
}

DenseVector project_tangential(
    const CellTable &table, const InterfaceSpace::Block &block,
    const std::function<DenseVector(int, InterfaceKind, const Grid &, const Positions &)> &data) {
  const PartAxes axes = axes_of(block.part);
  const InterfaceKind kind = axes.count == 1 ? InterfaceKind::flux : InterfaceKind::trace;
  const Projector &across = projector_of(kind, block.order);
  Matrix along = projector_of(InterfaceKind::flux, block.order).matrix;
  along.conservativeResizeLike(Matrix::Zero(along.rows(), across.matrix.cols()));

  const CellShape &shape = table.shapes[block.cell];
  const Grid grid = part_grid(block.part, across.samples);
  const MappedPoints points(shape, grid);
  Matrix vectors = Matrix::Zero(points.size(), 3);
  for (int d = 0; d < table.dim; ++d)
    vectors.col(d) = data(d, kind, grid, points.positions(shape.origin));

  Matrix dofs(axes.count * block.order * power(block.order - 1, axes.count - 1), 1);
  for (int direction = 0; direction < axes.count; ++direction) {
    std::vector<Matrix> factors(axes.count, across.matrix);
    factors[direction] = along;
    const DenseVector samples =
        vectors.cwiseProduct(points.jacobian(Eigen::all, Eigen::seqN(axes.axis[direction], 3, 3)))
            .rowwise()
            .sum();
    place_tangential_dofs(table.cells[block.cell].entities[block.part], block.order, direction,
                          product(tensor_product(factors), samples), dofs);
  }
  return dofs;
}

} // namespace dpgstar
