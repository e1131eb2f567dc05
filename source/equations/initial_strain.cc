#include "equations/initial_strain.h"

#include "base/text.h"

#include <dpgstar/equations/point_values.h>

namespace dpgstar {

std::vector<std::string> initial_strain_source(const Entry &strain, const Entry &poisson_ratio,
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

  const std::vector<std::string> parts = split(strain.value, ';');
  // A solid that cannot expand across the plane does so within it, by nu times as much.
  const std::string factor = is_scalar && model == SolidModel::plane_strain
                                 ? "-(1 + (" + poisson_ratio.value + "))*("
                                 : "-(";
  std::vector<std::string> source(dim, "0");
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j)
      source.push_back(is_scalar && i != j
                           ? "0"
                           : factor + parts[is_scalar ? 0 : component_at(dim, symmetric, i, j)] +
                                 ")");
  if (has_hoop)
    source.push_back(factor + parts.back() + ")");
  return source;
}

} // namespace dpgstar
