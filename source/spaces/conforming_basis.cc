#include "spaces/conforming_basis.h"

#include "algebra/decompositions.h"
#include "base/assertion.h"
#include "forms/reformulation.h"

namespace dpgstar {

ConformingBasis::ConformingBasis(const Variables &variables, const InterfaceLayout &layout)
    : functions(trial_functions(variables)), legendre(functions, layout.order()) {
  DPGSTAR_ASSERT(!variables.conforming.empty(), "a conforming basis has a conforming function");
  const int dim = variables.dim;
  const int p = layout.order();
  for (const int k : variables.conforming)
    n_bubbles += variables.is_trace(k) ? power(p - 1, dim) : dim * (p - 1) * power(p, dim - 1);
  n_bubbles += static_cast<Index>(variables.broken.size()) * power(p, dim);
  placement = coefficients.setZero(legendre.size(), n_bubbles + layout.size());

  Index next_bubble = 0;
  std::vector<int> next_on_trace(variables.n_interfaces());
  for (const TestBasis::Block &block : legendre.blocks()) {
    const std::size_t function = block.terms.front().jet / (dim + 1);
    const int k = function < variables.conforming.size() ? variables.conforming[function] : -1;
    std::vector<Matrix> factors(dim);
    for (int axis = 0; axis < dim; ++axis)
      factors[axis] = inverse_of(legendre_values(block.degrees[axis], block.degrees[axis] == p
                                                                          ? lobatto_points(p)
                                                                          : gauss_rule(p).points));
    const Matrix nodal = tensor_product(factors);

    // Both this basis and the layout count their nodes with the first axis fastest.
    std::array<int, 6> next_on_face{};
    for (int node = 0; node < block.size; ++node) {
      int face = -1;
      for (int axis = 0, rest = node; axis < dim; rest /= block.degrees[axis++] + 1)
        if (const int index = rest % (block.degrees[axis] + 1);
            block.degrees[axis] == p && index % p == 0)
          face = 2 * axis + index / p;
      const Index column =
          face < 0
              ? next_bubble++
              : n_bubbles + (variables.is_trace(k) ? layout.first(k) + next_on_trace[k]++
                                                   : layout.on_face(k, face)[next_on_face[face]++]);
      const double outward = face >= 0 && !variables.is_trace(k) && face % 2 == 0 ? -1 : 1;
      coefficients.col(column).segment(block.first, block.size) = outward * nodal.col(node);
      placement(block.first + node, column) = outward;
    }
  }
}

} // namespace dpgstar
