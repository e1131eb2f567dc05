#include "bounds/cell_terms.h"

#include <cfloat>
#include <cmath>
#include <utility>

namespace dpgstar {
namespace {

/// The integrals over a cell that have the metric in them.
struct Energies {
  /// -(M slope, slope*) + (d, d*) / 2
  double centre;
  /// For each of the two solutions, the squares of |d|, of the twist's share of the oscillation,
  /// and of the slope's norm.
  Eigen::Vector2d distances;
  Eigen::Vector2d twists;
  Eigen::Vector2d slopes;
};

/// `fields` has the slope and the flux of one solution, and then those of the other.
Energies energies_by_rule(const Medium &medium, const Matrix &fields, int n) {
  const int dim = medium.dim;
  const Metric metric = medium.metric(n);
  // The basis is orthonormal, so with a uniform metric the coefficients serve as values.
  const Matrix values =
      medium.is_uniform
          ? fields
          : Matrix(gauss_weights(dim, n).cwiseSqrt().asDiagonal() * values_of(dim, fields, n));
  const auto dot = [](const Matrix &a, const Matrix &b) { return a.cwiseProduct(b).sum(); };
  const Index width = fields.cols() / 4;
  Energies energies{};
  std::array<Matrix, 2> slopes;
  std::array<Matrix, 2> misfits;
  for (Index k = 0; k < 2; ++k) {
    slopes[k] = values.middleCols(2 * k * width, width);
    const Matrix flux = times(metric.conductance, slopes[k]);
    misfits[k] = values.middleCols((2 * k + 1) * width, width) - flux;
    const Matrix as_slope = times(metric.resistance, misfits[k]);
    energies.distances[k] = std::abs(dot(misfits[k], as_slope));
    energies.twists[k] =
        metric.twist.size() > 0 ? std::abs(dot(misfits[k], times(metric.twist, misfits[k]))) : 0;
    energies.slopes[k] = std::abs(dot(flux, slopes[k]));
    if (k == 1)
      energies.centre = dot(misfits[0], as_slope) / 2 - dot(slopes[0], flux);
  }
  return energies;
}

/// By finer and finer rules. The last change is added to the distances and to `doubt`.
Energies energies_of(const Medium &medium, const Matrix &fields, double &doubt) {
  int n = medium.size + 1;
  Energies found = energies_by_rule(medium, fields, n);
  while (!medium.is_uniform) {
    n = finer_rule(n);
    const Energies before = std::exchange(found, energies_by_rule(medium, fields, n));
    const double change = std::abs(found.centre - before.centre);
    const Eigen::Vector2d changes = (found.distances - before.distances).cwiseAbs();
    if (n >= medium.finest_rule(medium.dim) ||
        (change <=
             0.01 * std::sqrt(found.distances.prod()) + 1e-14 * std::sqrt(found.slopes.prod()) &&
         (changes - 0.01 * found.distances - 1e-26 * found.slopes).maxCoeff() <= 0)) {
      doubt += change;
      found.distances += changes;
      found.twists += (found.twists - before.twists).cwiseAbs();
      break;
    }
  }
  return found;
}

/// The energy of any v is at least the sum over its Legendre coefficients of this times their
/// squares. On (0, 1), x (1 - x) <= 1/4 and the polynomials are the eigenfunctions of that weight.
double stiffness(const Medium &medium, const PartAxes &axes, const std::array<int, 3> &degrees) {
  double sum = medium.reaction.least;
  for (int a = 0; a < axes.count; ++a)
    sum += 4.0 * degrees[a] * (degrees[a] + 1) * medium.conductance[axes.axis[a]].least;
  return sum;
}

/// The most that (residual, v) can be for a v of energy 1, on the cell or on a wall. The mean of
/// the residual is balanced.
double dual_norm(const Medium &medium, const Wall *wall, const Expansion &residual) {
  const int dim = medium.dim;
  const PartAxes axes = axes_of(wall != nullptr ? face_part(dim, wall->face) : interior_part(dim));
  const auto weight = [&](const std::array<int, 3> &degrees) {
    const double along = stiffness(medium, axes, degrees);
    if (wall == nullptr)
      return along;
    // The least energy of a profile across the cell that is 1 on the wall.
    const double across = medium.conductance[wall->face / 2].least;
    return std::sqrt(along * across) * std::tanh(std::sqrt(along / across)) + wall->loss.least;
  };
  const int size = side_of(residual.dim, residual.series.size());
  double square = 0;
  for (Index mode = 1; mode < residual.series.size(); ++mode)
    square += residual.series[mode] * residual.series[mode] /
              weight(degrees_of(residual.dim, size, mode));
  double softest = HUGE_VAL;
  for (int a = 0; a < axes.count; ++a) {
    std::array<int, 3> degrees{};
    degrees[a] = medium.size;
    softest = std::min(softest, weight(degrees));
  }
  return std::sqrt(square) + residual.rest / std::sqrt(softest);
}

CellMisfit misfit_of(const Medium &medium, const CellPair &pair, const Energies &energies, int k) {
  const int dim = medium.dim;
  const Matrix supplied = divergence_of(dim, pair.flux) - medium.reaction.least * pair.slack;
  DenseVector oscillations(medium.n_components);
  for (int i = 0; i < medium.n_components; ++i) {
    Expansion residual = pair.load[i];
    residual.add(1, {dim, supplied.col(i)});
    oscillations[i] = dual_norm(medium, nullptr, residual);
  }
  double distance = energies.distances[k] + medium.reaction.least * pair.slack.squaredNorm();
  double excess =
      medium.excess * energies.slopes[k] + medium.reaction.excess * pair.potential.squaredNorm();
  for (std::size_t w = 0; w < medium.walls.size(); ++w)
    if (const Wall &wall = medium.walls[w]; !wall.is_held) {
      const WallPair &on_wall = pair.walls[w];
      Expansion residual = on_wall.load;
      residual.add(-1, {dim - 1, pair.flux_on(wall) + wall.loss.least * on_wall.slack});
      oscillations[wall.component] += dual_norm(medium, &wall, residual);
      distance += wall.loss.least * on_wall.slack.squaredNorm();
      excess += wall.loss.excess * pair.potential_on(wall).squaredNorm();
    }
  double of_shift = 0;
  for (Index column = 0; column < pair.shift_rest.size(); ++column)
    of_shift += medium.conductance[column % dim].most * std::pow(pair.shift_rest[column], 2);
  return {std::sqrt(distance),
          medium.has_constants ? oscillations.norm() + std::sqrt(energies.twists[k]) : HUGE_VAL,
          std::sqrt(excess) + std::sqrt(of_shift)};
}

/// Adds the integral of data times a series to the centre.
void add_work(const Medium &medium, double sign, const Expansion &data, const DenseVector &series,
              CellTerms &terms) {
  const DenseVector kept = data.cut_to(medium.size);
  terms.centre += sign * kept.dot(series);
  terms.doubt += data.uncertainty * series.norm();
  terms.noise += kept.norm() * series.norm();
}

void add_wall(const Medium &medium, std::size_t w, const CellPair &primal, const CellPair &dual,
              const RightHandSide &weights, CellTerms &terms) {
  const Wall &wall = medium.walls[w];
  const int dim = medium.dim;
  if (wall.is_held) {
    for (const auto &[own, other] : {std::pair(&primal, &dual), std::pair(&dual, &primal)}) {
      Expansion missed = own->walls[w].data;
      missed.add(-1, {dim - 1, own->potential_on(wall)});
      add_work(medium, -1, missed, other->flux_on(wall), terms);
    }
  } else {
    add_work(medium, 1, primal.walls[w].load, dual.potential_on(wall), terms);
    add_work(medium, 1, dual.walls[w].data, primal.potential_on(wall), terms);
    terms.centre += wall.loss.least * primal.walls[w].slack.dot(dual.walls[w].slack) / 2;
  }
  const Expansion weight = prescribed_on(medium, wall, weights);
  const Expansion &data = primal.walls[w].data;
  add_work(medium, 1, weight, data.cut_to(medium.size), terms);
  terms.doubt += weight.beyond(medium.size) * data.beyond(medium.size) +
                 data.uncertainty * weight.series.norm();
}

} // namespace

CellTerms cell_terms(const Medium &medium, const CellPair &primal, const CellPair &dual,
                     const RightHandSide &weights) {
  CellTerms terms;
  Matrix fields(primal.flux.rows(), 4 * primal.flux.cols());
  fields << primal.slope(), primal.flux, dual.slope(), dual.flux;
  const Energies energies = energies_of(medium, fields, terms.doubt);
  terms.primal = misfit_of(medium, primal, energies, 0);
  terms.dual = misfit_of(medium, dual, energies, 1);

  terms.centre =
      energies.centre + medium.reaction.least * primal.slack.cwiseProduct(dual.slack).sum() / 2;
  for (int i = 0; i < medium.n_components; ++i) {
    add_work(medium, 1, primal.load[i], dual.potential.col(i), terms);
    add_work(medium, 1, dual.source[i], primal.potential.col(i), terms);
  }
  for (std::size_t w = 0; w < medium.walls.size(); ++w)
    add_wall(medium, w, primal, dual, weights, terms);
  for (const auto &[own, other] : {std::pair(&primal, &dual), std::pair(&dual, &primal)})
    for (Index column = 0; column < own->shift.cols(); ++column)
      terms.doubt += own->shift_uncertainty[column] * other->flux.col(column).norm();

  // Round-off leaves s with jumps, which work against the other solution's flux.
  terms.noise += std::sqrt(energies.slopes.prod()) + primal.potential.norm() * dual.flux.norm() +
                 dual.potential.norm() * primal.flux.norm();
  // So does that of the coordinates, which moves a coefficient's jump off the cell's face.
  if (medium.has_rough_coefficients)
    terms.noise += std::sqrt(energies.slopes.prod()) * medium.shape().origin.norm() /
                   (medium.size * medium.shape().shortest_edge());
  terms.noise *= 4 * medium.size * DBL_EPSILON;
  return terms;
}

} // namespace dpgstar
