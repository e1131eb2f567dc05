#include "condensed/flux_correction.h"

#include "base/communication.h"

#include <dpgstar/base/parallel.h>

#include <numeric>
#include <utility>

namespace dpgstar {

namespace {

/// A basis of the fluxes of these orders, in a layout's dofs. The tests see no others.
Matrix fluxes_in_use(int dim, const AxisOrders &orders) {
  const Nodes &nodes = gauss_rule(orders.highest()).points;
  Matrix basis;
  for (int face = 0; face < 2 * dim; ++face) {
    std::vector<Matrix> factors;
    for (int axis = 0; axis < dim; ++axis)
      if (axis != face / 2)
        factors.push_back(legendre_values(orders[axis] - 1, nodes));
    const Matrix own = tensor_product(factors);
    basis.conservativeResizeLike(
        Matrix::Zero(basis.rows() + own.rows(), basis.cols() + own.cols()));
    basis.bottomRightCorner(own.rows(), own.cols()) = own;
  }
  return basis;
}

} // namespace

FluxSplit::FluxSplit(const CellClass &cell, int component) {
  const InterfaceLayout &layout = cell.reference.interfaces;
  const int dim = cell.shape.dim;
  net_flux = tensor_power(gauss_rule(layout.order()).weights, dim - 1).replicate(2L * dim, 1);
  Matrix factor =
      cell.condensation().matrix.diagonal_block(layout.first(component), net_flux.size());
  DenseVector whitened = net_flux;
  if (!cell.orders.interfaces.is_isotropic()) {
    const Matrix basis = fluxes_in_use(dim, cell.orders.interfaces);
    factor = transposed_product(basis, product(factor, basis));
    whitened = transposed_product(basis, net_flux);
  }
  if (!cholesky(factor))
    throw std::runtime_error("a cell's flux block is singular.");
  solve_lower(factor, whitened);
  compliance = whitened.squaredNorm();
}

namespace {

using Segment = DiagonalBlocks::Segment;

/// Of the inner solve. A system takes more outer steps, which lose more where this varies.
constexpr double scalar_accuracy = 0.1;
constexpr double system_accuracy = 0.01;

/// The rows of D, side by side: a side is a face of a cell. They are in the ruling face's dofs.
class NetFluxes {
public:
  NetFluxes(const Discretization &discretization, const std::vector<int> &components,
            const DiagonalBlocks &blocks, const FluxCorrection::SplitOf &split_of)
      : n(static_cast<int>(components.size())), n_faces(2 * discretization.cells().dim),
        segments(1UL * n * n_faces * discretization.cells().n_owned()) {
    const InterfaceSpace &space = discretization.space;
    for (const Batch &batch : discretization.batches())
      widest = std::max(widest, power(batch.reference().interfaces.order(), n_faces / 2 - 1));
    widest = static_cast<int>(global_max(widest, discretization.comm()));
    std::vector<int> axis_of(space.exchange().n_local());
    space.for_each_segment([&](const InterfaceSpace::Block &, int k, int first, int) {
      axis_of[first] = k - components[0];
    });
    rows.setZero(1L * widest * n * n, 1L * n_faces * space.cells().n_local());
    discretization.for_each_batch([&](std::size_t, const Batch &batch) {
      const InterfaceLayout &layout = batch.reference().interfaces;
      for (int j = 0; j < n; ++j) {
        const DenseVector &net_flux = split_of(*batch.blocks, components[j]).net_flux;
        for (const int c : batch.cells)
          for (int face = 0, side = n_faces * c; face < n_faces; ++face, ++side)
            for (const int dof : layout.on_face(components[j], face))
              space.for_each_term(c, dof, [&](int index, double weight) {
                if (const Segment *segment = blocks.segment_of(index)) {
                  const int axis = axis_of[segment->first];
                  segments[side * n + axis] = segment;
                  rows((j * n + axis) * widest + index - segment->first, side) +=
                      weight * net_flux[dof - layout.first(components[j])];
                }
              });
      }
    });
    space.cells().exchange.update(rows.data(), n_faces * static_cast<int>(rows.rows()));
  }

  /// The free unknowns along one axis of an owned side, or null.
  const Segment *segment(int side, int axis) const { return segments[side * n + axis]; }
  /// Of a component, in such unknowns.
  auto row(int side, int component, int axis, int size) const {
    return rows.col(side).segment(1L * (component * n + axis) * widest, size);
  }

  const int n;
  const int n_faces;

private:
  int widest = 1;
  std::vector<const Segment *> segments;
  Matrix rows;
};

/// Numbers the local cells, and after them those that lie beyond a periodic side on another rank.
class Neighbours {
public:
  Neighbours(const InterfaceSpace &space, const NetFluxes &fluxes)
      : table(space.cells()), first(sum_of_lower_ranks(table.n_owned(), table.comm())),
        globals(table.n_local()), first_side(table.n_entities, -1),
        next_side(1UL * fluxes.n_faces * table.n_local()) {
    std::iota(globals.begin(), globals.begin() + table.n_owned(), first);
    table.exchange.update(globals.data());
    for (int side = 0; side < static_cast<int>(next_side.size()); ++side)
      next_side[side] = std::exchange(first_side[ruler(side)], side);
    if (table.is_periodic)
      find_partners(space, fluxes);
  }

  /// Calls visit(cell, side, sign) for each cell on the ruling face of an owned side. Its row of D
  /// is that side's, times the sign.
  template <typename Visit>
  void for_each(int side, const Visit &visit) const {
    for (int other = first_side[ruler(side)]; other >= 0; other = next_side[other])
      visit(other / (2 * table.dim), other, 1);
    if (const auto partner = partners.find(side); partner != partners.end())
      visit(partner->second, side, -1);
  }

  /// For so many unknowns on each cell.
  GhostExchange exchange(int n) const {
    std::vector<int> ghosts;
    for (std::size_t c = table.n_owned(); c < globals.size(); ++c)
      for (int j = 0; j < n; ++j)
        ghosts.push_back(static_cast<int>(globals[c]) * n + j);
    return {table.comm(), n * table.n_owned(), ghosts};
  }

private:
  unsigned ruler(int side) const {
    const int n_faces = 2 * table.dim;
    return table.cells[side / n_faces].ruler(table.dim, face_part(table.dim, side % n_faces)).id;
  }

  /// A periodic face has two cells, so the sum of their numbers tells each of the other.
  void find_partners(const InterfaceSpace &space, const NetFluxes &fluxes) {
    std::vector<double> sums(space.exchange().n_local());
    std::map<int, int> dof_of;
    for (int side = 0; side < fluxes.n_faces * table.n_owned(); ++side)
      if (const int c = side / fluxes.n_faces;
          ((table.cells[c].joined >> side % fluxes.n_faces) & 1U) != 0 &&
          fluxes.segment(side, 0) != nullptr)
        sums[dof_of[side] = fluxes.segment(side, 0)->first] += globals[c];
    space.exchange().add_to_owners(sums.data());
    space.exchange().update(sums.data());
    std::map<double, int> locals;
    for (const double global : globals)
      locals.emplace(global, locals.size());
    for (const auto &[side, dof] : dof_of) {
      const auto [at, is_new] =
          locals.emplace(sums[dof] - globals[side / fluxes.n_faces], globals.size());
      if (is_new)
        globals.push_back(at->first);
      partners[side] = at->second;
    }
  }

  const CellTable &table;
  int first;
  std::vector<double> globals;
  /// The sides on each ruling face, as linked lists.
  std::vector<int> first_side;
  std::vector<int> next_side;
  std::map<int, int> partners;
};

} // namespace

FluxCorrection::FluxCorrection(const Discretization &discretization,
                               const std::vector<int> &components,
                               const DiagonalBlocks &inverse_blocks, const SplitOf &split_of)
    : comm(discretization.comm()),
      accuracy(discretization.variables().n_interfaces() > 2 ? system_accuracy : scalar_accuracy),
      compliances(discretization.cells().n_owned() * components.size()) {
  const NetFluxes fluxes(discretization, components, inverse_blocks, split_of);
  const Neighbours neighbours(discretization.space, fluxes);
  const int n = fluxes.n;
  unknowns = neighbours.exchange(n);

  std::vector<Eigen::Triplet<double>> of_matrix;
  std::vector<Eigen::Triplet<double>> of_weights;
  std::vector<int> kinds;
  DenseVector solved;
  for (int row = 0; row < compliances.size(); ++row) {
    const int c = row / n;
    const int j = kinds.emplace_back(row % n);
    compliances[row] = split_of(discretization.class_of(c), components[j]).compliance;
    of_matrix.emplace_back(row, row, compliances[row]);
    for (int side = fluxes.n_faces * c; side < fluxes.n_faces * (c + 1); ++side)
      for (int axis = 0; axis < n; ++axis) {
        const Segment *segment = fluxes.segment(side, axis);
        if (segment == nullptr || fluxes.row(side, j, axis, segment->size).isZero(0))
          continue;
        solved.noalias() =
            inverse_blocks.block(*segment).lazyProduct(fluxes.row(side, j, axis, segment->size));
        for (int i = 0; i < segment->size; ++i)
          of_weights.emplace_back(row, segment->first + i, solved[i]);
        neighbours.for_each(side, [&](int cell, int other, int sign) {
          for (int k = 0; k < n; ++k)
            if (const double value = solved.dot(fluxes.row(other, k, axis, segment->size));
                value != 0)
              of_matrix.emplace_back(row, cell * n + k, sign * value);
        });
      }
  }
  weights.resize(compliances.size(), discretization.space.exchange().n_local());
  weights.setFromTriplets(of_weights.begin(), of_weights.end());
  SparseRows matrix(unknowns->n_local(), unknowns->n_local());
  matrix.setFromTriplets(of_matrix.begin(), of_matrix.end());
  laplacian = std::make_unique<Multigrid>(*unknowns, matrix, kinds, n);
}

void FluxCorrection::add(const DenseVector &residual, DenseVector &result, double &energy) const {
  // An inner residual rho is an error of |rho / sqrt(V)| in the result's energy norm, so V ~ h^dim
  // sets the accuracy cell by cell.
  constexpr int max_steps = 60;
  DenseVector rho = weights * residual;
  DenseVector solution = DenseVector::Zero(rho.size());
  DenseVector direction = solution;
  const double noise = 1e-14 * energy;
  double previous = 1;
  for (int step = 0; step < max_steps; ++step) {
    if (!(global_sum(rho.cwiseAbs2().cwiseQuotient(compliances).sum(), comm) >
          accuracy * accuracy * std::max(energy, noise)))
      break;
    const DenseVector smoothed = laplacian->cycle(rho);
    const double current = global_sum(rho.dot(smoothed), comm);
    direction = smoothed + (current / previous) * direction;
    previous = current;
    const DenseVector image = laplacian->multiply(direction);
    const double length = current / global_sum(direction.dot(image), comm);
    solution += length * direction;
    rho -= length * image;
    energy -= length * current;
  }
  result.noalias() -= weights.transpose() * solution;
}

} // namespace dpgstar
