#include "element/reference_element.h"

#include <algorithm>

namespace dpgstar {

namespace {

/// The fields of a linearization raise the degree, and so does the indicator of the conforming
/// methods. The last two bounds are for the data and the errors, at low orders.
GaussRule axis_rule(const Formulation &formulation, int order, int test_degree) {
  const ElementSettings &settings = formulation.settings;
  const int extra =
      (formulation.is_nonlinear ? order / 2 : 0) + (settings.form == WeakForm::none ? 1 : 0);
  const GaussRule &rule = gauss_rule(std::max({test_degree + 1 + extra, order + 2, 4}));
  GaussRule composite{{}, rule.weights.replicate(settings.test_pieces, 1) / settings.test_pieces};
  for (int piece = 0; piece < settings.test_pieces; ++piece)
    for (const double point : rule.points)
      composite.points.push_back((piece + point) / settings.test_pieces);
  return composite;
}

} // namespace

ReferenceElement::ReferenceElement(const Formulation &formulation, int order, int interface_order,
                                   int n_on_walls)
    : order(order), test_degree(interface_order + formulation.settings.enrichment),
      field_degree(order + formulation.settings.field_shift()),
      tests(formulation.variables(), test_degree, n_on_walls),
      interfaces(formulation.variables(), interface_order),
      nodes(axis_rule(formulation, order, test_degree).points),
      grid(cell_grid(formulation.variables().dim, nodes)),
      integral(formulation.variables().dim, nodes),
      face_test_values(2UL * formulation.variables().dim) {
  const Variables &variables = formulation.variables();
  const int dim = variables.dim;
  const DenseVector axis_weights = axis_rule(formulation, order, test_degree).weights;
  weights = tensor_power(axis_weights, dim);
  face_weights = tensor_power(axis_weights, dim - 1);
  field_values = legendre_table(dim, field_degree, grid);
  for (const InterfaceKind kind : {InterfaceKind::trace, InterfaceKind::flux})
    face_interface_values[static_cast<int>(kind)] =
        tensor_power(lagrange_values(interfaces.axis_nodes(kind), nodes), dim - 1);
  if (formulation.settings.is_matrix_free())
    return;
  test_projection =
      weights.asDiagonal() * legendre_table(dim, test_degree + order - interface_order, grid);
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
}

InterfaceLayout::FaceBasis ReferenceElement::face_basis(const Variables &variables, int component,
                                                        int face,
                                                        const MappedPoints &points) const {
  const InterfaceKind kind = variables.interface_components[component].kind;
  InterfaceLayout::FaceBasis basis =
      kind == InterfaceKind::tangential
          ? interfaces.basis_on(component, face, face_grid(variables.dim, face, nodes), points)
          : InterfaceLayout::FaceBasis{interfaces.on_face(component, face), face_values(kind)};
  // A flux's dofs are per reference area already.
  if (kind != InterfaceKind::flux)
    basis.values.array().colwise() *= points.area_vectors(face).rowwise().norm().eval().array();
  return basis;
}

} // namespace dpgstar
