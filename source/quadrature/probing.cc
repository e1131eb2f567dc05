#include "quadrature/probing.h"

#include <cfloat>

namespace dpgstar {
namespace {

constexpr int n_gauss = 8;
constexpr int n_nodes = n_gauss + 2;
/// A smooth function may miss by this share of its range, or by the smaller one of its size.
constexpr double smooth_miss = 1e-4;
constexpr double round_off = 1e-9;
/// Two jumps need three pieces, and a line through a small box has no more.
constexpr int deepest = 3;

Nodes probed_nodes(double lower, double upper) {
  Nodes nodes{lower};
  for (const double point : gauss_rule(n_gauss).points)
    nodes.push_back(lower + point * (upper - lower));
  nodes.push_back(upper);
  return nodes;
}

/// For values at those nodes, a row per component.
double miss_of(const Matrix &values, const DenseVector &scale) {
  static const Matrix to_ends = lagrange_values(gauss_rule(n_gauss).points, {0, 1}).transpose();
  const Eigen::ArrayXd misses = (values.middleCols(1, n_gauss).lazyProduct(to_ends) -
                                 values(Eigen::all, std::array{0, n_nodes - 1}))
                                    .cwiseAbs()
                                    .rowwise()
                                    .maxCoeff();
  Eigen::ArrayXd sizes = values.cwiseAbs().rowwise().maxCoeff().cwiseMax(DBL_MIN);
  if (scale.size() > 0)
    sizes = sizes.max(scale.array());
  const Eigen::ArrayXd ranges = values.rowwise().maxCoeff() - values.rowwise().minCoeff();
  return (misses > smooth_miss * ranges + round_off * sizes).select(misses / sizes, 0).maxCoeff();
}

void search(PartSampler &sampler, const BoxPolynomial &line, double lower, double upper, int depth,
            Nodes &breaks) {
  const Nodes nodes = probed_nodes(lower, upper);
  const Matrix values = sampler.values(line, nodes);
  if (miss_of(values, sampler.function.scale) == 0)
    return;
  Index steepest = 0;
  const double step = (values.rightCols(n_nodes - 1) - values.leftCols(n_nodes - 1))
                          .colwise()
                          .norm()
                          .maxCoeff(&steepest);
  std::array<double, 2> ends{nodes[steepest], nodes[steepest + 1]};
  Matrix at_ends = values.middleCols(steepest, 2);
  while (ends[1] - ends[0] > 1e-12) {
    const double middle = (ends[0] + ends[1]) / 2;
    const DenseVector value = sampler.values(line, {middle});
    const int side = (value - at_ends.col(0)).norm() < (value - at_ends.col(1)).norm() ? 0 : 1;
    ends[side] = middle;
    at_ends.col(side) = value;
    // A continuous function's step shrinks with the bracket.
    if (!((at_ends.col(0) - at_ends.col(1)).norm() > step / 2))
      return;
  }
  breaks.push_back((ends[0] + ends[1]) / 2);
  if (depth == deepest)
    return;
  search(sampler, line, lower, ends[0], depth + 1, breaks);
  search(sampler, line, ends[1], upper, depth + 1, breaks);
}

} // namespace

Position probe(PartSampler &sampler, const Box &box) {
  const BoxPolynomial section = sampler.section(box);
  const Nodes nodes = probed_nodes(0, 1);
  const int n_lines = power(n_nodes, sampler.dim - 1);
  Matrix values;
  for (int row = 0; row < n_lines; ++row) {
    const double y = nodes[row % n_nodes];
    const double z = nodes[row / n_nodes];
    const Matrix own = sampler.values(section.on(2, z, z).on(1, y, y), nodes);
    values.conservativeResize(own.rows(), 1L * n_nodes * n_lines);
    values.middleCols(1L * n_nodes * row, n_nodes) = own;
  }
  Position misses = Position::Zero();
  for (int axis = 0, stride = 1; axis < sampler.dim; ++axis, stride *= n_nodes)
    for (int row = 0; row < n_lines; ++row) {
      const int first = row % stride + row / stride * stride * n_nodes;
      misses[axis] =
          std::max(misses[axis], miss_of(values(Eigen::all, Eigen::seqN(first, n_nodes, stride)),
                                         sampler.function.scale));
    }
  return misses;
}

void add_probed_jumps(PartSampler &sampler, const BoxPolynomial &line, double lower, double upper,
                      Nodes &breaks) {
  search(sampler, line, lower, upper, 1, breaks);
}

} // namespace dpgstar
