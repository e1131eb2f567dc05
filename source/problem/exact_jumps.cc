#include "problem/exact_jumps.h"

#include "base/text.h"
#include "coarse/shared_parts.h"
#include "forms/implied_interfaces.h"
#include "formulas/calculus.h"
#include "quadrature/survey.h"

namespace dpgstar {
namespace {

/// In reference coordinates. Over a tenth of it, a steep change is a tenth, and a jump the same.
constexpr double offset = 1e-7;
/// A smaller share of the values on either side is the round-off of an expression.
constexpr double least_jump = 1e-6;
constexpr int most_boxes = 200;

/// A place on a surface, across which the solution may jump.
struct Crossing {
  Position point;
  /// To the second side, `offset` long in its cell.
  Position step;
  Position normal;
  std::array<int, 2> regions;
};

void check(const Problem &problem, const Crossing &at) {
  const auto on_side = [&](int side, double share) -> DenseVector {
    const Position point = at.point + (side == 0 ? -share : share) * at.step;
    return interfaces_from_fields(*problem.equation, point, at.regions[side], at.normal.transpose(),
                                  problem.exact_solution(point, at.regions[side]))
        .row(0);
  };
  const Variables &variables = problem.variables();
  const DenseVector first = on_side(0, 0.1);
  const DenseVector jumps = (on_side(1, 0.1) - first).cwiseAbs();
  for (const Variable &variable : variables.interfaces) {
    const auto size = [&](const DenseVector &values) {
      return values.segment(variable.first, variable.n_components).norm();
    };
    // A flux that vanishes on the surface is round-off there, but not a little way off.
    if (size(jumps) > least_jump * size(first) &&
        size(jumps) > size(on_side(1, 1) - on_side(0, 1)) / 2 &&
        size(jumps) > least_jump * size(on_side(1, 1e4)))
      problem.source.entry().refuse(
          "the exact solution's '" + variable.name + "' jumps at the point " +
          point_text(at.point, problem.dim(), 1e4 * at.step.norm()) +
          ", so no source in the cells has that solution. Choose one whose traces and fluxes are "
          "continuous.");
  }
}

void add_switches(const CellShape &shape, const GuidedFunction &guide, std::vector<Crossing> &all) {
  PartSampler sampler(shape, interior_part(shape.dim), guide, false);
  for (const Leaf &leaf : survey(sampler, most_boxes)) {
    const int axis = leaf.axes[0];
    for (const double share : {0.11, 0.47, 0.93}) {
      Position place = leaf.box.lower + share * (leaf.box.upper - leaf.box.lower);
      for (const double root : leaf.needs_lines()
                                   ? crossings(sampler, sampler.line(axis, place), axis,
                                               leaf.box.lower[axis], leaf.box.upper[axis])
                                         .breaks
                                   : Nodes()) {
        place[axis] = root;
        const Box around{place.array() - offset, place.array() + offset};
        const std::vector<Irregularity> found =
            sampler.enclose(sampler.section(around), 1, HUGE_VAL).irregularities;
        if (found.empty() || !found.back().level)
          continue;
        const MappedPoints map(shape,
                               point_grid({place[0], place[1], shape.dim == 3 ? place[2] : 0}));
        const Gradient &across = found.back().across;
        const Position normal = map.inverse.reshaped(3, 3).lazyProduct(
            Position(median(across[0]), median(across[1]), median(across[2])));
        all.push_back({map.positions(shape.origin),
                       offset * map.jacobian.reshaped(3, 3).row(axis),
                       normal.normalized(),
                       {shape.region, shape.region}});
      }
    }
  }
}

} // namespace

void check_exact_jumps(const Problem &problem) {
  const CoarseMesh &mesh = problem.mesh;
  const int dim = mesh.dim();
  Guide guide = Guide::of(problem.source);
  // The source has lost the step in the gradient of a plain kink.
  for (int axis = 0; axis < dim; ++axis)
    guide += {derivatives(problem.exact_fields.given.formulas(), Formula::variable(axis))};
  const Formulas parts = parts_of(guide.formulas);
  // The derivatives of a kink have a step. So has a region's name.
  if (std::none_of(parts.begin(), parts.end(), [](const Formula &part) {
        return part.varies() && (part.is_step() || part.has_table());
      }))
    return;
  std::vector<Crossing> all;
  const GuidedFunction switches({}, guide);
  for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell)
    add_switches(mesh.shape(cell), switches, all);
  for_each_shared_part(dim, mesh.cells(), dim - 1, [&](const std::vector<PartOfCell> &holders) {
    if (holders.size() != 2)
      return;
    const CellShape shape = mesh.shape(holders[0].cell);
    const int face = face_of_part(dim, holders[0].part);
    const MappedPoints map(shape, face_grid(dim, face, {0.41}));
    const Position normal = map.area_vectors(face).row(0).normalized();
    all.push_back({map.positions(shape.origin),
                   offset * shape.shortest_edge() * normal,
                   normal,
                   {shape.region, mesh.region_id(holders[1].cell)}});
  });
  for (const Crossing &at : all)
    try {
      check(problem, at);
    } catch (const DataError &) { // It is for the Gauss points to refuse a value.
    }
}

} // namespace dpgstar
