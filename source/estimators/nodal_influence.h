#pragma once

#include "estimators/influence.h"
#include "stiffness/recovery.h"

namespace dpgstar {

/// The ultraweak test function that a nodal dual solution stands for. All that it is given must
/// outlive it.
class NodalInfluence : public Influence {
public:
  /// `z` is distributed, and is the solution for a goal with this density and load on `on`.
  NodalInfluence(const Recovery &recovery, const Discretization &on, const Solution &primal,
                 const Density &density, const Load &load, const DenseVector &z)
      : recovery(recovery), on(on), primal(primal), density(density), load(load), z(z),
        on_stresses(recovery.goal(load, on).on_stresses) {}

  Jets in_batch(std::size_t batch) const override;
  Jets in_cell(int cell) const override;
  Jets on_face(int cell, int face) const override;
  Matrix on_walls(std::size_t /*batch*/, Index /*count*/) const override { return {}; }
  DenseVector reactions() const override { return recovery.by_boundary_values(load, on, z); }

private:
  /// A row per point of a grid, whose image the points are.
  Matrix jets_of_z(int cell, const Grid &grid, const MappedPoints &points) const;

  const Recovery &recovery;
  const Discretization &on;
  const Solution &primal;
  const Density &density;
  const Load &load;
  const DenseVector &z;
  DenseVector on_stresses;
  /// What that has of the stresses of the last pack that was asked for, which may be nothing.
  mutable int last_pack = -1;
  mutable Lanes on_last_pack;
};

} // namespace dpgstar
