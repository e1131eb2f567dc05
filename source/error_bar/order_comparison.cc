#include "error_bar/order_comparison.h"

#include <dpgstar/base/parallel.h>

#include <cfloat>
#include <cmath>

namespace dpgstar {
namespace {

using Array = Eigen::ArrayXd;

/// The tail is the error that is left at p + 1, over the last step's change. A smooth part can make
/// the first step far larger than the second, and so hide a singular part. So no tail counts as
/// less than that of a re-entrant edge at the order 3.
constexpr double least_tail = 0.5;
/// That of a solution like r^0.1. Slower convergence cannot be told from none.
constexpr double longest_tail = 10;
/// A cell has stalled if the last step has this share of both steps' change.
constexpr double stalling = 0.9;
/// In a cell with a mirror symmetry, every other order adds nothing. So this share of the step
/// before counts as left where the solution looks so.
constexpr double hidden_if_unchanged = 0.25;
/// Cells whose shares cancel need not have tails that do. So much of what cancels counts.
constexpr double uncancelled = 0.25;
/// What the order can change in a functional at a point, over the product of the differences'
/// norms.
constexpr double functional_change = 0.05;
constexpr double rounding = 10 * DBL_EPSILON;

/// The tail of an error p^-s that has this share of its change from p - 1 to p + 1 in the last
/// step. Geometric convergence has a shorter one.
double tail_for(double share, int p) {
  const double before = std::log((p + 1.0) / std::max(p - 1.0, 0.5));
  const double last = std::log((p + 1.0) / p);
  // The share falls as s grows, from last / before at s = 0.
  double low = std::log1p(1 / longest_tail) / last;
  double high = 64;
  for (int step = 0; step < 10; ++step) {
    const double s = std::sqrt(low * high);
    (std::expm1(s * last) < share * std::expm1(s * before) ? high : low) = s;
  }
  return 1 / std::expm1(low * last);
}

/// The share of the last step in both steps' change. The lowest solution is a polynomial on a whole
/// simplex, and may by chance be near the best one on one piece. So the pieces are judged together.
Array shares_of_last_step(const Discretization &discretization, const Array &last,
                          const Array &both) {
  const CellTable &table = discretization.cells();
  const CoarseMesh &mesh = discretization.problem.mesh;
  const auto simplex_of = [&](int c) {
    const Cell &cell = table.cells[c];
    return cell.order == 2 && cell.box.shortest_side() == 1 ? mesh.simplex_of(cell.box.cell) : -1;
  };
  // A simplex has the number of its first piece, so the next entry is free.
  DenseVector sums = DenseVector::Zero(static_cast<Index>(mesh.cells().size()));
  for (int c = 0; c < last.size(); ++c)
    if (const int simplex = simplex_of(c); simplex >= 0)
      sums.segment<2>(simplex) += Eigen::Vector2d(last[c], both[c]);
  sums = global_sum(std::move(sums), table.comm());
  Array shares(last.size());
  for (int c = 0; c < last.size(); ++c) {
    const int simplex = simplex_of(c);
    const double whole = simplex < 0 ? both[c] : sums[simplex + 1];
    shares[c] = whole > 0 ? (simplex < 0 ? last[c] : sums[simplex]) / whole : 0;
  }
  return shares;
}

/// The product of two differences' norms bounds a cell's share, which may itself be small by
/// chance. The bound is met only if they are parallel. Otherwise, as for a stress at a point, the
/// primal one has its energy in the highest degree along one axis, and meets about this part of the
/// dual one, which spreads over the degrees along the other axes.
double usual_overlap(int dim, int n_components, const AxisOrders &orders) {
  return (orders.highest() + 2) / (std::sqrt(n_components) * orders.count(dim, 2));
}

} // namespace

DenseVector round_off_in(const Differences &differences) {
  return 100 * rounding * differences.rough_size;
}

DenseVector above_round_off(const DenseVector &norms, const Differences &differences) {
  return (norms.array() > round_off_in(differences).array()).select(norms, 0);
}

namespace {

/// The change of the goal over the last order, cell by cell.
struct CellSteps {
  /// The norms of the two differences, from the middle order and from the lowest.
  Array u, z, u_lowest, z_lowest;
  /// Each cell's share, its size without cancellation, and that size over both steps.
  Array shares, last, both;
  /// What the differences' products leave out, and the sum of their bounds.
  double rest, explained;
};

CellSteps steps_of(const OrderComparison &comparison, MPI_Comm comm) {
  const auto sum = [&](const Array &values) { return global_sum(values.sum(), comm); };
  const auto &[values, primal, dual, noise, is_at_point] = comparison;
  // The products leave out the changes in the boundary values, in the quadrature and in a
  // linearization. That rest goes to the cells by the energy of either difference.
  const double rest = values[1] - values[0] - sum(dual.products);
  const Array u = above_round_off(primal.from_middle, primal);
  const Array z = above_round_off(dual.from_middle, dual);
  const Eigen::Array2d energies(sum(u.square()), sum(z.square()));
  const Array bounds = (u * z > 0).select(dual.product_bounds.array(), 0);
  // A point's dual has all its energy there, however fine the mesh. So it gets no more of the rest
  // than a change in its own functional can be.
  const double most_at_point = functional_change * sum(bounds);
  const double to_dual = !is_at_point                     ? 0.5
                         : most_at_point < std::abs(rest) ? most_at_point / std::abs(rest)
                                                          : 1;
  const Eigen::Array2d parts =
      (energies > 0).all() ? Eigen::Array2d(1 - to_dual, to_dual) : Eigen::Array2d::Ones();
  const Eigen::Array2d factors = (energies > 0).select(parts / energies, 0);
  const auto share_of_rest = [&](const Array &a, const Array &b) -> Array {
    return factors[0] * a.square() + factors[1] * b.square();
  };
  const Array own_rest =
      rest *
      ((energies > 0).any() ? share_of_rest(u, z) : Array::Constant(u.size(), 1 / sum(u * 0 + 1)));
  const Array shares = dual.products.array() + own_rest;
  const Array last = bounds + own_rest.abs();
  const Array u_lowest = above_round_off(primal.from_lowest, primal);
  const Array z_lowest = above_round_off(dual.from_lowest, dual);
  const Array both = u_lowest * z_lowest + std::abs(rest) * share_of_rest(u_lowest, z_lowest);
  return {u, z, u_lowest, z_lowest, shares, last, both, rest, sum(bounds)};
}

} // namespace

GoalError weigh_orders(const Discretization &discretization, const OrderComparison &comparison,
                       bool is_for_best) {
  MPI_Comm comm = discretization.comm();
  const CellTable &table = discretization.cells();
  const auto sum = [&](const Array &values) { return global_sum(values.sum(), comm); };
  const auto &[values, primal, dual, noise, is_at_point] = comparison;
  const double change = values[1] - values[0];
  const auto [u, z, u_lowest, z_lowest, shares, last, both, rest, explained] =
      steps_of(comparison, comm);

  const DenseVector zeros = DenseVector::Zero(u.size());
  GoalError result{{values[is_for_best ? 1 : 0]}, zeros, zeros, zeros};
  const Array last_step = shares_of_last_step(discretization, last, both);
  const int n_components = discretization.variables().n_interfaces() / 2;
  Array tails(u.size());
  Array sizes(u.size());
  Array hidden(u.size());
  int lowest_order = std::numeric_limits<int>::max();
  for (int c = 0; c < u.size(); ++c) {
    const Cell &cell = table.cells[c];
    lowest_order = std::min(lowest_order, cell.orders.lowest());
    const double share = last_step[c];
    const double tail = tail_for(share, cell.order);
    // A corner gives the influence function the solution's own exponent, though a point goal beside
    // it may hide that. The order 2 shows too little on one cell.
    const double of_solution = is_at_point && cell.order > 2 && u[c] > 0
                                   ? tail_for(std::pow(u[c] / u_lowest[c], 2), cell.order)
                                   : 0;
    tails[c] = std::max({tail, of_solution, least_tail});
    sizes[c] = std::max(std::abs(shares[c]),
                        usual_overlap(table.dim, n_components, cell.orders) * last[c]);
    // Two singular differences become parallel at higher orders, in all cells at the singularity.
    const double of_both =
        std::min(tail, tail_for(u[c] * z[c] > 0
                                    ? std::pow(std::min(u[c] / u_lowest[c], z[c] / z_lowest[c]), 2)
                                    : 0,
                                cell.order));
    hidden[c] =
        tails[c] * std::max(0.0, (1 - least_tail / std::max(of_both, least_tail)) * last[c] -
                                     std::abs(shares[c]));
    result.gains[c] = std::sqrt(tail / (1 + tail));
    result.stalled[c] = share > stalling ? tail * std::abs(shares[c]) : 0;
    if (discretization.problem.mesh.simplex_of(cell.box.cell) >= 0 || cell.order == 1)
      continue;
    // If the last step shows nothing, the one before tells the rate by its share of the solutions.
    const double top = primal.top_degrees[c] * dual.top_degrees[c];
    const double ratio = top > 0 ? std::min(stalling, top / (primal.size[c] * dual.size[c])) : 0;
    const double unchanged = std::max(primal.unchanged_share[c], dual.unchanged_share[c]);
    const double unseen = unchanged * top * std::max(hidden_if_unchanged, ratio / (1 - ratio));
    // Where the solution varies along one axis, a step is a single coefficient, which may be small
    // by chance. So it counts as what the decay of the lower degrees foretells.
    const double foretold = top * std::pow(ratio, 1.0 / (cell.order - 1));
    const double by_chance = last[c] > 0 ? sizes[c] * (least_tail * foretold / last[c] - 1) : 0;
    hidden[c] += std::max({0.0, unseen - tails[c] * last[c], by_chance});
  }
  const Array left = tails * shares;
  result.by_cell = (tails + (is_for_best ? 0 : 1)) * sizes + hidden;
  GoalEvidence &evidence = result.evidence;
  const double extrapolated = sum(left);
  evidence.estimate = is_for_best ? extrapolated : change;
  evidence.unseen = (is_for_best ? 0 : std::abs(extrapolated)) + global_norm(tails * sizes, comm) +
                    uncancelled * (sum(left.abs()) - std::abs(extrapolated)) + sum(hidden);
  evidence.stalled = sum(result.stalled);
  evidence.gross = sum(last);
  // Round-off enters the jets at the size of the values, and is then tested with the other's jets.
  evidence.noise =
      noise + rounding * (std::abs(values[1]) + sum(primal.rough_size.array() * dual.size.array() +
                                                    primal.size.array() * dual.rough_size.array()));
  // The differences show no rate for a change that they do not explain, as from a jump in the data.
  evidence.shows_its_rate =
      global_min(lowest_order, comm) > 1 && std::abs(rest) < explained + 10 * evidence.noise;
  locate_largest(discretization, result.by_cell, evidence);
  return result;
}

} // namespace dpgstar
