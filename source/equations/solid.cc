#include "equations/solid.h"

#include <dpgstar/equations/point_values.h>

namespace dpgstar {

SolidModel read_solid_model(const Parameters &parameters, const Symbols &symbols) {
  if (symbols.dim == 3)
    return SolidModel::three_dimensional;
  if (symbols.is_axisymmetric)
    return SolidModel::axisymmetric;
  return parameters["Equation/Coefficients/Plane"].value == "stress" ? SolidModel::plane_stress
                                                                     : SolidModel::plane_strain;
}

Declarations solid_entries() {
  return {
      {"Equation/Coefficients/Young modulus", "1", Pattern::text(),
       "E of a solid. For 'elastic waves' it may be 're; im', where a loss is positive."},
      {"Equation/Coefficients/Poisson ratio", "0.3", Pattern::text(),
       "nu of a solid, at most 1/2."},
      {"Equation/Coefficients/Plane", "strain", Pattern::choice({"strain", "stress"}),
       "What a solid is in 2D: 'strain' is a long body, and 'stress' a thin plate."},
      {"Equation/Coefficients/Initial strain", "0", Pattern::text(),
       "The strain at which a solid has no stress, such as a thermal one: a scalar for all three "
       "directions, or a tensor's upper triangle, and then the hoop strain if axisymmetric."}};
}

Formulas initial_strain_source(const Entry &strain, const Expression &poisson_ratio,
                               SolidModel model, const Symbols &symbols) {
  const int dim = symbols.dim;
  const bool has_hoop = model == SolidModel::axisymmetric;
  const Expression given(strain, symbols);
  const bool is_scalar = given.n_components() == 1;
  if (!is_scalar && given.n_components() != n_components(dim, symmetric) + (has_hoop ? 1 : 0))
    strain.refuse("found " + std::to_string(given.n_components()) +
                  " expressions. Give a scalar, or the components " +
                  (dim == 3   ? "xx; xy; xz; yy; yz; zz."
                   : has_hoop ? "xx; xy; yy; hoop."
                              : "xx; xy; yy."));
  if (given.is_zero())
    return {};

  const Formulas &parts = given.formulas();
  // A solid that cannot expand across the plane does so within it, by nu times as much.
  const Formula factor =
      is_scalar && model == SolidModel::plane_strain ? -(1 + poisson_ratio.formulas()[0]) : -1;
  Formulas source(dim);
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j)
      source.push_back(is_scalar && i != j
                           ? 0
                           : factor * parts[is_scalar ? 0 : component_at(dim, symmetric, i, j)]);
  if (has_hoop)
    source.push_back(factor * parts.back());
  return source;
}

} // namespace dpgstar
