#include "condensed/diagonal_blocks.h"
#include "discretization/field_transfer.h"
#include "estimators/dual_indicator.h"

namespace dpgstar {
namespace {

/// The load g - b(., v_h) on the enriched trial space.
Load dual_residual(const DualProblem &dual, const Discretization &enriched) {
  const Load goal = dual_load(enriched, dual.density_on(enriched));
  Load residual{{},
                CellValues(enriched.batches().size()),
                CellValues(enriched.batches().size()),
                false,
                true};
  enriched.for_each_batch([&](std::size_t b, const Batch &batch) {
    TrialLoad trial = trial_load(goal, b, batch);
    residual.fields[b] = std::move(trial.interior);
    residual.interfaces[b] = std::move(trial.interfaces);
    const std::shared_ptr<const CellFactors> factors = batch.blocks->factors();
    const Matrix tests = raised_tests(batch, dual.discretization, dual.influence_function);
    const auto subtract = [&](Matrix &load, const BlockMatrix &form) {
      if (load.size() == 0)
        load.setZero(form.cols(), batch.size());
      add_transposed_product(load, -1, form, tests);
    };
    subtract(residual.fields[b], factors->on_interior);
    subtract(residual.interfaces[b], factors->condensation->on_interfaces);
  });
  return residual;
}

/// The energy of the local solution on the interface unknowns of one cell. The neighbours add their
/// blocks on each shared entity to the cell's matrix, which alone would be singular.
double interface_energy(const Discretization &enriched, const DiagonalBlocks &assembled,
                        const DenseVector &residual, int cell) {
  auto [indices, matrix] = enriched.space.restrict_matrix(cell, enriched.class_of(cell).condensed(),
                                                          enriched.boundary.is_free);
  for (Index i = 0; i < matrix.rows(); ++i) {
    const DiagonalBlocks::Segment &segment = *assembled.segment_of(indices[i]);
    for (Index j = i; j < matrix.rows() && indices[j] < segment.first + segment.size; ++j)
      matrix(j, i) =
          assembled.block(segment)(indices[j] - segment.first, indices[i] - segment.first);
  }
  // Keeps the factorization alive where a lone cell has no neighbour to fix it.
  matrix.diagonal() *= 1 + 1e-12;
  if (!cholesky(matrix))
    throw std::runtime_error("a local problem of the implicit indicator is singular.");
  DenseVector local = residual(indices);
  solve_lower(matrix, local);
  return local.squaredNorm();
}

/// The energy of the dual residual's local solution in the trial space of order p + 1, on the
/// functions of the cell and of its faces, edges and vertices.
class ImplicitIndicator : public DualIndicator {
public:
  DenseVector indicators(const DualProblem &dual) const override {
    const Discretization &enriched = dual.enriched();
    const Load residual = dual_residual(dual, enriched);
    DenseVector condensed = CondensedLoad::of(enriched, {&residual})[0].right_hand_side();
    enriched.space.exchange().update(condensed.data());
    const DiagonalBlocks assembled(enriched);
    return enriched.map_cells([&](std::size_t b, const Batch &batch) -> DenseVector {
      const Matrix fields = batch.blocks->condensation().field_factor.solve(residual.fields[b]);
      DenseVector energies = fields.colwise().squaredNorm();
      for (Index j = 0; j < batch.size(); ++j)
        energies[j] += interface_energy(enriched, assembled, condensed, batch.cells[j]);
      return energies.cwiseSqrt();
    });
  }
};

const bool registered = DualIndicators::add(
    {"implicit", "local problems at one order more.", {}, [](const Parameters &, const Symbols &) {
       return std::make_shared<ImplicitIndicator>();
     }});

} // namespace
} // namespace dpgstar
