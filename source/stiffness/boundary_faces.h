#pragma once

#include "stiffness/nodal_space.h"
#include "stiffness/primal_form.h"

namespace dpgstar {

/// A face of an owned cell, between the values at its nodes and its flux dofs. Both have a row per
/// node and a column per component. These fluxes have PrimalForm's signs and its factor r.
class NodalFace {
public:
  NodalFace(const NodalSpace &space, const PrimalForm &form, int cell, int face);

  const int cell;
  const int face;

  int order() const { return space->discretization.space.order(cell); }
  int boundary_id() const { return space->discretization.cells().cells[cell].boundary_ids[face]; }
  const CellShape &shape() const { return space->discretization.cells().shapes[cell]; }
  /// Which of the cell's nodes it has, and their slots.
  const std::vector<int> &nodes() const { return tables->nodes; }
  const std::vector<int> &slots() const { return own_slots; }

  Matrix values(const DenseVector &vector) const;
  void add_to(DenseVector &vector, const Matrix &values) const;

  /// Calls visit(node, component, interface dof, weight) for each term of each flux dof.
  template <typename Visit>
  void for_each_flux_term(const Visit &visit) const {
    const InterfaceSpace &interfaces = space->discretization.space;
    const InterfaceLayout &layout = interfaces.layout(cell);
    for (int c = 0; c < space->n_components; ++c) {
      const std::vector<int> &dofs = layout.on_face(form->fluxes[c], face);
      for (int node = 0; node < static_cast<int>(dofs.size()); ++node)
        interfaces.for_each_term(cell, dofs[node], [&](int dof, double weight) {
          visit(node, c, dof, weight * form->signs[c] * (radii.size() > 0 ? radii[node] : 1));
        });
    }
  }
  /// Such a weight with 1 / r in place of r.
  double inverse_weight(int node, double weight) const;
  Matrix fluxes(const DenseVector &interfaces) const;
  /// The weights of the Gauss rule whose points are the flux's nodes.
  const DenseVector &flux_weights() const { return tables->weights; }

  /// The integrals of a flux against the nodal functions, and the transpose of that.
  Matrix integrals_of(const Matrix &fluxes) const { return tables->integrals.lazyProduct(fluxes); }
  Matrix weights_of(const Matrix &values) const {
    return tables->integrals.transpose().lazyProduct(values);
  }
  /// The projection of a flux that has these integrals, and the transpose of that.
  Matrix flux_with(const Matrix &integrals) const {
    return tables->projection.lazyProduct(integrals);
  }
  Matrix values_for(const Matrix &weights) const {
    return tables->projection.transpose().lazyProduct(weights);
  }

  /// Adds the fluxes of a face on the boundary to the interface dofs, and the transpose of that.
  void add_fluxes(const Matrix &fluxes, DenseVector &interfaces) const;
  Matrix flux_load(const DenseVector &load) const;

private:
  struct Tables {
    std::vector<int> nodes;
    DenseVector weights;
    Matrix integrals;
    Matrix projection;
  };
  static const Tables &tables_for(int dim, int order, int face);
  template <typename Visit>
  void for_each_projected_term(const Visit &visit) const;

  const NodalSpace *space;
  const PrimalForm *form;
  const Tables *tables;
  std::vector<int> own_slots;
  /// At the flux's nodes, on a body of revolution.
  DenseVector radii;
};

/// A face whose flux follows its trace, by an impedance or a law such as radiation.
struct LossyFace {
  /// The integrals of that flux against the nodal functions, for these values, without the offset.
  Matrix integrals_for(const Matrix &values) const;

  NodalFace face;
  /// What one component of the trace adds to one of the flux.
  struct Term {
    int flux;
    int trace;
    Matrix matrix;
  };
  std::vector<Term> terms = {};
  /// The integrals where the trace is zero, of a law's linearization.
  Matrix offset = {};
};

/// Those of the owned cells, with a law linearized at a distributed vector.
std::vector<LossyFace> lossy_faces(const NodalSpace &space, const PrimalForm &form,
                                   const DenseVector &state);

} // namespace dpgstar
