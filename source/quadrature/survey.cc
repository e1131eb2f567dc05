#include "quadrature/survey.h"

#include "quadrature/probing.h"

#include <cfloat>
#include <deque>

namespace dpgstar {
namespace {

/// A function whose greatest slope is at most so many times its mean one is nearly a polynomial. A
/// cosine at its peak has 4.
constexpr double gentle = 4.5;
/// Up to this, two Gauss rules disagree if either misses anything.
constexpr double visible = 25;
/// Below these widths the coordinates' round-off would decide.
constexpr double least_side = 1e-11;
constexpr double least_length = 1e-14;
/// Enough for some dozens of switches, or for a peak of any width.
constexpr int most_intervals = 600;
/// Lines cost more than boxes for a ridge that is not far thinner than these.
constexpr double largest_box_with_ridge = 1.0 / 16;

/// A gradient, over its largest entry.
struct Direction {
  explicit Direction(const Gradient &gradient) {
    for (int i = 0; i < 3; ++i) {
      const bool is_finite = std::isfinite(width(gradient[i]));
      middle[i] = is_finite ? median(gradient[i]) : 0;
      widths[i] = is_finite ? width(gradient[i]) : 1e100;
    }
    shares = middle.cwiseAbs() + widths / 2;
    shares /= std::max(shares.maxCoeff(&axis), DBL_MIN);
    const double largest = middle[axis] != 0 ? middle[axis] : DBL_MIN;
    middle /= largest;
    widths /= std::abs(largest);
  }

  bool is_along_axis() const { return (shares.array() > 0).count() == 1; }
  /// Each level set is then a graph over the other axes, and has no part that is far smaller than
  /// the box.
  bool is_steady() const { return widths[axis] < 1.5 && widths.sum() < 2; }
  double distance(const Direction &other) const {
    return std::min((middle - other.middle).lpNorm<1>(), (middle + other.middle).lpNorm<1>());
  }

  int axis = 0;
  Position middle;
  Position widths;
  /// Of the change, by axis.
  Position shares;
};

bool are_switches(const std::vector<Irregularity> &all) {
  return std::all_of(all.begin(), all.end(),
                     [](const Irregularity &any) { return any.level.has_value(); });
}

/// Lines serve if no irregularity, and no region between some, is small along all axes.
Leaf::Kind kind_of(const std::vector<Irregularity> &all, const std::vector<Direction> &directions,
                   const Box &box) {
  if (all.empty())
    return Leaf::Kind::smooth;
  const auto open_unless = [](bool holds, Leaf::Kind kind) {
    return holds ? kind : Leaf::Kind::open;
  };
  const auto each = [&](const auto &holds) {
    return std::all_of(directions.begin(), directions.end(), holds);
  };
  if (each(std::mem_fn(&Direction::is_along_axis)))
    return open_unless(are_switches(all), Leaf::Kind::crossed);
  if (!each(std::mem_fn(&Direction::is_steady)))
    return Leaf::Kind::open;
  const Direction &first = directions[0];
  if (each([&](const Direction &other) {
        return first.distance(other) + (first.widths - other.widths).lpNorm<1>() < 1e-6;
      }))
    return open_unless(are_switches(all) || box.volume() <= largest_box_with_ridge,
                       Leaf::Kind::crossed);
  return open_unless(are_switches(all) && all.size() == 2 &&
                         first.distance(directions[1]) >
                             (first.widths + directions[1].widths).sum() / 2,
                     Leaf::Kind::cornered);
}

std::array<int, 3> by_weight(int dim, const Position &weights) {
  std::array<int, 3> axes{0, 1, 2};
  std::stable_sort(axes.begin(), axes.begin() + dim,
                   [&](int a, int b) { return weights[a] > weights[b]; });
  return axes;
}

/// Where on an interval a switch can be, by Newton's method for intervals.
std::optional<Interval> place_of_switch(const Irregularity &any, int axis, const Interval &span) {
  if (!any.level || zero_in(any.level->gradient[axis]))
    return std::nullopt;
  const Interval place = median(span) + Interval(-0.25, 0.25) * least_length -
                         width(span) / 2 * any.level->centre / any.level->gradient[axis];
  if (!overlap(place, span) || !(width(intersect(place, span)) < width(span) / 2))
    return std::nullopt;
  return intersect(place, span);
}

} // namespace

bool is_smooth(PartSampler &sampler) {
  if (!sampler.enclose(sampler.section({}), 1, gentle).irregularities.empty())
    return false;
  if (!sampler.function.is_opaque)
    return true;
  const std::vector<Leaf> leaves = survey(sampler, std::numeric_limits<int>::max());
  return std::all_of(leaves.begin(), leaves.end(),
                     [](const Leaf &leaf) { return leaf.kind == Leaf::Kind::smooth; });
}

bool has_only_switches(PartSampler &sampler) {
  return !sampler.function.is_opaque &&
         are_switches(sampler.enclose(sampler.section({}), 1, gentle).irregularities);
}

Leaf leaf_of(PartSampler &sampler, const Box &box) {
  const Enclosed found = sampler.enclose(sampler.section(box), box.volume(), visible);
  std::vector<Direction> directions;
  Position weights = Position::Zero();
  for (const Irregularity &any : found.irregularities)
    weights += directions.emplace_back(any.across).shares;
  const Position sides = box.upper - box.lower;
  Leaf::Kind kind = kind_of(found.irregularities, directions, box);
  if (kind == Leaf::Kind::smooth)
    sampler.guide_scale = sampler.guide_scale.cwiseMax(box.volume() * found.centres.cwiseAbs());
  if (kind == Leaf::Kind::open) {
    weights.array() *= sides.array();
  } else if (sampler.function.is_opaque) {
    if (sides.head(sampler.dim).maxCoeff() * sampler.extent > sampler.function.resolution) {
      kind = Leaf::Kind::open;
      weights = sides;
    } else if (const Position misses = probe(sampler, box); !misses.isZero(0)) {
      kind = std::max(kind, Leaf::Kind::crossed);
      weights += misses / misses.maxCoeff();
    }
  }
  return {box, kind, by_weight(sampler.dim, weights), found.amplitudes};
}

std::vector<Leaf> survey(PartSampler &sampler, int most_boxes) {
  std::vector<Leaf> leaves;
  // Breadth first, so that what stays open is small.
  std::deque<Box> waiting(1);
  for (int n_boxes = 1; !waiting.empty(); waiting.pop_front()) {
    Leaf leaf = leaf_of(sampler, waiting.front());
    const int axis = leaf.axes[0];
    if (leaf.kind == Leaf::Kind::open && leaf.box.side(axis) > least_side && n_boxes < most_boxes) {
      for (const Box &half : leaf.box.halves(axis))
        waiting.push_back(half);
      n_boxes += 2;
    } else {
      leaves.push_back(std::move(leaf));
    }
  }
  return leaves;
}

Crossings crossings(PartSampler &sampler, const BoxPolynomial &line, int axis, double lower,
                    double upper, bool stands_for_others) {
  lower = std::max(lower, sampler.interior.lower[axis]);
  upper = std::min(upper, sampler.interior.upper[axis]);
  Crossings result;
  if (!(lower < upper))
    return result;
  std::vector<Interval> spans{{lower, upper}};
  for (std::size_t next = 0; next < spans.size(); ++next) {
    const Interval span = spans[next];
    if (width(span) <= least_length) {
      result.breaks.push_back(median(span));
      continue;
    }
    if (next > most_intervals) {
      result.open_length += width(span);
      continue;
    }
    Enclosed on_span = sampler.enclose(line.on(axis, span.lower(), span.upper()), 1, gentle);
    std::vector<Irregularity> &found = on_span.irregularities;
    if (stands_for_others)
      found.insert(found.end(), on_span.idle_switches.begin(), on_span.idle_switches.end());
    if (found.empty())
      continue;
    std::optional<Interval> place;
    const bool is_steep = !are_switches(found);
    for (const Irregularity &any : found)
      place = place ? place : place_of_switch(any, axis, span);
    if (place && !is_steep) {
      spans.push_back(*place);
      for (const Interval &rest :
           {Interval(span.lower(), place->lower()), Interval(place->upper(), span.upper())})
        if (found.size() > 1 && width(rest) > least_length)
          spans.push_back(rest);
      continue;
    }
    const auto [left, right] = bisect(span);
    spans.insert(spans.end(), {left, right});
    if (is_steep)
      result.breaks.push_back(median(span));
  }
  if (sampler.function.is_opaque)
    add_probed_jumps(sampler, line, lower, upper, result.breaks);
  std::sort(result.breaks.begin(), result.breaks.end());
  result.breaks.erase(std::unique(result.breaks.begin(), result.breaks.end(),
                                  [](double a, double b) { return b - a <= 4 * least_length; }),
                      result.breaks.end());
  return result;
}

} // namespace dpgstar
