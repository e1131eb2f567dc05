#include "problem/jump_cuts.h"

#include "mesh/sheets.h"
#include "quadrature/survey.h"

#include <unordered_map>

namespace dpgstar {
namespace {

/// In one coarse cell, along one axis. More would be for a long table or a fine pattern, which cost
/// less if they are refined where they matter.
constexpr std::size_t most_cuts = 64;
/// Against the coefficient's largest value. The survey then leaves out a peak's far tails.
constexpr double tail_scale = 1e4;

/// max(a, b) < c as a < c & b < c, and the like, so that a box has a part for each coordinate.
Formula distributed(const Formula &part, Formulas operands) {
  const bool compares =
      part.operation() == Operation::less || part.operation() == Operation::less_equal;
  for (std::size_t side = 0; side < 2 && compares; ++side)
    if (const Formula extreme = operands[side];
        extreme.operation() == Operation::minimum || extreme.operation() == Operation::maximum) {
      Formulas tests;
      for (const Formula &each : extreme.operands()) {
        operands[side] = each;
        tests.push_back(distributed(part, operands));
      }
      const bool needs_both = (extreme.operation() == Operation::maximum) == (side == 0);
      return Formula::apply(needs_both ? Operation::both : Operation::either, tests);
    }
  return part.with(std::move(operands));
}

/// The largest parts that name this coordinate, and no other variable.
Formulas parts_along(const Formulas &formulas, int coordinate) {
  // Bit 0 is for the coordinate, and bit 1 for any other variable.
  std::unordered_map<const void *, int> names;
  Formulas found;
  const auto keep_pure = [&](const Formulas &parts) {
    std::copy_if(parts.begin(), parts.end(), std::back_inserter(found),
                 [&](const Formula &part) { return names[part.identity()] == 1; });
  };
  for (const Formula &part : parts_of(formulas)) {
    int own = part.operation() != Operation::variable ? 0 : part.index() == coordinate ? 1 : 2;
    for (const Formula &operand : part.operands())
      own |= names[operand.identity()];
    if ((names[part.identity()] = own) == 3)
      keep_pure(part.operands());
  }
  keep_pure(formulas);
  return found;
}

/// The one reference axis on which a coordinate depends, or -1.
int axis_of(const PartSampler &sampler, int coordinate) {
  const Gradient gradient = sampler.inputs.enclosure(coordinate).gradient;
  const Position sizes(norm(gradient[0]), norm(gradient[1]), norm(gradient[2]));
  int axis = 0;
  sizes.maxCoeff(&axis);
  return (sizes.array() > 0).count() == 1 ? axis : -1;
}

/// Along that axis. A pole has none.
Nodes breaks_in(PartSampler &sampler, int axis) {
  const std::vector<Interval> ranges = sampler.enclose(sampler.inputs, 1, HUGE_VAL).ranges;
  for (Index k = 0; k < sampler.guide_scale.size(); ++k)
    sampler.guide_scale[k] = tail_scale * norm(ranges[k]);
  if (leaf_of(sampler, {}).kind == Leaf::Kind::smooth)
    return {};
  const BoxPolynomial line = sampler.line(axis, Position::Constant(0.5));
  Crossings found = crossings(sampler, line, axis, 0, 1);
  auto &[breaks, open_length] = found;
  // The kink in abs(x) < 1 changes nothing.
  const auto is_idle = [&](double place) {
    const Enclosed near = sampler.enclose(line.on(axis, place - 1e-12, place + 1e-12), 1, HUGE_VAL);
    return near.irregularities.empty() && !near.idle_switches.empty();
  };
  breaks.erase(std::remove_if(breaks.begin(), breaks.end(), is_idle), breaks.end());
  const bool has_pole_at_end =
      !breaks.empty() && std::min(breaks.front(), 1 - breaks.back()) < thinnest_slab;
  return open_length == 0 && breaks.size() <= most_cuts && !has_pole_at_end ? breaks : Nodes();
}

/// Without those that would make a slab too thin.
Nodes spaced(Nodes places, double least) {
  std::sort(places.begin(), places.end());
  Nodes kept;
  for (const double place : places)
    if (place - (kept.empty() ? 0 : kept.back()) >= least && 1 - place >= least)
      kept.push_back(place);
  return kept;
}

} // namespace

Cuts with_cuts_at_jumps(Cuts cuts, const Problem &problem, int refinements) {
  const CoarseMesh &mesh = problem.mesh;
  const Guide guide = Guide::of(problem.equation->all_coefficients());
  const GuidedFunction all({}, {guide.formulas});
  const Formulas terms = transformed(guide.formulas, distributed);
  std::optional<Sheets> sheets;
  std::map<int, Nodes> by_sheet;
  for (int coordinate = 0; coordinate < mesh.dim(); ++coordinate) {
    const GuidedFunction parts({}, {parts_along(terms, coordinate)});
    for (int cell = 0; cell < static_cast<int>(mesh.cells().size()) && parts.may_be_rough();
         ++cell) {
      if (mesh.is_curved(cell) || mesh.simplex_of(cell) >= 0)
        continue;
      const CellShape shape = mesh.shape(cell, 1);
      PartSampler sampler(shape, interior_part(mesh.dim()), parts, false);
      const int axis = axis_of(sampler, coordinate);
      if (axis < 0 || is_smooth({shape, interior_part(mesh.dim()), all, false}))
        continue;
      for (const double place : breaks_in(sampler, axis)) {
        const auto [sheet, is_reversed] =
            (sheets ? *sheets : sheets.emplace(mesh)).across(cell, axis);
        by_sheet[sheet].push_back(is_reversed ? 1 - place : place);
      }
    }
  }
  const auto is_mesh_line = [&](double place) {
    return cuts.empty() && std::abs(std::remainder(place, std::ldexp(1.0, -refinements))) < 1e-12;
  };
  for (auto own = by_sheet.begin(); own != by_sheet.end();) {
    Nodes &places = own->second = spaced(own->second, std::ldexp(thinnest_slab, refinements));
    own = std::all_of(places.begin(), places.end(), is_mesh_line) ? by_sheet.erase(own)
                                                                  : std::next(own);
  }
  return sheets ? sheets->with_cuts(std::move(cuts), by_sheet) : cuts;
}

} // namespace dpgstar
