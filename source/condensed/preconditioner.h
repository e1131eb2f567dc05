#pragma once

#include "condensed/curl_correction.h"
#include "condensed/element_correction.h"
#include "condensed/flux_correction.h"
#include "condensed/slender_cells.h"
#include "condensed/trace_correction.h"

#include <list>

namespace dpgstar {

/// For the condensed matrix, with a cost and an effect that do not depend on the mesh size. It
/// treats each interface component alone: the inverse of its block on each entity, and a global
/// correction. It holds an inner iteration, so CG must be flexible.
class Preconditioner {
public:
  /// Throws a RunError if the matrix is not positive definite.
  Preconditioner(const Discretization &discretization, double memory_limit);

  /// `residual` is zero but for the owned free dofs, and so is `result`.
  void apply(DenseVector &residual, DenseVector &result) const;

  /// The residual's norm under the blocks alone. It is larger than the preconditioned norm where
  /// the residual is rough.
  double local_norm(const DenseVector &residual) const;

private:
  const Discretization &discretization;
  SlenderCorrection slender;
  std::optional<DiagonalBlocks> inverse_blocks;
  std::vector<TraceCorrection> traces;
  std::optional<ElementCorrection> elements;
  std::list<CurlCorrection> curls;
  std::list<FluxCorrection> fluxes;
};

} // namespace dpgstar
