#include <dpgstar/base/text.h>
#include <dpgstar/problem/boundary_conditions.h>

namespace dpgstar {

void BoundaryConditions::declare(Declarations &declarations) {
  declarations.insert(declarations.end(),
                      {{"Boundary conditions/*/Boundaries", "all", Pattern::text(),
                        "Where this condition holds: names or ids, separated by commas, or 'all'."},
                       {"Boundary conditions/*/Prescribe", "u", Pattern::text(),
                        "An interface variable. A flux uses the normal out of the domain."},
                       {"Boundary conditions/*/Value", "0", Pattern::text(),
                        "One expression per component. 'free' leaves a component open."}});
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
    for (int c = 0; c < variable.n_components; ++c) {
      if (folded(texts[c]) == "free")
        continue;
      const int component = variable.first + c;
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
