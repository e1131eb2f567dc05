#pragma once

// A perfectly matched layer continues the equation to complex coordinates, with d/dx_d over s_d in
// place of d/dx_d. Vaziri Astaneh, Keith and Demkowicz find that the ultraweak form then depends on
// what comes first:
//
//   equation: pull the equation back to real coordinates, and integrate by parts. The fields
//             transform as their derivatives need, by Piola's maps.
//   form:     integrate by parts in complex coordinates, and pull the form back. The fields are in
//             L2 only, and keep their values.
//
// Both have the same interface variables, and the same solution outside the layer.

#include "equations/absorber.h"

#include <dpgstar/equations/point_values.h>

#include <complex>
#include <optional>
#include <set>

namespace dpgstar {

/// The coordinates' stretch at a point.
struct Stretch {
  /// s_d. In the plane the last is 1.
  Eigen::Array3cd along;
  /// S, their product.
  std::complex<double> volume;
  /// Whether the fields keep their values.
  bool is_of_form;
};

/// The absorption of an equation for waves, as one of its coefficients.
class MatchedLayer {
public:
  /// Of the material. It gets the scalar coefficients that were declared before.
  using Property = std::function<double(const CoefficientValues<3> &)>;

  static Declarations with_entries(Declarations own);

  /// `speed` is that of the fastest wave. `guided_wavenumber` may be null.
  MatchedLayer(std::vector<Expression> &coefficients, const Parameters &parameters,
               const Symbols &symbols, const Property &speed,
               const Property &guided_wavenumber = {});

  template <int dim>
  Stretch stretch(const CoefficientValues<dim> &at, double angular_frequency) const {
    Stretch result{Eigen::Array3cd::Ones(), 1, is_of_form};
    for (int d = 0; d < dim; ++d) {
      at.require(at[rates][d] >= 0, rates, "is negative");
      result.along[d] += per_rate * (at[rates][d] / angular_frequency);
    }
    result.volume = result.along.prod();
    return result;
  }

  const Absorber *place() const { return where ? &*where : nullptr; }
  /// Among the equation's coefficients.
  int index() const { return rates.index; }

private:
  std::optional<Absorber> where;
  Coefficient<1> rates{};
  /// s_d = 1 + per_rate absorption_d / omega
  std::complex<double> per_rate{0, -1};
  bool is_of_form = false;
};

} // namespace dpgstar
