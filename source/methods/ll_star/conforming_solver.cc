#include "methods/ll_star/conforming_solver.h"

#include "linear/krylov.h"
#include "methods/ll_star/conforming_forms.h"
#include "methods/ll_star/conforming_matrix.h"

#include <dpgstar/base/parallel.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// `form` is called once for each class, with one of its cells.
CellMatrices by_class(const Discretization &discretization,
                      const std::function<Matrix(int, const CellClass &)> &form) {
  CellMatrices matrices(discretization.cells().n_owned());
  std::map<const CellClass *, std::shared_ptr<const Matrix>> known;
  discretization.for_each_batch([&](std::size_t, const Batch &batch) {
    std::shared_ptr<const Matrix> &matrix = known[batch.blocks];
    if (!matrix)
      matrix = std::make_shared<Matrix>(form(batch.cells[0], *batch.blocks));
    for (const int c : batch.cells)
      matrices[c] = matrix;
  });
  return matrices;
}

CellMatrices adjoint_tables(const Discretization &discretization, const ConformingSpace &tests) {
  return by_class(discretization, [&](int c, const CellClass &geometry) {
    return adjoint_table(tests, c, geometry);
  });
}

/// F less b(u, .), for fields u that may be empty.
DenseVector adjoint_residual(const Discretization &discretization, const ConformingSpace &tests,
                             const CellMatrices &tables, const CellFields &fields) {
  return tests.assemble([&](int c) {
    DenseVector load = adjoint_load(tests, c, discretization);
    if (!fields.empty())
      add_transposed_product(load, -1, *tables[c],
                             field_column(discretization.class_of(c), fields[c]));
    return load;
  });
}

/// H. Its boundary term costs a solve as many digits as the weight has.
ConformingMatrix adjoint_matrix(const Discretization &discretization, const ConformingSpace &tests,
                                const CellMatrices &tables, double boundary_weight = 1e7) {
  CellMatrices matrices = by_class(discretization, [&](int c, const CellClass &geometry) -> Matrix {
    return normal_matrix(*tables[c]) +
           regularization(tests, c, geometry, discretization.formulation.least_test_scales);
  });
  discretization.for_each_batch([&](std::size_t, const Batch &batch) {
    for (const int c : batch.cells)
      if (const Matrix boundary =
              adjoint_boundary_matrix(tests, c, discretization, boundary_weight);
          boundary.size() > 0)
        matrices[c] = std::make_shared<Matrix>(*matrices[c] + boundary);
  });
  return {tests, std::move(matrices)};
}

/// The dofs of a transported field on the inflow boundary.
struct Inflow {
  Inflow(const Discretization &discretization, const ConformingSpace &fields, bool is_imposed)
      : is_fixed(fields.zeros()), values(fields.zeros()) {
    const CellTable &table = discretization.cells();
    const BoundaryConditions &conditions = discretization.problem.boundary_conditions;
    collectively(table.comm(), [&] {
      for (int c = 0; c < table.n_owned() && is_imposed; ++c)
        for (int face = 0; face < 2 * table.dim; ++face)
          if (const int index = conditions.find_on_face(table.cells[c].boundary_ids[face], 0,
                                                        table.shapes[c], face);
              index >= 0 && conditions.all()[index].enters(table.shapes[c], face))
            add_face(fields.skeleton, c, face, conditions.all()[index].value);
    });
    for (DenseVector *vector : {&is_fixed, &values})
      fields.skeleton.exchange().add_to_owners(vector->data());
    const GhostExchange &exchange = fields.skeleton.exchange();
    values = values.cwiseQuotient(is_fixed.cwiseMax(1));
    values.segment(exchange.n_owned(), exchange.n_local() - exchange.n_owned()).setZero();
    is_fixed = fields.with_ghosts(is_fixed.cwiseMin(1));
  }

  void add_face(const InterfaceSpace &skeleton, int cell, int face, const Expression &data) {
    const CellShape &shape = skeleton.cells().shapes[cell];
    const Matrix at_nodes =
        data(shape.offsets_at(face_grid(shape.dim, face, lobatto_points(skeleton.order(cell))))
                     .colwise() +
                 shape.origin,
             shape.region);
    Index node = 0;
    for (const int dof : skeleton.layout(cell).on_face(0, face)) {
      skeleton.for_each_term(cell, dof, [&](int index, double weight) {
        if (weight == 1) {
          is_fixed[index] += 1;
          values[index] += at_nodes(node);
        }
      });
      ++node;
    }
  }

  DenseVector cleared(const DenseVector &vector) const {
    return vector - vector.cwiseProduct(is_fixed);
  }

  DenseVector is_fixed;
  DenseVector values;
};

} // namespace

ConformingSolver::ConformingSolver(const Formulation &formulation, int order,
                                   const ConformingSettings &settings, const SolverSettings &solver,
                                   SkeletonMaker make_skeleton)
    : settings(settings), solver(solver), make_skeleton(std::move(make_skeleton)) {
  const Variables &variables = formulation.variables();
  const int pieces = formulation.settings.test_pieces;
  if (settings.kind != ConformingKind::fosls)
    tests.emplace(this->make_skeleton(conforming_variables(variables.dim, variables.test_spaces),
                                      pieces * (order + formulation.settings.enrichment) - order),
                  pieces);
  if (settings.has_continuous_fields())
    fields.emplace(this->make_skeleton(
        conforming_variables(variables.dim, std::vector(variables.n_fields(), TestSpace::h1)), 0));
}

CellFields ConformingSolver::solve(const Discretization &discretization, const CellFields &base) {
  const bool is_fosls = settings.kind == ConformingKind::fosls;
  DenseVector dofs;
  CellMatrices tables;
  if (settings.has_continuous_fields()) {
    dofs =
        is_fosls ? solve_fosls(discretization) : solve_for_continuous_fields(discretization, base);
    tables = by_class(discretization, [&](int c, const CellClass &geometry) {
      return field_table(fields.value(), c, geometry);
    });
  } else {
    tables = adjoint_tables(discretization, tests.value());
    dofs = adjoint_matrix(discretization, tests.value(), tables)
               .solve(adjoint_residual(discretization, tests.value(), tables, base),
                      solver.memory_limit);
  }
  const ConformingSpace &space = (fields ? fields : tests).value();
  dofs = space.with_ghosts(dofs);
  CellFields result(discretization.cells().n_owned());
  for (int c = 0; c < discretization.cells().n_owned(); ++c)
    result[c] =
        field_coefficients(discretization.class_of(c), product(*tables[c], space.gather(c, dofs)));
  for (std::size_t c = 0; c < base.size() && !is_fosls; ++c)
    result[c] += base[c];
  return result;
}

DenseVector ConformingSolver::solve_for_continuous_fields(const Discretization &discretization,
                                                          const CellFields &base) {
  const ConformingSpace &z = tests.value();
  const ConformingSpace &u = fields.value();
  const CellMatrices adjoints = adjoint_tables(discretization, z);
  ConformingMatrix h = adjoint_matrix(discretization, z, adjoints);
  const CellMatrices couplings = by_class(discretization, [&](int c, const CellClass &geometry) {
    return transposed_product(*adjoints[c], field_table(u, c, geometry));
  });
  const CellMatrices masses = by_class(discretization, [&](int c, const CellClass &geometry) {
    return normal_matrix(field_table(u, c, geometry));
  });
  Inflow inflow(discretization, u, settings.has_strong_inflow);
  const bool has_started = std::any_of(base.begin(), base.end(),
                                       [](const DenseVector &values) { return !values.isZero(0); });
  if (on_any_rank(has_started, discretization.comm()))
    inflow.values.setZero();
  const auto l = [&](const DenseVector &vector) { return multiply(z, couplings, u, vector); };
  const auto l_transposed = [&](const DenseVector &vector) {
    return inflow.cleared(multiply(u, couplings, z, vector, true));
  };
  const auto m = [&](const DenseVector &vector) {
    return inflow.cleared(multiply(u, masses, u, vector));
  };
  const DenseVector load = adjoint_residual(discretization, z, adjoints, base);
  if (settings.kind == ConformingKind::two_stage)
    return inflow.values +
           ConformingMatrix(u, masses, inflow.is_fixed)
               .solve(l_transposed(h.solve(load, solver.memory_limit)) - m(inflow.values),
                      solver.memory_limit);

  // Both systems are [a H, b L; b L^T, c M], with the preconditioners (6.2) and (6.3) of Kalchev,
  // Manteuffel and Muenzenmaier. The diagonal of M stands for the Schur complement, with its sign.
  const bool is_single_stage = settings.kind == ConformingKind::single_stage;
  const double a = is_single_stage ? 1 + settings.weight : 1;
  const double b = is_single_stage ? -1 : 1;
  const DenseVector diagonal =
      u.assemble([&](int c) { return DenseVector(masses[c]->diagonal()); });
  const DenseVector schur_inverse =
      inflow.cleared(diagonal.unaryExpr([&](double entry) { return entry > 0 ? -b / entry : 0; }));
  const Index n = load.size();
  const auto joined = [](const DenseVector &first, const DenseVector &second) {
    return DenseVector((DenseVector(first.size() + second.size()) << first, second).finished());
  };
  const Operator matrix = [&](const DenseVector &x) {
    const DenseVector first = a * (h * x.head(n)) + b * l(x.tail(diagonal.size()));
    const DenseVector second = b * l_transposed(x.head(n));
    return joined(first, is_single_stage ? second + m(x.tail(diagonal.size())) : second);
  };
  const Operator preconditioner = [&](const DenseVector &r) {
    const DenseVector first = h.solve(r.head(n), solver.memory_limit) / a;
    const DenseVector second =
        schur_inverse.cwiseProduct(r.tail(diagonal.size()) - b * l_transposed(first));
    return joined(first - b / a * h.solve(l(second), solver.memory_limit), second);
  };
  const DenseVector first = (is_single_stage ? settings.weight : 1) * load - b * l(inflow.values);
  const DenseVector right =
      joined(first, is_single_stage ? DenseVector(-m(inflow.values)) : u.zeros());
  const KrylovResult result = (is_single_stage ? preconditioned_cg : restarted_gmres)(
      matrix, preconditioner, right, solver.tolerance, discretization.comm());
  n_iterations = result.iterations;
  return inflow.values + result.solution.tail(diagonal.size());
}

DenseVector ConformingSolver::solve_fosls(const Discretization &discretization) {
  const ConformingSpace &u = fields.value();
  const int n_cells = discretization.cells().n_owned();
  std::vector<Rows> rows(n_cells);
  CellMatrices matrices(n_cells);
  const DenseVector load = u.assemble([&](int c) -> DenseVector {
    const CellClass &geometry = discretization.class_of(c);
    rows[c] = strong_residual(u, c, discretization);
    matrices[c] = std::make_shared<Matrix>(
        normal_matrix(rows[c].table) +
        regularization(u, c, geometry, geometry.mean_field_scales().cwiseInverse()));
    return transposed_product(rows[c].table, rows[c].target);
  });
  DenseVector dofs = ConformingMatrix(u, std::move(matrices)).solve(load, solver.memory_limit);
  const DenseVector known = u.with_ghosts(dofs);
  functional.resize(n_cells);
  for (int c = 0; c < n_cells; ++c)
    functional[c] = (product(rows[c].table, u.gather(c, known)) - rows[c].target).norm();
  return dofs;
}

DenseVector ConformingSolver::indicators(const Discretization &discretization,
                                         const CellFields &solution) const {
  if (settings.kind == ConformingKind::fosls)
    return functional;
  const ConformingSpace enriched(make_skeleton(tests.value().skeleton.variables(),
                                               discretization.formulation.settings.enrichment + 1));
  const CellMatrices tables = adjoint_tables(discretization, enriched);
  // The residual lacks the open interface variables' share, which the weight must hide.
  return adjoint_matrix(discretization, enriched, tables, 1e14)
      .local_norms(adjoint_residual(discretization, enriched, tables, solution));
}

} // namespace dpgstar
