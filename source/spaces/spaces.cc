#include "spaces/spaces.h"

#include "spaces/skeleton_element.h"

#include <dpgstar/base/parallel.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/hp/fe_collection.h>

namespace dpgstar {
namespace {

std::vector<int> highest_of(const std::vector<AxisOrders> &orders) {
  std::vector<int> highest(orders.size());
  std::transform(orders.begin(), orders.end(), highest.begin(), std::mem_fn(&AxisOrders::highest));
  return highest;
}

/// A DoFHandler with element_of(order) on each cell, for orders that include the ghosts'.
template <int dim, typename ElementOf>
std::unique_ptr<dealii::DoFHandler<dim>>
distribute(const Mesh<dim> &mesh, const std::vector<int> &orders, const ElementOf &element_of) {
  const CellTable &table = mesh.cells();
  int lowest = std::numeric_limits<int>::max();
  int highest = 0;
  for (const int order : orders) {
    lowest = std::min(lowest, order);
    highest = std::max(highest, order);
  }
  lowest = static_cast<int>(global_min(lowest, table.comm()));
  highest = static_cast<int>(global_max(highest, table.comm()));
  dealii::hp::FECollection<dim> elements;
  for (int order = lowest; order <= highest; ++order)
    elements.push_back(element_of(order));

  auto handler = std::make_unique<dealii::DoFHandler<dim>>(mesh.triangulation());
  int c = 0;
  for (const auto &cell : handler->active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_active_fe_index(orders[table.rows[c++]] - lowest);
  handler->distribute_dofs(elements);
  return handler;
}

/// Each entity has dofs for every order around it. Those of the lowest are the ones in use.
template <int dim>
DofNumbering first_dofs(const dealii::DoFHandler<dim> &handler, const CellTable &table,
                        const std::vector<int> &orders) {
  using Info = dealii::GeometryInfo<dim>;
  std::vector<int> lowest(table.n_entities, std::numeric_limits<int>::max());
  for (int c = 0; c < table.n_local(); ++c)
    for (int part = 0; part < n_parts(dim); ++part)
      if (const unsigned id = table.cells[c].entities[part].id; part != interior_part(dim))
        lowest[id] = std::min(lowest[id], orders[c]);

  DofNumbering numbering{static_cast<int>(handler.n_locally_owned_dofs()),
                         std::vector<std::array<int, max_parts>>(table.n_owned())};
  auto next_row = table.rows.begin();
  for (const auto &cell : handler.active_cell_iterators()) {
    if (!cell->is_locally_owned())
      continue;
    const Cell &row = table.cells[*next_row];
    const int order = orders[*next_row];
    std::array<int, max_parts> &first = numbering.first_dofs[*next_row++];
    first.fill(-1);
    const auto element = [&](int part) {
      return cell->active_fe_index() + lowest[row.entities[part].id] - order;
    };
    for (const unsigned v : Info::vertex_indices())
      if (const int part = vertex_part(v); handler.get_fe(element(part)).n_dofs_per_vertex() > 0)
        first[part] = cell->vertex_dof_index(v, 0, element(part));
    for (unsigned l = 0; l < Info::lines_per_cell; ++l) {
      const int part = (vertex_part(Info::line_to_cell_vertices(l, 0)) +
                        vertex_part(Info::line_to_cell_vertices(l, 1))) /
                       2;
      if (handler.get_fe(element(part)).n_dofs_per_line() > 0)
        first[part] = cell->line(l)->dof_index(0, element(part));
    }
    for (int face = 0; face < 6 && dim == 3; ++face)
      if (const int part = face_part(dim, face);
          handler.get_fe(element(part)).n_dofs_per_quad() > 0)
        first[part] = cell->face(face)->dof_index(0, element(part));
  }
  return numbering;
}

} // namespace

template <int dim>
std::unique_ptr<dealii::DoFHandler<dim, dim>> make_system_handler(const Mesh<dim> &mesh, int shift,
                                                                  int n_components) {
  return distribute(
      mesh, highest_of(InterfaceOrders(mesh.cells(), OrderRule::minimum).of_cells), [&](int order) {
        return dealii::FESystem<dim>(dealii::FE_DGQLegendre<dim>(order + shift), n_components);
      });
}

template <int dim>
Spaces<dim>::Spaces(const Mesh<dim> &mesh, const Variables &variables, OrderShift shift,
                    const InterfaceOrders &orders)
    : interface_space(mesh.cells(), variables, orders,
                      first_dofs(*distribute(mesh, highest_of(orders.of_cells),
                                             [&](int order) {
                                               return SkeletonElement<dim>(variables, shift(order));
                                             }),
                                 mesh.cells(), highest_of(orders.of_cells)),
                      shift) {}

template <int dim>
Spaces<dim>::Spaces(const Mesh<dim> &mesh, const Variables &variables, OrderShift shift,
                    OrderRule rule)
    : Spaces(mesh, variables, shift, InterfaceOrders(mesh.cells(), rule)) {
  if (!variables.has_tangential_traces())
    return;
  Variables scalar;
  scalar.dim = dim;
  scalar.interface_components.emplace_back();
  potentials = std::make_unique<Spaces>(mesh, scalar, shift, rule);
  interface_space.potentials = &potentials->interfaces();
}

template <int dim>
Spaces<dim>::~Spaces() = default;

template <int dim>
Spaces<dim>::Spaces(const Mesh<dim> &mesh, const Problem &problem, OrderShift shift, OrderRule rule,
                    bool has_impedances)
    : Spaces(mesh, problem.variables(), shift, rule) {
  interface_space.apply_frames(problem.boundary_conditions, problem.mesh);
  if (has_impedances)
    interface_space.apply_impedances(problem.boundary_conditions, *problem.equation);
}

template std::unique_ptr<dealii::DoFHandler<2>> make_system_handler(const Mesh<2> &, int, int);
template std::unique_ptr<dealii::DoFHandler<3>> make_system_handler(const Mesh<3> &, int, int);
template class Spaces<2>;
template class Spaces<3>;

} // namespace dpgstar
