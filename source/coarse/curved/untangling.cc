// A cell's Jacobian is linear in the place of any one vertex. So each free vertex in turn goes
// where the least Jacobian around it is largest (Freitag and Plassmann, Local optimization-based
// simplicial mesh untangling and improvement, 2000), here by a smooth minimum.

#include "coarse/curved/untangling.h"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>

namespace dpgstar {
namespace {

constexpr int n_probes = 4;

/// Near the cell's sides. Where two faces lie on one surface, the Jacobian is zero along their
/// edge, and its interpolant has either sign there. So those probes stay as far off as Gauss points
/// do.
Nodes probes_of(const CoarseMesh &mesh, int cell) {
  std::set<const Primitive *> surfaces;
  bool has_flat_edge = false;
  for (int face = 0; face < 2 * mesh.dim(); ++face)
    if (const Primitive *surface = mesh.found.primitive_of(cell, face))
      has_flat_edge = !surfaces.insert(surface).second || has_flat_edge;
  const double margin = has_flat_edge ? 0.04 : 0.005;
  return {margin, 0.3, 0.7, 1 - margin};
}

/// The Jacobians at the probes, over their mean size.
struct Jacobians {
  Jacobians(const CoarseMesh &mesh, int cell)
      : probes(probes_of(mesh, cell)), points(mesh.shape(cell, 5), cell_grid(mesh.dim(), probes)),
        scale(1 / points.determinant.cwiseAbs().mean()) {}

  double least() const { return scale * points.determinant.minCoeff(); }
  /// A row per probe: the value, and its gradient by the place of a vertex.
  Matrix rows_for(int dim, int vertex) const {
    Matrix rows(points.size(), 4);
    for (Index q = 0; q < rows.rows(); ++q) {
      const Degrees at = degrees_of(dim, n_probes, q);
      const Eigen::Matrix3d jacobian = points.jacobian.row(q).reshaped(3, 3).transpose();
      Position gradient = Position::Zero();
      for (int axis = 0; axis < dim; ++axis) {
        double slope = 1;
        for (int a = 0; a < dim; ++a) {
          const bool is_upper = ((vertex >> a) & 1) != 0;
          slope *= a == axis ? (is_upper ? 1 : -1) : is_upper ? probes[at[a]] : 1 - probes[at[a]];
        }
        gradient += slope * jacobian.col((axis + 1) % 3).cross(jacobian.col((axis + 2) % 3));
      }
      rows.row(q) << points.determinant[q], gradient.transpose();
    }
    return scale * rows;
  }

  Nodes probes;
  MappedPoints points;
  double scale;
};

/// A cell whose least Jacobian is below this is repaired, and no vertex moves for one above `good`.
constexpr double poor = 1e-3;
constexpr double good = 0.1;

/// The sum of exp(-sharpness Jacobian) around a vertex. The poor Jacobians count as if they were
/// between 0 and `good`. Else one that cannot be mended would be traded for sound ones.
class Penalty {
public:
  explicit Penalty(const DenseVector &jacobians)
      : factors((jacobians.array() < poor)
                    .select(good / (good - std::min(jacobians.minCoeff(), 0.0)),
                            DenseVector::Ones(jacobians.size()))),
        offsets((jacobians.array() < poor).select(good / 2, DenseVector::Zero(jacobians.size()))) {}

  DenseVector terms(const DenseVector &jacobians) const {
    return (-sharpness * (offsets + factors.cwiseProduct(jacobians))).array().exp();
  }

  /// By Newton's method. The rows are those of Jacobians::rows_for.
  Position best_move(const Matrix &rows, const Eigen::Matrix3d &projector, double reach) const {
    const Matrix slopes = rows.rightCols(3).lazyProduct(projector);
    const Matrix scaled = sharpness * factors.asDiagonal() * slopes;
    const auto terms_at = [&](const Position &move) {
      return terms(rows.col(0) + slopes.lazyProduct(move));
    };
    Position move = Position::Zero();
    for (int count = 0; count < 20; ++count) {
      const DenseVector weights = terms_at(move);
      Eigen::Matrix3d hessian = scaled.transpose().lazyProduct(weights.asDiagonal() * scaled);
      hessian.diagonal().array() += 1e-6 * hessian.trace();
      Position step = projector * hessian.ldlt().solve(scaled.transpose().lazyProduct(weights));
      const auto is_long = [&] { return step.norm() > 1e-4 * reach && step.allFinite(); };
      while (is_long() &&
             ((move + step).norm() > reach || !(terms_at(move + step).sum() < weights.sum())))
        step /= 2;
      if (!is_long())
        break;
      move += step;
    }
    return move;
  }

private:
  static constexpr double sharpness = 40;
  DenseVector factors;
  DenseVector offsets;
};

/// The cells at a vertex, each with the vertex's number in it.
using Corners = std::vector<std::pair<int, int>>;

/// Whether it has moved the point.
bool improve(const CoarseMesh &mesh, const Corners &corners, const Freedom &freedom,
             Position &point) {
  const auto rows_now = [&] {
    const Index n = power(n_probes, mesh.dim());
    Matrix rows(n * static_cast<Index>(corners.size()), 4);
    for (std::size_t k = 0; k < corners.size(); ++k)
      rows.middleRows(n * static_cast<Index>(k), n) =
          Jacobians(mesh, corners[k].first).rows_for(mesh.dim(), corners[k].second);
    return rows;
  };
  const Matrix rows = rows_now();
  if (!(rows.col(0).minCoeff() < good))
    return false;
  const Penalty penalty(rows.col(0));
  const Position normal =
      freedom.surface != nullptr ? freedom.surface->at(point).second : freedom.normal;
  const Position move = penalty.best_move(
      rows,
      Eigen::Matrix3d(Position(1, 1, mesh.dim() - 2).asDiagonal()) - normal * normal.transpose(),
      mesh.straight_cell(corners[0].first).extent() / 2);
  const Position start = point;
  point += move;
  // On a surface the Jacobians are not linear, so the move must prove itself.
  for (double share = 1; freedom.surface != nullptr && !move.isZero(0); share /= 2) {
    point = start + (share < 0.1 ? 0 : share) * move;
    for (int step = 0; step < 5; ++step) {
      const auto [distance, direction] = freedom.surface->at(point);
      point -= distance * direction;
    }
    if (share < 0.1 || penalty.terms(rows_now().col(0)).sum() < penalty.terms(rows.col(0)).sum())
      return share > 0.1;
  }
  return !move.isZero(0);
}

std::vector<int> cells_below(const CoarseMesh &mesh, const std::vector<int> &cells, double least) {
  std::vector<int> found;
  std::copy_if(cells.begin(), cells.end(), std::back_inserter(found),
               [&](int cell) { return !(Jacobians(mesh, cell).least() > least); });
  return found;
}

} // namespace

std::vector<int> untangle(const CoarseMesh &mesh, std::vector<Position> &points,
                          const std::vector<int> &suspects,
                          const std::function<Freedom(int)> &freedom_of) {
  const int n_vertices = 1 << mesh.dim();
  std::vector<int> cells = cells_below(mesh, suspects, poor);
  // The later sweeps also move the vertices of the neighbours, which may be in the way.
  std::set<int> changed(cells.begin(), cells.end());
  for (int sweep = 0; sweep < 20 && !cells.empty(); ++sweep) {
    std::vector<bool> is_to_move(points.size());
    for (const int cell :
         sweep % 3 == 2 ? cells_below(mesh, {changed.begin(), changed.end()}, good) : cells)
      for (int v = 0; v < n_vertices; ++v)
        is_to_move[mesh.cells()[cell][v]] = !freedom_of(mesh.cells()[cell][v]).is_fixed;
    std::map<int, Corners> corners_at;
    for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell)
      for (int v = 0; v < n_vertices; ++v)
        if (const int vertex = mesh.cells()[cell][v]; is_to_move[vertex])
          corners_at[vertex].emplace_back(cell, v);
    changed = {cells.begin(), cells.end()};
    for (const auto &[vertex, corners] : corners_at)
      if (improve(mesh, corners, freedom_of(vertex), points[vertex]))
        for (const auto &[cell, v] : corners)
          changed.insert(cell);
    cells = cells_below(mesh, {changed.begin(), changed.end()}, poor);
  }
  return cells_below(mesh, cells, 0);
}

} // namespace dpgstar
