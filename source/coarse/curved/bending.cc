#include "coarse/curved/bending.h"

#include <algorithm>
#include <bitset>

namespace dpgstar {
namespace {

/// A grid with the ends of each axis added, unless it lies in a face of the cell across that axis.
struct ClosedGrid {
  ClosedGrid(int dim, const Grid &open) : nodes(open), whole(interior_part(dim)) {
    for (int axis = 0, stride = 1; axis < 3; stride *= size(axis++)) {
      strides[axis] = stride;
      if (axis < dim && nodes[axis].size() == 1 && nodes[axis][0] * (1 - nodes[axis][0]) == 0) {
        whole += (nodes[axis][0] == 0 ? -1 : 1) * power(3, axis);
        continue;
      }
      if (axis < dim && nodes[axis].back() != 1)
        nodes[axis].push_back(1);
      starts[axis] = axis < dim && nodes[axis].front() != 0 ? 1 : 0;
      nodes[axis].insert(nodes[axis].begin(), starts[axis], 0);
    }
  }
  int size(int axis) const { return static_cast<int>(nodes[axis].size()); }

  Grid nodes;
  /// The part of the cell that it fills.
  int whole;
  std::array<int, 3> strides{};
  /// Where the open grid begins.
  std::array<int, 3> starts{};
};

/// Takes out of a part's moves what interpolates them on its rim, as in a Coons patch. That is
/// round-off, unless an edge or a vertex could not follow.
void clear_rim(const ClosedGrid &grid, const PartAxes &axes, Positions &moves) {
  const Index n = grid.size(axes.axis[0]);
  for (int a = 0; a < axes.count; ++a) {
    const Nodes &nodes = grid.nodes[axes.axis[a]];
    const Index stride = a == 0 ? 1 : n;
    const auto last = static_cast<Index>(nodes.size()) - 1;
    for (Index line = 0; line < moves.cols() / (last + 1); ++line) {
      const Index first = a == 0 ? line * n : line;
      const Position lower = moves.col(first);
      const Position upper = moves.col(first + last * stride);
      for (Index i = 0; i <= last; ++i)
        moves.col(first + i * stride) -= (1 - nodes[i]) * lower + nodes[i] * upper;
    }
  }
}

/// Calls visit(centre, side) for the centres of this dimension, and the centres of their sides.
template <typename Visit>
void for_each_side(int dim, const std::vector<CellVertices> &cells, std::size_t n_given_vertices,
                   int spanned, const Visit &visit) {
  const int n = 1 << dim;
  std::vector<std::pair<int, int>> steps;
  for (int away = 1; away < n; ++away)
    for (int axis = 1; axis < n; axis *= 2)
      if ((away & axis) != 0 && static_cast<int>(std::bitset<3>(away).count()) == spanned)
        steps.emplace_back(away, away ^ axis);
  for (const CellVertices &cell : cells) {
    const auto corner = std::min_element(cell.begin(), cell.begin() + n) - cell.begin();
    for (const auto &[away, nearer] : steps)
      if (const int centre = cell[corner ^ away];
          static_cast<std::size_t>(centre) >= n_given_vertices)
        visit(centre, cell[corner ^ nearer]);
  }
}

} // namespace

Positions moves_at(const CellShape &base, const PartLoci &loci, const Grid &grid,
                   const MoveOnto &move_onto) {
  const int dim = base.dim;
  const double reach = base.extent();
  const ClosedGrid closed(dim, grid);
  const Positions start = base.offsets_at(closed.nodes);
  Positions moves = Positions::Zero(3, start.cols());
  std::vector<int> inside;
  std::vector<std::pair<int, double>> fade;
  for (int spanned = 1; spanned < dim; ++spanned)
    for (int part = 0; part < n_parts(dim); ++part) {
      if (loci[part] == nullptr || axes_of(part).count != spanned || !lies_in(part, closed.whole))
        continue;
      inside.assign(1, 0);
      fade.assign(1, {0, 1});
      for (int axis = 0; axis < dim; ++axis) {
        const int digit = part_digit(part, axis);
        const int stride = closed.strides[axis];
        const int end = digit / 2 * (closed.size(axis) - 1);
        const std::size_t count = digit == 1 ? inside.size() : fade.size();
        for (int i = 0; i < closed.size(axis); ++i)
          for (std::size_t k = 0; k < count && i != end; ++k)
            if (const double t = closed.nodes[axis][i]; digit == 1)
              inside.push_back(inside[k] + i * stride);
            else
              fade.emplace_back(fade[k].first + (i - end) * stride,
                                fade[k].second * (digit == 0 ? 1 - t : t));
        for (int &node : inside)
          node += end * stride;
      }
      Positions own(3, inside.size());
      for (Index k = 0; k < own.cols(); ++k)
        own.col(k) = move_onto(*loci[part],
                               base.origin + (start.col(inside[k]) + moves.col(inside[k])), reach);
      clear_rim(closed, axes_of(part), own);
      for (Index k = 0; k < own.cols(); ++k)
        for (const auto &[shift, weight] : fade)
          moves.col(inside[k] + shift) += weight * own.col(k);
    }

  const Degrees sizes{static_cast<int>(grid[0].size()), static_cast<int>(grid[1].size()),
                      static_cast<int>(grid[2].size())};
  Positions wanted(3, sizes[0] * sizes[1] * sizes[2]);
  for (int k = 0, n = 0; k < sizes[2]; ++k)
    for (int j = 0; j < sizes[1]; ++j, n += sizes[0])
      wanted.middleCols(n, sizes[0]) =
          moves.middleCols(closed.starts[0] + (closed.starts[1] + j) * closed.strides[1] +
                               (closed.starts[2] + k) * closed.strides[2],
                           sizes[0]);
  return wanted;
}

void move_centres(int dim, const std::vector<Position> &points,
                  const std::vector<CellVertices> &cells, std::size_t n_given_vertices,
                  const std::vector<bool> &is_on_surface,
                  const std::function<Position(int, const Position &, double)> &settle,
                  std::vector<Position> &moves) {
  constexpr std::array<double, 4> shares{0, 1, 4.0 / 3, 9.0 / 8};
  std::vector<bool> is_moved = is_on_surface;
  for (int spanned = 1; spanned <= dim && n_given_vertices < points.size(); ++spanned) {
    for_each_side(dim, cells, n_given_vertices, spanned, [&](int centre, int side) {
      if (is_moved[side] && !moves[side].isZero(0))
        is_moved[centre] = true;
    });
    std::vector<std::pair<int, int>> sides;
    for_each_side(dim, cells, n_given_vertices, spanned, [&](int centre, int side) {
      if (is_moved[centre])
        sides.emplace_back(centre, side);
    });
    std::sort(sides.begin(), sides.end());
    sides.erase(std::unique(sides.begin(), sides.end()), sides.end());
    for (auto first = sides.begin(), end = first; first != sides.end(); first = end) {
      const int centre = first->first;
      end = std::find_if(first, sides.end(), [&](const auto &any) { return any.first != centre; });
      double reach = 0;
      for (auto side = first; side != end; ++side) {
        moves[centre] += shares[spanned] / static_cast<double>(end - first) * moves[side->second];
        reach = std::max(reach, (points[side->second] - points[centre]).norm());
      }
      if (is_on_surface[centre])
        moves[centre] += settle(centre, points[centre] + moves[centre], reach);
    }
  }
}

} // namespace dpgstar
