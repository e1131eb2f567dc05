#include "norms/energy.h"

#include "element/cell_class.h"

namespace dpgstar {
namespace {

class EnergyNorm : public TestNorm {
public:
  Jets terms(const CellClass &cell, const CellForm &form) const override {
    const Formulation &formulation = cell.formulation;
    const Variables &variables = formulation.variables();
    const int n = variables.n_jets();
    Jets terms(n, Matrix::Zero(form.test_scales.rows(), 2L * n));
    for (int jet = 0; jet < n; ++jet) {
      const int test = jet / (variables.dim + 1);
      terms[jet].col(jet) =
          value_weights(cell, form, test) * (variables.is_value(jet) ? 1 : formulation.length);
      // The trial functions have the jets of the tests, so these are the fluxes that v would have.
      for (int slope = 0; slope < n && !variables.is_value(jet); ++slope)
        if (!variables.is_value(slope))
          terms[slope].col(n + jet) =
              form.adjoint[jet].col(slope).cwiseQuotient(form.test_scales.col(test)) /
              formulation.length;
    }
    return terms;
  }
};

} // namespace

std::shared_ptr<const TestNorm> energy_norm() {
  return std::make_shared<EnergyNorm>();
}

} // namespace dpgstar
