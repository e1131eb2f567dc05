// The part of CoarseMesh that bends cells along the manifolds of their edges and faces.

#include "base/text.h"
#include "coarse/cell_parts.h"
#include "coarse/coarse_mesh.h"

namespace dpgstar {
namespace {

/// The Gauss-Lobatto nodes of a cell, placed on its edges, then on its faces, and then inside. Each
/// step looks only at its own part, so two cells agree on what they share.
class BentCell {
public:
  BentCell(const CellShape &straight, const PartManifolds &manifolds, int degree)
      : dim(straight.dim), degree(degree), grid(cell_grid(dim, lobatto_points(degree))),
        flat(straight.offsets_at(grid).colwise() + straight.origin), nodes(flat) {
    std::vector<std::vector<int>> inside(n_parts(dim));
    for (int node = 0; node < nodes.cols(); ++node)
      inside[part_of(node)].push_back(node);
    for (int spanned = 1; spanned <= dim; ++spanned)
      for (int part = 0; part < n_parts(dim); ++part)
        if (axes_of(part).count == spanned)
          place(part, inside[part], manifolds);
  }

  /// How far each node is from its place in the straight cell.
  CellShape bend() const { return {dim, degree, Position::Zero(), nodes - flat}; }

private:
  int index_along(int node, int axis) const {
    return node / power(degree + 1, axis) % (degree + 1);
  }

  int part_of(int node) const {
    int part = 0;
    for (int axis = 0; axis < dim; ++axis)
      if (const int index = index_along(node, axis); index > 0)
        part += power(3, axis) * (index == degree ? 2 : 1);
    return part;
  }

  /// Calls add(source, weight) for the nodes on the rim of a part, of which a node inside is the
  /// mean: by transfinite interpolation, or multilinearly from the vertices.
  template <typename Add>
  void for_each_source(int part, int node, bool from_vertices, const Add &add) const {
    for (int rim = 0; rim < n_parts(dim); ++rim) {
      if (rim == part || !lies_in(rim, part) || (from_vertices && axes_of(rim).count > 0))
        continue;
      int source = node;
      double weight = from_vertices ? 1 : -1;
      for (int axis = 0; axis < dim; ++axis)
        if (const int digit = part_digit(rim, axis); digit != part_digit(part, axis)) {
          const int index = index_along(node, axis);
          source += (digit / 2 * degree - index) * power(degree + 1, axis);
          weight *=
              (from_vertices ? 1 : -1) * (digit == 0 ? 1 - grid[axis][index] : grid[axis][index]);
        }
      add(source, weight);
    }
  }

  void place(int part, const std::vector<int> &inside, const PartManifolds &manifolds) {
    if (manifolds[part] == nullptr) {
      for (const int node : inside)
        for_each_source(part, node, false, [&](int source, double weight) {
          nodes.col(node) += weight * (nodes.col(source) - flat.col(source));
        });
      return;
    }
    // Transfinite weights can be negative, which not every manifold takes well. Only a face whose
    // edges lie on other manifolds needs them.
    bool from_vertices = true;
    for (int edge = 0; edge < n_parts(dim); ++edge)
      if (axes_of(edge).count == 1 && lies_in(edge, part) && manifolds[edge] != manifolds[part])
        from_vertices = false;
    std::vector<int> sources;
    for (int node = 0; node < nodes.cols(); ++node)
      if (const int rim = part_of(node);
          rim != part && lies_in(rim, part) && (!from_vertices || axes_of(rim).count == 0))
        sources.push_back(node);
    Matrix weights =
        Matrix::Zero(static_cast<Index>(inside.size()), static_cast<Index>(sources.size()));
    for (Index row = 0; row < weights.rows(); ++row)
      for_each_source(part, inside[row], from_vertices, [&](int source, double weight) {
        weights(row, std::lower_bound(sources.begin(), sources.end(), source) - sources.begin()) =
            weight;
      });
    nodes(Eigen::all, inside) = (*manifolds[part])(nodes(Eigen::all, sources), weights);
  }

  int dim;
  int degree;
  Grid grid;
  Positions flat;
  Positions nodes;
};

struct Fit {
  CellShape bend;
  /// How far it misses the manifolds, in units of the cell's size.
  double miss = 0;
};

/// The polynomial of the lowest degree that the next one confirms, or else the last.
Fit fit_bend(const CellShape &straight, const PartManifolds &manifolds) {
  const int dim = straight.dim;
  // The manifolds that invert a map by Newton's method are no more accurate than this.
  const double tolerance = 1e-10 + 1e-14 * straight.origin.norm() / straight.extent();
  Fit fit{{dim, 1, Position::Zero(), Positions::Zero(3, power(2, dim))}};
  for (const int degree : {5, 8, 11, 14, 17}) {
    const CellShape finer = BentCell(straight, manifolds, degree).bend();
    if (!finer.nodes.allFinite())
      throw DataError("a manifold of " + straight.place() + " gives points that are not finite.");
    fit.miss = (fit.bend.offsets_at(cell_grid(dim, lobatto_points(degree))) - finer.nodes)
                   .lpNorm<Eigen::Infinity>() /
               straight.extent();
    if (fit.miss < tolerance)
      break;
    fit.bend = finer;
  }
  return fit;
}

} // namespace

void CoarseMesh::follow_manifolds(const std::function<PartManifolds(int cell)> &manifolds_of) {
  std::pair<double, int> worst{0, 0};
  for (int cell = 0; cell < static_cast<int>(corners.size()); ++cell) {
    const PartManifolds manifolds = manifolds_of(cell);
    if (manifolds == PartManifolds{})
      continue;
    const Fit fit = fit_bend(straight_shape(cell), manifolds);
    worst = std::max(worst, {fit.miss, cell});
    if (fit.bend.degree > 1)
      details[cell].bend = std::make_shared<const CellShape>(fit.bend);
  }
  if (worst.first > 1e-7)
    notes.push_back(straight_shape(worst.second).place() + " follows its manifolds only to " +
                    formatted("%.0e", worst.first) +
                    " of its size, and no refinement or error estimate will see the rest. Refine "
                    "the triangulation before you give it, and put vertices at any kinks.");
  check_and_enclose();
}

} // namespace dpgstar
