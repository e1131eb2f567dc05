#include "problem/boundary_conditions.h"

#include "base/assertion.h"
#include "base/entry_fault.h"
#include "base/text.h"
#include "equations/implied_interfaces.h"

#include <dpgstar/base/errors.h>

#include <algorithm>

namespace dpgstar {

namespace {

bool is_transport(const Variables &variables) {
  return variables.n_fields() == 1 && variables.n_interfaces() == 1 && !variables.is_trace(0);
}

/// The cosine between the outward normal and the direction of transport, at the middle of a face.
double outwardness(const Equation &equation, const CellShape &shape, int face) {
  const MappedPoints middle(shape, face_grid(shape.dim, face, {0.5}));
  const Matrix form = equation.form_values_at(
      middle.positions(shape.origin),
      equation.coefficients_at(middle.positions(shape.origin), shape.region), Matrix::Ones(1, 1));
  const DenseVector direction = form.row(0).tail(shape.dim);
  const double outflow = implied_interfaces(equation, middle.area_vectors(face).row(0).normalized())
                             .row(0)
                             .dot(form.row(0));
  return outflow == 0 ? 0 : outflow / direction.norm();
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

/// Below it, a face counts as lying along the streamlines.
constexpr double grazing = 1e-10;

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
    throw EntryFault<DataError>(value.entry(), "the value is zero near the point " +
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
                        "An interface variable. A flux uses the normal out of the domain. For "
                        "'transport' also u, which holds where b enters."},
                       {"Boundary conditions/*/Value", "0", Pattern::text(),
                        "One expression per component. 'free' leaves a component open."},
                       {"Boundary conditions/*/Impedance", "", Pattern::text(),
                        "Z, for a flux: makes it Value plus its trace over Z. So a spring, or heat "
                        "loss, has Z < 0. For a complex flux "
                        "it may be 're; im'."}});
}

BoundaryConditions::BoundaryConditions(const Parameters &parameters, const Symbols &symbols,
                                       const std::shared_ptr<const Equation> &equation,
                                       const CoarseMesh &mesh)
    : last(parameters["Mesh/Geometry"]) {
  const Variables &variables = equation->variables();
  for (const std::string &name : parameters.subsections("Boundary conditions")) {
    const std::string section = "Boundary conditions/" + name + "/";
    last = parameters[section + "Boundaries"];
    const std::set<int> ids = mesh.boundaries.find_all(last.value, last);
    const Entry prescribed = parameters[section + "Prescribe"];
    const bool is_inflow =
        is_transport(variables) && folded(prescribed.value) == folded(variables.fields[0].name);
    const Variable &variable =
        is_inflow ? variables.interfaces[0]
                  : find_variable(variables.interfaces, prescribed, "interface variables");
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
      conditions.push_back({component, ids,
                            Expression({value.path, texts[c], value.location}, symbols, 1),
                            is_inflow ? equation : nullptr});
    }
  }

  std::vector<std::string> open;
  for (const auto &[id, name] : labels_of_faces(mesh)) {
    int count = 0;
    bool has_pairs = false;
    bool has_all_pairs = true;
    for (int c = 0; c < variables.n_interfaces(); ++c) {
      const int partner = variables.interface_components[c].partner;
      count += find(id, c) >= 0 ? 1 : 0;
      has_pairs = has_pairs || partner >= 0;
      has_all_pairs = has_all_pairs && (partner < 0 || find(id, c) >= 0 || find(id, partner) >= 0);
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

DenseVector BoundaryConditions::Condition::at(const Positions &points, const Matrix &areas,
                                              int region) const {
  const Matrix values = value(points, region);
  return carrier ? interfaces_from_fields(*carrier, points, region, areas.rowwise().normalized(),
                                          values)
                 : values;
}

bool BoundaryConditions::Condition::enters(const CellShape &shape, int face) const {
  return carrier && outwardness(*carrier, shape, face) < -grazing;
}

int BoundaryConditions::find_on_face(int boundary_id, int component, const CellShape &shape,
                                     int face) const {
  const int index = find(boundary_id, component);
  return index >= 0 && conditions[index].carrier &&
                 outwardness(*conditions[index].carrier, shape, face) > grazing
             ? -1
             : index;
}

int BoundaryConditions::find(int boundary_id, int component) const {
  for (std::size_t i = 0; i < conditions.size(); ++i)
    if (conditions[i].component == component && conditions[i].boundary_ids.count(boundary_id) > 0)
      return static_cast<int>(i);
  return -1;
}

} // namespace dpgstar
