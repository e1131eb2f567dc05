#pragma once

#include "condensed/condensation.h"
#include "stiffness/stiffness.h"

namespace dpgstar {

/// A functional on nodal vectors: load . u - prescribed . (A u - F). Its influence function solves
/// A z = load on the free nodes, and has the values `prescribed` on the others.
struct NodalGoal {
  DenseVector load;
  DenseVector prescribed;
  /// What it has of the fluxes that are read off the cells' stresses, by interface dof.
  DenseVector on_stresses;
};

/// From a nodal solution to the fields, traces and fluxes that goals and output read, and the
/// transpose of that. Every call is collective.
///
/// A flux that is not prescribed is first read off the stresses of the cells beside it. Where the
/// trace is prescribed, it then gets what it lacks of the reaction A u - F. So a goal of it
/// converges twice as fast as the stresses do, and all fluxes together balance the source.
class Recovery {
public:
  /// Without `has_inner_fluxes`, those inside the domain stay zero.
  Recovery(const Stiffness &stiffness, bool has_inner_fluxes);

  const Stiffness &stiffness;
  const NodalSpace &space;

  /// For a distributed solution u. `reaction` is A u - F at the owned nodes.
  Solution solution(const DenseVector &u, const DenseVector &reaction, const FormData &data) const;
  /// The linear part of a load g of that. `on` has the same space, and the load's batches.
  NodalGoal goal(const Load &load, const Discretization &on) const;

  /// The derivatives of that goal by the prescribed interface dofs that this rank owns, for its
  /// influence function.
  DenseVector by_boundary_values(const Load &load, const Discretization &on,
                                 DenseVector influence) const;
  /// The jets with which `on_stresses` meets a pack's stresses. False if there are none.
  bool jets_of(const DenseVector &on_stresses, std::size_t pack, const PackGeometry &geometry,
               Lanes &jets) const;

private:
  /// A face with a prescribed trace. `masses` has for each node its share of the area, times the
  /// projection onto the prescribed components.
  struct HeldFace {
    NodalFace face;
    Matrix masses;

    Matrix times_masses(Matrix values) const;
  };

  void add_face(int cell, int face);
  HeldFace held_face(const NodalFace &face) const;
  void invert_masses();
  DenseVector divide_by_masses(const DenseVector &vector) const;
  void keep_free(DenseVector &dofs) const;
  /// Adds the weighted fluxes of a pack's stresses, which it spoils.
  void add_fluxes(std::size_t pack, const PackGeometry &geometry, Lanes &stresses,
                  DenseVector &sums) const;
  void add_reactions(const DenseVector &reaction, DenseVector &fluxes) const;

  /// By pack, those with a flux that is not prescribed.
  std::vector<std::vector<NodalFace>> open_faces;
  /// For each interface dof, one over the sum of the weights with which those give it. Else zero.
  DenseVector inverse_weights;
  std::vector<HeldFace> held_faces;
  std::map<int, Matrix> inverse_masses;
};

} // namespace dpgstar
