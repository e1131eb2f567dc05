#pragma once

#include "mesh/mesh.h"
#include "problem/problem.h"
#include "spaces/interface_space.h"

namespace dpgstar {

/// An hp DoFHandler for an FESystem of discontinuous scalars in the Legendre basis. A cell of order
/// p has the degree p + `shift`.
template <int dim>
std::unique_ptr<dealii::DoFHandler<dim, dim>> make_system_handler(const Mesh<dim> &mesh, int shift,
                                                                  int n_components);

/// The trial space on a mesh. It must not outlive the mesh's next refinement.
template <int dim>
class Spaces {
public:
  Spaces(const Mesh<dim> &mesh, const Variables &variables, OrderShift shift = {},
         OrderRule rule = OrderRule::minimum);
  /// The same, with the problem's frames, and unless told otherwise its impedances.
  Spaces(const Mesh<dim> &mesh, const Problem &problem, OrderShift shift = {},
         OrderRule rule = OrderRule::minimum, bool has_impedances = true);
  ~Spaces();

  const InterfaceSpace &interfaces() const { return interface_space; }
  InterfaceSpace &interfaces() { return interface_space; }

private:
  Spaces(const Mesh<dim> &mesh, const Variables &variables, OrderShift shift,
         const InterfaceOrders &orders);

  InterfaceSpace interface_space;
  std::unique_ptr<const Spaces> potentials;
};

} // namespace dpgstar
