#include "spaces/boundary_values.h"

#include "mesh/boundary_lookup.h"
#include "spaces/entity_projection.h"
#include "spaces/mode_dofs.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// For each dof, the number of conditions from its own to the end of the list, or 0 if it has none.
/// Marking through the cells' dofs also reaches a coarser edge on which a boundary face hangs.
DenseVector mark_prescribed(const InterfaceSpace &space, const BoundaryConditions &conditions) {
  const CellTable &table = space.cells();
  DenseVector marks = DenseVector::Zero(space.exchange().n_local());
  collectively(table.comm(), [&] {
    for (int c = 0; c < table.n_owned(); ++c)
      for (int face = 0; face < 2 * table.dim; ++face) {
        const int id = table.cells[c].boundary_ids[face];
        for (int k = 0; k < space.variables().n_interfaces() && id != interior_face; ++k)
          if (const int condition = conditions.find_on_face(id, k, table.shapes[c], face);
              condition >= 0)
            for (const int dof : space.layout(c).on_face(k, face))
              space.for_each_term(c, dof, [&](int index, double) {
                marks[index] = std::max(marks[index],
                                        static_cast<double>(conditions.all().size() - condition));
              });
      }
  });
  space.exchange().take_maximum(marks.data());
  return marks;
}

/// Projects the conditions' data onto owned entities.
class DataProjector {
public:
  DataProjector(const InterfaceSpace &space, const CoarseMesh &mesh,
                const BoundaryConditions &conditions, const ProblemData &data)
      : space(space), mesh(mesh), conditions(conditions), data(data) {}

  DenseVector dofs_of(int index, const InterfaceSpace::Block &block) {
    const InterfaceComponent &component =
        space.variables().interface_components[conditions.all()[index].component];
    // The conditions on a tangential trace's components follow each other.
    if (component.axis >= 0)
      return project_tangential(
          space.cells(), block,
          [&](int axis, InterfaceKind kind, const Grid &grid, const Positions &points) {
            return samples_of(index - component.axis + axis, block, kind, grid, points, {});
          });
    return project(space.cells(), block, component.kind,
                   [&](const Grid &grid, const Positions &points, const Matrix &areas) {
                     return samples_of(index, block, component.kind, grid, points, areas);
                   });
  }

private:
  DenseVector samples_of(int index, const InterfaceSpace::Block &block, InterfaceKind kind,
                         const Grid &grid, const Positions &points, const Matrix &areas) {
    const BoundaryConditions::Condition &condition = conditions.all()[index];
    const bool needs_normals = areas.size() == 0 && condition.value.uses_arguments();
    DenseVector samples = condition.at(points, needs_normals ? normals(index, block, grid) : areas,
                                       space.cells().shapes[block.cell].region);
    if (!condition.value.is_constant())
      improve(data.boundary_values[index], {mesh, space.cells(), block.cell, block.part},
              block.highest_order(), kind, samples);
    return samples;
  }

  /// Where faces meet, the sum of theirs.
  Matrix normals(int index, const InterfaceSpace::Block &block, const Grid &grid) {
    const BoundaryLookup &lookup =
        lookups.try_emplace(index, mesh, conditions.all()[index].boundary_ids).first->second;
    Matrix sum;
    for (const BoundaryLookup::Face &face :
         lookup.faces_at(space.cells().cells[block.cell].box, block.part, grid))
      sum = sum.size() == 0 ? face.normals : Matrix(sum + face.normals);
    return sum;
  }

  const InterfaceSpace &space;
  const CoarseMesh &mesh;
  const BoundaryConditions &conditions;
  const ProblemData &data;
  std::map<int, BoundaryLookup> lookups;
};

/// At each node, the prescribed components that fit all conditions there best.
void set_turned_values(const InterfaceSpace &space, const InterfaceSpace::Turned &vector,
                       DataProjector &projector, DenseVector &values) {
  Matrix data(vector.count, vector.held.size());
  for (Index h = 0; h < data.cols(); ++h)
    data.col(h) = projector.dofs_of(vector.held[h].condition, space.blocks()[vector.block]);
  for (int node = 0; node < vector.count; ++node)
    for (int axis = 0; axis < space.cells().dim; ++axis) {
      // The axes are the eigenvectors of the normal equations.
      double sum = 0;
      double weight = 1e-300;
      for (Index h = 0; h < data.cols(); ++h) {
        const double along = vector.held[h].directions.row(node).dot(vector.axes[node].col(axis));
        sum += along * data(node, h);
        weight += along * along;
      }
      values[vector.first + axis * vector.count + node] =
          axis < vector.n_prescribed && weight > 1e-12 ? sum / weight : 0;
    }
}

} // namespace

BoundaryValues::BoundaryValues(const InterfaceSpace &space, const CoarseMesh &mesh,
                               const BoundaryConditions &conditions, const ProblemData &data)
    : is_free(space.exchange().n_local()), values(DenseVector::Zero(space.exchange().n_local())) {
  const Variables &variables = space.variables();
  const auto n_conditions = static_cast<int>(conditions.all().size());
  const DenseVector marks = mark_prescribed(space, conditions);
  DataProjector projector(space, mesh, conditions, data);
  collectively(space.cells().comm(), [&] {
    space.for_each_segment([&](const InterfaceSpace::Block &block, int k, int first, int n) {
      const auto mark = static_cast<int>(marks.segment(first, n).maxCoeff());
      std::fill_n(is_free.begin() + first, n, mark == 0);
      if (mark > 0 && block.cell >= 0 &&
          (variables.is_tangential(k) || !conditions.all()[n_conditions - mark].value.is_zero()))
        values.segment(first, n) = projector.dofs_of(n_conditions - mark, block);
    });
    for (const InterfaceSpace::Turned &vector : space.turned()) {
      for (int axis = 0; axis < variables.dim; ++axis)
        std::fill_n(is_free.begin() + vector.first + axis * vector.count, vector.count,
                    axis >= vector.n_prescribed);
      if (vector.block >= 0)
        set_turned_values(space, vector, projector, values);
    }
  });
  space.exchange().update(values.data());
}

BoundaryValues::BoundaryValues(const InterfaceSpace &space, const Problem &problem)
    : BoundaryValues(space, problem.mesh, problem.boundary_conditions, problem.data) {
  if (problem.mesh.periodicity) {
    if (space.unit_dof() >= 0)
      values[space.unit_dof()] = 1;
    space.exchange().update(values.data());
  }
  if (!problem.free_modes.empty()) {
    modes = project_modes(space, problem);
    fixed_dofs = fix_modes(space, problem, modes, is_free);
  }
  for (int dof = 0; dof < space.exchange().n_owned(); ++dof)
    if (!is_free[dof])
      not_free.push_back(dof);
}

} // namespace dpgstar
