// |s L* v|^2 + |alpha t v|^2, with the scales s and t of the equation.

#include "element/cell_class.h"

#include <dpgstar/element/pointwise_norm.h>

namespace dpgstar {
namespace {

/// Of the norm's weight, for the test functions' slopes that the adjoint does not control: across
/// a stream, and in a rotation.
constexpr double transported_share = 0.2;
constexpr double unseen_slope_share = 0.3;

/// The derivatives of the functions in H1 that test a transported quantity.
std::vector<int> transport_jets(const Formulation &formulation) {
  const Variables &variables = formulation.variables();
  std::vector<int> jets;
  for (int k = 0; k < variables.n_interfaces(); ++k)
    for (int axis = 0; axis < variables.dim && variables.is_lone_flux(k); ++axis) {
      Index jet = 0;
      formulation.face_form.implied_along(axis).row(k).cwiseAbs().maxCoeff(&jet);
      jets.push_back(static_cast<int>(jet));
    }
  return jets;
}

class GraphNorm : public TestNorm {
public:
  Jets terms(const CellClass &cell, const CellForm &form) const override {
    const Formulation &formulation = cell.formulation;
    const Variables &variables = formulation.variables();
    const std::vector<int> values = variables.value_jets();
    const std::vector<int> transported = transport_jets(formulation);
    const Index n_rotations = variables.dim == 3 ? formulation.unseen_slopes.cols() : 0;
    Index next = variables.n_fields();
    Jets terms(
        variables.n_jets(),
        Matrix::Zero(form.test_scales.rows(),
                     next + n_rotations + static_cast<Index>(values.size() + transported.size())));
    for (int jet = 0; jet < variables.n_jets(); ++jet)
      terms[jet].leftCols(next) = form.adjoint[jet].cwiseProduct(form.field_scales);
    for (const int jet : values)
      terms[jet].col(next++) = value_weights(cell, form, jet / (variables.dim + 1));
    // L* holds such a function only along the streamlines. Without a little of its whole gradient,
    // the flux would need one degree more for the optimal rate.
    for (const int jet : transported) {
      const int test = jet / (variables.dim + 1);
      terms[jet].col(next++) =
          transported_share * formulation.norm_weight * formulation.length *
          form.test_scales.col(test).cwiseMin(formulation.least_test_scales[test]);
    }
    // Else a cell's rotation would have a norm of the order h. The balance of moments would then be
    // as stiff as that of forces, which CG cannot afford. In the plane the direct solver serves.
    for (Index k = 0; k < n_rotations; ++k, ++next)
      for (int jet = 0; jet < variables.n_jets(); ++jet)
        if (const double share = formulation.unseen_slopes(jet, k); share != 0) {
          const int test = jet / (variables.dim + 1);
          terms[jet].col(next) =
              unseen_slope_share * share * formulation.norm_weight * formulation.length *
              form.test_scales.col(test).cwiseMin(formulation.least_test_scales[test]);
        }
    return terms;
  }

  bool has_adjoint() const override { return true; }
};

const bool registered =
    TestNorms::add({TestNorm::graph, "that of the adjoint's graph.", {}, [](const auto &...) {
                      return std::make_shared<GraphNorm>();
                    }});

} // namespace
} // namespace dpgstar
