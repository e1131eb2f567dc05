#pragma once

#include "stiffness/boundary_faces.h"
#include "stiffness/pack_form.h"

namespace dpgstar {

/// The data of one problem with a form's equation.
struct FormData {
  const Expression &source;
  const Datum &roughness;
  /// As BoundaryValues::values: the prescribed traces and fluxes.
  const DenseVector &boundary_values;
};

/// The matrix A of a primal form on a nodal space. It is never formed: a product with it is sum
/// factorization on each pack. All that acts on whole vectors is collective.
class Stiffness {
public:
  /// A nonlinear problem is linearized at a distributed vector. Throws an InputError if the form is
  /// not symmetric.
  Stiffness(const NodalSpace &space, const PrimalForm &form, const DenseVector &state);

  const NodalSpace &space;
  const PrimalForm &form;

  const PackForm &on(std::size_t pack) const { return packs[pack]; }
  const std::vector<LossyFace> &lossy() const { return faces; }

  /// A x at all owned nodes, prescribed ones too. It distributes x. Only a solution has the
  /// periodic jumps.
  void apply(DenseVector &x, DenseVector &result, bool has_jumps = false) const;
  /// The same on the free nodes.
  void apply_constrained(DenseVector &x, DenseVector &result) const;
  /// A pack's share, from the values at its nodes, in place.
  void apply_on(std::size_t pack, Lanes &values) const;

  /// F at all owned nodes, with the offset of a linearization.
  DenseVector load(const FormData &data) const;

  /// About A's blocks on its diagonal, for each owned node a column with the lower triangle, row by
  /// row.
  Matrix diagonal_blocks() const;

private:
  void add_diagonal(std::size_t pack, Matrix &blocks) const;

  std::vector<PackForm> packs;
  std::vector<LossyFace> faces;
  std::vector<std::vector<int>> faces_of_pack;
};

} // namespace dpgstar
