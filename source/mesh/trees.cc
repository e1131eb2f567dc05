#include "mesh/trees.h"

#include "coarse/coarse_mesh.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// Along one axis after another, so that the points of a plane cut agree to the last digit.
Position point_in(const CoarseMesh &mesh, int cell, const Position &reference) {
  std::array<Position, 8> points;
  for (int v = 0; v < 1 << mesh.dim(); ++v)
    points[v] = mesh.vertices()[mesh.cells()[cell][v]];
  for (int axis = mesh.dim() - 1; axis >= 0; --axis)
    for (int v = 0; v < 1 << axis; ++v) {
      const Position &far = points[v + (1 << axis)];
      points[v] = reference[axis] == 1 ? far : points[v] + reference[axis] * (far - points[v]);
    }
  return points[0];
}

} // namespace

double CellKey::start(int dim, int axis) const {
  std::uint64_t index = 0;
  for (int up = 0; up < level; ++up)
    index |= ((path >> (dim * up + axis)) & 1U) << up;
  return std::ldexp(static_cast<double>(index), -level);
}

Trees::Trees(const CoarseMesh &mesh, Cuts cuts) : dim(mesh.dim()), all_cuts(std::move(cuts)) {
  for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell) {
    double count = 1;
    for (int axis = 0; axis < dim; ++axis)
      count *= n_slabs(cell, axis);
    if (firsts.back() + count > 1e8)
      throw RunError(
          "the cuts make more than 100,000,000 cells. Lower the Layers of Mesh/Grading.");
    firsts.push_back(firsts.back() + static_cast<int>(count));
  }
}

const Nodes &Trees::cuts_along(int coarse, int axis) const {
  static const Nodes none{0, 1};
  const auto found = all_cuts.find(dim * coarse + axis);
  return found == all_cuts.end() ? none : found->second;
}

Trees::Root Trees::root(int tree) const {
  if (all_cuts.empty())
    return {tree, {}};
  Root found{
      static_cast<int>(std::upper_bound(firsts.begin(), firsts.end(), tree) - firsts.begin()) - 1,
      {}};
  for (int axis = 0, rest = tree - firsts[found.coarse]; axis < dim; ++axis) {
    found.slabs[axis] = rest % n_slabs(found.coarse, axis);
    rest /= n_slabs(found.coarse, axis);
  }
  return found;
}

CoarseBox Trees::box_of(const CellKey &key) const {
  const auto [coarse, slabs] = root(key.tree);
  CoarseBox box{coarse};
  for (int axis = 0; axis < dim; ++axis) {
    const double *ends = &cuts_along(coarse, axis)[slabs[axis]];
    const CoarseBox slab{coarse, Position::Constant(ends[0]), Position::Constant(ends[1])};
    const double start = key.start(dim, axis);
    box.lower[axis] = slab.at(0, start);
    box.upper[axis] = slab.at(0, start + std::ldexp(1.0, -key.level));
  }
  return box;
}

int Trees::tree_at(int coarse, const Position &reference) const {
  int index = 0;
  for (int axis = dim - 1; axis >= 0; --axis) {
    const Nodes &cuts = cuts_along(coarse, axis);
    const auto above = std::lower_bound(cuts.begin() + 1, cuts.end() - 1, reference[axis]);
    index = index * n_slabs(coarse, axis) + static_cast<int>(above - cuts.begin()) - 1;
  }
  return firsts[coarse] + index;
}

Trees::Corners Trees::corners(const CoarseMesh &mesh) const {
  if (all_cuts.empty())
    return {mesh.vertices(), mesh.cells()};
  Corners result{mesh.vertices(), std::vector<CellVertices>(size())};
  // Counted in slabs, a point is the same mean of coarse vertices in all cells that have it.
  std::map<std::map<int, int>, int> numbers;
  for (int tree = 0; tree < size(); ++tree) {
    const auto [coarse, slabs] = root(tree);
    for (int v = 0; v < 1 << dim; ++v) {
      Position reference = Position::Zero();
      std::array<int, 8> weights{1, 1, 1, 1, 1, 1, 1, 1};
      for (int axis = 0; axis < dim; ++axis) {
        const int index = slabs[axis] + ((v >> axis) & 1);
        const int n = n_slabs(coarse, axis);
        reference[axis] = cuts_along(coarse, axis)[index];
        for (int w = 0; w < 1 << dim; ++w) {
          const int weight = ((w >> axis) & 1) == 1 ? index : n - index;
          weights[w] *= weight == n ? 1 : weight;
        }
      }
      std::map<int, int> mean;
      for (int w = 0; w < 1 << dim; ++w)
        if (weights[w] > 0)
          mean[mesh.cells()[coarse][w]] = weights[w];
      const auto n_vertices = static_cast<int>(result.vertices.size());
      result.cells[tree][v] = mean.size() == 1
                                  ? mean.begin()->first
                                  : numbers.try_emplace(mean, n_vertices).first->second;
      if (result.cells[tree][v] == n_vertices)
        result.vertices.push_back(point_in(mesh, coarse, reference));
    }
  }
  return result;
}

} // namespace dpgstar
