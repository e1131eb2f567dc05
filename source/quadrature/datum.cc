#include "quadrature/datum.h"

#include "base/assertion.h"
#include "quadrature/survey.h"

#include <cmath>

namespace dpgstar {
namespace {

/// A datum's size is taken from about so many patches, with so many boxes in each.
constexpr std::size_t n_sized_patches = 250;
constexpr int n_sizing_boxes = 400;

/// Stands in for the length, area or volume of a coarse cell's part.
double size_of(const CoarseMesh &mesh, int cell, int part) {
  const std::vector<int> vertices = part_vertices(mesh.dim(), mesh.cells()[cell], part);
  double diameter = 0;
  for (const int vertex : vertices)
    diameter = std::max(diameter, (mesh.vertices()[vertex] - mesh.vertices()[vertices[0]]).norm());
  return std::pow(diameter, axes_of(part).count);
}

/// The part's share of that of its coarse cell.
double share_of(const CellPart &where) {
  const PartAxes axes = axes_of(where.part);
  double share = 1;
  for (int i = 0; i < axes.count; ++i)
    share *= where.table.cells[where.cell].box.side(axes.axis[i]);
  return share;
}

/// if(x > 0.999999, ...) picks the side x = 1, and is not meant to load the sides next to it. A
/// jump that near to a finer mesh line is there by chance, and counts.
void keep_off_coarse_lines(const CellPart &where, Box &interior) {
  const CoarseBox &box = where.table.cells[where.cell].box;
  const CellShape &shape = where.table.shapes[where.cell];
  const PartAxes axes = axes_of(where.part);
  for (int i = 0; i < axes.count; ++i) {
    const int axis = axes.axis[i];
    const double length = shape.extent() * box.side(axis) / box.longest_side(where.table.dim);
    const double margin = std::min(1e-2, 2e-6 * where.coarse.shortest_side() / length);
    if (box.reaches(2 * axis))
      interior.lower[i] = std::max(interior.lower[i], margin);
    if (box.reaches(2 * axis + 1))
      interior.upper[i] = std::min(interior.upper[i], 1 - margin);
  }
}

/// About the mean absolute values of a function, and below them those of its guide.
DenseVector sizes_on(PartSampler &sampler, int most_boxes) {
  DenseVector sums;
  for (const Leaf &leaf : survey(sampler, most_boxes)) {
    // Off the middle, where a symmetric function may be zero.
    const Position point = leaf.box.lower + 0.382 * (leaf.box.upper - leaf.box.lower);
    const BoxPolynomial line = sampler.line(0, point);
    const DenseVector values = sampler.values(line, {point[0]});
    DenseVector both(values.size() + leaf.amplitudes.size());
    both << values, sampler.enclose(line.on(0, point[0], point[0]), 1, HUGE_VAL).centres;
    both = leaf.box.volume() * both.cwiseAbs();
    sums = sums.size() == 0 ? both : sums + both;
  }
  return sums;
}

} // namespace

Datum::Datum(PointFunction function, const Guide &guide, Kind kind, std::set<int> boundary_ids)
    : function(std::move(function), guide), kind(kind), boundary_ids(std::move(boundary_ids)) {}

std::vector<std::pair<int, int>> Datum::patches(const CoarseMesh &mesh) const {
  std::vector<std::pair<int, int>> result;
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c) {
    if (boundary_ids.empty())
      result.emplace_back(c, interior_part(mesh.dim()));
    for (int face = 0; face < 2 * mesh.dim(); ++face)
      if (boundary_ids.count(mesh.boundary_id(c, face)) > 0)
        result.emplace_back(c, face_part(mesh.dim(), face));
  }
  return result;
}

bool Datum::find_sizes(const CoarseMesh &mesh) const {
  if (!function.may_be_rough() || total_size > 0)
    return function.scale.size() > 0;
  const std::vector<std::pair<int, int>> all = patches(mesh);
  for (const auto &[cell, part] : all)
    total_size += size_of(mesh, cell, part);
  // That gives all patches together about half a million points.
  const int dim = mesh.dim() - (boundary_ids.empty() ? 0 : 1);
  function.resolution = std::pow(total_size / (dim == 3 ? 512 : 4096), 1.0 / dim);
  GuidedFunction by_formulas = function;
  by_formulas.is_opaque = false;
  const std::size_t stride = 1 + 2 * (all.size() / (2 * n_sized_patches));
  DenseVector sizes;
  for (std::size_t i = 0; i < all.size(); i += stride)
    try {
      const auto [cell, part] = all[i];
      PartSampler sampler(mesh.shape(cell, 2), part, by_formulas, false);
      const DenseVector term =
          sizes_on(sampler, n_sizing_boxes) *
          (static_cast<double>(stride) * size_of(mesh, cell, part) / total_size);
      sizes = sizes.size() == 0 ? term : sizes + term;
      by_formulas.guide_scale = sizes.tail(function.guide_scale.size());
    } catch (const DataError &) { // It is for the Gauss points of the mesh to refuse the datum.
    }
  function.guide_scale = by_formulas.guide_scale;
  function.scale = sizes.head(std::max<Index>(sizes.size() - function.guide_scale.size(), 0));
  return function.scale.size() > 0;
}

/// A curved cell's parts have maps of their own, which may leave that of the whole.
bool Datum::is_smooth_on_coarse_cell(const CellPart &where) const {
  if (!find_sizes(where.coarse))
    return true;
  const CoarseBox &box = where.table.cells[where.cell].box;
  if (where.coarse.is_curved(box.cell) || box.holder_of(where.table.dim, where.part) != where.part)
    return false;
  const auto [entry, is_new] = smooth_patches.try_emplace({box.cell, where.part});
  if (is_new)
    entry->second = is_smooth({where.coarse.shape(box.cell, 1), where.part, function, false});
  return entry->second;
}

std::optional<Projection> Datum::project(const CellPart &where, int size) const {
  const CellShape &shape = where.table.shapes[where.cell];
  try {
    PartSampler sampler(shape, where.part, function, false);
    if (!boundary_ids.empty())
      keep_off_coarse_lines(where, sampler.interior);
    if (is_smooth(sampler))
      return std::nullopt;
  } catch (const DataError &) { // As above.
    return std::nullopt;
  }
  const CoarseBox &box = where.table.cells[where.cell].box;
  const double share = size_of(where.coarse, box.cell, where.part) / total_size * share_of(where);
  return project_adaptively(
      {shape, where.part, function, kind == Kind::density}, size,
      {axes_of(where.part).count, std::min(share, 1.0), kind == Kind::coefficient});
}

std::optional<Matrix> Datum::enclosure(const CellShape &shape, int part, const Box &box) const {
  if (!function.guide || function.is_opaque)
    return std::nullopt;
  PartSampler sampler(shape, part, function, false);
  const Enclosed found = sampler.enclose(sampler.section(box), 1, HUGE_VAL);
  // A switch along a face of a skewed cell would bring in the values of its other side.
  if (!found.irregularities.empty())
    return std::nullopt;
  const std::vector<Interval> &ranges = found.ranges;
  Matrix ends(2, ranges.size());
  for (Index k = 0; k < ends.cols(); ++k)
    ends.col(k) << ranges[k].lower(), ranges[k].upper();
  return ends;
}

const Projection *Datum::projection(const CellPart &where, int n) const {
  if (is_smooth_on_coarse_cell(where))
    return nullptr;
  // Neighbouring orders share a projection.
  const int size = std::max(8, (n + 3) / 4 * 4);
  const auto &[cell, lower, upper] = where.table.cells[where.cell].box;
  const auto [entry, is_new] =
      known.try_emplace({cell,
                         {lower[0], lower[1], lower[2], upper[0], upper[1], upper[2]},
                         where.part,
                         size,
                         where.table.shapes[where.cell].degree});
  if (is_new)
    entry->second = project(where, size);
  return entry->second ? &*entry->second : nullptr;
}

const Projection *Datum::improve(const CellPart &where, const Nodes &nodes, int n,
                                 MatrixView samples) const {
  const Projection *rough = projection(where, n);
  if (rough != nullptr) {
    DPGSTAR_ASSERT(samples.rows() == power(static_cast<int>(nodes.size()), rough->dim) &&
                       samples.cols() == rough->moments.cols(),
                   "samples have a row per node of the part and a column per component");
    samples = rough->values(n, nodes);
    if (kind == Kind::density)
      samples.array().colwise() /=
          part_measure(where.table.shapes[where.cell], where.part, nodes).array();
  }
  return rough;
}

bool Datum::is_found(const CoarseMesh &mesh) const {
  if (!find_sizes(mesh))
    return false;
  const std::vector<std::pair<int, int>> all = patches(mesh);
  return !function.scale.isZero(0) || std::any_of(all.begin(), all.end(), [&](const auto &patch) {
    return !is_smooth({mesh.shape(patch.first, 8), patch.second, function, false});
  });
}

} // namespace dpgstar
