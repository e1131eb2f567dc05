// The part of BoundaryConditions that reads the entries, and refuses those that do not fit.

#include "base/assertion.h"
#include "base/text.h"
#include "conditions/boundary_conditions.h"
#include "conditions/exact_condition.h"
#include "equations/absorber.h"
#include "equations/laws.h"
#include "formulas/calculus.h"
#include "formulas/spelling.h"
#include "formulas/vocabulary.h"

#include <algorithm>

namespace dpgstar {
namespace {

bool is_transport(const Variables &variables) {
  return variables.n_fields() == 1 && variables.n_interfaces() == 1 && !variables.is_trace(0);
}

bool is_vector(const Variable &variable, int dim) {
  return variable.n_components == (variable.is_complex() ? 2 : 1) * dim &&
         variable.suffixes.front().back() == 'x';
}

bool is_exact(const std::string &text, const Symbols &symbols) {
  return is_keyword(text, "exact", symbols);
}

std::vector<std::string> components_of(const Entry &value, const Variable &variable,
                                       const Symbols &symbols) {
  std::vector<std::string> texts =
      split(for_all_components(value, is_exact(value.value, symbols) ? value.value : "0",
                               variable.n_components)
                .value,
            ';');
  if (static_cast<int>(texts.size()) != variable.n_components)
    value.refuse("'" + variable.name + "' has " + std::to_string(variable.n_components) +
                 " component(s), but " + std::to_string(texts.size()) + " are given.");
  return texts;
}

Expression read_impedance(const Entry &entry, const Symbols &symbols, const Variables &variables,
                          const Variable &flux) {
  const int partner = variables.interface_components[flux.first].partner;
  if (variables.meets_tangential(flux.first) && partner > flux.first)
    entry.refuse("an impedance goes with Prescribe = " + variables.interface_of(partner).name +
                 ".");
  if (!variables.meets_tangential(flux.first) && (!variables.is_flux(flux.first) || partner < 0))
    entry.refuse("an impedance goes with a flux that has a trace, and '" + flux.name +
                 "' is none.");
  const bool is_complex = flux.is_complex();
  Expression value(entry, symbols, is_complex && split(entry.value, ';').size() > 1 ? 2 : 1);
  if (value.is_zero())
    entry.refuse("it is zero. Prescribe the trace instead.");
  return value;
}

/// By the ids that the faces have, whatever a reader has made of the names.
std::map<int, std::string> labels_of_faces(const CoarseMesh &mesh) {
  std::map<int, std::string> labels = mesh.boundaries.labels();
  for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell)
    for (int face = 0; face < 2 * mesh.dim(); ++face)
      if (const int id = mesh.boundary_id(cell, face); id >= 0)
        DPGSTAR_ASSERT(labels.count(id) > 0,
                       "every boundary face has a name, and so belongs to 'all'");
  return labels;
}

} // namespace

void BoundaryConditions::declare(Declarations &declarations) {
  declarations.insert(
      declarations.end(),
      {{"Boundary conditions/*/Boundaries", "all", Pattern::text(),
        "Where this condition holds: names or ids, separated by commas, or 'all'."},
       {"Boundary conditions/*/Prescribe", "u", Pattern::text(),
        "An interface variable. A flux uses the normal out of the domain. For "
        "'transport' also u, which holds where b enters."},
       {"Boundary conditions/*/Value", "0", Pattern::text(),
        "One expression per component, in which nx, ny and nz are the outward normal. 'free' "
        "leaves a component open, and 'exact' takes it from the exact solution. A flux may name "
        "the "
        "traces there, as in -5.67e-8*u^4. For a periodic pair: the trace there minus the trace "
        "here."},
       {"Boundary conditions/*/Frame", "axes", Pattern::choice({"axes", "normal"}),
        "'normal' gives a vector by its normal component, and then its tangential ones. A fluid's "
        "traction is then the true one."},
       {"Boundary conditions/*/Periodic with", "", Pattern::text(),
        "The boundaries that are these after a translation, and are joined to them."},
       {"Boundary conditions/*/Impedance", "", Pattern::text(),
        "Z, for a flux: makes it Value plus its trace over Z. So a spring, or heat "
        "loss, has Z < 0. For a complex flux "
        "it may be 're; im'. For 'maxwell' it makes magnetic Value plus n x electric over Z."}});
}

BoundaryConditions::BoundaryConditions(const Parameters &parameters, const Symbols &symbols,
                                       const std::shared_ptr<const Equation> &equation,
                                       const CoarseMesh &mesh, const ExactFields &exact)
    : last(parameters["Mesh/Geometry"]) {
  const Setting setting{parameters, symbols.on_boundary(), equation, mesh, exact};
  std::vector<Periodicity::Pair> pairs;
  for (const std::string &name : parameters.subsections("Boundary conditions")) {
    const std::string section = "Boundary conditions/" + name + "/";
    last = parameters[section + "Boundaries"];
    const std::set<int> ids = mesh.boundaries.find_all(last.value, last);
    if (parameters[section + "Periodic with"].value.empty())
      read(setting, section, ids);
    else
      pairs.push_back(read_pair(setting, section, ids));
  }
  close_absorber(setting);
  add_axis(setting);
  free_rollers(setting);

  std::map<int, const Entry *> users;
  for (const Condition &condition : conditions)
    for (const int id : condition.boundary_ids)
      users[id] = &condition.value.entry();
  for (const Periodicity::Pair &pair : pairs)
    for (const std::set<int> *ids : {&pair.here, &pair.there})
      for (const int id : *ids)
        if (const auto [user, is_new] = users.emplace(id, &pair.entry); !is_new)
          pair.entry.refuse("the boundary '" + mesh.boundaries.labels().at(id) +
                            "' has two conditions. The other is " + user->second->origin() + ".");
  if (!pairs.empty())
    joined = std::make_shared<const Periodicity>(mesh, pairs);
  check_complete(setting);
}

void BoundaryConditions::read(const Setting &setting, const std::string &section,
                              std::set<int> ids) {
  const auto &[parameters, symbols, equation, mesh, exact] = setting;
  const Variables &variables = equation->variables();
  const Entry prescribed = parameters[section + "Prescribe"];
  const bool is_inflow =
      is_transport(variables) && folded(prescribed.value) == folded(variables.fields[0].name);
  const Variable &variable =
      is_inflow ? variables.interfaces[0]
                : find_variable(variables.interfaces, prescribed, "interface variables");
  const Entry value = parameters[section + "Value"];
  const std::vector<std::string> texts = components_of(value, variable, symbols);
  const Entry frame = parameters[section + "Frame"];
  const Entry impedance = parameters[section + "Impedance"];

  // The axis is no boundary of the body, and has its own conditions.
  if (ids.erase(mesh.axis_id) > 0 && ids.empty()) {
    for (int c = 0; c < variable.n_components; ++c)
      if (const bool is_held = is_vector(variable, 2) && c == 0;
          folded(texts[c]) != "free" && !is_exact(texts[c], symbols) &&
          (variables.is_trace(variable.first) != is_held ||
           !Expression({value.path, texts[c], value.location}, symbols, 1).is_zero()))
        value.refuse("this boundary is the axis, which takes no condition but that of symmetry. "
                     "Leave it out.");
    return;
  }
  const bool has_frame = frame.value == "normal";
  const bool is_tangential = variables.meets_tangential(variable.first);
  const int dim = variables.dim;
  if (has_frame && (!is_vector(variable, dim) || is_tangential ||
                    variables.interface_components[variable.first].partner < 0))
    frame.refuse("a frame is for a vector such as a displacement or a traction, and '" +
                 variable.name + "' is none.");
  for (int c = 0; c < variable.n_components && has_frame; c += dim)
    add_frame(setting, frame, variable.first + c, {texts.begin() + c, texts.begin() + c + dim},
              ids);
  std::vector<int> given;
  for (int c = 0; c < variable.n_components; ++c)
    if (folded(texts[c]) != "free")
      given.push_back(variable.first + c);
  if (is_tangential && static_cast<int>(given.size()) < variable.n_components)
    value.refuse("give all of '" + variable.name +
                 "', without 'free'. Only its part along the boundary counts.");
  std::optional<Impedance> wall;
  if (!impedance.value.empty())
    walls.push_back(wall.emplace(
        Impedance{given, ids, read_impedance(impedance, symbols, variables, variable),
                  has_frame ? variable.first : -1, nullptr, std::nullopt, is_tangential}));
  for (const int k : given) {
    const Entry entry{value.path, texts[k - variable.first], value.location};
    const int direction = has_frame ? (k - variable.first) % dim : -1;
    const bool may_have_law =
        variables.is_flux(k) && variables.interface_components[k].partner >= 0 && !has_frame;
    add(setting,
        {k, ids,
         is_exact(entry.value, symbols)
             ? exact_condition(entry, exact, {k, has_frame ? k - direction : -1, is_inflow, wall})
         : may_have_law ? read_flux(setting, entry, k, ids)
                        : Expression(entry, symbols, 1),
         is_inflow ? equation : nullptr, direction, wall && wall->is_weak});
  }
}

Expression BoundaryConditions::read_flux(const Setting &setting, const Entry &entry, int flux,
                                         const std::set<int> &ids) {
  const Variables &variables = setting.equation->variables();
  Symbols symbols = setting.symbols;
  for (const Variable &variable : variables.interfaces)
    for (int c = 0; c < variable.n_components; ++c)
      symbols.arguments.push_back((variables.is_trace(variable.first) ? "" : Symbols::hidden) +
                                  as_identifier(variable.component_name(c)));
  // The user has chosen the names of such an equation, and so knows of them.
  if (setting.equation->laws() == nullptr)
    symbols.let_constants_hide_arguments();
  Expression whole(entry, symbols, 1);
  const int first_trace = Formula::first_argument + variables.dim;
  if (whole.formulas()[0].last_variable() < first_trace)
    return whole;
  const auto [data, rest, is_linear] = split_off_data(whole.formulas()[0], first_trace);
  walls.push_back(
      {{flux}, ids, whole, -1, std::make_shared<FluxLaw>(entry, variables.dim, rest, is_linear)});
  return whole.with({data});
}

void BoundaryConditions::add(const Setting &setting, Condition condition) {
  const int partner =
      setting.equation->variables().interface_components[condition.component].partner;
  for (const int id : condition.boundary_ids)
    if (const int earlier =
            std::max(find_in_frame(id, condition.component), find_in_frame(id, partner));
        earlier >= 0)
      last.refuse("the boundary '" + setting.mesh.boundaries.labels().at(id) +
                  "' has two conditions. The other is " +
                  conditions[earlier].value.entry().origin() + ".");
  conditions.push_back(std::move(condition));
}

void BoundaryConditions::add_frame(const Setting &setting, const Entry &entry, int first,
                                   const std::vector<std::string> &texts,
                                   const std::set<int> &ids) {
  const Variables &variables = setting.equation->variables();
  const int partner = variables.interface_components[first].partner;
  const auto is_zero = [&](const std::string &text) {
    return folded(text) != "free" && !is_exact(text, setting.symbols) &&
           Expression({entry.path, text, entry.location}, setting.symbols, 1).is_zero();
  };
  if (variables.dim == 3 && !(is_zero(texts[1]) && is_zero(texts[2])) &&
      !(folded(texts[1]) == "free" && folded(texts[2]) == "free"))
    entry.refuse("a surface has no two tangents of its own, so both tangential components must be "
                 "0, or both 'free'.");
  const int trace = variables.is_trace(first) ? first : partner;
  auto frame = std::find_if(framed.begin(), framed.end(),
                            [&](const Frame &any) { return any.trace == trace; });
  if (frame == framed.end())
    frame = framed.insert(frame, {trace, first + partner - trace, {}});
  frame->boundary_ids.insert(ids.begin(), ids.end());
  frame_entry = frame_entry.value_or(entry);
}

/// What a roller leaves free has no load, unless another condition gives one.
void BoundaryConditions::free_rollers(const Setting &setting) {
  for (const Frame &frame : framed)
    for (const int id : frame.boundary_ids)
      for (int d = 0; d < setting.mesh.dim(); ++d) {
        const int index =
            std::max(find_in_frame(id, frame.trace + d), find_in_frame(id, frame.flux + d));
        if (index >= 0 && conditions[index].direction < 0)
          conditions[index].value.entry().refuse("another condition on '" +
                                                 setting.mesh.boundaries.labels().at(id) +
                                                 "' has Frame = normal, so this one needs it too.");
        const int other = find_in_frame(id, frame.trace + (d == 0 ? 1 : 0));
        if (index < 0 && other >= 0) {
          Entry zero = conditions[other].value.entry();
          zero.value = "0";
          conditions.push_back(
              {frame.flux + d, {id}, Expression(zero, setting.symbols, 1), nullptr, d});
        }
      }
}

/// Next to nothing reaches the walls behind it, so any condition without data will do there.
void BoundaryConditions::close_absorber(const Setting &setting) {
  const Absorber *layer = setting.equation->absorber();
  if (layer == nullptr)
    return;
  const Variable &first = setting.equation->variables().interfaces.front();
  Entry zero = layer->entry;
  zero.value = "0";
  for (const int id : layer->walls) {
    bool is_open = true;
    for (const Condition &condition : conditions)
      if (condition.boundary_ids.count(id) > 0) {
        is_open = false;
        if (!condition.value.is_zero())
          condition.value.entry().refuse(
              "the boundary '" + setting.mesh.boundaries.labels().at(id) +
              "' is behind the matched layer, which would swallow these data. Name the sides that "
              "have the layer in Equation/Matched layer/Boundaries.");
      }
    for (int k = 0; k < first.n_components && is_open; ++k)
      conditions.push_back({k, {id}, Expression(zero, setting.symbols, 1)});
  }
}

/// Nothing crosses the axis, and nothing on it moves outward.
void BoundaryConditions::add_axis(const Setting &setting) {
  const Variables &variables = setting.equation->variables();
  for (const Variable &trace : variables.interfaces)
    for (int c = 0;
         c < trace.n_components && variables.is_trace(trace.first) && setting.mesh.axis_id >= 0;
         ++c) {
      Entry zero = conditions.empty() ? last : entry();
      zero.value = "0";
      const int k = trace.first + c;
      conditions.push_back(
          {is_vector(trace, 2) && c == 0 ? k : variables.interface_components[k].partner,
           {setting.mesh.axis_id},
           Expression(zero, setting.symbols, 1)});
    }
}

Periodicity::Pair BoundaryConditions::read_pair(const Setting &setting, const std::string &section,
                                                const std::set<int> &ids) {
  const Parameters &parameters = setting.parameters;
  const Variables &variables = setting.equation->variables();
  const Entry other = parameters[section + "Periodic with"];
  periodic_entry = periodic_entry.value_or(other);
  Periodicity::Pair pair{ids, setting.mesh.boundaries.find_all(other.value, other),
                         DenseVector::Zero(variables.n_interfaces()), other};
  const Entry value = parameters[section + "Value"];
  if (value.value == "0")
    return pair;
  // The default of Prescribe stands for the first trace.
  const Entry prescribed = parameters[section + "Prescribe"];
  const Variable &trace = prescribed.value == "u" ? variables.interfaces.front()
                                                  : find_variable(variables.interfaces, prescribed,
                                                                  "interface variables");
  if (!variables.is_trace(trace.first))
    value.refuse("only a trace can jump between periodic sides, and '" + trace.name +
                 (variables.is_flux(trace.first) ? "' is a flux." : "' is a tangential one."));
  const std::vector<std::string> texts = components_of(value, trace, setting.symbols);
  for (int c = 0; c < trace.n_components; ++c)
    pair.jump[trace.first + c] = setting.symbols.number({value.path, texts[c], value.location});
  return pair;
}

void BoundaryConditions::check_complete(const Setting &setting) const {
  const Variables &variables = setting.equation->variables();
  const CoarseMesh &mesh = setting.mesh;
  std::vector<std::string> open;
  for (const auto &[id, name] : labels_of_faces(mesh)) {
    if (is_periodic(id))
      continue;
    int count = 0;
    bool has_pairs = false;
    bool has_all_pairs = true;
    for (int c = 0; c < variables.n_interfaces(); ++c) {
      const int partner = variables.interface_components[c].partner;
      count += find_in_frame(id, c) >= 0 ? 1 : 0;
      has_pairs = has_pairs || partner >= 0;
      has_all_pairs = has_all_pairs &&
                      (partner < 0 || find_in_frame(id, c) >= 0 || find_in_frame(id, partner) >= 0);
    }
    // An elliptic system without pairs takes half of its interface components.
    const bool is_counted = !has_pairs && !is_transport(variables);
    if (!has_all_pairs || (is_counted && count == 0))
      open.push_back(name);
    else if (is_counted && 2 * count != variables.n_interfaces())
      last.refuse(join({"the boundary '", name, "' has conditions on ", std::to_string(count),
                        " component(s), but this equation needs ",
                        std::to_string(variables.n_interfaces() / 2), "."},
                       ""));
  }

  if (!open.empty())
    last.refuse("no boundary condition on: " + join(open, ", ") +
                ". Every boundary needs one, in a subsection of 'Boundary conditions'.");
}

} // namespace dpgstar
