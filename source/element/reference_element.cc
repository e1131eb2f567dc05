#include <dpgstar/element/reference_element.h>

#include <algorithm>

namespace dpgstar {

ReferenceElement::ReferenceElement(const Variables &variables, int order, int enrichment,
                                   bool is_nonlinear)
    : order(order), test_degree(order + (variables.is_galerkin ? 0 : enrichment)),
      field_degree(order - (variables.conforming.empty() ? 1 : 0)), tests(variables, test_degree),
      interfaces(variables, order),
      // The fields of a linearization raise the degree. The last two bounds are for the data and
      // the errors, at low orders.
      nodes(gauss_rule(std::max({test_degree + 1 + (is_nonlinear ? order / 2 : 0), order + 2, 4}))
                .points),
      grid(cell_grid(variables.dim, nodes)), integral(variables.dim, nodes),
      face_test_values(2UL * variables.dim) {
  const int dim = variables.dim;
  const DenseVector &axis_weights = gauss_rule(static_cast<int>(nodes.size())).weights;
  weights = tensor_power(axis_weights, dim);
  face_weights = tensor_power(axis_weights, dim - 1);
  field_values = legendre_table(dim, field_degree, grid);
  n_interior_dofs = variables.n_fields() * n_field_dofs();
  if (!variables.conforming.empty()) {
    const ConformingBasis &basis = conforming.emplace(variables, interfaces);
    n_interior_dofs = basis.n_bubbles;
    trial_jets.assign(basis.functions.n_jets(),
                      Matrix::Zero(n_points(), basis.coefficients.cols()));
    for (const TestBasis::Block &block : basis.legendre.blocks())
      for (const TestBasis::Term &term : block.terms)
        add_product(trial_jets[term.jet], 1,
                    tensor_product(basis.legendre.factors(block, term, grid)),
                    basis.coefficients.middleRows(block.first, block.size));
  }
  for (const TestBasis::Block &block : tests.blocks()) {
    test_values.emplace_back();
    for (const TestBasis::Term &term : block.terms)
      test_values.back().push_back(tensor_product(tests.factors(block, term, grid)));
    for (int face = 0; face < 2 * dim; ++face)
      face_test_values[face].push_back(
          tensor_product(tests.factors(block, block.terms.front(), face_grid(dim, face, nodes))));
  }
  for (const InterfaceKind kind : {InterfaceKind::trace, InterfaceKind::flux})
    face_interface_values[static_cast<int>(kind)] =
        tensor_power(lagrange_values(interfaces.axis_nodes(kind), nodes), dim - 1);
}

} // namespace dpgstar
