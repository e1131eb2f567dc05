#include "quadrature/adaptive_quadrature.h"

#include <algorithm>
#include <utility>

namespace dpgstar {
namespace {

/// A box in a patch's reference coordinates.
struct RatedBox {
  const Patch *patch;
  Position lower;
  double size;
  double value = 0;
  double magnitude = 0;
  double error = 0;

  bool spans(int axis) const {
    return axis < patch->shape.dim && (patch->face < 0 || axis != patch->face / 2);
  }
  bool operator<(const RatedBox &other) const { return error < other.error; }
};

/// The integrand times the weights, at the points of a Gauss rule.
DenseVector summands(const RatedBox &box, int n_points, const Integrand &integrand) {
  const GaussRule &rule = gauss_rule(n_points);
  const CellShape &shape = box.patch->shape;
  const int face = box.patch->face;
  Grid grid =
      face < 0 ? cell_grid(shape.dim, rule.points) : face_grid(shape.dim, face, rule.points);
  for (int axis = 0; axis < 3; ++axis)
    for (double &node : grid[axis])
      node = box.spans(axis) ? box.lower[axis] + box.size * node : node;
  const MappedPoints points(shape, grid);
  const Matrix areas = face < 0 ? Matrix(points.determinant) : points.area_vectors(face);
  return integrand(points.positions(shape.origin), areas.rowwise().normalized(), shape.region)
      .cwiseProduct(areas.rowwise().norm())
      .cwiseProduct(tensor_power(box.size * rule.weights, face < 0 ? shape.dim : shape.dim - 1));
}

} // namespace

std::vector<Patch> cell_patches(const CoarseMesh &mesh, int degree) {
  std::vector<Patch> patches(mesh.cells().size());
  for (std::size_t c = 0; c < patches.size(); ++c)
    patches[c].shape = mesh.shape(static_cast<int>(c), degree);
  return patches;
}

std::vector<Patch> face_patches(const CoarseMesh &mesh, const std::set<int> &boundary_ids) {
  std::vector<Patch> patches;
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c)
    for (int face = 0; face < 2 * mesh.dim(); ++face)
      if (boundary_ids.count(mesh.boundary_id(c, face)) > 0)
        patches.push_back({mesh.shape(c), face});
  return patches;
}

Integral integrate_adaptively(const std::vector<Patch> &patches, const Integrand &integrand) {
  const int n_points = patches.size() > 1000 ? 5 : 11;
  std::vector<RatedBox> heap;
  double magnitude = 0;
  double error = 0;
  Index n_used = 0;
  const auto add = [&](RatedBox box) {
    const DenseVector terms = summands(box, n_points, integrand);
    box.value = terms.sum();
    box.error = std::abs(box.value - summands(box, n_points - 1, integrand).sum());
    magnitude += box.magnitude = terms.cwiseAbs().sum();
    error += box.error;
    n_used += 2 * terms.size();
    heap.push_back(box);
    std::push_heap(heap.begin(), heap.end());
  };
  for (const Patch &patch : patches)
    add({&patch, Position::Zero(), 1});

  // A small error that stays while the boxes double is the integrand's own round-off.
  std::size_t next_look = 2 * heap.size() + 32;
  double at_last_look = error;
  for (const Index budget = n_used + 2'000'000; error > 1e-14 * magnitude && n_used < budget;) {
    if (heap.size() >= next_look) {
      if (error > 0.8 * std::exchange(at_last_look, error) && error < 1e-9 * magnitude)
        break;
      next_look *= 2;
    }
    std::pop_heap(heap.begin(), heap.end());
    const RatedBox worst = heap.back();
    heap.pop_back();
    magnitude -= worst.magnitude;
    error -= worst.error;
    for (int child = 0; child < 8; ++child) {
      const Position steps(child & 1, (child >> 1) & 1, child >> 2);
      if ((steps[0] == 0 || worst.spans(0)) && (steps[1] == 0 || worst.spans(1)) &&
          (steps[2] == 0 || worst.spans(2)))
        add({worst.patch, worst.lower + steps * worst.size / 2, worst.size / 2});
    }
  }
  Integral integral{0, error > 1e-11 * magnitude ? error : 0, magnitude};
  for (const RatedBox &box : heap)
    integral.value += box.value;
  return integral;
}

} // namespace dpgstar
