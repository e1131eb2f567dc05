#include <dpgstar/base/text.h>
#include <dpgstar/study/run_setup.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace dpgstar {

Declarations all_declarations() {
  Declarations declarations{
      {"Mesh/Initial refinements", "0", Pattern::integer(0, 15),
       "Uniform refinements before cycle 0."},
      {"Discretization/Method", "dpg",
       Pattern::choice(
           {"dpg", "dpg*", "fosls", "ll*", "inverse ll*", "single stage", "two stage", "galerkin"}),
       "How the problem is solved. With dpg* the solution lies in the test space, and its "
       "indicator is Dual indicator. galerkin is the plain baseline, without indicators."},

      {"Discretization/Order", "2", Pattern::integer(1, highest_order(2)),
       "p at the start: the fields and the fluxes have the degree p - 1, and the traces p. At most "
       "6 in 3D."},
      {"Adaptivity/Cycles", "12", Pattern::integer(0, 10000), "At most this many refinements."},
      {"Adaptivity/Maximum dofs", "1e6", Pattern::real(0, 2e9),
       "The run stops after the first cycle with more."},
      {"Adaptivity/Estimate goal error", "false", Pattern::boolean(),
       "By a solve at one order more. A Tolerance turns it on."},
      {"Adaptivity/Tolerance", "0", Pattern::real(0, HUGE_VAL),
       "Absolute, on the goal: the run stops once its error is taken to be below this. 0 for "
       "none."},
      {"Output/Slice", "", Pattern::text(),
       "In 3D, the z of the plane that the report shows. Empty: the middle."},
      {"Output/Condition numbers", "false", Pattern::boolean(),
       "Adds that of the condensed and diagonally scaled A to the history, and its root, which is "
       "that of the whitened matrix."},
      {"Output/Graphics", "last", Pattern::choice({"last", "every", "none"}),
       "For which cycles to write VTU files."}};
  Problem::declare(declarations);
  ElementSettings::declare(declarations);
  SolverSettings::declare(declarations);
  NewtonSettings::declare(declarations);
  ConformingSettings::declare(declarations);
  declare_goals(declarations);
  Constraint::declare(declarations);
  SampleCurve::declare(declarations);
  RefinementManager::declare(declarations);
  DualIndicators::declare(declarations, "Adaptivity/Dual indicator", "explicit",
                          "eta*_K, the error indicator of the dual problem.");

  const std::vector<std::string> sections{
      "Dimension",   "Mesh",  "Equation",       "Boundary conditions",
      "Constraints", "Goal",  "Discretization", "Adaptivity",
      "Solver",      "Output"};
  const auto place = [&](const Declaration &declaration) {
    const std::string &path = declaration.path;
    return std::pair(std::find(sections.begin(), sections.end(), path.substr(0, path.find('/'))),
                     std::count(path.begin(), path.end(), '/'));
  };
  std::stable_sort(declarations.begin(), declarations.end(),
                   [&](const auto &a, const auto &b) { return place(a) < place(b); });
  return declarations;
}

namespace {

Problem read_problem(const Parameters &parameters, const std::optional<CoarseMesh> &mesh) {
  // Before the mesh is made, which can take a while.
  if (const Entry order = parameters["Discretization/Order"];
      order.integer() > highest_order(parameters["Dimension"].integer()))
    order.refuse("the highest order in 3D is " + std::to_string(highest_order(3)) + ".");
  return mesh ? Problem(parameters, *mesh) : Problem(parameters);
}

} // namespace

RunSetup::RunSetup(const Parameters &parameters, const std::optional<CoarseMesh> &mesh)
    : problem(read_problem(parameters, mesh)),

      initial_refinements(parameters["Mesh/Initial refinements"].integer()),
      order(parameters["Discretization/Order"].integer()),
      element(ElementSettings::read(parameters)), solver(SolverSettings::read(parameters)),
      constraints(Constraint::read(parameters, problem)), refinement(parameters, problem.symbols),
      tolerance(parameters["Adaptivity/Tolerance"].real()),
      cycles(parameters["Adaptivity/Cycles"].integer()),
      maximum_dofs(parameters["Adaptivity/Maximum dofs"].real()),
      graphics(parameters["Output/Graphics"].value),
      slice_height((problem.mesh.lower().z() + problem.mesh.upper().z()) / 2),
      samples(SampleCurve::read(parameters, problem)),
      reports_conditioning(parameters["Output/Condition numbers"].boolean()) {
  check_refined_size(parameters, static_cast<double>(problem.mesh.cells().size()));

  if (const Entry slice = parameters["Output/Slice"]; problem.dim() == 3 && !slice.value.empty()) {
    slice_height = problem.symbols.number(slice);
    if (slice_height < problem.mesh.lower().z() || slice_height > problem.mesh.upper().z())
      slice.refuse("this plane misses the mesh.");
  }
  choose_method(parameters);
  if (problem.survey.is_nonlinear)
    newton = NewtonSettings::read(parameters);
  if (!constraints.empty())
    constraint_weight = parameters["Discretization/Constraint weight"].real();
  read_goal(parameters);
  check_method(parameters);
  // Without the dual solution to correct it, CG's error enters the goal at first order.
  if (goal && !solves_dual())
    solver.share_of_eta /= 100;
}

void RunSetup::choose_method(const Parameters &parameters) {
  const std::string name = parameters["Discretization/Method"].value;
  method = name == "dpg*" ? Method::dpg_star : name == "galerkin" ? Method::galerkin : Method::dpg;
  const std::optional<ConformingSettings> settings = ConformingSettings::read(parameters);
  // FOSLS is DPG on the strong form, where the equation has one.
  if (!settings || (element.form == WeakForm::strong && !problem.survey.is_nonlinear &&
                    has_conforming_forms(*problem.equation)))
    return;
  method = Method::conforming;
  conforming = *settings;
  if (std::exchange(element.form, WeakForm::none) == WeakForm::strong)
    element.enrichment = 0;
}

void RunSetup::check_least_squares(const Parameters &parameters) const {
  const Entry entry = parameters["Discretization/Method"];
  if (refinement.uses_dual() || estimates_goal_error)
    entry.refuse("this method solves no dual problem, so goal-oriented marking, the goal error "
                 "estimate and a Tolerance need Method = dpg.");
  if (parameters["Goal/Type"].value == "boundary integral")
    entry.refuse(
        "this method has no interface variables, so a boundary integral needs Method = dpg.");
  if (solver.type == SolverType::qr || solver.in_single_precision || reports_conditioning)
    entry.refuse("QR, single precision and the condition numbers are not for this method.");
  if (element.test_pieces > 1 &&
      (!refinement.is_uniform() || parameters["Adaptivity/Refinement"].value != "h"))
    parameters["Discretization/Test mesh"].refuse(
        "a refined test mesh needs uniform refinement in h.");
  if (conforming.method == ConformingMethod::inverse_ll_star && element.enrichment == 0 &&
      element.test_pieces == 1)
    parameters["Discretization/Enrichment"].refuse(
        "inverse ll* needs more test functions than fields: at least 1, or Test mesh = refined.");
}

void RunSetup::read_goal(const Parameters &parameters) {
  const auto &make = Goals::get(parameters["Goal/Type"].value).make;
  const bool has_goal = parameters["Goal/Type"].value != "none";
  estimates_goal_error = tolerance > 0 || parameters["Adaptivity/Estimate goal error"].boolean();
  if (!has_goal && refinement.uses_dual())
    parameters["Adaptivity/Marking"].refuse("goal-oriented marking needs a goal. Set Goal/Type.");
  if (!has_goal && estimates_goal_error)
    parameters[tolerance > 0 ? "Adaptivity/Tolerance" : "Adaptivity/Estimate goal error"].refuse(
        "this needs a goal. Set Goal/Type.");
  // SMR is the baseline for the cost, so it does no dual work. The other indicators need L* v in
  // L2.
  if (method == Method::dpg_star ||
      (has_goal && method == Method::dpg &&
       (refinement.uses_dual() || (refinement.is_uniform() && constraints.empty()))))
    dual_indicator = DualIndicators::get(element.form == WeakForm::ultraweak
                                             ? parameters["Adaptivity/Dual indicator"].value
                                             : "implicit")
                         .make(parameters);
  if (!has_goal)
    return;
  goal = make(parameters, problem, parameters["Goal/Weight"]);
  weight_origin = parameters["Goal/Weight"].origin();
  if (const Entry exact = parameters["Goal/Exact value"]; !exact.value.empty())
    exact_goal = problem.symbols.number(exact);
  if (method == Method::dpg && dual_indicator && !parameters["Goal/Marking weight"].value.empty())
    marking_goal = make(parameters, problem, parameters["Goal/Marking weight"]);
}

void RunSetup::check_method(const Parameters &parameters) const {
  if (element.local_conservation) {
    const Entry entry = parameters["Discretization/Local conservation"];
    if (method != Method::dpg)
      entry.refuse("this needs Method = dpg.");
    if (problem.variables().conserved.empty())
      entry.refuse("this equation declares no conservation law.");
    if (element.constraint_weight > 1e4 && solver.type != SolverType::qr)
      parameters["Discretization/Constraint weight"].refuse(
          "the normal equations lose its square in accuracy. Above 1e4, local conservation needs "
          "Solver/Type = qr.");
    if (solver.in_single_precision && element.has_multipliers())
      entry.refuse("in single precision this needs a Constraint weight.");
  }
  if (method == Method::dpg && element.enrichment == 0)
    parameters["Discretization/Enrichment"].refuse(
        "DPG needs at least 1: without enrichment its matrix is singular and its "
        "fluxes are not determined. Only Method = dpg* can do with 0.");
  if (method != Method::dpg && !problem.boundary_conditions.impedances().empty())
    problem.boundary_conditions.impedances().front().value.entry().refuse(
        "an impedance needs Method = dpg.");
  if (method == Method::dpg_star)
    check_dpg_star(parameters);
  else if (method == Method::conforming)
    check_least_squares(parameters);
  if (element.form != WeakForm::ultraweak && method != Method::conforming)
    check_conforming(parameters);
  if (!constraints.empty())
    check_constraints();
}

void RunSetup::check_constraints() const {
  if (problem.free_constant)
    constraints.front().entry.refuse(
        "the boundary conditions leave a constant free, which is settled by zero mean. Constraints "
        "need a problem with one solution.");
  if (method != Method::dpg || problem.survey.is_nonlinear || element.has_multipliers() ||
      solves_dual())
    constraints.front().entry.refuse(
        "constraints need Method = dpg and a linear equation. They do not go with "
        "goal-oriented marking, the goal error estimate, or the multipliers of Local "
        "conservation.");
}

void RunSetup::check_conforming(const Parameters &parameters) const {
  const Entry entry = parameters[method == Method::galerkin ? "Discretization/Method"
                                                            : "Discretization/Formulation"];
  if (method == Method::dpg_star || problem.survey.is_nonlinear)
    entry.refuse(std::string(method == Method::dpg_star ? "DPG*" : "a nonlinear equation") +
                 " needs the ultraweak formulation.");
  if (problem.source.n_components() > problem.variables().tests.front().n_components)
    entry.refuse("a source in the further equations needs the ultraweak formulation.");
  try {
    formulation();
  } catch (const DataError &error) {
    entry.refuse(error.what());
  }
  if (method != Method::galerkin)
    return;
  if (!refinement.is_uniform() || refinement.uses_decay() || estimates_goal_error)
    entry.refuse(
        "Galerkin's method has no estimates, so it needs uniform marking and no Tolerance.");
  if (parameters["Goal/Type"].value == "boundary integral")
    entry.refuse("a Galerkin solution has no fluxes, so a boundary integral needs Method = dpg.");
  if (solver.type == SolverType::cg || solver.type == SolverType::qr)
    entry.refuse("Galerkin's method needs the direct solver.");
}

void RunSetup::check_dpg_star(const Parameters &parameters) const {
  const Entry enrichment = parameters["Discretization/Enrichment"];
  const Entry name = parameters["Discretization/Method"];
  if (!problem.equation->adjoint() || problem.survey.is_nonlinear)
    name.refuse("this equation has no statement for DPG*.");
  if (problem.free_constant &&
      (problem.free_constant->balanced_test < 0 || element.enrichment == 0))
    name.refuse(
        "with only fluxes prescribed, DPG* needs enrichment and an equation without advection.");
  if (estimates_goal_error)
    name.refuse("the goal error estimate, and so a Tolerance, needs Method = dpg.");
  if (parameters["Goal/Type"].value == "boundary integral")
    name.refuse(
        "a DPG* solution has no interface variables, so a boundary integral needs Method = dpg.");
  if (element.enrichment == 0 &&
      (problem.dim() == 3 || refinement.uses_dual() || solver.type == SolverType::cg ||
       solver.type == SolverType::qr || solver.in_single_precision || reports_conditioning))
    enrichment.refuse("0 works only in 2D, with the direct solver in double precision, and without "
                      "goal-oriented marking or condition numbers.");
}

Formulation RunSetup::formulation() const {
  if (method == Method::dpg_star)
    return {problem.equation->adjoint(), problem, element};
  Formulation result(reformulate(problem.equation, element.form, problem.survey.pattern), problem,
                     element);
  if (!result.variables().conforming.empty())
    result.least_test_scales.setConstant(result.variables().n_tests(), HUGE_VAL);
  return result;
}

bool RunSetup::solves_dual() const {
  if (method == Method::dpg_star)
    return refinement.uses_dual();
  return dual_indicator || estimates_goal_error;
}

std::vector<std::string> RunSetup::extra_columns() const {
  std::vector<std::string> names = goal ? goal->extra_columns() : std::vector<std::string>();
  if (reports_conditioning)
    names.insert(names.end(), {"condition_normal", "condition_whitened"});
  return names;
}

double RunSetup::bytes_per_cell(int cell_order) const {
  const Variables &variables = problem.variables();
  const auto at_order = [&](int p, int n_loads) {
    const double n_tests = TestBasis(variables, p + element.enrichment).size();
    const double n_interfaces = InterfaceLayout(variables, p).size();
    // The cells of a nonlinear problem each have their own condensed matrix.
    return 8 * ((3 * n_tests + 6 * n_interfaces) * n_loads +
                n_interfaces * (8 + (problem.survey.is_nonlinear ? n_interfaces : 0)));
  };
  constexpr double mesh_bytes = 3000;
  return mesh_bytes + at_order(cell_order, solves_dual() ? 2 : 1) +
         (estimates_goal_error ? at_order(cell_order + 1, 2) : 0);
}

} // namespace dpgstar
