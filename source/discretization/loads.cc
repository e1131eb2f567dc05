#include "discretization/loads.h"

#include "base/assertion.h"
#include "discretization/wall_load.h"
#include "element/evaluation.h"

namespace dpgstar {

const Matrix &part_of(const CellValues &values, std::size_t batch) {
  DPGSTAR_ASSERT(values.empty() || batch < values.size(),
                 "values are empty, or have a matrix per batch");
  static const Matrix zeros;
  return values.empty() ? zeros : values[batch];
}

TrialLoad trial_load(const Load &load, std::size_t b, const Batch &batch) {
  TrialLoad result{part_of(load.fields, b), part_of(load.interfaces, b)};
  if (!batch.reference().conforming || load.is_on_unknowns || result.interior.size() == 0)
    return result;
  const Matrix all = transposed_product(batch.blocks->field_map(), result.interior);
  const auto on_interfaces = all.bottomRows(batch.reference().interfaces.size());
  result.interior = all.topRows(batch.reference().n_interior_dofs);
  result.interfaces = result.interfaces.size() == 0 ? Matrix(on_interfaces)
                                                    : Matrix(result.interfaces + on_interfaces);
  return result;
}

Load uniform_source_load(const Discretization &discretization) {
  Load load;
  load.tests = discretization.map_batches([&](std::size_t, const Batch &batch) {
    return integrate_with_tests(
        *batch.blocks,
        on_test_values(*batch.blocks, Matrix::Ones(batch.reference().n_points(), batch.size())));
  });
  return load;
}

Load primal_load(const Discretization &discretization) {
  Load load{{}, {}, {}, true};
  const Expression &source = discretization.problem.source;
  const Problem &problem = discretization.problem;
  if (source.is_zero() && !problem.survey.is_nonlinear &&
      !problem.variables().has_tangential_traces())
    return load;
  load.tests = discretization.map_batches([&](std::size_t, const Batch &batch) {
    const CellClass &cell = *batch.blocks;
    Matrix tests = cell.offset();
    const auto add = [&](const Matrix &last_rows) {
      if (tests.size() == 0)
        tests.setZero(cell.reference.tests.size(), batch.size());
      tests.bottomRows(last_rows.rows()) += last_rows;
    };
    if (!source.is_zero())
      add(integrate_with_tests(cell, on_test_values(cell, discretization.source(batch))));
    if (!cell.walls.empty())
      add(wall_load(discretization, batch, problem.boundary_conditions, problem.data));
    return tests;
  });
  return load;
}

Load dual_load(const Discretization &discretization, const Density &density) {
  const Variables &variables = discretization.variables();
  Load load;
  load.fields = discretization.map_batches([&](std::size_t b, const Batch &batch) {
    const Matrix &values = part_of(density.fields, b);
    return values.size() == 0 ? values : integrate_with_fields(*batch.blocks, values);
  });
  load.interfaces.resize(discretization.batches().size());
  for (const auto &[where, values] : density.faces) {
    const auto [cell, face] = where;
    const auto [b, column] = discretization.place_of(cell);
    const Batch &batch = discretization.batches()[b];
    const ReferenceElement &reference = batch.reference();
    if (load.interfaces[b].size() == 0)
      load.interfaces[b].setZero(reference.interfaces.size(), batch.size());
    for (int k = 0; k < variables.n_interfaces(); ++k)
      if (!values.col(k).isZero(0)) {
        const auto [dofs, basis] = batch.blocks->face_basis(k, face);
        load.interfaces[b](dofs, column) +=
            transposed_product(basis, reference.face_weights.cwiseProduct(values.col(k)));
      }
  }
  return load;
}

} // namespace dpgstar
