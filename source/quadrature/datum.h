#pragma once

#include "coarse/coarse_mesh.h"
#include "mesh/cell_table.h"
#include "quadrature/part_sampler.h"
#include "quadrature/projection.h"

namespace dpgstar {

/// An owned cell, or one of its faces or edges on the boundary.
struct CellPart {
  const CoarseMesh &coarse;
  const CellTable &table;
  int cell;
  int part;
};

/// A source, a weight, a boundary value or the coefficients, which may jump or peak inside a cell.
/// It keeps what it has integrated. No result depends on the
/// number of ranks, and nothing here communicates.
class Datum {
public:
  enum class Kind {
    /// It is integrated over the physical cell or face.
    density,
    /// Its moments are taken in reference coordinates.
    trace,
    /// The same, but only to judge the samples, for which a few digits do.
    coefficient
  };

  /// A constant, which is nowhere rough.
  Datum() = default;
  /// On these boundaries, or on the cells if there are none.
  Datum(PointFunction function, const Guide &guide, Kind kind, std::set<int> boundary_ids = {});

  /// Gets the samples at the grid of `nodes`, which are `n` Gauss points or several such rules side
  /// by side, with a column per component. If the datum is rough there, it replaces them by values
  /// whose Gauss sums against Q(n - 1) are the true integrals, and returns its projection.
  const Projection *improve(const CellPart &where, const Nodes &nodes, int n,
                            MatrixView samples) const;
  /// The projection onto Q(n - 1) at least, or null where the datum is smooth. That of a density
  /// includes the measure.
  const Projection *projection(const CellPart &where, int n) const;

  /// Whether that is sure for all of the coarse cell that holds a part, or of its face.
  bool is_smooth_on_coarse_cell(const CellPart &where) const;
  /// Two rows, between which each formula of the guide stays on a part. Nothing if a switch may
  /// touch the box, or a program computes some of the datum.
  std::optional<Matrix> enclosure(const CellShape &shape, int part, const Box &box = {}) const;
  /// False if it is surely zero, or a polynomial.
  bool is_found(const CoarseMesh &mesh) const;

private:
  /// The coarse cell, the box in it, the part, the projection's size and the degree of the map.
  using Key = std::tuple<int, std::array<double, 6>, int, int, int>;

  /// The coarse cells and their parts on which the datum lives.
  std::vector<std::pair<int, int>> patches(const CoarseMesh &mesh) const;
  /// False for a polynomial, and for a function that cannot be evaluated anywhere.
  bool find_sizes(const CoarseMesh &mesh) const;
  std::optional<Projection> project(const CellPart &where, int size) const;

  mutable GuidedFunction function;
  Kind kind = Kind::density;
  std::set<int> boundary_ids;

  /// The sum of the patches' sizes.
  mutable double total_size = 0;
  /// By coarse cell and part.
  mutable std::map<std::pair<int, int>, bool> smooth_patches;
  mutable std::map<Key, std::optional<Projection>> known;
};

} // namespace dpgstar
