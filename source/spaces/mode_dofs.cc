#include "spaces/mode_dofs.h"

#include "forms/implied_interfaces.h"
#include "spaces/entity_projection.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>
#include <numeric>

namespace dpgstar {
namespace {

/// A cell's dof that is an unknown by itself, and on which the constant is large. The solvers take
/// a component on an entity to be free if its first dof is, so it is the last.
int dof_to_fix(const InterfaceSpace &space, int cell, const DenseVector &constant) {
  const InterfaceLayout &layout = space.layout(cell);
  const int face = 2 * space.cells().dim - 1;
  int best = -1;
  for (int k = 0; k < space.variables().n_interfaces(); ++k) {
    int last = -1;
    if (space.variables().is_trace(k))
      space.for_each_vertex_term(cell, k, 0, [&](int index, double) { last = index; });
    else
      for (const int dof : layout.on_face(k, face))
        space.for_each_term(cell, dof, [&](int index, double) { last = std::max(last, index); });
    if (best < 0 || std::abs(constant[last]) > 1.01 * std::abs(constant[best]))
      best = last;
  }
  return best;
}

int depth_of(const Cell &cell) {
  return std::ilogb(1 / cell.box.shortest_side());
}

/// In the first of the coarsest cells: round-off does the least harm there, and the choice does not
/// depend on the number of ranks.
int fix_one_dof(const InterfaceSpace &space, const DenseVector &constant,
                std::vector<bool> &is_free) {
  const CellTable &table = space.cells();
  std::vector<int> candidates(table.n_owned());
  std::iota(candidates.begin(), candidates.end(), 0);
  const auto keep_least = [&](const std::function<double(const Cell &)> &merit) {
    double least = HUGE_VAL;
    for (const int c : candidates)
      least = std::min(least, merit(table.cells[c]));
    least = global_min(least, table.comm());
    candidates.erase(std::remove_if(candidates.begin(), candidates.end(),
                                    [&](int c) { return merit(table.cells[c]) > least; }),
                     candidates.end());
  };
  keep_least([](const Cell &cell) { return std::ldexp(depth_of(cell), 32) + cell.key.tree; });
  keep_least([](const Cell &cell) { return cell.key.level; });
  keep_least([](const Cell &cell) { return static_cast<double>(cell.key.path); });

  std::vector<double> is_fixed(is_free.size());
  if (!candidates.empty())
    is_fixed[dof_to_fix(space, candidates[0], constant)] = 1;
  space.exchange().take_maximum(is_fixed.data());
  int owned = -1;
  for (int dof = 0; dof < space.exchange().n_local(); ++dof)
    if (is_fixed[dof] > 0) {
      is_free[dof] = false;
      owned = dof < space.exchange().n_owned() ? dof : -1;
    }
  return owned;
}

/// Gauss's elimination with the largest pivots, among the vertices and the last node of each face.
/// It prefers coarse cells, and breaks ties by the place, so the ranks do not matter.
std::vector<int> fix_by_pivots(const InterfaceSpace &space, Matrix modes,
                               std::vector<bool> &is_free) {
  const CellTable &table = space.cells();
  DenseVector merits = DenseVector::Zero(modes.rows());
  space.for_each_segment([&](const InterfaceSpace::Block &block, int k, int first, int n) {
    if (block.cell < 0 || !is_free[first] || (block.dimension > 0 && space.variables().is_trace(k)))
      return;
    const CellShape &shape = table.shapes[block.cell];
    const Position place = shape.origin + shape.offsets_at(part_grid(block.part, {0.5})).col(0);
    const double tie =
        std::sin(k + place.dot(Position(M_PI, M_E, M_SQRT2)) / table.shapes[block.cell].extent());
    merits[first + n - 1] = (1 + 1e-4 * tie) / (1 + depth_of(table.cells[block.cell]));
  });
  std::vector<double> is_fixed(is_free.size());
  std::vector<int> fixed;
  for (Index m = 0; m < modes.cols(); ++m) {
    Index best = -1;
    const double mine =
        merits.size() > 0 ? modes.col(m).cwiseAbs().cwiseProduct(merits).maxCoeff(&best) : -1;
    const bool is_largest = mine == global_max(mine, table.comm());
    const bool is_owned =
        rank_of(table.comm()) ==
        global_min(is_largest ? rank_of(table.comm()) : size_of(table.comm()), table.comm());
    const DenseVector pivot = global_sum(is_owned ? DenseVector(modes.row(best))
                                                  : DenseVector(DenseVector::Zero(modes.cols())),
                                         table.comm());
    for (Index later = m + 1; later < modes.cols(); ++later)
      modes.col(later) -= pivot[later] / pivot[m] * modes.col(m);
    fixed.push_back(is_owned ? static_cast<int>(best) : -1);
    if (is_owned) {
      is_fixed[best] = 1;
      merits[best] = 0;
    }
  }
  space.exchange().update(is_fixed.data());
  for (std::size_t dof = 0; dof < is_free.size(); ++dof)
    is_free[dof] = is_free[dof] && is_fixed[dof] == 0;
  return fixed;
}

} // namespace

Matrix project_modes(const InterfaceSpace &space, const Problem &problem) {
  const Variables &variables = space.variables();
  const CellTable &table = space.cells();
  Matrix dofs =
      Matrix::Zero(space.exchange().n_local(), static_cast<Index>(problem.free_modes.size()));
  // A flux is linear in the normal, and in a mode's fields by factors that do not vary.
  std::vector<Matrix> along;
  for (int axis = 0; axis < table.dim && !problem.free_constant; ++axis)
    along.push_back(product(implied_interfaces(*problem.equation, Position::Unit(axis)),
                            problem.survey.lowest_at_rest));
  for (Index m = 0; m < dofs.cols(); ++m) {
    const FreeMode &mode = problem.free_modes[m];
    space.for_each_segment([&](const InterfaceSpace::Block &block, int k, int first, int n) {
      const int field = variables.interface_components[k].field;
      if (block.cell < 0)
        return;
      if (problem.free_constant && variables.is_trace(k)) {
        dofs.col(m).segment(first, n).setConstant(problem.free_constant->interfaces(3, k));
      } else if (!problem.free_constant || !problem.free_constant->interfaces.col(k).isZero(0)) {
        dofs.col(m).segment(first, n) = project(
            table, block, variables.interface_components[k].kind,
            [&](const Grid &, const Positions &points, const Matrix &areas) -> DenseVector {
              if (problem.free_constant)
                return problem.free_constant->interfaces_at(areas.rowwise().normalized()).col(k);
              const Matrix fields = mode.fields_at(points);
              if (variables.is_trace(k))
                return fields.col(field);
              DenseVector flux = DenseVector::Zero(points.cols());
              for (int axis = 0; axis < table.dim; ++axis)
                flux += areas.col(axis).cwiseProduct(
                    fields.lazyProduct(along[axis].row(k).transpose()));
              return flux.cwiseQuotient(areas.rowwise().norm());
            });
      }
    });
  }
  space.turn_to_unknowns(dofs);
  for (Index m = 0; m < dofs.cols(); ++m)
    space.exchange().update(dofs.col(m).data());
  return dofs;
}

std::vector<int> fix_modes(const InterfaceSpace &space, const Problem &problem, const Matrix &modes,
                           std::vector<bool> &is_free) {
  // Near the first cell, a constant is seen by free dofs of their own.
  if (problem.free_constant && problem.boundary_conditions.frames().empty() &&
      !problem.mesh.periodicity)
    return {fix_one_dof(space, modes.col(0), is_free)};
  return fix_by_pivots(space, modes, is_free);
}

} // namespace dpgstar
