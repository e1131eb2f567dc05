#pragma once

#include "bounds/expansion.h"
#include "bounds/media/metric.h"
#include "discretization/discretization.h"

namespace dpgstar {

/// The least and the greatest value of a coefficient in reference coordinates.
struct Range {
  double least = 0;
  double most = 0;
  /// Of a rough coefficient: the most by which it exceeds the floor that stands in for it.
  double excess = 0;
};

/// One component on a face of the boundary.
struct Wall {
  int face;
  int id;
  int component;
  /// Whether the potential is prescribed. Else the flux is, and may have a heat loss.
  bool is_held;
  const BoundaryConditions::Impedance *impedance = nullptr;
  /// Of beta times the area.
  Range loss = {};
  std::optional<double> floor = {};
};

/// What a bound needs of an owned cell, whatever the data. A curved cell has its true shape.
///
/// Where a coefficient is rough, a constant below it stands in for it, and the excess is bounded.
class Medium {
public:
  Medium(const Discretization &discretization, const CellTable &true_cells, int cell);

  /// At the grid of n Gauss points.
  Metric metric(int n) const;
  /// c det(J) times a series, and the same of a wall's heat loss.
  Expansion react(const DenseVector &series) const;
  Expansion lose(const Wall &wall, const DenseVector &series) const;

  /// The components of a datum on the cell (face = -1) or on a face. `function` gives them at the
  /// points of a smooth one. A density is multiplied by the measure.
  std::vector<Expansion> expand(const Datum &datum, int face, bool is_density, bool is_constant,
                                const PointFunction &function) const;
  /// det(J)
  Expansion volume() const;
  /// The most Gauss points along an axis that a part of this dimension can afford.
  int finest_rule(int of_dimension) const;
  /// For a cell (face = -1) or a face, or null.
  const Projection *roughness(const Datum &datum, int face) const;

  /// Between the cell's middle and a face.
  double conductance_to(int face) const { return 2 * conductance[face / 2].least; }
  const CellShape &shape() const { return table->shapes[cell]; }

  int cell;
  int dim;
  int n_components;
  /// Of the series: the reconstructions have one order more than the cell.
  int size;
  bool is_affine;
  /// Anywhere in the coarse cell, and not as a polynomial does.
  bool has_rough_coefficients;
  /// Whether the metric is the same at all points.
  bool is_uniform = false;
  /// False for a solid's cell that has no Korn constant, and for a cell that is too large to
  /// enclose its coefficients.
  bool has_constants = true;
  /// The energy lies between those of the diagonal matrices with these entries. For a solid the
  /// lower one holds once a rigid motion is taken off.
  std::array<Range, 3> conductance{};
  /// A exceeds its floor by at most this multiple of that.
  double excess = 0;
  Range reaction;
  std::vector<Wall> walls;

private:
  std::vector<Material> materials_at(const MappedPoints &map) const;
  Metric metric_for(const MappedPoints &map, const std::vector<Material> &materials) const;
  DenseVector loss_at(const Wall &wall, const Nodes &nodes) const;
  /// Returns the most by which c exceeds its floor.
  double find_floor(const Projection &rough);
  /// Those between which the cell's lie, or none if they do not vary or only samples know them.
  std::vector<Material> enclosing_materials(const MappedPoints &map);
  void find_ranges(double reaction_excess);
  void find_range(Wall &wall, int index) const;

  const Problem *problem;
  const CellTable *table;
  int n_gauss;
  std::optional<Material> floor;
  double twist_weight = 0;
  Metric uniform;
};

/// The owned cells' media.
class Media {
public:
  /// Collective.
  explicit Media(const Discretization &discretization);
  Media(const Media &) = delete;
  Media &operator=(const Media &) = delete;

  const Medium &operator[](int cell) const { return all[cell]; }

  const Discretization &discretization;

private:
  /// Only if some cell is curved.
  std::optional<CellTable> true_cells;
  std::vector<Medium> all;
};

} // namespace dpgstar
