#include "problem/problem.h"

#include "base/text.h"
#include "equations/box_sides.h"
#include "equations/inertia.h"
#include "formulas/parser.h"
#include "formulas/spelling.h"
#include "formulas/vocabulary.h"
#include "mesh/cell_parts.h"
#include "problem/axis.h"
#include "problem/exact_jumps.h"
#include "problem/exact_shapes.h"
#include "problem/first_guess.h"
#include "problem/free_modes.h"
#include "problem/layer_shape.h"
#include "problem/well_posedness.h"

#include <dpgstar/base/errors.h>

#include <algorithm>
#include <limits>

namespace dpgstar {
namespace {

Symbols read_symbols(const Parameters &parameters, bool seeks_best_fields = false) {
  Symbols symbols =
      Symbols::read(parameters["Dimension"].integer(), parameters["Equation/Constants"]);
  symbols.is_axisymmetric = parameters["Mesh/Coordinates"].value == "axisymmetric";
  symbols.seeks_best_fields = seeks_best_fields;
  return Vocabulary::extend(symbols, parameters);
}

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

Symbols on_mesh(Symbols symbols, const CoarseMesh &mesh, const Parameters &parameters) {
  symbols.regions = mesh.regions;
  symbols.diameter = (mesh.upper() - mesh.lower()).norm();
  const std::vector<Entry> &given = parameters.given();
  if (std::any_of(given.begin(), given.end(), [](const Entry &entry) {
        return starts_with(entry.path, "Equation/Matched layer/");
      }))
    symbols.box_sides = std::make_shared<const BoxSides>(box_sides_of(mesh));
  return symbols;
}

CoarseMesh read_geometry(const Parameters &parameters) {
  const Entry name = parameters["Mesh/Geometry"];
  const auto given = [&](const std::string &path) {
    return std::find_if(parameters.given().begin(), parameters.given().end(),
                        [&](const Entry &any) { return any.path == path && !any.value.empty(); });
  };
  if (given("Mesh/File") != parameters.given().end() &&
      given(name.path) == parameters.given().end())
    given("Mesh/File")->refuse("to read this file, set Mesh/Geometry = file.");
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

/// What the equation puts on the right-hand side, beside the user's source.
Formulas own_source(const Parameters &parameters, const Symbols &symbols,
                    const Equation &equation) {
  if (const TextEquation *text = TextEquation::of(equation))
    return text->data();
  Entry entry = parameters["Equation/Source"];
  entry.value = join(equation.own_source(), "; ");
  return parse(entry, symbols);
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
  const Formulas own = own_source(parameters, symbols, *exact.equation);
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

FormSurvey first_survey(const Problem &problem, const Entry &name) {
  const TextEquation *text = TextEquation::of(*problem.equation);
  return text != nullptr ? FormSurvey(*text)
                         : FormSurvey(*problem.equation, problem.mesh, problem.length, name);
}

/// Finds the start, and gives a flow or an equation from text its sizes.
void take_first_guess(Problem &problem, const Entry &name) {
  if (const auto *flow = dynamic_cast<const Inertial *>(problem.equation.get());
      flow != nullptr && problem.survey.is_nonlinear)
    problem.equation = flow->at_speed(widest_prescribed_range(problem));
  const TextEquation *text = TextEquation::of(*problem.equation);
  const bool has_laws = problem.boundary_conditions.has_nonlinear_laws();
  if (text == nullptr && !has_laws)
    return;
  problem.survey.is_nonlinear = problem.survey.is_nonlinear || has_laws;
  const FirstGuess guess = first_guess(problem);
  problem.start = guess.start;
  if (text == nullptr)
    return;
  const std::shared_ptr<const TextEquation> sized = text->with_sizes(guess.sizes);
  problem.equation = sized;
  problem.survey = FormSurvey(*sized, problem.mesh, problem.length, problem.start, name);
  problem.survey.is_nonlinear = problem.survey.is_nonlinear || has_laws;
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

Problem::Problem(const Parameters &parameters, const std::optional<CoarseMesh> &own_mesh,
                 bool seeks_best_fields)
    : Problem(
          with_axis(with_exact_shapes(own_mesh ? *own_mesh : read_geometry(parameters), parameters),
                    parameters["Mesh/Coordinates"]),
          parameters, read_symbols(parameters, seeks_best_fields)) {}

Problem::Problem(const Problem &other, const Parameters &parameters)
    : Problem(other.mesh, parameters, read_symbols(parameters, other.symbols.seeks_best_fields)) {}

Problem::Problem(CoarseMesh complete, const Parameters &parameters, Symbols own_symbols)
    : mesh(std::move(complete)), symbols(on_mesh(std::move(own_symbols), mesh, parameters)),
      equation(read_equation(parameters, symbols)), length(read_length(parameters, mesh)),
      has_given_length(parameters["Discretization/Length scale"].real() > 0),
      survey(first_survey(*this, parameters["Equation/Name"])),
      exact_fields(read_exact_solution(parameters, symbols, variables()), equation, survey,
                   own_source(parameters, symbols, *equation)),
      source(read_source(parameters, symbols, exact_fields)),
      exact_solution(is_manufactured(parameters, symbols) ? exact_fields.all()
                                                          : exact_fields.given),
      exact_where(parameters["Equation/Exact where"], symbols, 1),
      boundary_conditions(parameters, symbols, equation, mesh, exact_fields),
      start(parameters["Equation/Name"], dim(), Formulas(variables().n_fields())) {
  check_definitions(symbols_with_fields(true));
  take_first_guess(*this, parameters["Equation/Name"]);
  mesh.periodicity = boundary_conditions.periodicity();
  if (is_manufactured(parameters, symbols))
    check_exact_jumps(*this);
  check_inflow(*this);
  check_periodic_traces(*this);
  check_layer_shape(*this, parameters);
  warn_of_kinks(boundary_conditions, mesh);
  settle_free_modes(*this);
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
