#include "problem/well_posedness.h"

#include "base/text.h"
#include "forms/implied_interfaces.h"
#include "mesh/boundary_lookup.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// The form at a boundary point, linearized at the traces that are prescribed there.
CellForm form_on_boundary(const Problem &problem, int id, int cell, const Position &point,
                          const Position &normal) {
  const int region = problem.mesh.region_id(cell);
  const Variables &variables = problem.variables();
  Matrix state = Matrix::Zero(1, variables.n_fields());
  for (int k = 0; k < variables.n_interfaces(); ++k)
    if (const int index = problem.boundary_conditions.find(id, k);
        index >= 0 && variables.is_trace(k))
      state(variables.interface_components[k].field) =
          problem.boundary_conditions.all()[index].value(point, region, normal.transpose())(0);
  // A coefficient may be infinite on the boundary itself.
  const Position inside = point - 1e-9 * problem.mesh.straight_cell(cell).extent() * normal;
  return problem.equation->cell_form_at(inside, problem.equation->coefficients_at(inside, region),
                                        problem.length, state);
}

/// The velocity at which a flux carries a field, at a boundary point.
struct Passage {
  int id;
  double outward;
  /// The largest component.
  double speed;
};

std::vector<Passage> passages(const Problem &problem, const Variable &flux, const Variable &field,
                              int n_nodes) {
  std::vector<Passage> all;
  for_each_boundary_point(
      problem.mesh, n_nodes, [&](int cell, int id, const Position &point, const Position &normal) {
        if (problem.boundary_conditions.is_periodic(id))
          return;
        const DenseVector form =
            adjoint_at(form_on_boundary(problem, id, cell, point, normal), 0).col(field.first);
        const auto speed_along = [&](const Position &direction) {
          return implied_interfaces(*problem.equation, direction).row(flux.first).dot(form);
        };
        Passage &passage = all.emplace_back(Passage{id, speed_along(normal), 0});
        for (int axis = 0; axis < problem.dim(); ++axis)
          passage.speed = std::max(passage.speed, std::abs(speed_along(Position::Unit(axis))));
      });
  return all;
}

void check_passages(const Problem &problem, const Variable &flux, const Variable &field) {
  const BoundaryConditions &conditions = problem.boundary_conditions;
  const auto label = [&](int id) { return problem.mesh.boundaries.labels().at(id); };
  const std::vector<Passage> middles = passages(problem, flux, field, 1);
  double fastest = 0;
  std::pair<double, int> most_inward{0, 0};
  for (const auto &[id, outward, speed] : middles) {
    fastest = std::max(fastest, speed);
    for (int k = flux.first; k < flux.first + flux.n_components; ++k)
      if (conditions.find(id, k) < 0)
        most_inward = std::min(most_inward, {outward, id});
  }

  const auto refuse_outflow = [&](const std::vector<Passage> &points, double grazing) {
    for (const auto &[id, outward, speed] : points)
      for (int k = flux.first; k < flux.first + flux.n_components; ++k)
        if (const int index = conditions.find(id, k);
            index >= 0 && !conditions.all()[index].carrier &&
            outward > std::max(grazing * speed, 1e-8 * fastest))
          conditions.all()[index].value.entry().refuse(
              "'" + field.name + "' leaves through '" + label(id) + "', so '" + flux.name +
              "' cannot be prescribed on that outflow: it follows from what enters. Name only "
              "walls and inflows.");
  };
  refuse_outflow(middles, 1e-3);
  // A straight face that stands for a curved wall lies along the flow only at its middle.
  refuse_outflow(passages(problem, flux, field, 4), 0.25);

  if (most_inward.first < -1e-3 * fastest)
    conditions.entry().refuse("'" + field.name + "' enters through '" + label(most_inward.second) +
                              "', so '" + flux.name + "' needs a condition there.");
}

} // namespace

void check_inflow(const Problem &problem) {
  const Variables &variables = problem.variables();
  for (const Variable &flux : variables.interfaces)
    for (const Variable &field : variables.fields)
      if (variables.is_lone_flux(flux.first) && field.suffixes == flux.suffixes)
        check_passages(problem, flux, field);
}

void check_open_inlets(const Problem &problem, const Entry &asking) {
  // Its exponential is the reciprocal of round-off.
  constexpr double largest_peclet = 36;
  const Variables &variables = problem.variables();
  const BoundaryConditions &conditions = problem.boundary_conditions;
  const int dim = variables.dim;
  if (variables.n_interfaces() != 2 || !variables.is_trace(0) || problem.survey.is_nonlinear ||
      !problem.free_modes.empty())
    return;
  Index jet = 0;
  problem.equation->face_form_for(Position::UnitX()).row(1).cwiseAbs().maxCoeff(&jet);
  // A reaction holds the value everywhere.
  if (problem.survey.lowest_at_rest(jet, 0) != 0 || problem.survey.highest_at_rest(jet, 0) != 0)
    return;
  // Each point with the stream's outward speed over the diffusion.
  std::vector<std::pair<Position, double>> held;
  std::vector<std::pair<Position, int>> inlets;
  const CoarseMesh &mesh = problem.mesh;
  bool is_held_upstream = false;
  for_each_boundary_point(
      mesh, 1, [&](int cell, int id, const Position &point, const Position &normal) {
        if (is_held_upstream || conditions.is_periodic(id) || id == mesh.axis_id)
          return;
        const Matrix adjoint = adjoint_at(form_on_boundary(problem, id, cell, point, normal), 0);
        const DenseVector flux =
            adjoint.middleRows(jet + 1, dim).transpose().lazyProduct(normal.head(dim));
        const double rate = flux.dot(adjoint.row(jet)) / flux.squaredNorm();
        if (conditions.find(id, 0) >= 0 || conditions.has_impedance(id, 0, variables))
          is_held_upstream =
              !(held.emplace_back(point, rate).second * (mesh.upper() - mesh.lower()).norm() >
                largest_peclet);
        else if (rate * mesh.shortest_side() < -1)
          inlets.emplace_back(point, id);
      });
  if (is_held_upstream)
    return;
  for (const auto &[inlet, id] : inlets) {
    double peclet = HUGE_VAL;
    for (const auto &[point, rate] : held)
      peclet = std::min(peclet, rate * (point - inlet).norm());
    if (peclet > largest_peclet && !held.empty())
      asking.refuse("there can be no ±. The stream enters through '" +
                    mesh.boundaries.labels().at(id) +
                    "', where no value is prescribed, and is held only where it leaves. That "
                    "amplifies the data about exp(" +
                    formatted("%.2g", peclet) + ") times. Prescribe the value that enters.");
  }
}

void check_periodic_traces(const Problem &problem) {
  const CoarseMesh &mesh = problem.mesh;
  const BoundaryConditions &conditions = problem.boundary_conditions;
  if (!mesh.periodicity)
    return;
  // By vertex and component: the value, and the condition that rules there.
  std::map<std::pair<int, int>, std::pair<double, const Expression *>> held;
  double largest = 0;
  for (const BoundaryConditions::Condition &condition : conditions.all()) {
    if (!problem.variables().is_trace(condition.component) || condition.direction >= 0)
      continue;
    for_each_boundary_point(
        mesh, 2, [&](int cell, int id, const Position &point, const Position &normal) {
          if (condition.boundary_ids.count(id) > 0)
            largest = std::max(largest, std::abs(condition.at(point, normal.transpose(),
                                                              mesh.region_id(cell))[0]));
        });
    const BoundaryLookup lookup(mesh, condition.boundary_ids);
    for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell)
      for (int v = 0; v < 1 << mesh.dim(); ++v)
        if (const int vertex = mesh.cells()[cell][v];
            mesh.periodicity->copies().count({vertex}) > 0)
          for (const BoundaryLookup::Face &face : lookup.faces_at(cell, v)) {
            const double value =
                condition.at(mesh.vertices()[vertex], face.normals, mesh.region_id(face.cell))[0];
            held.emplace(std::pair(vertex, condition.component),
                         std::pair(value, &condition.value));
          }
  }
  std::multimap<int, const Periodicity::Copy *> vertices;
  for (const auto &[corners, copy] : mesh.periodicity->copies())
    if (corners.size() == 1)
      vertices.emplace(copy.original, &copy);
  for (const auto &[where, given] : held) {
    const auto [vertex, k] = where;
    const Periodicity::Copy &own = mesh.periodicity->copies().at({vertex});
    for (auto [at, end] = vertices.equal_range(own.original); at != end; ++at) {
      const Periodicity::Copy &copy = *at->second;
      const double jump = copy.offset[k] - own.offset[k];
      const auto other = held.find({copy.vertices[0], k});
      if (other == held.end() ? jump != 0 || !given.second->is_constant()
                              : std::abs(other->second.first - given.first - jump) >
                                    1e-6 * (largest + std::abs(jump)))
        given.second->entry().refuse("this is " + formatted("%g", given.first) + " at " +
                                     point_text(mesh.vertices()[vertex], mesh.dim()) +
                                     ", so the periodic pair needs a condition that is " +
                                     formatted("%g", given.first + jump) + " at " +
                                     point_text(mesh.vertices()[copy.vertices[0]], mesh.dim()) +
                                     ".");
    }
  }
}

std::string warning_of_kinks(const Problem &problem) {
  const BoundaryConditions &conditions = problem.boundary_conditions;
  const CoarseMesh &mesh = problem.mesh;
  std::set<int> ids;
  for (const BoundaryConditions::Frame &frame : conditions.frames())
    for (const int id : frame.boundary_ids)
      if ((conditions.find_in_frame(id, frame.trace) < 0) !=
          (conditions.find_in_frame(id, frame.trace + 1) < 0))
        ids.insert(id);
  if (ids.empty())
    return "";
  const BoundaryLookup lookup(mesh, ids);
  for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell)
    for (int v = 0; v < 1 << mesh.dim(); ++v) {
      const std::vector<BoundaryLookup::Face> faces = lookup.faces_at(cell, v);
      for (const BoundaryLookup::Face &face : faces)
        if (const double angle =
                std::acos(std::clamp(face.normals.row(0).dot(faces[0].normals.row(0)), -1.0, 1.0));
            face.id == faces[0].id && angle < 0.8 &&
            angle > smooth_angle(mesh.is_curved(face.cell) || mesh.is_curved(faces[0].cell)))
          return "The boundary '" + mesh.boundaries.labels().at(face.id) + "' has a kink of " +
                 formatted("%.2g", angle * 180 / M_PI) + " degrees at " +
                 point_text(mesh.vertices()[mesh.cells()[cell][v]], mesh.dim()) +
                 ", where nothing can slide. If it is meant to be smooth, give its "
                 "equation in Mesh/Surfaces.";
    }
  return "";
}

} // namespace dpgstar
