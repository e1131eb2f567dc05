#include "problem/problem.h"

#include "base/text.h"
#include "coarse/cell_parts.h"
#include "equations/box_sides.h"
#include "formulas/parser.h"
#include "formulas/spelling.h"
#include "formulas/vocabulary.h"
#include "geometries/axis.h"
#include "geometries/exact_shapes.h"
#include "problem/analysis.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/mesh/geometries.h>

#include <algorithm>
#include <limits>

namespace dpgstar {
namespace {

BoxSides box_sides_of(const CoarseMesh &mesh) {
  const int dim = mesh.dim();
  BoxSides box{mesh.lower(), mesh.upper(), mesh.boundaries, {}};
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c)
    for (int face = 0; face < 2 * dim; ++face)
      if (const int id = mesh.boundary_id(c, face); id >= 0 && id != mesh.axis_id) {
        const CellShape shape = mesh.shape(c, 2);
        const Positions points =
            shape.offsets_at(face_grid(dim, face, {0, 0.5, 1})).colwise() + shape.origin;
        int found = -1;
        for (int side = 0; side < 2 * dim; ++side)
          if ((points.row(side / 2).array() - (side % 2 == 0 ? box.lower : box.upper)[side / 2])
                  .abs()
                  .maxCoeff() < 1e-6 * shape.extent())
            found = side;
        box.faces[id].push_back({found, shape.origin + shape.nodes.rowwise().mean(), shape.region});
      }
  return box;
}

Symbols on_mesh(Symbols symbols, const std::shared_ptr<const CoarseMesh> &mesh) {
  symbols.regions = mesh->regions;
  symbols.diameter = (mesh->upper() - mesh->lower()).norm();
  symbols.box_sides = [mesh,
                       known = std::make_shared<std::optional<BoxSides>>()]() -> const BoxSides & {
    return *known ? **known : known->emplace(box_sides_of(*mesh));
  };
  return Vocabulary::remembering(symbols);
}

CoarseMesh read_geometry(const Parameters &parameters, const Symbols &symbols) {
  const Entry name = parameters["Mesh/Geometry"];
  const auto given = [&](const std::string &path) {
    return std::find_if(parameters.given().begin(), parameters.given().end(),
                        [&](const Entry &any) { return any.path == path && !any.value.empty(); });
  };
  if (given("Mesh/File") != parameters.given().end() &&
      given(name.path) == parameters.given().end())
    given("Mesh/File")->refuse("to read this file, set Mesh/Geometry = file.");
  try {
    return Geometries::get(name.value).make(parameters, symbols);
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

bool is_manufactured(const Parameters &parameters, const Symbols &symbols) {
  return is_keyword(parameters["Equation/Source"].value, "manufactured", symbols);
}

Expression read_source(const Parameters &parameters, const Symbols &symbols,
                       const ExactFields &exact) {
  const std::vector<Variable> &tests = exact.equation->variables().tests;
  const Entry entry =
      for_all_components(parameters["Equation/Source"], "0", tests.front().n_components);
  if (is_manufactured(parameters, symbols)) {
    if (exact.given.n_components() == 0)
      entry.refuse("a manufactured source needs Equation/Exact solution.");
    return exact.source(entry);
  }
  Expression given(entry, symbols);
  check_ends_with_a_variable(given, tests, "test function");
  const Formulas own = exact.equation->own_source();
  Formulas terms = given.formulas();
  terms.resize(std::max(terms.size(), own.size()));
  for (std::size_t c = 0; c < own.size(); ++c)
    terms[c] = terms[c] + own[c];
  // A fault at a point is as a rule in the one source that the user has written.
  const std::vector<Entry> &entries = parameters.given();
  const auto written = std::find_if(entries.begin(), entries.end(), [](const Entry &any) {
    return starts_with(any.path, "Equation/") && any.value != "0" &&
           any.path.substr(any.path.rfind('/')) == "/Source";
  });
  return {given.is_zero() && written != entries.end() ? *written : entry, symbols.dim, terms};
}

Expression read_exact_solution(const Parameters &parameters, const Symbols &symbols,
                               const Variables &variables) {
  Expression exact(parameters["Equation/Exact solution"], symbols);
  if (exact.n_components() > 0)
    check_ends_with_a_variable(exact, variables.fields, "field");
  return exact;
}

/// What the entries say on this mesh, not yet analyzed. The entries that it reads count as read in
/// `parameters`, and not in their copy.
Problem stated(const Parameters &parameters, const std::shared_ptr<const Parameters> &copy,
               std::shared_ptr<const CoarseMesh> mesh, const Symbols &symbols) {
  const Entry name = parameters["Equation/Name"];
  const std::shared_ptr<const Equation> equation = read_equation(parameters, symbols);
  const double given_length = parameters["Discretization/Length scale"].real();
  const double length = given_length > 0 ? given_length : mesh->shortest_side();
  const FormSurvey survey = equation->laws() != nullptr
                                ? FormSurvey(*equation, *equation->laws())
                                : FormSurvey(*equation, *mesh, length, name);
  const ExactFields exact(read_exact_solution(parameters, symbols, equation->variables()), equation,
                          survey);
  const Expression source = read_source(parameters, symbols, exact);
  const Expression solution = is_manufactured(parameters, symbols) ? exact.all() : exact.given;
  const Expression where(parameters["Equation/Exact where"], symbols, 1);
  const BoundaryConditions conditions(parameters, symbols, equation, *mesh, exact);
  if (conditions.periodicity()) {
    const auto joined = std::make_shared<CoarseMesh>(*mesh);
    joined->periodicity = conditions.periodicity();
    mesh = joined;
  }
  return {copy,
          mesh,
          *mesh,
          symbols,
          equation,
          length,
          given_length > 0,
          survey,
          exact,
          source,
          solution,
          where,
          conditions,
          ProblemData(source, equation, conditions),
          Expression(name, symbols.dim, Formulas(equation->variables().n_fields()))};
}

} // namespace

void declare_problem(Declarations &declarations) {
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
        "system. 'manufactured' derives it, and the fields that are left out, from Exact solution. "
        "In any expression, in(name) is 1 in that region of "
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
  Vocabulary::declare(declarations);
  BoundaryConditions::declare(declarations);
}

Problem read_problem(const Parameters &parameters, const std::optional<CoarseMesh> &own_mesh,
                     bool seeks_best_fields) {
  Symbols symbols = Vocabulary::extend(
      Symbols::read(parameters["Dimension"].integer(), parameters["Equation/Constants"]),
      parameters);
  symbols.is_axisymmetric = parameters["Mesh/Coordinates"].value == "axisymmetric";
  symbols.seeks_best_fields = seeks_best_fields;
  const auto mesh = std::make_shared<const CoarseMesh>(
      with_axis(with_exact_shapes(own_mesh ? *own_mesh : read_geometry(parameters, symbols),
                                  parameters, symbols),
                parameters["Mesh/Coordinates"]));
  const Problem problem = stated(parameters, std::make_shared<const Parameters>(parameters), mesh,
                                 on_mesh(symbols, mesh));
  check_definitions(problem.symbols_with_fields(true));
  return analyzed(problem);
}

Problem Problem::with_symbols(const Symbols &changed) const {
  return analyzed(stated(*entries, entries, shared_mesh, changed));
}

Problem Problem::with_constants(const std::map<std::string, double> &values) const {
  return with_symbols(with_values(symbols, values, (*entries)["Equation/Constants"]));
}

Symbols Problem::symbols_with_fields(bool is_on_surface) const {
  Symbols all = is_on_surface ? symbols.on_boundary() : symbols;
  std::vector<std::string> &names = all.arguments;
  const auto add = [&](const std::vector<Variable> &family) {
    for (const Variable &variable : family)
      for (int c = 0; c < variable.n_components; ++c) {
        const std::string name = as_identifier(variable.component_name(c));
        names.push_back(std::count(names.begin(), names.end(), name) > 0 ? Symbols::hidden + name
                                                                         : name);
      }
  };
  if (is_on_surface)
    add(variables().interfaces);
  add(variables().fields);
  return all;
}

} // namespace dpgstar
