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

/// The samples are those of the entity's highest order.
Projector make_projector(InterfaceKind kind, int order, int highest) {
  const GaussRule &rule = gauss_rule(n_boundary_samples(highest));
  if (kind == InterfaceKind::flux)
    return {rule.points, nodal_projection(order, rule)};
  Projector projector{rule.points, Matrix(0, highest + 5)};
  projector.samples.insert(projector.samples.end(), {0, 1});
  if (order > 1) {
    const Matrix moments =
        legendre_values(order - 2, rule.points).transpose() * rule.weights.asDiagonal();
    const Matrix of_basis = product(moments, lagrange_values(lobatto_points(order), rule.points));
    Matrix right(order - 1, highest + 5);
    right << moments, -of_basis.col(0), -of_basis.col(order);
    projector.matrix = solve_square(of_basis.middleCols(1, order - 1), right);
  }
  return projector;
}

/// Along one of the block's axes.
const Projector &projector_of(InterfaceKind kind, const InterfaceSpace::Block &block, int a) {
  static std::map<std::tuple<InterfaceKind, int, int>, Projector> projectors;
  Projector &projector = projectors[{kind, block.orders[a], block.highest_order()}];
  if (projector.samples.empty())
    projector = make_projector(kind, block.orders[a], block.highest_order());
  return projector;
}

std::vector<Matrix> projections_along_axes(InterfaceKind kind, const InterfaceSpace::Block &block) {
  std::vector<Matrix> factors(block.dimension);
  for (int a = 0; a < block.dimension; ++a)
    factors[a] = projector_of(kind, block, a).matrix;
  return factors;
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

  const Entity entity = table.cells[block.cell].entities[block.part];
  const CellShape &shape = table.shapes[block.cell];
  const Grid grid = part_grid(block.part, projector_of(kind, block, 0).samples);
  const MappedPoints points(shape, grid);
  const int face = kind == InterfaceKind::flux ? face_of_part(table.dim, block.part) : -1;
  const Matrix areas = face < 0 ? Matrix() : points.area_vectors(face);
  DenseVector samples = data(grid, points.positions(shape.origin), areas);
  if (face >= 0)
    samples.array() *= entity.outward_sign(face) * areas.rowwise().norm().array();
  if (block.dimension == 0)
    return samples;
  const Matrix projected = product(tensor_product(projections_along_axes(kind, block)), samples);
  const int ends = face < 0 ? 1 : 0;
  const PerPartAxis n{block.orders[0] - ends, block.orders[1] - ends};
  DenseVector dofs(projected.rows());
  for (int node = 0; node < projected.rows(); ++node)
    dofs[entity.node(node % n[0], node / n[0], n)] = projected(node, 0);
  return dofs;
}

DenseVector project_tangential(
    const CellTable &table, const InterfaceSpace::Block &block,
    const std::function<DenseVector(int, InterfaceKind, const Grid &, const Positions &)> &data) {
  const PartAxes axes = axes_of(block.part);
  const InterfaceKind kind = axes.count == 1 ? InterfaceKind::flux : InterfaceKind::trace;
  const Nodes &nodes = projector_of(kind, block, 0).samples;
  const CellShape &shape = table.shapes[block.cell];
  const Grid grid = part_grid(block.part, nodes);
  const MappedPoints points(shape, grid);
  Matrix vectors = Matrix::Zero(points.size(), 3);
  for (int d = 0; d < table.dim; ++d)
    vectors.col(d) = data(d, kind, grid, points.positions(shape.origin));

  Matrix dofs(n_tangential_dofs(block.dimension, block.orders), 1);
  for (int direction = 0; direction < axes.count; ++direction) {
    std::vector<Matrix> factors = projections_along_axes(kind, block);
    Matrix &along = factors[direction] = projector_of(InterfaceKind::flux, block, direction).matrix;
    along.conservativeResizeLike(Matrix::Zero(along.rows(), static_cast<Index>(nodes.size())));
    const DenseVector samples =
        vectors.cwiseProduct(points.jacobian(Eigen::all, Eigen::seqN(axes.axis[direction], 3, 3)))
            .rowwise()
            .sum();
    place_tangential_dofs(table.cells[block.cell].entities[block.part], block.orders, direction,
                          product(tensor_product(factors), samples), dofs);
  }
  return dofs;
}

} // namespace dpgstar
