#include <dpgstar/base/parallel.h>
#include <dpgstar/spaces/boundary_values.h>

#include <Eigen/LU>

namespace dpgstar {
namespace {

/// The data's values at `samples` give the entity's dofs along one axis through `matrix`.
struct Projector {
  Nodes samples;
  Matrix matrix;
};

Projector make_projector(InterfaceKind kind, int order) {
  const GaussRule &rule = gauss_rule(order + 3);
  if (kind == InterfaceKind::flux) {
    const GaussRule &nodes = gauss_rule(order);
    return {rule.points, nodes.weights.cwiseInverse().asDiagonal() *
                             lagrange_values(nodes.points, rule.points).transpose() *
                             rule.weights.asDiagonal()};
  }
  Projector projector{rule.points, Matrix(0, order + 5)};
  projector.samples.insert(projector.samples.end(), {0, 1});
  if (order > 1) {
    const Matrix moments =
        legendre_values(order - 2, rule.points).transpose() * rule.weights.asDiagonal();
    const Matrix of_basis = product(moments, lagrange_values(lobatto_points(order), rule.points));
    Matrix right(order - 1, order + 5);
    right << moments, -of_basis.col(0), -of_basis.col(order);
    projector.matrix = of_basis.middleCols(1, order - 1).partialPivLu().solve(right);
  }
  return projector;
}

/// Writes the dofs of one component on one entity, in the entity's order.
void project(const CellTable &table, const InterfaceSpace::Block &block, InterfaceKind kind,
             const Projector &projector, const Expression &data, double *dofs) {
  const Entity entity = table.cells[block.cell].entities[block.part];
  const CellShape &shape = table.shapes[block.cell];
  Grid grid;
  for (int axis = 0; axis < 3; ++axis)
    grid[axis] = part_digit(block.part, axis) == 1 ? projector.samples
                                                   : Nodes{part_digit(block.part, axis) / 2.0};
  const MappedPoints points(shape, grid);
  DenseVector samples = data(points.positions(shape.origin), shape.region);
  if (kind == InterfaceKind::flux) {
    const int face = face_of_part(table.dim, block.part);
    samples.array() *=
        entity.outward_sign(face) * points.area_vectors(face).rowwise().norm().array();
  }
  const Matrix projected = product(tensor_power(projector.matrix, block.dimension), samples);
  const int n = std::max(1, static_cast<int>(projector.matrix.rows()));
  for (int node = 0; node < projected.rows(); ++node)
    dofs[entity.node(node % n, node / n, n)] = projected(node, 0);
}

/// For each dof, the number of conditions from its own to the end of the list, or 0 if it has none.
/// Marking through the cells' dofs also reaches a coarser edge on which a boundary face hangs.
DenseVector mark_prescribed(const InterfaceSpace &space, const BoundaryConditions &conditions) {
  const CellTable &table = space.cells();
  DenseVector marks = DenseVector::Zero(space.exchange().n_local());
  for (int c = 0; c < table.n_owned(); ++c)
    for (int face = 0; face < 2 * table.dim; ++face) {
      const int id = table.cells[c].boundary_ids[face];
      for (int k = 0; k < space.variables().n_interfaces() && id != interior_face; ++k)
        if (const int condition = conditions.find(id, k); condition >= 0)
          for (const int dof : space.layout(c).on_face(k, face))
            space.for_each_term(c, dof, [&](int index, double) {
              marks[index] =
                  std::max(marks[index], static_cast<double>(conditions.all().size() - condition));
            });
    }
  space.exchange().take_maximum(marks.data());
  return marks;
}

/// A vertex of a coarsest cell, where the round-off in holding it does the least harm.
int fix_one_vertex(const InterfaceSpace &space, int component, std::vector<bool> &is_free) {
  MPI_Comm comm = space.cells().comm();
  double best = HUGE_VAL;
  int dof = -1;
  for (const InterfaceSpace::Block &block : space.blocks())
    if (block.cell >= 0 && block.dimension == 0)
      if (const double merit =
              space.cells().cells[block.cell].key.level * size_of(comm) + rank_of(comm);
          merit < best) {
        best = merit;
        dof = block.first + first_entity_dof(space.variables(), component, 0, 1);
      }
  dof = best == global_min(best, comm) ? dof : -1;
  std::vector<double> is_fixed(is_free.size());
  if (dof >= 0)
    is_fixed[dof] = 1;
  space.exchange().update(is_fixed.data());
  for (std::size_t i = 0; i < is_free.size(); ++i)
    is_free[i] = is_free[i] && is_fixed[i] == 0;
  return dof;
}

} // namespace

BoundaryValues::BoundaryValues(const InterfaceSpace &space, const Problem &problem)
    : is_free(space.exchange().n_local()), values(DenseVector::Zero(space.exchange().n_local())) {
  const Variables &variables = space.variables();
  const BoundaryConditions &conditions = problem.boundary_conditions;
  const DenseVector marks = mark_prescribed(space, conditions);
  std::map<std::pair<InterfaceKind, int>, Projector> projectors;
  collectively(space.cells().comm(), [&] {
    for (const InterfaceSpace::Block &block : space.blocks())
      for (int k = 0, first = block.first; k < variables.n_interfaces(); ++k) {
        const int n = n_entity_dofs(variables, k, block.dimension, block.order);
        const auto mark = static_cast<std::size_t>(n > 0 ? marks.segment(first, n).maxCoeff() : 0);
        std::fill_n(is_free.begin() + first, n, mark == 0);
        if (mark > 0 && block.cell >= 0) {
          const Expression &data = conditions.all()[conditions.all().size() - mark].value;
          const InterfaceKind kind = variables.interface_components[k].kind;
          Projector &projector = projectors[{kind, block.order}];
          if (projector.samples.empty())
            projector = make_projector(kind, block.order);
          if (!data.is_zero())
            project(space.cells(), block, kind, projector, data, &values[first]);
        }
        first += n;
      }
  });
  space.exchange().update(values.data());
  if (problem.free_constant)
    fixed_vertex = fix_one_vertex(space, problem.free_constant->trace, is_free);
  for (int dof = 0; dof < space.exchange().n_owned(); ++dof)
    if (!is_free[dof])
      not_free.push_back(dof);
}

} // namespace dpgstar
