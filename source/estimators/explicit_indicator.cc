#include <dpgstar/element/evaluation.h>
#include <dpgstar/estimators/face_jumps.h>

namespace dpgstar {
namespace {

/// |L* v_h - g|^2 on the cell, and the jumps of v_h on its faces: (123) of Keith's thesis.
class ExplicitIndicator : public DualIndicator {
public:
  explicit ExplicitIndicator(JumpNorm norm) : norm(norm) {}

  DenseVector indicators(const DualProblem &dual) const override {
    const DenseVector residuals =
        dual.discretization.map_cells([&](std::size_t b, const Batch &batch) {
          const CellClass &cell = *batch.blocks;
          const CellForm form = cell.form();
          const Jets jets = test_jets(cell, dual.influence_function[b]);
          const Matrix &density = part_of(dual.density.fields, b);
          DenseVector squares = DenseVector::Zero(batch.size());
          for (Index i = 0; i < form.field_scales.cols(); ++i) {
            Matrix residual = apply_form(form.adjoint, i, jets);
            if (density.size() > 0)
              residual -= component_of(density, cell, i);
            squares += integrate_squares(cell, form.field_scales.col(i).asDiagonal() * residual);
          }
          return squares;
        });
    return (residuals + squared_jumps(dual, norm)).cwiseSqrt();
  }

private:
  JumpNorm norm;
};

const bool registered =
    DualIndicators::add(
        {"explicit",
         "the residual and the jumps of the influence function.",
         {},
         [](const Parameters &) { return std::make_shared<ExplicitIndicator>(JumpNorm::l2); }}) &&
    DualIndicators::add(
        {"explicit h1",
         "the same, with the jump of v in H1 of the face.",
         {},
         [](const Parameters &) { return std::make_shared<ExplicitIndicator>(JumpNorm::h1); }});

} // namespace
} // namespace dpgstar
