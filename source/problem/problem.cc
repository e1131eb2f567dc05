#include <dpgstar/base/errors.h>
#include <dpgstar/base/text.h>
#include <dpgstar/problem/problem.h>

#include <limits>

namespace dpgstar {
namespace {

Symbols read_symbols(const Parameters &parameters) {
  return Symbols::read(parameters["Dimension"].integer(), parameters["Equation/Constants"]);
}

CoarseMesh read_mesh(const Parameters &parameters) {
  const Entry geometry = parameters["Mesh/Geometry"];
  try {
    return Geometries::get(geometry.value).make(parameters, read_symbols(parameters));
  } catch (const DataError &error) {
    geometry.refuse(error.what());
  }
}

Expression read_source(Entry entry, const Symbols &symbols, int n_components) {
  if (entry.value == "0")
    entry.value = join(std::vector<std::string>(n_components, "0"), ";");
  return {entry, symbols, n_components};
}

} // namespace

void Problem::declare(Declarations &declarations) {
  declarations.push_back({"Dimension", "3", Pattern::integer(2, 3), "Of the domain."});
  Geometries::declare(declarations, "Mesh/Geometry", "box", "The domain.");
  Equations::declare(declarations, "Equation/Name", "poisson", "The PDE.");
  declarations.insert(
      declarations.end(),
      {{"Equation/Constants", "", Pattern::text(),
        "Names for every expression to use, such as 'a=1, b=2'."},
       {"Equation/Source", "0", Pattern::text(), "The right-hand side f, in x, y and z."},
       {"Equation/Exact solution", "", Pattern::text(),
        "If known: the components of the fields in order, separated by ';'. Later fields may be "
        "left out."},
       {"Discretization/Length scale", "0",
        Pattern::real(0, std::numeric_limits<double>::infinity()),
        "Scales the test norm and the dual indicators. 0: the shortest side of the mesh's bounding "
        "box."}});
  BoundaryConditions::declare(declarations);
}

Problem::Problem(const Parameters &parameters) : Problem(parameters, read_mesh(parameters)) {}

Problem::Problem(const Parameters &parameters, CoarseMesh coarse_mesh)
    : symbols(read_symbols(parameters)), mesh(std::move(coarse_mesh)),
      equation(Equations::get(parameters["Equation/Name"].value).make(parameters, symbols)),
      source(read_source(parameters["Equation/Source"], symbols,
                         variables().tests.front().n_components)),
      exact_solution(parameters["Equation/Exact solution"], symbols),
      boundary_conditions(parameters, symbols, variables(), mesh),
      length(parameters["Discretization/Length scale"].real()) {
  if (mesh.dim() != dim())
    parameters["Dimension"].refuse("the mesh has dimension " + std::to_string(mesh.dim()) + ".");
  if (length == 0)
    length = mesh.shortest_side();

  least_test_scales.setConstant(variables().n_tests(), HUGE_VAL);
  for (int c = 0;
       c < (equation->has_constant_coefficients() ? 1 : static_cast<int>(mesh.cells().size()));
       ++c) {
    const Positions points = sample_points(c);
    const Matrix scales =
        equation->cell_form_at(points, equation->coefficients_at(points), length).test_scales;
    least_test_scales = least_test_scales.cwiseMin(scales.colwise().minCoeff().transpose());
  }

  bool ends_with_a_field = exact_solution.n_components() == 0;
  std::vector<std::string> sizes;
  for (const Variable &field : variables().fields) {
    ends_with_a_field =
        ends_with_a_field || exact_solution.n_components() == field.first + field.n_components;
    sizes.push_back(field.name + " has " + std::to_string(field.n_components));
  }
  if (!ends_with_a_field)
    exact_solution.entry().refuse(
        "found " + std::to_string(exact_solution.n_components()) +
        " expressions, but each field that is given needs all its components: " +
        join(sizes, ", ") + ".");
}

Positions Problem::sample_points(int coarse_cell) const {
  const CellShape shape = mesh.shape(coarse_cell);
  return MappedPoints(shape, cell_grid(dim(), sample_nodes())).positions(shape.origin);
}

} // namespace dpgstar
