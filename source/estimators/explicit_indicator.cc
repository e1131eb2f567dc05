#include "element/evaluation.h"
#include "estimators/face_jumps.h"

namespace dpgstar {
namespace {

/// |L* v_h - g|^2 on the cell, and the jumps of v_h on its faces: (123) of Keith's thesis.
class ExplicitIndicator : public DualIndicator {
public:
  explicit ExplicitIndicator(JumpNorm norm) : norm(norm) {}

  DenseVector indicators(const DualProblem &dual) const override {
    const DenseVector residuals =
        dual.discretization.map_cells([&](std::size_t b, const Batch &batch) {
          return integrate_squares(*batch.blocks, pointwise_residual(dual, b, batch));
        });
    return (residuals + squared_jumps(dual, norm)).cwiseSqrt();
  }

private:
  JumpNorm norm;
};

const bool registered =
    DualIndicators::add({"explicit",
                         "the residual and the jumps of the influence function.",
                         {},
                         [](const Parameters &, const Symbols &) {
                           return std::make_shared<ExplicitIndicator>(JumpNorm::l2);
                         }}) &&
    DualIndicators::add({"explicit h1",
                         "the same, with the jump of v in H1 of the face.",
                         {},
                         [](const Parameters &, const Symbols &) {
                           return std::make_shared<ExplicitIndicator>(JumpNorm::h1);
                         }});

} // namespace
} // namespace dpgstar
