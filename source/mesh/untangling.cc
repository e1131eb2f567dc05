// A cell's Jacobian is linear in the place of any one vertex. So each free vertex in turn goes
// where the least Jacobian around it is largest (Freitag and Plassmann, Local optimization-based
// simplicial mesh untangling and improvement, 2000), here by a smooth minimum.

#include "mesh/untangling.h"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>

namespace dpgstar {
namespace {

/// Near the cell's sides, but not on them: where two faces lie on one surface, the Jacobian is zero
/// along their edge, and no quadrature point is there.
const Nodes probes{0.005, 0.3, 0.7, 0.995};

/// The Jacobians at the probes, over their mean size.
struct Jacobians {
  Jacobians(const CoarseMesh &mesh, int cell)
      : points(mesh.shape(cell, 5), cell_grid(mesh.dim(), probes)),
        scale(1 / points.determinant.cwiseAbs().mean()) {}

  double least() const { return scale * points.determinant.minCoeff(); }
  /// A row per probe: the value, and its gradient by the place of a vertex.
  Matrix rows_for(int dim, int vertex) const {
    Matrix rows(points.size(), 4);
    for (Index q = 0; q < rows.rows(); ++q) {
      const Degrees at = degrees_of(dim, static_cast<int>(probes.size()), q);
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

  MappedPoints points;
  double scale;
};

/// Minimizes the sum of exp(-sharpness Jacobian), by Newton's method.
Position best_move(const Matrix &rows, const Eigen::Matrix3d &freedom, double reach) {
  constexpr double sharpness = 25;
  const Matrix slopes = rows.rightCols(3).lazyProduct(freedom);
  const double lowest = rows.col(0).minCoeff();
  const auto terms = [&](const Position &move) -> DenseVector {
    return (-sharpness * ((rows.col(0) + slopes.lazyProduct(move)).array() - lowest)).exp();
  };
  Position move = Position::Zero();
  for (int count = 0; count < 20; ++count) {
    const DenseVector weights = terms(move);
    Eigen::Matrix3d hessian = slopes.transpose().lazyProduct(weights.asDiagonal() * slopes);
    hessian.diagonal().array() += 1e-6 * hessian.trace();
    Position step =
        freedom * hessian.ldlt().solve(slopes.transpose().lazyProduct(weights)) / sharpness;
    while (step.norm() > 1e-3 * reach &&
           ((move + step).norm() > reach || !(terms(move + step).sum() < weights.sum())))
      step /= 2;
    if (!(step.norm() > 1e-3 * reach))
      break;
    move += step;
  }
  return move;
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
                          const std::function<Eigen::Matrix3d(int)> &freedom) {
  const int dim = mesh.dim();
  constexpr double poor = 1e-3;
  std::vector<int> cells = cells_below(mesh, suspects, poor);
  for (int sweep = 0; sweep < 6 && !cells.empty(); ++sweep) {
    std::vector<bool> is_to_move(points.size());
    for (const int cell : cells)
      for (int v = 0; v < 1 << dim; ++v)
        is_to_move[mesh.cells()[cell][v]] = !freedom(mesh.cells()[cell][v]).isZero();
    std::map<int, std::vector<std::pair<int, int>>> corners_at;
    std::set<int> changed(cells.begin(), cells.end());
    for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell)
      for (int v = 0; v < 1 << dim; ++v)
        if (const int vertex = mesh.cells()[cell][v]; is_to_move[vertex]) {
          corners_at[vertex].emplace_back(cell, v);
          changed.insert(cell);
        }
    // The vertices that splitting has made come last, and have the fewest cells to spoil.
    for (auto at = corners_at.rbegin(); at != corners_at.rend(); ++at) {
      const auto &[vertex, corners] = *at;
      const Index n = power(static_cast<int>(probes.size()), dim);
      Matrix rows(n * static_cast<Index>(corners.size()), 4);
      for (std::size_t k = 0; k < corners.size(); ++k)
        rows.middleRows(n * static_cast<Index>(k), n) =
            Jacobians(mesh, corners[k].first).rows_for(dim, corners[k].second);
      if (rows.col(0).minCoeff() < 0.1)
        points[vertex] +=
            best_move(rows, freedom(vertex), mesh.straight_cell(corners[0].first).extent() / 2);
    }
    cells = cells_below(mesh, {changed.begin(), changed.end()}, poor);
  }
  return cells_below(mesh, cells, 0);
}

} // namespace dpgstar
