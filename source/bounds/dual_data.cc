#include "bounds/dual_data.h"

#include "base/text.h"
#include "bounds/continuity.h"
#include "condensed/zero_mean.h"
#include "element/evaluation.h"
#include "formulas/formula.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {
namespace {

using Terms = std::vector<LinearTerm>;

Terms terms_of(const Problem &problem, const NamedGoal &goal, const Entry &asking) {
  Terms terms = goal.functional ? goal.functional->terms(problem) : Terms();
  const std::string start = "a guaranteed bound does not cover " +
                            (goal.is_unnamed() ? "this goal" : "the goal '" + goal.name + "'");
  if (terms.empty())
    asking.refuse(start + ", whose type is " + goal.type.value +
                  ". It is for integrals and means that are linear in u and its flux, and not for "
                  "point values, combinations or other expressions.");
  const int dim = problem.dim();
  for (const LinearTerm &term : terms)
    if (term.surface && term.surface->has_inner_faces())
      asking.refuse(start + ", which lies on a surface inside the domain.");
    else if (!term.surface && n_potentials(problem) > 1 &&
             term.variable.first > stress_component(dim, dim - 1, dim - 1))
      asking.refuse(start + ", which names the rotation.");
  return terms;
}

/// Of constants if it can be, since the search for rough data then skips it.
Expression as_expression(const Problem &problem, const Terms &terms, int n_components,
                         const PointFunction &function, bool is_constant, bool needs_normals) {
  const Entry &entry = terms.front().weight.entry;
  if (is_constant) {
    const Matrix values = function(problem.mesh.vertices()[0], Matrix::Identity(1, 3), 0);
    return {entry, problem.dim(), Formulas(values.data(), values.data() + values.size())};
  }
  const auto values = [function](const Positions &points, int region, const Matrix &normals) {
    return function(points, normals, region);
  };
  Guide guide;
  for (const LinearTerm &term : terms)
    if (term.surface.has_value() == needs_normals)
      guide += term.weight.guide;
  for (const BoundaryConditions::Impedance &wall : problem.boundary_conditions.impedances())
    if (needs_normals)
      guide += Guide::of(wall.law ? wall.law->coefficients() : wall.value);
  return {entry,
          problem.dim(),
          {},
          {n_components, values, needs_normals,
           guide.is_complete
               ? std::make_shared<const Expression>(entry, problem.dim(), guide.formulas)
               : nullptr}};
}

/// Takes the weights of the fields, a column each, to f and k.
Matrix fields_to_source(const Problem &problem) {
  const int dim = problem.dim();
  const int m = n_potentials(problem);
  Matrix map = Matrix::Zero(problem.variables().n_fields(), m * (dim + 1L));
  for (int i = 0; i < m; ++i) {
    map(i, i) = 1;
    for (int j = 0; j < dim; ++j)
      map(m == 1 ? 1 + j : stress_component(dim, i, j), m + dim * i + j) =
          m == 1 || i == j ? -1 : -0.5;
  }
  return map;
}

Expression source_of(const Problem &problem, const Terms &all) {
  Terms terms;
  bool has_shift = false;
  bool is_constant = true;
  for (const LinearTerm &term : all)
    if (!term.surface) {
      terms.push_back(term);
      has_shift = has_shift || term.variable.first >= n_potentials(problem);
      is_constant = is_constant && term.weight.is_constant;
    }
  const int n_components = n_potentials(problem) * (has_shift ? problem.dim() + 1 : 1);
  const Matrix map = fields_to_source(problem).leftCols(n_components);
  const auto sum = [=](const Positions &points, const Matrix &, int region) {
    Matrix values = Matrix::Zero(points.cols(), n_components);
    for (const LinearTerm &term : terms)
      add_product(values, 1, term.weight.at(points, {}, region),
                  map.middleRows(term.variable.first, term.variable.n_components));
    return values;
  };
  return as_expression(problem, all, n_components, sum, is_constant, false);
}

/// One interface component's weight on one boundary, times a factor.
struct BoundaryWeight {
  BoundaryWeight(const Terms &all, int id, int component, double factor)
      : id(id), component(component), factor(factor) {
    for (const LinearTerm &term : all)
      if (const std::vector<int> &named = term.weight.components;
          term.surface && term.surface->ids().count(id) > 0 &&
          std::count(named.begin(), named.end(), component - term.variable.first) > 0) {
        terms.push_back(term);
        is_constant = is_constant && term.weight.is_constant && !term.surface->has_side();
      }
  }

  Matrix operator()(const Positions &points, const Matrix &normals, int region) const {
    Matrix values = Matrix::Zero(points.cols(), 1);
    for (const LinearTerm &term : terms)
      if (term.surface.value().has(id, region))
        values +=
            factor * term.weight.at(points, normals, region).col(component - term.variable.first);
    return values;
  }

  Terms terms;
  int id;
  int component;
  double factor;
  bool is_constant = true;
};

/// A condition in the place of each of the problem's, from the id of a boundary, the component that
/// is prescribed there, and its partner.
template <typename Make>
BoundaryConditions for_each_boundary(const Problem &problem, const Make &make) {
  const int m = n_potentials(problem);
  std::vector<BoundaryConditions::Condition> conditions;
  for (const BoundaryConditions::Condition &given : problem.boundary_conditions.all())
    for (const int id : given.boundary_ids)
      conditions.push_back(make(id, given.component, (given.component + m) % (2 * m)));
  return problem.boundary_conditions.with(std::move(conditions));
}

BoundaryConditions conditions_of(const Problem &problem, const Terms &terms) {
  return for_each_boundary(problem, [&](int id, int given, int partner) {
    const BoundaryWeight open(terms, id, partner, given < partner ? -1 : 1);
    PointFunction value = open;
    bool is_constant = open.is_constant;
    const BoundaryWeight of_flux(terms, id, given, -1);
    if (const int index = wall_of(problem.boundary_conditions, id);
        index >= 0 && !of_flux.terms.empty()) {
      const BoundaryConditions::Impedance &wall = problem.boundary_conditions.impedances()[index];
      is_constant = is_constant && of_flux.is_constant && !wall.varies();
      value = [=](const Positions &points, const Matrix &normals, int region) -> Matrix {
        return open(points, normals, region) +
               of_flux(points, normals, region)
                   .cwiseProduct(heat_loss(wall, points, normals, region));
      };
    }
    return BoundaryConditions::Condition{
        given, {id}, as_expression(problem, terms, 1, value, is_constant, true)};
  });
}

BoundaryConditions known_of(const Problem &problem, const Terms &terms) {
  return for_each_boundary(problem, [&](int id, int given, int partner) {
    const BoundaryWeight weight(terms, id, given, 1);
    return BoundaryConditions::Condition{
        partner, {id}, as_expression(problem, terms, 1, weight, weight.is_constant, true)};
  });
}

/// With a free constant the solution has zero mean, so the goal may lose any uniform weight. It
/// loses the one that leaves the dual data balanced.
void balance_by_uniform_source(const Discretization &discretization, Load &load) {
  const Load uniform = uniform_source_load(discretization);
  DenseVector sums = DenseVector::Zero(2);
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    const ReferenceElement &reference = batch.reference();
    const Matrix dofs = discretization.gather(batch, load.own_boundary_values.data());
    sums[0] += load.tests[b].row(reference.tests.constant_of(0)).sum();
    sums[1] += uniform.tests[b].row(reference.tests.constant_of(0)).sum();
    for (int face = 0; face < 2 * discretization.cells().dim; ++face)
      sums[0] += transposed_product(
                     product(reference.face_values(InterfaceKind::flux),
                             Matrix(dofs(reference.interfaces.on_face(1, face), Eigen::all))),
                     reference.face_weights)
                     .sum();
  });
  sums = global_sum(sums, discretization.comm());
  for (std::size_t b = 0; b < load.tests.size(); ++b)
    load.tests[b] -= sums[0] / sums[1] * uniform.tests[b];
}

} // namespace

DualData::DualData(const Problem &problem, const NamedGoal &goal, const Entry &asking)
    : terms(terms_of(problem, goal, asking)), source(source_of(problem, terms)),
      conditions(conditions_of(problem, terms)), roughness(source, problem.equation, conditions),
      no_source(source.with({Formula()})), known(known_of(problem, terms)),
      known_roughness(no_source, problem.equation, known) {
  if (const std::optional<Position> jump = find_jump(problem, conditions))
    asking.refuse("a guaranteed bound does not cover a flux whose weight jumps where u is "
                  "prescribed, as near the point " +
                  point_text(*jump, problem.dim()) +
                  ". The weight counts as 0 off the goal's boundaries.");
}

double DualData::uncertainty() const {
  return terms.front().uncertainty;
}

DenseVector DualData::boundary_values(const Discretization &discretization) const {
  return BoundaryValues(discretization.space, discretization.problem.mesh, conditions, roughness)
      .values;
}

Load DualData::load(const Discretization &discretization) const {
  Load load{{}, {}, {}, true};
  load.own_boundary_values = boundary_values(discretization);
  load.tests = discretization.map_batches([&](std::size_t, const Batch &batch) {
    const Matrix samples =
        discretization.sample(batch, [&](int cell, const Positions &points, int region) {
          Matrix values = source(points, region);
          discretization.improve(roughness.source, cell, -1, values);
          return values;
        });
    return integrate_with_tests(*batch.blocks, on_test_values(*batch.blocks, samples));
  });
  if (discretization.problem.free_constant)
    balance_by_uniform_source(discretization, load);
  return load;
}

} // namespace dpgstar
