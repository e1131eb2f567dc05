#include "condensed/flux_correction.h"

#include <dpgstar/base/parallel.h>

#include <utility>

namespace dpgstar {

FluxSplit::FluxSplit(const CellClass &cell, int component) {
  const InterfaceLayout &layout = cell.reference.interfaces;
  const int dim = cell.shape.dim;
  net_flux = tensor_power(gauss_rule(layout.order()).weights, dim - 1).replicate(2L * dim, 1);
  Matrix factor = cell.condensed().block(layout.first(component), layout.first(component),
                                         net_flux.size(), net_flux.size());
  if (!cholesky(factor))
    throw std::runtime_error("a cell's flux block is singular.");
  DenseVector whitened = net_flux;
  solve_lower(factor, whitened);
  compliance = whitened.squaredNorm();
}

FluxCorrection::FluxCorrection(const Discretization &discretization, int component,
                               const DiagonalBlocks &inverse_blocks,
                               const std::function<const FluxSplit &(const CellClass &)> &split_of)
    : comm(discretization.comm()),
      accuracy(discretization.variables().n_interfaces() > 2 ? 0.01 : 0.1),
      compliances(discretization.cells().n_owned()) {
  const CellTable &table = discretization.cells();
  const InterfaceSpace &space = discretization.space;
  const int n_faces = 2 * table.dim;
  int widest = 1;
  for (const Batch &batch : discretization.batches())
    widest = std::max(widest, power(batch.reference().interfaces.order(), table.dim - 1));
  widest = static_cast<int>(global_max(widest, comm));

  // Each cell's row of D, face by face, in the dofs of the ruling face.
  Matrix rows = Matrix::Zero(n_faces * widest, table.n_local());
  std::vector<const DiagonalBlocks::Segment *> segments(static_cast<std::size_t>(n_faces) *
                                                        table.n_owned());
  discretization.for_each_batch([&](std::size_t, const Batch &batch) {
    const FluxSplit &split = split_of(*batch.blocks);
    const InterfaceLayout &layout = batch.reference().interfaces;
    for (const int c : batch.cells) {
      compliances[c] = split.compliance;
      for (int face = 0; face < n_faces; ++face)
        for (const int dof : layout.on_face(component, face))
          space.for_each_term(c, dof, [&](int index, double weight) {
            if (const auto *segment = segments[n_faces * c + face] =
                    inverse_blocks.segment_of(index))
              rows(face * widest + index - segment->first, c) +=
                  weight * split.net_flux[dof - layout.first(component)];
          });
    }
  });
  table.exchange.update(rows.data(), n_faces * widest);

  // The cells on each ruling face, as a linked list of (cell, face).
  const auto ruler = [&](int side) {
    return table.cells[side / n_faces].ruler(table.dim, face_part(table.dim, side % n_faces)).id;
  };
  std::vector<int> first_side(table.n_entities, -1);
  std::vector<int> next_side(static_cast<std::size_t>(n_faces) * table.n_local());
  for (int side = 0; side < static_cast<int>(next_side.size()); ++side)
    next_side[side] = std::exchange(first_side[ruler(side)], side);

  std::vector<Eigen::Triplet<double>> entries;
  weights.resize(table.n_owned(), space.exchange().n_local());
  weights.reserve(Eigen::VectorXi::Constant(table.n_owned(), n_faces * widest));
  DenseVector solved;
  for (int c = 0; c < table.n_owned(); ++c) {
    entries.emplace_back(c, c, compliances[c]);
    for (int side = n_faces * c; side < n_faces * (c + 1); ++side) {
      const DiagonalBlocks::Segment *segment = segments[side];
      if (segment == nullptr)
        continue;
      const auto row_of = [&](int of) {
        return rows.col(of / n_faces).segment(of % n_faces * widest, segment->size);
      };
      solved.noalias() = inverse_blocks.block(*segment).lazyProduct(row_of(side));
      for (int i = 0; i < segment->size; ++i)
        weights.insert(c, segment->first + i) = solved[i];
      for (int other = first_side[ruler(side)]; other >= 0; other = next_side[other])
        entries.emplace_back(c, other / n_faces, solved.dot(row_of(other)));
    }
  }
  weights.makeCompressed();
  SparseRows matrix(table.n_local(), table.n_local());
  matrix.setFromTriplets(entries.begin(), entries.end());
  laplacian = std::make_unique<Multigrid>(table.exchange, matrix);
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
