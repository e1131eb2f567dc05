#include "quadrature/projection.h"

#include "base/assertion.h"
#include "quadrature/survey.h"

#include <dpgstar/base/errors.h>

#include <algorithm>
#include <cfloat>

namespace dpgstar {
namespace {

/// The budget limits the gain in digits. To see each leaf once may take this many times as much.
constexpr double first_pass = 10;
/// A leaf takes some hundred evaluations at least.
constexpr double work_of_box = 200;
/// The share of a leaf that a wedge can have between the rim and the first Gauss point.
constexpr double unseen_wedge = 1e-3;

/// Gauss rules along one axis after another, between the places where the function breaks. A result
/// has a row per component, and columns for the moments, the square and the absolute value.
class LeafQuadrature {
public:
  LeafQuadrature(PartSampler &sampler, int size, Projection &extremes)
      : sampler(sampler), size(size), extremes(extremes) {}

  /// The rule has `fewer` points less than the usual one along each axis.
  Matrix integrate(const Leaf &given, int fewer) {
    leaf = &given;
    n_fewer = fewer;
    const Matrix nested = integrate(sampler.inputs, sampler.dim - 1, 1);
    Matrix result = nested;
    for (Index entry = 0; entry < nested.cols() - 2; ++entry) {
      const Degrees degrees = degrees_of(sampler.dim, size, entry);
      Index place = 0;
      for (int k = 0; k < sampler.dim; ++k)
        place += 1L * degrees[k] * power(size, leaf->axes[k]);
      result.col(place) = nested.col(entry);
    }
    return result;
  }

  /// The share of the part that lines have left unsearched.
  double open_volume = 0;
  bool has_met_breaks = false;
  /// By component, what the round-off in the places of all breaks so far may have done.
  DenseVector rounding;
  /// Beyond so much work, lines are no longer searched.
  double limit = HUGE_VAL;

private:
  /// The integral over the inner axes has a kink where a break passes one of their corners.
  void add_breaks(const BoxPolynomial &section, int axis, int n_inner, double weight, Nodes &all) {
    const Box &box = leaf->box;
    if (n_inner == 0) {
      const Crossings found = sampler.work() < limit
                                  ? crossings(sampler, section, axis, box.lower[axis],
                                              box.upper[axis], axis != leaf->axes[0])
                                  : Crossings{{}, box.side(axis)};
      all.insert(all.end(), found.breaks.begin(), found.breaks.end());
      open_volume += weight * found.open_length;
      has_met_breaks = has_met_breaks || !found.breaks.empty();
      return;
    }
    const int inner = leaf->axes[n_inner - 1];
    for (const double end : {std::max(box.lower[inner], sampler.interior.lower[inner]),
                             std::min(box.upper[inner], sampler.interior.upper[inner])})
      add_breaks(section.on(inner, end, end), axis, n_inner - 1, 0, all);
  }

  void note_extremes(const Matrix &values) {
    if (extremes.at_lowest.size() == 0)
      extremes.at_lowest = extremes.at_highest = values.col(0).replicate(1, values.rows());
    for (Index c = 0, q = 0; c < values.rows(); ++c) {
      if (values.row(c).minCoeff(&q) < extremes.at_lowest(c, c))
        extremes.at_lowest.col(c) = values.col(q);
      if (values.row(c).maxCoeff(&q) > extremes.at_highest(c, c))
        extremes.at_highest.col(c) = values.col(q);
    }
  }

  /// Over the leaf's first axes up to this one. `outer` is the weight of the section.
  Matrix integrate(const BoxPolynomial &section, int depth, double outer) {
    const int axis = leaf->axes[depth];
    Nodes ends{leaf->box.lower[axis], leaf->box.upper[axis]};
    if (leaf->needs_lines())
      add_breaks(section, axis, depth, outer, ends);
    std::sort(ends.begin(), ends.end());
    Nodes nodes;
    Nodes weights;
    for (std::size_t piece = 1; piece < ends.size(); ++piece) {
      const double length = ends[piece] - ends[piece - 1];
      // On a short piece the polynomials are of a low degree.
      const GaussRule &rule = gauss_rule(
          (sampler.dim == 3 ? 5 : 8) + static_cast<int>(0.7 * size * std::sqrt(length)) - n_fewer);
      for (int q = 0; q < rule.weights.size() && length > 0; ++q) {
        nodes.push_back(ends[piece - 1] + length * rule.points[q]);
        weights.push_back(length * rule.weights[q]);
      }
    }

    const Matrix values = depth == 0 ? sampler.values(section, nodes) : Matrix();
    if (depth == 0) {
      note_extremes(values);
      const DenseVector moved = outer * sampler.precision * static_cast<double>(ends.size() - 2) *
                                (values.rowwise().maxCoeff() - values.rowwise().minCoeff());
      rounding = rounding.size() == 0 ? moved : rounding + moved;
    }
    const Index n_inner = power(size, depth);
    DenseVector legendre(size);
    Matrix sums;
    Matrix inner(values.rows(), 3);
    for (std::size_t q = 0; q < nodes.size(); ++q) {
      if (const auto at = static_cast<Index>(q); depth == 0)
        inner << values.col(at), values.col(at).cwiseAbs2(), values.col(at).cwiseAbs();
      else
        inner = integrate(section.on(axis, nodes[q], nodes[q]), depth - 1, outer * weights[q]);
      if (q == 0)
        sums.setZero(inner.rows(), n_inner * size + 2);
      fill_legendre(nodes[q], legendre);
      const Index n = inner.rows() * n_inner;
      for (int k = 0; k < size; ++k)
        for (Index i = 0; i < n; ++i)
          sums(k * n + i) += weights[q] * legendre[k] * inner(i);
      sums.rightCols<2>() += weights[q] * inner.rightCols<2>();
    }
    return sums;
  }

  PartSampler &sampler;
  int size;
  Projection &extremes;
  const Leaf *leaf = nullptr;
  int n_fewer = 0;
};

/// Halves the leaves on which two rules disagree most.
class Projector {
public:
  Projector(PartSampler &sampler, int size, const QuadratureEffort &effort)
      : sampler(sampler), effort(effort), quadrature(sampler, size, result) {
    result.dim = sampler.dim;
    result.size = size;
    quadrature.limit = first_pass * effort.budget;
  }

  std::optional<Projection> run() {
    const std::vector<Leaf> leaves = survey(sampler, static_cast<int>(effort.budget / work_of_box));
    for (const Leaf &leaf : leaves)
      add(leaf);
    // An enclosure is too wide next to a switch that does not reach into the part.
    const auto has_corner = [](const Leaf &leaf) { return leaf.kind == Leaf::Kind::cornered; };
    if (!quadrature.has_met_breaks && open.isZero(0) &&
        std::none_of(leaves.begin(), leaves.end(), has_corner) && has_only_switches(sampler))
      return std::nullopt;
    refine();
    const double measure = sampler.measure();
    result.moments = measure * sums.leftCols(sums.cols() - 2).transpose();
    result.square = measure * measure * sums.col(sums.cols() - 2);
    result.uncertainty = measure * (errors.cwiseAbs() + open + quadrature.rounding +
                                    100 * DBL_EPSILON * sums.rightCols<1>());
    if (!result.moments.allFinite() || !result.square.allFinite())
      return std::nullopt;
    return result;
  }

private:
  struct Piece {
    Leaf leaf;
    Matrix sums;
    DenseVector errors;
    double urgency = 0;

    bool operator<(const Piece &other) const { return urgency < other.urgency; }
  };

  void add(const Leaf &leaf) {
    Piece piece{leaf, quadrature.integrate(leaf, 0), {}};
    const Index n = piece.sums.cols() - 2;
    const Matrix change = (piece.sums - quadrature.integrate(leaf, 2)).leftCols(n).cwiseAbs();
    piece.errors = change.rowwise().maxCoeff();
    if (leaf.kind == Leaf::Kind::cornered)
      piece.errors += bound_on(piece, unseen_wedge * leaf.box.volume());
    if (sums.size() == 0) {
      sums.setZero(piece.sums.rows(), piece.sums.cols());
      errors = open = DenseVector::Zero(sums.rows());
    }
    sums += piece.sums;
    errors += piece.errors;
    const double unsearched = std::exchange(quadrature.open_volume, 0) / 2;
    if (leaf.kind == Leaf::Kind::open || unsearched > 0)
      open += bound_on(piece, leaf.kind == Leaf::Kind::open ? leaf.box.volume() : unsearched);
    else
      pieces.push_back(std::move(piece));
  }

  /// The guide's enclosure times the volume, in the function's units. A pole has no enclosure, and
  /// counts by what the samples show.
  DenseVector bound_on(const Piece &piece, double volume) const {
    const GuidedFunction &function = sampler.function;
    DenseVector bounds(piece.sums.rows());
    for (Index c = 0; c < bounds.size(); ++c) {
      double amplitude = 0;
      for (Index f = 0; f < function.guide_scale.size(); ++f) {
        const bool has_units =
            function.scale.size() > 0 && function.scale[c] > 0 && function.guide_scale[f] > 0;
        amplitude =
            std::max(amplitude, piece.leaf.amplitudes[f] *
                                    (has_units ? function.scale[c] / function.guide_scale[f] : 1));
      }
      bounds[c] = std::isfinite(amplitude) ? amplitude * volume : piece.sums(c, Eigen::last);
    }
    return bounds;
  }

  /// A smooth leaf goes by its highest degree, since a function may vary along one axis alone.
  int axis_to_halve(const Piece &piece) {
    const Box &box = piece.leaf.box;
    Position weights = box.upper - box.lower;
    for (int axis = 0; axis < sampler.dim && piece.leaf.kind == Leaf::Kind::smooth; ++axis) {
      constexpr int n = 8;
      static const DenseVector highest = gauss_rule(n).weights.cwiseProduct(
          legendre_values(n - 1, gauss_rule(n).points).col(n - 1));
      Nodes nodes = gauss_rule(n).points;
      for (double &node : nodes)
        node = box.lower[axis] + node * box.side(axis);
      weights[axis] = 0;
      for (const double share : {0.05, 0.5, 0.95})
        weights[axis] += relative(
            sampler.values(sampler.line(axis, box.lower + share * (box.upper - box.lower)), nodes)
                .lazyProduct(highest));
    }
    Index axis = 0;
    weights.head(sampler.dim).maxCoeff(&axis);
    return static_cast<int>(axis);
  }

  double relative(const DenseVector &values) const {
    DenseVector sizes = sums.rightCols<1>().cwiseMax(DBL_MIN);
    if (sampler.function.scale.size() > 0)
      sizes = sizes.cwiseMax(sampler.function.scale);
    return values.cwiseAbs().cwiseQuotient(sizes).maxCoeff();
  }

  void refine() {
    for (Piece &piece : pieces)
      piece.urgency = relative(piece.errors);
    std::make_heap(pieces.begin(), pieces.end());
    while (!pieces.empty() && sampler.work() < effort.budget &&
           relative(errors) > std::max(effort.tolerance, relative(open))) {
      std::pop_heap(pieces.begin(), pieces.end());
      const Piece worst = std::move(pieces.back());
      pieces.pop_back();
      const int axis = axis_to_halve(worst);
      if (worst.leaf.box.side(axis) < 1e-11)
        continue;
      sums -= worst.sums;
      errors -= worst.errors;
      for (const Box &half : worst.leaf.box.halves(axis)) {
        Leaf leaf = worst.leaf.kind == Leaf::Kind::smooth ? worst.leaf : leaf_of(sampler, half);
        leaf.box = half;
        leaf.kind = std::min(leaf.kind, worst.leaf.kind);
        const std::size_t before = pieces.size();
        add(leaf);
        if (pieces.size() > before) {
          pieces.back().urgency = relative(pieces.back().errors);
          std::push_heap(pieces.begin(), pieces.end());
        }
      }
    }
  }

  PartSampler &sampler;
  QuadratureEffort effort;
  Projection result;
  LeafQuadrature quadrature;
  std::vector<Piece> pieces;
  /// Over all leaves. The last two are by component.
  Matrix sums;
  DenseVector errors;
  DenseVector open;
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

Position Projection::shares_by_axis(int n) const {
  const DenseVector squares = moments.rowwise().squaredNorm();
  Position shares = Position::Zero();
  for (Index entry = 0; entry < squares.size(); ++entry)
    for (int axis = 0; axis < dim; ++axis)
      shares[axis] += degrees_of(dim, size, entry)[axis] >= n - 2 ? squares[entry] : 0;
  return shares / std::max(shares.sum(), DBL_MIN);
}

QuadratureEffort::QuadratureEffort(int dim, double share, bool only_judges)
    : tolerance(dim == 3 ? (only_judges ? 3e-3 : 1e-4) : (only_judges ? 1e-6 : 1e-8)),
      budget(2e5 + (dim == 3 ? 1e7 * std::pow(share, 2.0 / 3) : 3e6 * std::sqrt(share))) {}

bool is_smooth(const ProjectionTask &task) {
  if (!task.function.may_be_rough())
    return true;
  try {
    PartSampler sampler(task.shape, task.part, task.function, false, task.arguments);
    return is_smooth(sampler);
  } catch (const DataError &) { // It is for the Gauss points of the mesh to refuse a function.
    return true;
  }
}

std::optional<Projection> project_adaptively(const ProjectionTask &task, int size,
                                             const QuadratureEffort &effort) {
  DPGSTAR_ASSERT(size >= 1 && effort.tolerance > 0, "a projection has a degree and a tolerance");
  try {
    PartSampler sampler(task.shape, task.part, task.function, task.is_weighted, task.arguments);
    return Projector(sampler, size, effort).run();
  } catch (const DataError &) { // As above.
    return std::nullopt;
  }
}

} // namespace dpgstar
