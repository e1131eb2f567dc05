#include <dpgstar/base/errors.h>
#include <dpgstar/base/text.h>
#include <dpgstar/problem/free_constant.h>
#include <dpgstar/problem/problem.h>

#include <limits>

namespace dpgstar {
namespace {

Symbols read_symbols(const Parameters &parameters, const NamedSets &regions = {}) {
  Symbols symbols =
      Symbols::read(parameters["Dimension"].integer(), parameters["Equation/Constants"]);
  symbols.regions = regions;
  return symbols;
}

CoarseMesh read_mesh(const Parameters &parameters) {
  const Symbols symbols = read_symbols(parameters);
  Entry at_work = parameters["Mesh/Geometry"];
  try {
    CoarseMesh mesh = Geometries::get(at_work.value).make(parameters, symbols);
    at_work = parameters["Mesh/Circles"];
    for (const std::string &circle : split(at_work.value, ';')) {
      const std::size_t colon = circle.rfind(':');
      if (colon == std::string::npos)
        at_work.refuse("cannot read '" + circle +
                       "'. Write a boundary and its centre, as in 'hole: 0.5, 0'.");
      mesh.add_sphere(mesh.boundaries.find_all(trim(circle.substr(0, colon)), at_work),
                      symbols.point({at_work.path, circle.substr(colon + 1), at_work.location}));
    }
    return mesh;
  } catch (const DataError &error) {
    at_work.refuse(error.what());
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
      {{"Mesh/Circles", "", Pattern::text(),
        "Boundaries that are circles, or spheres in 3D, each with its centre: 'cylinder: 0.2, 0.2; "
        "hole: 1, 0'."},
       {"Equation/Constants", "", Pattern::text(),
        "Names for every expression to use, such as 'a=1, b=2'."},
       {"Equation/Source", "0", Pattern::text(),
        "The right-hand side f, in x, y and z. In any expression, in(name) is 1 in that region of "
        "the mesh, and else 0."},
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
    : mesh(std::move(coarse_mesh)), symbols(read_symbols(parameters, mesh.regions)),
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
  for_each_sampled_form([&](const CellForm &form) {
    least_test_scales =
        least_test_scales.cwiseMin(form.test_scales.colwise().minCoeff().transpose());
  });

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
  free_constant = settle_free_constant(*this);
}

void Problem::for_each_sampled_form(const std::function<void(const CellForm &)> &visit) const {
  for (int c = 0;
       c < (equation->has_constant_coefficients() ? 1 : static_cast<int>(mesh.cells().size()));
       ++c) {
    const CellShape shape = mesh.shape(c, 4);
    const Positions points =
        shape.offsets_at(cell_grid(dim(), sample_nodes())).colwise() + shape.origin;
    // This call refuses a coefficient that is zero and must not be.
    if (!equation->has_constant_coefficients())
      equation->cell_form_at(points, equation->coefficients_at(points, shape.region), length);
    visit(equation->cell_form_at(points, equation->possible_coefficients_at(points, shape.region),
                                 length));
  }
}

} // namespace dpgstar
