#include "quadrature/projection.h"

#include "base/assertion.h"
#include "quadrature/line_quadrature.h"

#include <algorithm>
#include <map>
#include <set>

namespace dpgstar {
namespace {

/// The stretch of a line between two jumps.
using Chord = std::pair<double, double>;

/// The entry of a map that is not empty whose key is nearest.
template <typename Map>
auto nearest(const Map &map, double key) {
  const auto above = map.lower_bound(key);
  if (above == map.begin())
    return above;
  const auto below = std::prev(above);
  return above == map.end() || key - below->first < above->first - key ? below : above;
}

/// The integral over the axes below some axis is a column: the moments over `scale`, with the
/// component running fastest, then the squares, then the uncertainty.
class IteratedQuadrature {
public:
  IteratedQuadrature(PartSampler &sampler, int size, const std::vector<Spot> &spots,
                     const DenseVector &scale, const QuadratureEffort &effort)
      : sampler(sampler), spots(spots), n(scale.size()), tolerance(effort.tolerance),
        limit(static_cast<double>(sampler.n_evaluations()) + effort.budget),
        rule(size, std::max(sampler.margin(), std::min(1e-6, 0.01 * effort.tolerance))) {
    result.dim = sampler.dim();
    result.size = size;
    result.scale = scale;
  }

  Projection run() {
    const DenseVector column = integrate(sampler.dim() - 1);
    const DenseVector scale = sampler.measure() * result.scale;
    result.moments =
        (scale.asDiagonal() * column.head(column.size() - n - 1).reshaped(n, Eigen::AutoSize))
            .transpose();
    result.square = column.tail(n + 1).head(n) * sampler.measure() * sampler.measure();
    result.uncertainty = scale * column[column.size() - 1];
    result.scale = scale;
    return result;
  }

  bool has_budget() const { return static_cast<double>(sampler.n_evaluations()) < limit; }

private:
  /// The function itself along an axis through `point`.
  Matrix sample(int axis, const Nodes &nodes) {
    for (int other = 0; other < 3; ++other)
      grid[other].assign(1, point[other]);
    grid[axis] = nodes;
    const Matrix values = sampler(grid);
    if (result.at_lowest.size() == 0)
      result.at_lowest = result.at_highest = values.col(0).replicate(1, n);
    Matrix columns(2 * n + 1, values.cols());
    for (Index q = 0; q < values.cols(); ++q) {
      for (Index c = 0; c < n; ++c) {
        const double value = values(c, q);
        columns(c, q) = value / result.scale[c];
        columns(n + c, q) = value * value;
        if (value < result.at_lowest(c, c))
          result.at_lowest.col(c) = values.col(q);
        if (value > result.at_highest(c, c))
          result.at_highest.col(c) = values.col(q);
      }
      columns(2 * n, q) = 0;
    }
    return columns;
  }

  Matrix integrand(int axis, const Nodes &nodes) {
    if (axis == 0)
      return sample(0, nodes);
    Matrix columns(n * power(result.size, axis) + n + 1, nodes.size());
    for (Index q = 0; q < columns.cols(); ++q) {
      point[axis] = nodes[q];
      columns.col(q) = integrate(axis - 1);
    }
    return columns;
  }

  /// The ends of the spots that the line, or its plane, passes through.
  Nodes spot_ends(int axis) const {
    Nodes ends;
    for (const Spot &spot : spots) {
      bool is_met = true;
      for (int outer = axis + 1; outer < sampler.dim(); ++outer)
        is_met = is_met && spot.lower[outer] <= point[outer] && point[outer] <= spot.upper[outer];
      if (is_met)
        ends.insert(ends.end(), {spot.lower[axis], spot.upper[axis]});
    }
    return ends;
  }

  /// Where a jump leaves through a side, the inner integral has a kink.
  void add_kinks(int axis, Nodes &breaks) {
    const Nodes sides = rule.nodes(0, 1);
    for (int corner = 0; corner < 1 << axis; ++corner) {
      for (int inner = 0; inner < axis; ++inner)
        point[inner] = ((corner >> inner) & 1) == 0 ? sides.front() : sides.back();
      LineQuadrature side([&](const Nodes &nodes) { return sample(axis, nodes); }, n, rule, {});
      side.refine(tolerance, [&] { return side.pieces().size() < 8; });
      breaks.insert(breaks.end(), side.jumps().begin(), side.jumps().end());
    }
  }

  /// Towards the tip of a region the chords get shorter than the nodes' distance. A break in the
  /// middle of the nearest known ones puts two probes into them.
  void add_chords(int axis, Nodes &breaks) const {
    if (chords[axis].empty())
      return;
    const auto &lines = nearest(chords[axis], axis == 0 ? point[2] : 0)->second;
    auto first = nearest(lines, point[axis + 1]);
    auto last = std::next(first);
    for (int step = 0; step < 2; ++step) {
      first = first == lines.begin() ? first : std::prev(first);
      last = last == lines.end() ? last : std::next(last);
    }
    std::vector<Chord> near;
    for (; first != last; ++first)
      near.insert(near.end(), first->second.begin(), first->second.end());
    std::sort(near.begin(), near.end(), [](const Chord &a, const Chord &b) {
      return std::pair(a.second - a.first, a.first) < std::pair(b.second - b.first, b.first);
    });
    for (const Chord &chord : near) {
      const double middle = (chord.first + chord.second) / 2;
      const double reach = (chord.second - chord.first) / 4;
      if (std::none_of(breaks.begin(), breaks.end(),
                       [&](double known) { return std::abs(known - middle) <= reach; }))
        breaks.push_back(middle);
    }
  }

  /// Along the second axis, a chord is a run of lines with jumps between two without.
  void remember_chords(int axis, const LineQuadrature &line) {
    std::vector<Chord> found;
    if (axis == 0) {
      for (std::size_t j = 1; j < line.jumps().size(); ++j)
        found.emplace_back(line.jumps()[j - 1], line.jumps()[j]);
      if (!line.jumps().empty())
        lines_with_jumps.insert(point[1]);
    } else {
      std::optional<double> start;
      bool was_outside = false;
      double before = 0;
      for (const LineQuadrature::Piece &piece : line.pieces())
        for (const double node : piece.nodes) {
          const bool is_outside = lines_with_jumps.count(node) == 0;
          if (was_outside && !is_outside)
            start = node;
          if (is_outside && !was_outside && start)
            found.emplace_back(*start, before);
          was_outside = is_outside;
          before = node;
        }
      lines_with_jumps.clear();
    }
    if (!found.empty())
      chords[axis][axis == 0 ? point[2] : 0][point[axis + 1]] = found;
  }

  DenseVector integrate(int axis) {
    const bool is_inner = axis + 1 < sampler.dim();
    Nodes breaks = spot_ends(axis);
    if (axis > 0)
      add_kinks(axis, breaks);
    if (is_inner)
      add_chords(axis, breaks);
    // The mean steers, and the first moment, which sees a region move.
    LineQuadrature line([&](const Nodes &nodes) { return integrand(axis, nodes); },
                        axis == 0 ? n : 2 * n, rule, breaks);
    const double share = tolerance / sampler.dim();
    const auto may_go_on = [&] { return has_budget(); };
    do
      line.refine(share, may_go_on);
    while (axis > 0 && !(chords[0].empty() && chords[1].empty()) && has_budget() &&
           line.repeat_stale_pieces(share));
    if (is_inner)
      remember_chords(axis, line);

    const Index n_inner = n * power(result.size, axis);
    DenseVector column = DenseVector::Zero(n_inner * result.size + n + 1);
    auto moments = Matrix::Map(column.data(), n_inner, result.size);
    DenseVector legendre(result.size);
    for (const LineQuadrature::Piece &piece : line.pieces())
      for (int q = 1; q <= result.size && !piece.values.isZero(0); ++q) {
        const double weight = (piece.upper - piece.lower) * rule.weights()[q - 1];
        fill_legendre(piece.nodes[q], legendre);
        for (int k = 0; k < result.size; ++k)
          for (Index i = 0; i < n_inner; ++i)
            moments(i, k) += weight * legendre[k] * piece.values(i, q);
        column.segment(moments.size(), n) += weight * piece.values.col(q).segment(n_inner, n);
      }
    column[column.size() - 1] = line.uncertainty();
    return column;
  }

  PartSampler &sampler;
  const std::vector<Spot> &spots;
  /// The number of components.
  Index n;
  double tolerance;
  double limit;
  ProbedRule rule;
  Position point = Position::Zero();
  Grid grid;
  /// By axis, by the coordinate after the next, and by the next.
  std::array<std::map<double, std::map<double, std::vector<Chord>>>, 2> chords;
  /// Their second coordinates, in the plane at work.
  std::set<double> lines_with_jumps;
  Projection result;
};

} // namespace

Matrix Projection::values(int n, const Nodes &nodes) const {
  return product(tensor_power(legendre_values(n - 1, nodes), dim),
                 Matrix(moments(rows_within(n, size, dim), Eigen::all)));
}

DenseVector Projection::left_out(int n) const {
  // A cell may have more Gauss points than its boundary values' projection has polynomials.
  const Matrix kept = moments(rows_within(std::min(n, size), size, dim), Eigen::all);
  return (square - kept.colwise().squaredNorm().transpose()).cwiseMax(0);
}

Projection project_adaptively(PartSampler &sampler, int size, const std::vector<Spot> &spots,
                              const DenseVector &scale, const QuadratureEffort &effort) {
  DPGSTAR_ASSERT(size >= 1 && scale.size() > 0 && effort.tolerance > 0,
                 "a projection has a degree, a component and a tolerance");
  Projection best;
  for (QuadratureEffort attempt = effort;; attempt.tolerance *= 30) {
    IteratedQuadrature quadrature(sampler, size, spots, scale.cwiseMax(1e-150), attempt);
    Projection next = quadrature.run();
    if (best.size == 0 || next.uncertainty.sum() < best.uncertainty.sum())
      best = std::move(next);
    if (quadrature.has_budget() || attempt.tolerance > 1e-3)
      return best;
  }
}

} // namespace dpgstar
