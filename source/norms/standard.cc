// |l t D v|^2 + |alpha t v|^2, where D is the gradient, the divergence or the curl.

#include "element/cell_class.h"

#include <dpgstar/element/pointwise_norm.h>

namespace dpgstar {
namespace {

/// The square that a derivative is in, and its sign there. Those of a curl pair up.
std::pair<int, double> derivative_term(const Variables &variables, int jet) {
  const int test = jet / (variables.dim + 1);
  if (variables.test_spaces[test] != TestSpace::hcurl)
    return {jet, 1};
  const int own = variables.axis_of_test(test);
  const int along = jet % (variables.dim + 1) - 1;
  if (along <= own)
    return {jet, along < own ? 1 : 0};
  return {(test - own + along) * (variables.dim + 1) + 1 + own, -1};
}

class StandardNorm : public TestNorm {
public:
  Jets terms(const CellClass &cell, const CellForm &form) const override {
    const Variables &variables = cell.formulation.variables();
    Jets terms(variables.n_jets(), Matrix::Zero(form.test_scales.rows(), variables.n_jets()));
    for (int jet = 0; jet < variables.n_jets(); ++jet)
      if (const int test = jet / (variables.dim + 1); variables.is_value(jet))
        terms[jet].col(jet) = value_weights(cell, form, test);
      else if (const auto [term, sign] = derivative_term(variables, jet); sign != 0)
        terms[jet].col(term) = sign * cell.formulation.length * form.test_scales.col(test);
    return terms;
  }
};

const bool registered =
    TestNorms::add({TestNorm::standard, "that of H1, H(div) and H(curl).", {}, [](const auto &...) {
                      return std::make_shared<StandardNorm>();
                    }});

} // namespace
} // namespace dpgstar
