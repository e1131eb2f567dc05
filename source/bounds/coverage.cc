#include "bounds/coverage.h"

#include "base/text.h"
#include "bounds/continuity.h"
#include "bounds/media/korn.h"
#include "bounds/media/material.h"

#include <cmath>

namespace dpgstar {
namespace {

bool has_the_variables(const Problem &problem) {
  const Variables &variables = problem.variables();
  const int dim = problem.dim();
  const int m = n_potentials(problem);
  std::vector<TestSpace> spaces(m, TestSpace::h1);
  spaces.insert(spaces.end(), m, TestSpace::hdiv);
  bool fits = (m == 1 || m == dim) && variables.n_interfaces() == 2 * m &&
              variables.test_spaces == spaces && variables.n_fields() == m * (dim + 1);
  for (int i = 0; i < m && fits; ++i)
    fits = variables.is_trace(i) && !variables.is_trace(m + i);
  return fits;
}

/// The face form is - flux . v - u . tau n. Besides the coefficients' terms, the cell form has
/// sigma : grad v + u . div tau, and that of a solid has its rotation against the skew part of tau.
bool has_the_forms(const Problem &problem) {
  const int dim = problem.dim();
  const int m = n_potentials(problem);
  const int n_jets = problem.variables().n_jets();
  const Position normal = Position(3, 4, dim == 3 ? 12 : 0).normalized();
  const auto tau = [&](int i, int j) { return (dim + 1) * (m + i) + j; };
  Matrix face = Matrix::Zero(2L * m, n_jets);
  Matrix cell = Matrix::Zero(n_jets, problem.variables().n_fields());
  Matrix is_fixed = Matrix::Ones(cell.rows(), cell.cols());
  const int n_stresses = m == 1 ? dim : dim * (dim + 1) / 2;
  for (int i = 0; i < m; ++i) {
    face(m + i, (dim + 1L) * i) = -1;
    cell(tau(i, dim), i) = 1;
    for (int j = 0; j < dim; ++j) {
      face(i, tau(i, j)) = -normal[j];
      cell((dim + 1) * i + 1 + j, m == 1 ? 1 + j : stress_component(dim, i, j)) = 1;
      is_fixed.row(tau(i, j)).segment(m, n_stresses).setZero();
    }
  }
  if (m == 1)
    is_fixed.row(0).setZero();
  for (int c = 0; m + n_stresses + c < cell.cols(); ++c) {
    const int i = dim == 2 ? 0 : (c + 1) % 3;
    cell(tau((i + 1) % dim, i), m + n_stresses + c) = 1;
    cell(tau(i, (i + 1) % dim), m + n_stresses + c) = -1;
  }
  return problem.equation->face_form_for(normal).isApprox(face, 1e-14) &&
         cell.isApprox(is_fixed.cwiseProduct(problem.survey.lowest_at_rest), 1e-14) &&
         cell.isApprox(is_fixed.cwiseProduct(problem.survey.highest_at_rest), 1e-14);
}

void sample_coefficients(const Problem &problem) {
  const CoarseMesh &mesh = problem.mesh;
  const int n_cells =
      problem.equation->has_constant_coefficients() ? 1 : static_cast<int>(mesh.cells().size());
  for (int c = 0; c < n_cells; ++c) {
    const CellShape shape = mesh.shape(c, 4);
    const Positions points =
        shape.offsets_at(cell_grid(mesh.dim(), sample_nodes(mesh))).colwise() + shape.origin;
    materials_for(problem, points, problem.equation->coefficients_at(points, shape.region));
  }
  const BoundaryConditions &conditions = problem.boundary_conditions;
  if (!conditions.impedances().empty())
    for_each_boundary_point(
        mesh, 2, [&](int c, int id, const Position &at, const Position &normal) {
          if (const int wall = wall_of(conditions, id); wall >= 0)
            heat_loss(conditions.impedances()[wall], at, normal.transpose(), mesh.region_id(c));
        });
}

/// Empty if there is none.
std::string gap_for_a_solid(const Parameters &parameters, const Problem &problem) {
  if (problem.boundary_conditions.frame_entry)
    return "Frame = normal. Give a pressure p as the traction -p*nx; -p*ny";
  if (!problem.boundary_conditions.impedances().empty())
    return "a solid on springs";
  if (!problem.free_modes.empty())
    return "a solid that is not held";
  if (parameters["Discretization/Order"].integer() < 2)
    return "a solid at Order = 1, whose faces cannot pass on a moment";
  for (int c = 0; problem.dim() == 3 && c < static_cast<int>(problem.mesh.cells().size()); ++c)
    if (const CellShape shape = problem.mesh.shape(c, 4); !std::isfinite(korn_constant(shape)))
      return "a solid whose cells are far from parallelepipeds, as " + shape.place() + " is";
  return "";
}

void require_coverage(const Parameters &parameters, const Problem &problem, const Entry &asking) {
  const auto refuse = [&](const std::string &what) {
    asking.refuse("a guaranteed bound does not cover " + what + ".");
  };
  if (problem.survey.is_nonlinear)
    refuse("a nonlinear equation or boundary condition");
  if (const auto &gaps = problem.mesh.gaps; !gaps.empty())
    refuse("a shape that the mesh leaves open, as at " +
           problem.mesh.shape(gaps.begin()->first.cell, 1).place() +
           ". Give it by Mesh/Circles or Mesh/Surfaces, or set Mesh/Curved boundaries = as meshed");
  if (problem.symbols.is_axisymmetric)
    refuse("a body of revolution");
  if (!has_the_variables(problem) || !has_the_forms(problem))
    refuse("this equation. It is for the built-in diffusion and elasticity");
  if (problem.boundary_conditions.periodicity())
    refuse("a periodic pair");
  if (n_potentials(problem) > 1)
    if (const std::string gap = gap_for_a_solid(parameters, problem); !gap.empty())
      refuse(gap);
  if (!problem.free_modes.empty() && !problem.free_constant)
    refuse("a piece of the domain on which a constant is free, beside other pieces");
  try {
    sample_coefficients(problem);
  } catch (const DataError &error) {
    asking.refuse(error.what());
  }
  if (const std::optional<Position> jump = find_jump(problem, problem.boundary_conditions))
    refuse("prescribed values that jump, as near the point " + point_text(*jump, problem.dim()) +
           ": the solution then has an infinite energy");
}

} // namespace

std::vector<DualData> covered_duals(const Parameters &parameters, const Problem &problem,
                                    const std::vector<NamedGoal> &goals, const Entry &asking) {
  require_coverage(parameters, problem, asking);
  std::vector<DualData> duals;
  duals.reserve(goals.size());
  for (const NamedGoal &goal : goals)
    duals.emplace_back(problem, goal, asking);
  return duals;
}

} // namespace dpgstar
