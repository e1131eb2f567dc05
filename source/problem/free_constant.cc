#include "problem/free_constant.h"

#include "base/text.h"
#include "forms/implied_interfaces.h"
#include "problem/data_work.h"

#include <algorithm>

namespace dpgstar {
namespace {

[[noreturn]] void refuse_conditions(const Problem &problem, const std::string &cause) {
  problem.boundary_conditions.entry().refuse(cause);
}

/// FreeConstant::interfaces for a field, or nothing if the cell form does not take its constants
/// to the boundary.
Matrix interfaces_of_constant(const Problem &problem, int field) {
  const DenseVector form = problem.survey.lowest_at_rest.col(field);
  if (!(form - problem.survey.highest_at_rest.col(field)).isZero(0) ||
      !DenseVector(form(problem.variables().value_jets())).isZero(0))
    return {};
  Matrix interfaces = Matrix::Zero(4, problem.variables().n_interfaces());
  for (int axis = 0; axis < problem.dim(); ++axis) {
    const DenseVector ahead =
        product(implied_interfaces(*problem.equation, Position::Unit(axis)), form);
    const DenseVector behind =
        product(implied_interfaces(*problem.equation, -Position::Unit(axis)), form);
    interfaces.row(axis) = (ahead - behind) / 2;
    interfaces.row(3) = (ahead + behind) / 2;
  }
  return interfaces;
}

/// Of a curved face, where it matters only which of its variables are given.
constexpr int rough_degree = 2;

/// The first cell of a piece of the mesh on which no boundary condition sees the constant, or -1.
int loose_piece(const Problem &problem, const FreeConstant &constant) {
  std::map<int, bool> is_held;
  const double noise = 1e-8 * constant.interfaces.norm();
  for_each_boundary_point(
      problem.mesh, 2,
      [&](int cell, int id, const Position &, const Position &normal) {
        if (is_held[problem.mesh.piece_of(cell)])
          return;
        const Matrix values =
            product(constant.interfaces_at(normal.transpose()),
                    problem.boundary_conditions.axes(id, normal, problem.variables()).transpose());
        for (int k = 0; k < values.size(); ++k)
          is_held[problem.mesh.piece_of(cell)] |=
              std::abs(values(k)) > noise &&
              (problem.boundary_conditions.find_in_frame(id, k) >= 0 ||
               problem.boundary_conditions.has_impedance(id, k, problem.variables()));
      },
      rough_degree);
  for (const auto &[piece, held] : is_held)
    if (!held)
      return piece;
  return -1;
}

/// The functions in H1 whose constant tests nothing but the data.
std::vector<int> find_balanced_tests(const Problem &problem) {
  std::vector<int> tests;
  const BoundaryConditions &conditions = problem.boundary_conditions;
  const auto is_given = [&](int id, int k) {
    const int index = conditions.find_in_frame(id, k);
    return conditions.is_periodic(id) || (index >= 0 && !conditions.all()[index].carrier &&
                                          !conditions.has_impedance(id, k, problem.variables()));
  };
  const Variables &variables = problem.variables();
  for (int t = 0; t < variables.n_tests(); ++t) {
    const int jet = t * (problem.dim() + 1);
    if (variables.test_spaces[t] != TestSpace::h1 || !problem.survey.pattern.row(jet).isZero(0))
      continue;
    bool is_closed = true;
    for_each_boundary_point(
        problem.mesh, 2,
        [&](int, int id, const Position &, const Position &normal) {
          if (!is_closed)
            return;
          const DenseVector form = product(conditions.axes(id, normal, variables),
                                           problem.equation->face_form_for(normal).col(jet));
          for (int k = 0; k < form.size(); ++k)
            is_closed = is_closed && (std::abs(form[k]) <= 1e-8 * form.norm() || is_given(id, k));
        },
        rough_degree);
    if (is_closed)
      tests.push_back(t);
  }
  return tests;
}

/// What the source puts in must leave through the boundary.
void check_balance(const Problem &problem, int test) {
  const Variables &variables = problem.variables();
  Matrix constant = Matrix::Zero(4, static_cast<Index>(variables.value_jets().size()));
  constant(3, variables.value_index(test)) = 1;
  const Work work = work_of_data(problem, constant, Position::Zero());
  if (!work.is_balanced())
    refuse_conditions(
        problem, "all that crosses the boundary is prescribed, so there is a solution only if the "
                 "integrals of the source and of what enters sum to zero. They are " +
                     formatted("%.7g", work.inside.value) + " and " +
                     formatted("%.7g", work.on_boundary.value) + ".");
}

/// Zero mean settles one scalar on a mesh in one piece. Refuses any other freedom.
void check_is_settled_by_mean(const Problem &problem, const Variable &field, int component,
                              bool is_second, int piece) {
  const std::string name = "'" + field.component_name(component) + "'";
  for (int c = 0; c < static_cast<int>(problem.mesh.cells().size()); ++c)
    if (problem.mesh.piece_of(c) != piece)
      refuse_conditions(problem, "the mesh is in pieces, and the one with " +
                                     problem.mesh.shape(piece).place() +
                                     " has no condition that fixes " + name +
                                     ". Prescribe a value on it, or solve it alone.");
  if (field.n_components > 1 || is_second)
    refuse_conditions(problem,
                      "no condition fixes " + name +
                          ": any constant could be added to it. Prescribe it on some boundary.");
  if (!problem.survey.pattern(problem.variables().value_jets(), field.first).isZero(0))
    refuse_conditions(problem, "Gauss-Newton starts from zero, where no condition fixes " + name +
                                   ". Prescribe it on some boundary.");
  if (((problem.survey.pattern.col(field.first).array() != 0) &&
       (problem.survey.lowest_at_rest.col(field.first).array() == 0))
          .any() &&
      problem.survey.is_nonlinear)
    refuse_conditions(problem, "no condition fixes the level of " + name +
                                   ", on which a flux depends, so it is not determined. Prescribe "
                                   "it on some boundary.");
}

} // namespace

std::optional<FreeConstant> settle_free_constant(const Problem &problem) {
  std::optional<FreeConstant> found;
  for (const Variable &field : problem.variables().fields)
    for (int c = 0; c < field.n_components; ++c) {
      const FreeConstant constant{field.first + c,
                                  interfaces_of_constant(problem, field.first + c)};
      if (const int piece = constant.interfaces.size() > 0 ? loose_piece(problem, constant) : -1;
          piece >= 0) {
        check_is_settled_by_mean(problem, field, c, found.has_value(), piece);
        found = constant;
      }
    }
  const std::vector<int> balanced = find_balanced_tests(problem);
  for (const int test : balanced)
    check_balance(problem, test);
  if (!found)
    return found;
  found->balanced_test = balanced.empty() ? -1 : balanced[0];
  return found;
}

} // namespace dpgstar
