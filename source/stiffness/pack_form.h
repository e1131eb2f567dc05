#pragma once

#include "stiffness/nodal_space.h"
#include "stiffness/primal_form.h"

namespace dpgstar {

/// The nodal basis of one order along an axis, at the points of a Gauss rule.
struct AxisTables {
  static const AxisTables &of(int order, int n_points);

  /// From the nodes to the points, and its transpose.
  Matrix values;
  Matrix values_transposed;
  /// The derivative of the polynomial through the points, and its transpose.
  Matrix slopes;
  Matrix slopes_transposed;
  /// From the points to the Legendre coefficients of the order's degree, and its transpose.
  Matrix moments;
  Matrix moments_transposed;
  /// From the points to the nodes: the square of a node's function, with 0, 1 or 2 derivatives.
  std::array<Matrix, 3> squares;
};

/// The maps of a pack's cells at the points of a Gauss rule, and the jets of nodal functions there.
/// Jets and stresses both carry the root of their point's volume, so a sum of their products is an
/// integral.
class PackGeometry {
public:
  /// Throws a DataError for a tangled cell. `points` gets those of each cell, unless it is null.
  PackGeometry(const NodalSpace &space, std::size_t pack, int n_along_axis,
               std::vector<Positions> *points = nullptr);

  int n_along_axis() const { return static_cast<int>(axis->values.rows()); }
  Index n_points() const { return power(n_along_axis(), dim); }
  const AxisTables &tables() const { return *axis; }
  const Lane &root_of_volume(Index point) const { return factors[point * (1 + dim * dim)]; }
  /// At the first point: the factor by which an entry of a reference jet counts in one of the jet
  /// in space. Both are values, or both derivatives. The next point's is 1 + dim^2 further on.
  const Lane *factor(int reference, int in_space) const {
    return &factors[reference == 0 ? 0 : dim * (reference - 1) + in_space];
  }

  /// From the values at the nodes.
  void jets(const Lanes &nodal, Lanes &jets) const;
  void push_forward(Lanes &jets) const { map_jets(dim, n_components, factors, false, jets); }
  /// Makes stresses meet the reference jets.
  void pull_back(Lanes &stresses) const { map_jets(dim, n_components, factors, true, stresses); }
  /// The transpose of `jets`. It spoils the stresses.
  void integrate(Lanes &stresses, Lanes &nodal) const;

  /// Multiplies values at the points by the root of the volume, or divides them by it.
  void weigh(Lanes &values) const;
  void unweigh(Lanes &values) const;

private:
  int dim;
  int n_components;
  const AxisTables *axis;
  Lanes factors;
};

/// A primal form on a pack.
struct PackForm {
  PackGeometry geometry;
  PointMap stiffness = {};
  PointMap fields = {};
  /// The stresses where u is zero, of a linearization. Else empty.
  Lanes offset = {};
};

/// What a source adds to the stresses and to the fields on a pack, at the points of the cells'
/// own rule. The fields lack the root of the volume.
struct PackSource {
  PackGeometry geometry;
  Lanes stresses = {};
  Lanes fields = {};
};

/// Makes the two, and evaluates the form only once for each material that fills whole cells.
class PackFormer {
public:
  PackFormer(const NodalSpace &space, const PrimalForm &form) : space(space), form(form) {}

  /// A nonlinear equation is linearized at a distributed vector.
  PackForm form_on(std::size_t pack, const DenseVector &state);
  PackSource source_on(std::size_t pack, const Expression &source, const Datum &roughness);

private:
  using Member = Matrix PrimalForm::AtPoints::*;

  bool is_uniform(std::size_t pack) const;
  /// Sets `of_cells`. `points` and `states` may be empty if the pack is uniform.
  void evaluate(std::size_t pack, const std::vector<Positions> &points,
                const std::vector<Matrix> &states, int n_sources);
  PointMap map_of(Member member, int n_rows) const;

  const NodalSpace &space;
  const PrimalForm &form;
  /// By the coefficients, followed by the number of sources.
  std::map<std::vector<double>, std::shared_ptr<const PrimalForm::AtPoints>> materials;
  std::vector<std::shared_ptr<const PrimalForm::AtPoints>> of_cells;
};

/// The Legendre coefficients of a pack's nodal values.
void to_legendre(int dim, int order, const Lanes &nodal, Lanes &coefficients);

/// Copies each cell's values to its column among the batches of a discretization.
void store_by_batch(const Pack &pack, const Lanes &values, const Discretization &on,
                    CellValues &result);

/// One cell's values, with a row per point and a column per component.
Matrix values_in_lane(const Lanes &values, int lane, Index n_points);
/// The reverse, for values that have been given their size.
void set_lane(Lanes &values, int lane, const ConstMatrixView &own);

} // namespace dpgstar
