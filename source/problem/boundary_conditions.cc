#include <dpgstar/base/errors.h>
#include <dpgstar/base/text.h>
#include <dpgstar/problem/boundary_conditions.h>

#include <algorithm>

namespace dpgstar {

namespace {

Expression read_impedance(const Entry &entry, const Symbols &symbols, const Variables &variables,
                          const Variable &flux) {
  if (variables.is_trace(flux.first) || variables.interface_components[flux.first].partner < 0)
    entry.refuse("an impedance goes with a flux that has a trace, and '" + flux.name +
                 "' is none.");
  const bool is_complex = flux.suffixes == std::vector<std::string>{"re", "im"};
  Expression value(entry, symbols, is_complex && split(entry.value, ';').size() > 1 ? 2 : 1);
  if (value.is_zero())
    entry.refuse("it is zero. Prescribe the trace instead.");
  return value;
}

} // namespace

std::vector<BoundaryConditions::Impedance::Term>
BoundaryConditions::Impedance::admittance(const Variables &variables, const Positions &points,
                                          int region) const {
  const Matrix z = value(points, region);
  const Matrix inverse = z.rowwise().squaredNorm().cwiseInverse().asDiagonal() * z;
  if (!inverse.allFinite())
    throw DataError(value.entry().origin() + ": the value is zero near the point " +
                    point_text(points.col(0), variables.dim) + ".");
  const auto partner = [&](int flux) { return variables.interface_components[flux].partner; };
  std::vector<Term> terms;
  for (const int flux : fluxes)
    terms.push_back({flux, partner(flux), inverse.col(0)});
  if (z.cols() == 2 && fluxes.size() == 2)
    terms.insert(terms.end(), {{fluxes[0], partner(fluxes[1]), inverse.col(1)},
                               {fluxes[1], partner(fluxes[0]), -inverse.col(1)}});
  return terms;
}

bool BoundaryConditions::has_impedance(int boundary_id, int component,
                                       const Variables &variables) const {
  const int flux =
      variables.is_trace(component) ? variables.interface_components[component].partner : component;
  return std::any_of(walls.begin(), walls.end(), [&](const Impedance &wall) {
    return wall.boundary_ids.count(boundary_id) > 0 &&
           std::count(wall.fluxes.begin(), wall.fluxes.end(), flux) > 0;
  });
}

void BoundaryConditions::declare(Declarations &declarations) {
  declarations.insert(declarations.end(),
                      {{"Boundary conditions/*/Boundaries", "all", Pattern::text(),
                        "Where this condition holds: names or ids, separated by commas, or 'all'."},
                       {"Boundary conditions/*/Prescribe", "u", Pattern::text(),
                        "An interface variable. A flux uses the normal out of the domain."},
                       {"Boundary conditions/*/Value", "0", Pattern::text(),
                        "One expression per component. 'free' leaves a component open."},
                       {"Boundary conditions/*/Impedance", "", Pattern::text(),
                        "Z, for a flux: makes it Value plus its trace over Z. For a complex flux "
                        "it may be 're; im'."}});
}

BoundaryConditions::BoundaryConditions(const Parameters &parameters, const Symbols &symbols,
                                       const Variables &variables, const CoarseMesh &mesh)
    : last(parameters["Mesh/Geometry"]) {
  for (const std::string &name : parameters.subsections("Boundary conditions")) {
    const std::string section = "Boundary conditions/" + name + "/";
    last = parameters[section + "Boundaries"];
    const std::set<int> ids = mesh.boundaries.find_all(last.value, last);
    const Variable &variable = find_variable(
        variables.interfaces, parameters[section + "Prescribe"], "interface variables");
    const Entry value = parameters[section + "Value"];
    const std::vector<std::string> texts =
        split(for_all_components(value, "0", variable.n_components).value, ';');
    if (static_cast<int>(texts.size()) != variable.n_components)
      value.refuse("'" + variable.name + "' has " + std::to_string(variable.n_components) +
                   " component(s), but " + std::to_string(texts.size()) + " are given.");
    const Entry impedance = parameters[section + "Impedance"];
    if (!impedance.value.empty())
      walls.push_back({{}, ids, read_impedance(impedance, symbols, variables, variable)});
    for (int c = 0; c < variable.n_components; ++c) {
      if (folded(texts[c]) == "free")
        continue;
      const int component = variable.first + c;
      if (!impedance.value.empty())
        walls.back().fluxes.push_back(component);
      for (const int id : ids)
        if (const int earlier = std::max(
                find(id, component), find(id, variables.interface_components[component].partner));
            earlier >= 0)
          last.refuse("the boundary '" + mesh.boundaries.labels().at(id) +
                      "' has two conditions. The other is " +
                      conditions[earlier].value.entry().origin() + ".");
      conditions.push_back(
          {component, ids, Expression({value.path, texts[c], value.location}, symbols, 1)});
    }
  }

  std::vector<std::string> open;
  for (const auto &[id, name] : mesh.boundaries.labels())
    for (int c = 0; c < variables.n_interfaces(); ++c)
      if (const int partner = variables.interface_components[c].partner;
          partner >= 0 && find(id, c) < 0 && find(id, partner) < 0) {
        open.push_back(name);
        break;
      }
  if (!open.empty())
    last.refuse("no boundary condition on: " + join(open, ", ") +
                ". Every boundary needs one, in a subsection of 'Boundary conditions'.");
}

int BoundaryConditions::find(int boundary_id, int component) const {
  for (std::size_t i = 0; i < conditions.size(); ++i)
    if (conditions[i].component == component && conditions[i].boundary_ids.count(boundary_id) > 0)
      return static_cast<int>(i);
  return -1;
}

} // namespace dpgstar
