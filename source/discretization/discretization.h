#pragma once

#include "element/block_store.h"
#include "problem/problem.h"
#include "spaces/boundary_values.h"

namespace dpgstar {

/// Owned cells of one class. Their vectors are the columns of one matrix, so that the work on
/// them is matrix products.
struct Batch {
  const CellClass *blocks;
  std::vector<int> cells;

  Index size() const { return static_cast<Index>(cells.size()); }
  const ReferenceElement &reference() const { return blocks->reference; }
};

/// A matrix per batch, with a column per cell. An empty matrix stands for zeros.
using CellValues = std::vector<Matrix>;

/// The coefficients of the fields on each owned cell.
using CellFields = std::vector<DenseVector>;

/// Of a nonlinear equation, on each owned cell.
using Linearizations = std::vector<std::shared_ptr<const CellClass>>;

/// A problem on one mesh: the spaces, the boundary values, and the blocks of every owned cell.
class Discretization {
  /// The caller's, with the linearized laws of the boundary. Null if none is nonlinear.
  std::unique_ptr<InterfaceSpace> own_space;

public:
  /// A nonlinear problem is linearized at `state`, on the cells for which `known` has not that
  /// already. `is_passing` is as for BlockStore::classify.
  Discretization(const Problem &problem, const InterfaceSpace &space, BlockStore &store,
                 const CellFields &state = {}, Linearizations known = {}, bool is_passing = false);

  const Problem &problem;
  const InterfaceSpace &space;
  const Formulation &formulation;
  BoundaryValues boundary;

  const CellTable &cells() const { return space.cells(); }
  const Variables &variables() const { return formulation.variables(); }
  MPI_Comm comm() const { return cells().comm(); }
  /// The dimension of the trial space: with boundary dofs, without hanging ones. Collective.
  double n_dofs() const;

  /// Whether no cell of any rank has to form its factors again. Collective.
  bool keeps_factors() const;

  const std::vector<Batch> &batches() const { return all_batches; }
  /// The batch of an owned cell, and its column there.
  std::pair<int, int> place_of(int cell) const { return places[cell]; }
  const CellClass &class_of(int cell) const { return *all_batches[places[cell].first].blocks; }
  const Linearizations &linearizations() const { return linearized; }

  /// Calls work(index, batch) for each batch. Collective: an error on one rank reaches all.
  void for_each_batch(const std::function<void(std::size_t, const Batch &)> &work) const;
  /// The same, collecting a matrix per batch.
  CellValues map_batches(const std::function<Matrix(std::size_t, const Batch &)> &work) const;
  /// The same, collecting a number per owned cell.
  DenseVector map_cells(const std::function<DenseVector(std::size_t, const Batch &)> &work) const;

  /// The cells' interface dofs, from a vector whose ghosts are up to date.
  Matrix gather(const Batch &batch, const double *vector) const;
  /// The transpose of gather: adds to the vector, ghosts included.
  void scatter(const Batch &batch, const Matrix &local, double *vector) const;
  /// Takes an owned cell, its quadrature points and its region. A row per point and a column per
  /// component.
  using CellFunction = std::function<Matrix(int, const Positions &, int)>;
  /// A function at the quadrature points: each cell's column has component after component.
  Matrix sample(const Batch &batch, const CellFunction &function) const;
  Matrix sample(const Batch &batch, const Expression &expression) const;
  /// The same of the problem's source, but where that is rough, values that give its true
  /// integrals.
  Matrix source(const Batch &batch) const;

  /// Interface values from the fields of an owned cell, on a grid of it: the traces are the fields'
  /// values, and the fluxes zero. Empty fields stand for zeros.
  Matrix traces_of(int cell, const DenseVector &fields, const Grid &grid) const;
  /// Those at which a boundary's laws are linearized.
  Matrix traces_of_state(int cell, const Grid &grid) const {
    return traces_of(cell, class_of(cell).linearized_at(), grid);
  }

  /// An owned cell, or one of its faces.
  CellPart part(int cell, int face = -1) const {
    const int dim = cells().dim;
    return {problem.mesh, cells(), cell, face < 0 ? interior_part(dim) : face_part(dim, face)};
  }
  /// The size of an owned cell's Gauss rule along an axis.
  int n_gauss(int cell) const {
    return static_cast<int>(class_of(cell).reference.nodes.size()) /
           formulation.settings.test_pieces;
  }
  /// What the adaptive quadrature may spend on an owned cell, or on its face.
  QuadratureEffort effort_on(int cell, int face, bool only_judges) const {
    const int dim = cells().dim - (face < 0 ? 0 : 1);
    const double longest = (problem.mesh.upper() - problem.mesh.lower()).maxCoeff();
    return {dim, std::pow(cells().shapes[cell].extent() / longest, dim), only_judges};
  }
  /// Datum::improve for samples at the quadrature points of an owned cell, or of its face.
  const Projection *improve(const Datum &datum, int cell, int face, Matrix &samples) const {
    return datum.improve(part(cell, face), class_of(cell).reference.nodes, n_gauss(cell), samples);
  }

private:
  Linearizations linearized;
  std::vector<Batch> all_batches;
  std::vector<std::pair<int, int>> places;
};

} // namespace dpgstar
