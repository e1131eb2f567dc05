#include "problem/problem.h"

#include "base/text.h"
#include "problem/axis.h"
#include "problem/exact_shapes.h"
#include "problem/free_modes.h"
#include "problem/well_posedness.h"

#include <dpgstar/base/errors.h>

#include <limits>

namespace dpgstar {
namespace {

Symbols read_symbols(const Parameters &parameters, const NamedSets &regions = {},
                     bool seeks_best_fields = false) {
  Symbols symbols =
      Symbols::read(parameters["Dimension"].integer(), parameters["Equation/Constants"]);
  symbols.regions = regions;
  symbols.is_axisymmetric = parameters["Mesh/Coordinates"].value == "axisymmetric";
  symbols.seeks_best_fields = seeks_best_fields;
  return symbols;
}

CoarseMesh read_geometry(const Parameters &parameters) {
  const Entry name = parameters["Mesh/Geometry"];
  try {
    return Geometries::get(name.value).make(parameters, read_symbols(parameters));
  } catch (const DataError &error) {
    name.refuse(error.what());
  }
}

/// Refuses an expression that stops in the middle of a variable.
void check_ends_with_a_variable(const Expression &expression,
                                const std::vector<Variable> &variables, const std::string &what) {
  std::vector<std::string> sizes;
  for (const Variable &variable : variables) {
    if (expression.n_components() == variable.first + variable.n_components)
      return;
    sizes.push_back(variable.name + " has " + std::to_string(variable.n_components));
  }
  expression.entry().refuse("found " + std::to_string(expression.n_components()) +
                            " expressions, but each " + what +
                            " that is given needs all its components: " + join(sizes, ", ") + ".");
}

std::shared_ptr<const Equation> read_equation(const Parameters &parameters,
                                              const Symbols &symbols) {
  const std::string name = parameters["Equation/Name"].value;
  std::shared_ptr<const Equation> equation = Equations::get(name).make(parameters, symbols);
  if (symbols.is_axisymmetric && !equation->knows_axisymmetry())
    parameters["Mesh/Coordinates"].refuse("the equation '" + name + "' has no axisymmetric form.");
  return equation;
}

/// The user's source, and what the equation adds to it.
Expression read_source(const Parameters &parameters, const Symbols &symbols,
                       const Equation &equation) {
  const std::vector<Variable> &tests = equation.variables().tests;
  Entry entry = for_all_components(parameters["Equation/Source"], "0", tests.front().n_components);
  Expression given(entry, symbols);
  check_ends_with_a_variable(given, tests, "test function");
  const std::vector<std::string> own = equation.own_source();
  if (own.empty())
    return given;
  std::vector<std::string> terms = split(entry.value, ';');
  terms.resize(std::max(terms.size(), own.size()), "0");
  for (std::size_t c = 0; c < own.size(); ++c)
    terms[c] = join({"(", terms[c], ") + (", own[c], ")"}, "");
  entry.value = join(terms, "; ");
  return {entry, symbols};
}

double read_length(const Parameters &parameters, const CoarseMesh &mesh) {
  const double length = parameters["Discretization/Length scale"].real();
  return length > 0 ? length : mesh.shortest_side();
}

} // namespace

void Problem::declare(Declarations &declarations) {
  declarations.push_back({"Dimension", "3", Pattern::integer(2, 3), "Of the domain."});
  Geometries::declare(declarations, "Mesh/Geometry", "box", "The domain.");
  Equations::declare(declarations, "Equation/Name", "poisson", "The PDE.");
  declare_exact_shapes(declarations);
  declarations.insert(
      declarations.end(),
      {{"Mesh/Coordinates", "cartesian", Pattern::choice({"cartesian", "axisymmetric"}),
        "'axisymmetric' takes a 2D mesh for the section of a body of revolution: x is the radius, "
        "and y the axis."},
       {"Equation/Constants", "", Pattern::text(),
        "Names for every expression to use, such as 'a=1, b=2'."},
       {"Equation/Source", "0", Pattern::text(),
        "The right-hand side f, in x, y and z. Further components go to the further equations of a "
        "system. In any expression, in(name) is 1 in that region of "
        "the mesh, and else 0."},
       {"Equation/Exact solution", "", Pattern::text(),
        "If known: the components of the fields in order, separated by ';'. Later fields may be "
        "left out."},
       {"Equation/Exact where", "1", Pattern::text(),
        "The errors of the fields are taken where this is true, such as inside a matched layer."},
       {"Discretization/Length scale", "0",
        Pattern::real(0, std::numeric_limits<double>::infinity()),
        "Scales the test norm and the dual indicators. 0: the shortest side of the mesh's bounding "
        "box, stretched where the problem needs it."}});
  BoundaryConditions::declare(declarations);
}

Problem::Problem(const Parameters &parameters, const std::optional<CoarseMesh> &own_mesh,
                 bool seeks_best_fields)
    : Problem(
          with_axis(with_exact_shapes(own_mesh ? *own_mesh : read_geometry(parameters), parameters),
                    parameters["Mesh/Coordinates"]),
          parameters, seeks_best_fields) {}

Problem::Problem(const Problem &other, const Parameters &parameters)
    : Problem(other.mesh, parameters, other.symbols.seeks_best_fields) {}

Problem::Problem(CoarseMesh complete, const Parameters &parameters, bool seeks_best_fields)
    : mesh(std::move(complete)), symbols(read_symbols(parameters, mesh.regions, seeks_best_fields)),
      equation(read_equation(parameters, symbols)),
      source(read_source(parameters, symbols, *equation)),
      exact_solution(parameters["Equation/Exact solution"], symbols),
      exact_where(parameters["Equation/Exact where"], symbols, 1),
      boundary_conditions(parameters, symbols, equation, mesh),
      length(read_length(parameters, mesh)),
      has_given_length(parameters["Discretization/Length scale"].real() > 0),
      survey(*equation, mesh, length, parameters["Equation/Name"]) {
  if (exact_solution.n_components() > 0)
    check_ends_with_a_variable(exact_solution, variables().fields, "field");
  mesh.periodicity = boundary_conditions.periodicity();
  check_inflow(*this);
  check_periodic_traces(*this);
  warn_of_kinks(boundary_conditions, mesh);
  settle_free_modes(*this);
}

} // namespace dpgstar
