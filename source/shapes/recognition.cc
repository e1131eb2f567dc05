#include "shapes/recognition.h"

#include "base/numbering.h"
#include "shapes/fitting.h"

#include <algorithm>
#include <optional>

namespace dpgstar {
namespace {

using Kind = Primitive::Kind;
using Patch = std::vector<int>;

/// A modeller approximates the curve in which two surfaces meet, to about this share of the part.
constexpr double modelling_error = 1e-5;

/// Goes through the indices below a size in an order that soon reaches all parts of them.
std::size_t scattered(std::size_t i, std::size_t size) {
  constexpr std::size_t prime = 1000003;
  return i * prime % size;
}

/// How far the true shape may be from a primitive, over that one's bulge on a facet.
double open_share(Verdict verdict, const Facet &facet, double bulge) {
  if (verdict != Verdict::one_of_many)
    return verdict == Verdict::sure ? 0 : 1;
  // A parabola through the three points of a half circle is off by a quarter of its bulge. With a
  // middle node, the two differ by only about the square of the angle.
  return facet.has_middle_nodes() ? std::pow(2 * bulge / facet.size, 2) : 0.5;
}

class Recognition {
public:
  Recognition(const Border &border, const std::vector<bool> &is_flat, const NodeNumbers &numbers)
      : border(border), numbers(numbers),
        kinds(border.dim == 2 ? std::vector{Kind::cylinder, Kind::quadric}
                              : std::vector{Kind::cylinder, Kind::cone, Kind::sphere, Kind::torus,
                                            Kind::quadric}) {
    for (std::size_t f = 0; f < is_flat.size(); ++f) {
      FacetShape &shape = found.facets.emplace_back();
      shape.kind = is_flat[f] ? FacetShape::Kind::flat : FacetShape::Kind::unknown;
      shape.normal = border.facets[f].normal;
      shape.size = border.facets[f].size;
    }
  }

  /// What is sure goes first, since it tells more about its neighbours.
  FoundShapes run() {
    for (const Verdict verdict : {Verdict::sure, Verdict::one_of_many}) {
      least = verdict;
      while (take_whole_patches() || take_from_seeds()) {
      }
    }
    return std::move(found);
  }

private:
  bool is_open(int f) const { return found.facets[f].kind == FacetShape::Kind::unknown; }

  bool is_free(int f) const { return is_open(f) && !border.is_modelled(border.facets[f]); }

  /// Of one entity, of one set, and then across both, as for a circle of four arcs.
  bool take_whole_patches() {
    const auto is_blunt = [](const Facet::Link &link) { return link.angle < nearly_square; };
    const std::array<Border::Joins, 4> rules{
        [&](const Facet &facet, const Facet::Link &link) {
          return border.share_entity(facet, link) && (border.is_modelled(facet) || is_blunt(link));
        },
        [&](const Facet &facet, const Facet::Link &link) {
          return facet.side.sets == border.facets[link.facet].side.sets &&
                 link.angle < sharpest_chords;
        },
        [&](const Facet &, const Facet::Link &link) { return link.angle < sharpest_chords; },
        [&](const Facet &, const Facet::Link &link) { return is_blunt(link); }};
    bool has_taken = false;
    for (const Border::Joins &joins : rules) {
      const auto takes = [&](int f) {
        return is_open(f) && (&joins != rules.data() || border.facets[f].entity != 0);
      };
      for (const Patch &patch : border.patches(takes, joins))
        has_taken = take_whole(patch) || has_taken;
    }
    return has_taken;
  }

  bool take_whole(const Patch &patch) {
    const auto [first, last] = std::minmax_element(patch.begin(), patch.end());
    if (!std::all_of(patch.begin(), patch.end(), [&](int f) { return is_open(f); }) ||
        is_part_of_entity(patch) ||
        !tried.add({*first, *last, static_cast<int>(patch.size()), static_cast<int>(least)}).second)
      return false;
    for (const Kind kind : kinds)
      if (const std::optional<Candidate> candidate = fit(kind, patch, true))
        return take(grown(*candidate));
    return false;
  }

  /// A modelled entity is one surface, so it is taken whole or not at all.
  bool is_part_of_entity(const Patch &patch) const {
    Numbering<int> members;
    for (const int f : patch)
      members.add(f);
    return std::any_of(patch.begin(), patch.end(), [&](int f) {
      const Facet &facet = border.facets[f];
      return (patch.size() == 1 && !facet.has_middle_nodes()) ||
             std::any_of(facet.links.begin(), facet.links.end(), [&](const Facet::Link &link) {
               return border.is_modelled(facet) && border.share_entity(facet, link) &&
                      is_open(link.facet) && members.find(link.facet) < 0;
             });
    });
  }

  /// Where surfaces meet smoothly and no entities part them, each grows from a few facets.
  bool take_from_seeds() {
    const Border::Joins joins = [&](const Facet &facet, const Facet::Link &link) {
      // A few facets of any free form would pass for a doubtful arc.
      if (least != Verdict::sure &&
          (border.share_entity(facet, link) || (!link.is_flat && link.angle < bluntest_corner)))
        return false;
      return is_free(link.facet) && !border.is_seam(facet, link) &&
             (link.angle < sharpest_chords || (border.dim == 2 && link.angle < nearly_square));
    };
    bool has_taken = false;
    for (const Patch &whole : border.patches([&](int f) { return is_free(f); }, joins))
      for (const Kind kind : kinds)
        for (const std::size_t n_nodes : seed_sizes(kind, border.facets[whole[0]])) {
          // In 3D, a free form would cost a fit for each of its facets.
          const std::size_t most_failures = border.dim == 2 ? whole.size() : 40;
          for (std::size_t i = 0, n_failures = 0; i < whole.size() && n_failures < most_failures;
               ++i) {
            const int first = whole[scattered(i, whole.size())];
            if (!is_open(first))
              continue;
            const Patch seed = border.around({first}, n_nodes, joins);
            const std::optional<Candidate> candidate =
                border.nodes_of(seed).size() < n_nodes ? std::nullopt : fit(kind, seed, false);
            const bool is_taken = candidate && is_simplest(*candidate) && take(grown(*candidate));
            n_failures = is_taken ? 0 : n_failures + 1;
            has_taken = has_taken || is_taken;
          }
        }
    return has_taken;
  }

  /// In nodes. On a small patch the rough normals may not show a torus's axis.
  std::vector<std::size_t> seed_sizes(Kind kind, const Facet &facet) const {
    if (border.dim == 2)
      return {kind == Kind::quadric ? 7U : 3U};
    const std::size_t small = facet.has_middle_nodes() ? 22 : 12;
    if (kind == Kind::torus || kind == Kind::quadric)
      return {4 * small, small + 2};
    if (kind != Kind::cone)
      return {small, small / 2 + 1}; // A short fillet has few more.
    return {small};
  }

  SurfaceSample sample_of(const Patch &patch) const {
    constexpr std::size_t most = 200;
    const std::vector<int> nodes = border.nodes_of(patch);
    const auto spread = [&](const std::vector<int> &items, const auto &value) {
      Positions columns(3, std::min(items.size(), most));
      for (Index i = 0; i < columns.cols(); ++i)
        columns.col(i) = value(items[scattered(i, items.size())]);
      return columns;
    };
    return {border.dim, spread(nodes, [&](int node) { return border.at(node); }),
            spread(patch, [&](int f) { return border.facets[f].centre; }),
            spread(patch, [&](int f) { return border.facets[f].normal; })};
  }

  double miss_of(const Primitive &surface, const Facet &facet) const {
    double miss = 0;
    for (const int node : facet.nodes)
      if (const double distance = std::abs(surface.at(border.at(node)).first); !(distance <= miss))
        miss = std::isnan(distance) ? HUGE_VAL : distance;
    return miss;
  }

  double bulge_of(const Primitive &surface, const Facet &facet) const {
    double bulge = std::abs(surface.at(facet.centre).first);
    for (int i = 0; i < facet.n_corners; ++i) {
      const auto [a, b] = facet.ridge(i);
      bulge = std::max(bulge, std::abs(surface.at((border.at(a) + border.at(b)) / 2).first));
    }
    return bulge;
  }

  /// A neighbour that only touches the surface misses it by about the bulge.
  double allowed_miss(double bulge) const {
    return border.tolerance + std::min(modelling_error * border.extent, 1e-3 * bulge);
  }

  static double alignment(const Primitive &surface, const Facet &facet) {
    return surface.at(facet.centre).second.dot(facet.normal);
  }

  std::optional<Candidate> fit(Kind kind, const Patch &patch, bool is_whole) const {
    for (const Primitive &surface : fits_of(kind, sample_of(patch))) {
      Candidate candidate{surface, patch};
      double bulge = 0;
      double aligned = 0;
      for (const int f : patch) {
        candidate.miss = std::max(candidate.miss, miss_of(surface, border.facets[f]));
        bulge = std::max(bulge, bulge_of(surface, border.facets[f]));
        aligned += alignment(surface, border.facets[f]) / static_cast<double>(patch.size());
      }
      if (candidate.miss <= allowed_miss(is_whole ? bulge : 0) && bulge > border.tolerance &&
          std::abs(aligned) > 0.8)
        return candidate;
    }
    return std::nullopt;
  }

  /// What is no circle is no ellipse of equal axes either.
  bool is_simplest(const Candidate &candidate) const {
    return std::none_of(kinds.begin(), kinds.end(), [&](Kind kind) {
      return kind < candidate.surface.kind && fit(kind, candidate.patch, false);
    });
  }

  Candidate grown(Candidate candidate) const {
    Patch &patch = candidate.patch;
    Numbering<int> members;
    for (const int f : patch)
      members.add(f);
    for (std::size_t fitted = 0; fitted < patch.size();) {
      fitted = patch.size();
      const Primitive &surface = candidate.surface;
      const double sign = alignment(surface, border.facets[patch[0]]) < 0 ? -1 : 1;
      for (std::size_t next = 0; next < patch.size(); ++next)
        for (const Facet::Link &link : border.facets[patch[next]].links)
          if (const Facet &facet = border.facets[link.facet];
              is_free(link.facet) && members.find(link.facet) < 0 &&
              !border.is_seam(border.facets[patch[next]], link) &&
              sign * alignment(surface, facet) > 0.3 && goes_on(candidate, next, link) &&
              miss_of(surface, facet) <=
                  allowed_miss(border.dim == 2 ? 0 : bulge_of(surface, facet))) {
            members.add(link.facet);
            patch.push_back(link.facet);
          }
      if (fitted < patch.size())
        candidate.surface = refitted(surface, sample_of(patch));
    }
    for (const int f : patch)
      candidate.miss = std::max(candidate.miss, miss_of(candidate.surface, border.facets[f]));
    return candidate;
  }

  /// A mesher's chords grow gently, so a far longer one with its ends on a circle is a flat.
  bool goes_on(const Candidate &candidate, std::size_t from, const Facet::Link &link) const {
    return border.dim == 3 ||
           border.facets[link.facet].size < 2 * border.facets[candidate.patch[from]].size;
  }

  /// Any two circles about one axis lie on a sphere, and on many another quadric.
  bool is_determined(const Candidate &candidate) const {
    return candidate.surface.kind != Kind::sphere ||
           !fits_of(Kind::quadric, sample_of(candidate.patch)).empty();
  }

  /// As where another piece cuts a circle in two.
  bool is_found_elsewhere(const Candidate &candidate) const {
    return std::any_of(sure.begin(), sure.end(), [&](int index) {
      return std::all_of(candidate.patch.begin(), candidate.patch.end(), [&](int f) {
        return miss_of(found.primitives[index], border.facets[f]) <= border.tolerance;
      });
    });
  }

  bool take(Candidate candidate) {
    candidate.is_determined = is_determined(candidate);
    Verdict verdict = judge(candidate, border, found, numbers);
    if (verdict == Verdict::one_of_many && is_found_elsewhere(candidate))
      verdict = Verdict::sure;
    if (verdict < least)
      return false;
    for (const int f : candidate.patch) {
      FacetShape &shape = found.facets[f];
      const Facet &facet = border.facets[f];
      shape.kind = FacetShape::Kind::primitive;
      shape.primitive = static_cast<int>(found.primitives.size());
      shape.may_be_flat = verdict == Verdict::curve_or_polygon;
      shape.bulge = bulge_of(candidate.surface, facet);
      shape.gap = (candidate.miss > 1e-10 * border.extent ? 2 * candidate.miss : 0) +
                  open_share(verdict, facet, shape.bulge) * shape.bulge;
    }
    if (verdict == Verdict::sure)
      sure.push_back(static_cast<int>(found.primitives.size()));
    found.primitives.push_back(candidate.surface);
    return true;
  }

  const Border &border;
  const NodeNumbers &numbers;
  std::vector<Kind> kinds;
  FoundShapes found;
  /// The primitives that are not in doubt.
  std::vector<int> sure;
  Verdict least = Verdict::sure;
  /// The whole patches that have had their fits: the first and last facet, the size, and `least`.
  Numbering<std::array<int, 4>> tried;
};

} // namespace

FoundShapes recognize_shapes(const Border &border, const std::vector<bool> &is_flat,
                             const NodeNumbers &numbers) {
  return Recognition(border, is_flat, numbers).run();
}

} // namespace dpgstar
