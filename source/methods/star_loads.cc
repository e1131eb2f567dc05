#include "methods/star_loads.h"

#include "element/evaluation.h"

namespace dpgstar {
namespace {

Matrix boundary_data(const Discretization &discretization, int c, int face, bool projected) {
  const Variables &variables = discretization.variables();
  const BoundaryConditions &conditions = discretization.problem.boundary_conditions;
  const CellClass &cell = discretization.class_of(c);
  const MappedPoints &points = cell.face_points(face);
  DenseVector dofs(cell.reference.interfaces.size());
  discretization.space.gather(c, discretization.boundary.values.data(), dofs.data());
  Matrix values = Matrix::Zero(points.size(), variables.n_interfaces());
  for (int k = 0; k < variables.n_interfaces(); ++k) {
    const int condition = conditions.find(discretization.cells().cells[c].boundary_ids[face], k);
    if (condition < 0)
      continue;
    const InterfaceComponent &component = variables.interface_components[k];
    auto data = values.col(component.partner);
    if (!projected)
      data = conditions.all()[condition].at(
          points.positions(discretization.cells().shapes[c].origin), points.area_vectors(face),
          discretization.cells().shapes[c].region);
    else
      data = product(cell.reference.face_values(component.kind),
                     DenseVector(dofs(cell.reference.interfaces.on_face(k, face))));
    if (projected && !variables.is_trace(k))
      data.array() /= points.area_vectors(face).rowwise().norm().array();
  }
  return values;
}

} // namespace

void check_partners(const Problem &problem) {
  const Variables &variables = problem.variables();
  for (const BoundaryConditions::Condition &condition : problem.boundary_conditions.all())
    for (const Variable &variable : variables.interfaces)
      if (variables.interface_components[condition.component].partner < 0 &&
          condition.component < variable.first + variable.n_components)
        condition.value.entry().refuse(
            "DPG* can prescribe only a trace or a flux that has the other as its partner, and '" +
            variable.name + "' has none. Set Discretization/Method = dpg.");
}

Density data_density(const Discretization &discretization, bool projected) {
  check_partners(discretization.problem);
  const CellTable &table = discretization.cells();
  Density density;
  density.fields = discretization.map_batches([&](std::size_t, const Batch &batch) {
    for (const int c : batch.cells)
      for (int face = 0; face < 2 * table.dim; ++face)
        if (table.cells[c].boundary_ids[face] != interior_face)
          density.faces[{c, face}] = boundary_data(discretization, c, face, projected);
    const Matrix source = discretization.sample(batch, discretization.problem.source);
    Matrix values = Matrix::Zero(
        discretization.variables().n_fields() * batch.reference().n_points(), batch.size());
    values.topRows(source.rows()) = source;
    return values;
  });
  return density;
}

Load load_on_tests(const Discretization &discretization, const Density &density) {
  Load load;
  load.tests = discretization.map_batches([&](std::size_t b, const Batch &batch) {
    return integrate_with_tests(*batch.blocks,
                                on_test_values(*batch.blocks, part_of(density.fields, b)));
  });
  return load;
}

Load simultaneous_load(const Discretization &discretization, const Density &goal) {
  const Load primal = primal_load(discretization);
  Load load = dual_load(discretization, goal);
  load.with_boundary_values = true;
  load.tests = discretization.map_batches([&](std::size_t b, const Batch &batch) -> Matrix {
    const CellClass &cell = *batch.blocks;
    const Matrix &density = part_of(goal.fields, b);
    const Matrix &source = part_of(primal.tests, b);
    if (density.size() == 0)
      return source;
    // The product of g with L* v is that of the graph norm, with the fields' scales.
    const CellForm form = cell.form();
    Jets jets(form.adjoint.size(), Matrix::Zero(cell.reference.n_points(), batch.size()));
    for (std::size_t j = 0; j < jets.size(); ++j)
      for (Index i = 0; i < form.field_scales.cols(); ++i)
        jets[j] +=
            form.adjoint[j].col(i).cwiseProduct(form.field_scales.col(i).cwiseAbs2()).asDiagonal() *
            component_of(density, cell, i);
    const Matrix tests = integrate_with_tests(cell, jets);
    return source.size() == 0 ? tests : tests + source;
  });
  return load;
}

} // namespace dpgstar
