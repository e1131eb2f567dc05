#include "stiffness/differences.h"

#include "spaces/interface_orders.h"
#include "stiffness/order_transfer.h"

namespace dpgstar {
namespace {

/// A degree adds next to nothing if it has less than this share of the energy of the one before.
constexpr double next_to_nothing = 0.01;
/// A difference comes from elsewhere if its highest degree has less than this share of its norm.
constexpr double polluted = 0.4;

/// Takes values at the nodes of one order to those of their interpolant of another.
const Matrix &lowering(int order, int lower) {
  static std::map<std::pair<int, int>, Matrix> tables;
  Matrix &table = tables[{order, lower}];
  if (table.size() == 0)
    table = product(lagrange_values(lobatto_points(lower), lobatto_points(order)),
                    lagrange_values(lobatto_points(order), lobatto_points(lower)));
  return table;
}

class PackDifferences {
public:
  PackDifferences(const Stiffness &stiffness, std::size_t pack)
      : space(stiffness.space), pack(pack), form(stiffness.on(pack)), geometry(form.geometry) {}

  /// The nodal values of `best` less another function, which may be null.
  const Lanes &difference(const NodalFunction &best, const NodalFunction *other) {
    space.gather(pack, best.values, nodal);
    if (other == nullptr)
      return nodal;
    other->space.gather(pack, other->values, lower);
    interpolate_order(space.dim, other->space.order(pack), space.order(pack), lower, raised);
    for (std::size_t i = 0; i < nodal.size(); ++i)
      nodal[i] -= raised[i];
    return nodal;
  }

  /// Nodal values less their interpolant of orders that are lower by so much.
  const Lanes &above(const Lanes &values, int drop) {
    const AxisOrders orders = space.orders(pack);
    std::array<const Matrix *, 3> tables{};
    for (int axis = 0; axis < space.dim; ++axis)
      tables[axis] = &lowering(orders.highest(), std::max(orders[axis] - drop, 1));
    raised.resize(values.size());
    sweep_all(space.dim, tables, space.n_components, values.data(), raised.data());
    for (std::size_t i = 0; i < values.size(); ++i)
      raised[i] = values[i] - raised[i];
    return raised;
  }

  /// The best solution less the middle one, and its part of the highest degree.
  struct Step {
    Lanes whole;
    Lanes highest;
    LaneArray norm;
    LaneArray highest_norm;

    auto is_polluted() const { return highest_norm < polluted * norm; }
  };

  void take_step(const ThreeOrders &solutions, Step &step) {
    step.whole = difference(solutions.best, &solutions.middle);
    step.highest = above(step.whole, 1);
    step.highest_norm = norm(step.highest);
    step.norm = norm(step.whole);
  }

  /// A step that is mostly of the lower degrees is the smooth effect of errors elsewhere. The other
  /// problem's own step is orthogonal to that, and would only seem to meet it, as at a point goal.
  /// There only the highest degree counts. Returns the norm of what counts.
  static LaneArray keep_what_meets(Step &step, const Step &other) {
    const Eigen::Array<bool, n_lanes, 1> is_cut = step.is_polluted() && !other.is_polluted();
    for (std::size_t i = 0; i < step.whole.size(); ++i)
      step.whole[i] = is_cut.select(step.highest[i], step.whole[i]);
    return is_cut.select(step.highest_norm, step.norm);
  }

  /// It leaves the jets and the stresses.
  LaneArray norm(const Lanes &values) {
    geometry.jets(values, jets);
    form.stiffness.apply(geometry.n_points(), jets, stresses);
    return sum_of_products(jets, stresses).abs().sqrt();
  }

  LaneArray energy_product(const Lanes &a, const Lanes &b) {
    norm(a);
    geometry.jets(b, jets);
    return sum_of_products(jets, stresses);
  }

  LaneArray rough_norm(const NodalFunction &function) {
    space.gather(pack, function.values, nodal);
    const int n = space.order(pack) + 1;
    for (std::size_t i = 0; i < nodal.size(); ++i)
      if (const auto [x, y, z] = degrees_of(space.dim, n, static_cast<Index>(i));
          (x + y + z) % 2 == 1)
        nodal[i] = -nodal[i];
    return norm(nodal);
  }

  /// Of the energy whose norm was taken last, along each axis from -1 to 1.
  std::array<LaneArray, 3> centres() const {
    const Index n = geometry.n_points();
    const Nodes &points = gauss_rule(geometry.n_along_axis()).points;
    std::array<LaneArray, 3> sums;
    sums.fill(LaneArray::Zero());
    LaneArray total = LaneArray::Constant(std::numeric_limits<double>::min());
    for (Index q = 0; q < n; ++q) {
      LaneArray here = LaneArray::Zero();
      for (std::size_t i = q; i < jets.size(); i += n)
        here += jets[i] * stresses[i];
      total += here.abs();
      const Degrees place = degrees_of(space.dim, geometry.n_along_axis(), q);
      for (int axis = 0; axis < space.dim; ++axis)
        sums[axis] += (2 * points[place[axis]] - 1) * here.abs();
    }
    for (LaneArray &sum : sums)
      sum /= total;
    return sums;
  }

  /// The energy of the highest degree along one axis.
  LaneArray energy_along(int axis, const Lanes &values) {
    const int order = space.order(pack);
    const Matrix highest =
        Matrix::Identity(order + 1, order + 1) - lowering(order, space.orders(pack)[axis] - 1);
    const Index stride = power(order + 1, axis);
    raised.resize(values.size());
    sweep(highest, stride, static_cast<Index>(values.size()) / (stride * (order + 1)),
          values.data(), raised.data());
    return norm(raised).square();
  }

  LaneArray unchanged_share(const NodalFunction &best) {
    const int n = space.order(pack) + 1;
    space.gather(pack, best.values, nodal);
    to_legendre(space.dim, n - 1, nodal, raised);
    LaneArray unchanged = LaneArray::Zero();
    LaneArray all = LaneArray::Constant(std::numeric_limits<double>::min());
    for (int axis = 0; axis < space.dim; ++axis) {
      const int top = space.orders(pack)[axis];
      std::array<LaneArray, 2> energies{LaneArray::Zero(), LaneArray::Zero()};
      for (std::size_t i = 0; i < raised.size(); ++i)
        if (const int place = degrees_of(space.dim, n, static_cast<Index>(i))[axis] + 1 - top;
            place == 0 || place == 1)
          energies[place] += raised[i].square();
      LaneArray slope = LaneArray::Zero();
      for (int along = 1; along <= space.dim; ++along)
        slope += geometry.factor(1 + axis, along)->square();
      all += slope * energies[0];
      for (int lane = 0; lane < space.packs()[pack].size(); ++lane)
        if (space.discretization.cells().cells[space.packs()[pack].cells[lane]].box.side(axis) ==
                1 &&
            energies[1][lane] < next_to_nothing * energies[0][lane])
          unchanged[lane] += slope[lane] * energies[0][lane];
    }
    return unchanged / all;
  }

private:
  static LaneArray sum_of_products(const Lanes &a, const Lanes &b) {
    LaneArray sum = LaneArray::Zero();
    for (std::size_t i = 0; i < a.size(); ++i)
      sum += a[i] * b[i];
    return sum;
  }

  const NodalSpace &space;
  std::size_t pack;
  const PackForm &form;
  const PackGeometry &geometry;
  static inline Lanes nodal;
  static inline Lanes lower;
  static inline Lanes raised;
  static inline Lanes jets;
  static inline Lanes stresses;
};

} // namespace

Differences differences_of(const Stiffness &stiffness, const ThreeOrders &solutions,
                           const ThreeOrders *primal) {
  const NodalSpace &space = stiffness.space;
  const CellTable &table = space.discretization.cells();
  const DenseVector zeros = DenseVector::Zero(table.n_owned());
  const Positions none = Positions::Zero(3, primal == nullptr ? table.n_owned() : 0);
  Differences result{zeros, zeros, zeros, zeros, zeros, zeros, none, none, zeros, zeros};
  std::vector<AxisOrders> has_order_two(table.n_local());
  for (int c = 0; c < table.n_local(); ++c)
    has_order_two[c] = table.cells[c].orders.lowest() == 2 ? 1 : 0;
  const std::vector<AxisOrders> meets_order_two = highest_around(table, has_order_two, false);
  PackDifferences::Step own;
  PackDifferences::Step of_primal;
  for (std::size_t p = 0; p < space.packs().size(); ++p) {
    const std::vector<int> &cells = space.packs()[p].cells;
    const auto store = [&](auto &&vector, const LaneArray &values) {
      for (std::size_t lane = 0; lane < cells.size(); ++lane)
        vector[cells[lane]] = values[static_cast<Index>(lane)];
    };
    PackDifferences pack(stiffness, p);
    if (primal != nullptr) {
      pack.take_step(*primal, of_primal);
      pack.take_step(solutions, own);
      store(result.from_middle, own.norm);
      store(result.product_bounds, PackDifferences::keep_what_meets(own, of_primal) *
                                       PackDifferences::keep_what_meets(of_primal, own));
      store(result.products, pack.energy_product(own.whole, of_primal.whole));
    } else {
      const Lanes &last = pack.difference(solutions.best, &solutions.middle);
      store(result.from_middle, pack.norm(last));
      const std::array<LaneArray, 3> centres = pack.centres();
      for (int axis = 0; axis < space.dim; ++axis) {
        store(result.by_axis.row(axis), pack.energy_along(axis, last));
        store(result.centres.row(axis), centres[axis]);
      }
    }
    const int order = solutions.middle.space.order(p);
    const NodalFunction *lowest = order > 2    ? &solutions.lowest
                                  : order == 2 ? &solutions.on_elements
                                               : nullptr;
    LaneArray both_steps = pack.norm(pack.difference(solutions.best, lowest));
    // Beside a cell of order 2, the lowest solution has the middle one's faces, and is too near it.
    // That on the elements is too far.
    if (order > 2 &&
        std::any_of(cells.begin(), cells.end(), [&](int c) { return meets_order_two[c] != 0; })) {
      const LaneArray farther = pack.norm(pack.difference(solutions.best, &solutions.on_elements));
      for (int lane = 0; lane < space.packs()[p].size(); ++lane)
        if (meets_order_two[cells[lane]] != 0)
          both_steps[lane] = std::sqrt(both_steps[lane] * farther[lane]);
    }
    store(result.from_lowest, both_steps);
    store(result.size, pack.norm(pack.difference(solutions.best, nullptr)));
    store(result.rough_size, pack.rough_norm(solutions.best));
    // The pieces of a simplex have no mirror symmetry that could hide a degree.
    if (std::any_of(cells.begin(), cells.end(), [&](int c) {
          return space.discretization.problem.mesh.simplex_of(table.cells[c].box.cell) < 0;
        })) {
      store(result.unchanged_share, pack.unchanged_share(solutions.best));
      store(result.top_degrees, pack.norm(pack.above(pack.difference(solutions.best, nullptr), 2)));
    }
  }
  return result;
}

} // namespace dpgstar
