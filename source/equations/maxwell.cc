// Maxwell's equations, with the time factor exp(i omega t) and a = i omega epsilon + sigma and
// b = i omega mu:
//
//   curl H - a E = J        curl E + b H = 0
//
//   cell:  H . conj(curl G) - a E . conj(G) + E . conj(curl F) + b H . conj(F)
//   face:  (n x H_hat) . conj(G) + (n x E_hat) . conj(F)
//
// In the plane, E lies in it, and H and F are scalars along z. A matched layer multiplies a and b
// by S / s_d^2 along axis d. In the construction `form`, the places of E_d and H_d are taken by s_d
// times those.

#include "equations/matched_layer.h"

#include <dpgstar/equations/complex_equation.h>

namespace dpgstar {
namespace {

/// Re((C u) . conj(v)), for a diagonal C.
template <typename Number, typename Real>
auto diagonal_product(const Eigen::Array3cd &c, const Complex<Number> &u, const Complex<Real> &v) {
  if constexpr (std::is_same_v<Real, double>) {
    return real_product(c[2], u.re, u.im, v.re, v.im);
  } else {
    auto sum = real_product(c[0], u.re[0], u.im[0], v.re[0], v.im[0]);
    for (unsigned d = 1; d < Real::dimension; ++d)
      sum += real_product(c[d], u.re[d], u.im[d], v.re[d], v.im[d]);
    return sum;
  }
}

template <int dim>
struct Maxwell : ComplexEquation<dim, Maxwell<dim>> {
  Maxwell(const Parameters &parameters, const Symbols &symbols)
      : ComplexEquation<dim, Maxwell>(parameters, symbols),
        layer(this->coefficients, parameters, symbols,
              [&](const auto &at) { return at[frequency] / medium_at(at).wavenumber(); }),
        least_wavenumber(this->coefficients[conductivity.index].is_zero() || symbols.diameter == 0
                             ? 0
                             : least_phase / symbols.diameter) {}

  /// Beside a conductor, round-off swamps the gradients of E in an insulator with a smaller k L.
  static constexpr double least_phase = 3e-7;

  const Complex<Unknown<1>> e = this->template complex_field<1>("electric");
  const Complex<Unknown<dim - 2>> h = this->template complex_field<dim - 2>("magnetic");
  const Complex<Unknown<1>> e_hat = this->complex_tangential_trace("electric", e);
  const Complex<Unknown<dim - 2>> h_hat = this->complex_tangential_trace("magnetic", h, e_hat);
  const Complex<HcurlTest<1>> g = this->template complex_hcurl_test<1>("G");
  const Complex<HcurlTest<dim - 2>> f = this->template complex_hcurl_test<dim - 2>("F");

  const Coefficient<0> frequency = this->template coefficient<0>("Angular frequency");
  const Complex<Coefficient<0>> permittivity = this->complex_coefficient("Permittivity");
  const Complex<Coefficient<0>> permeability = this->complex_coefficient("Permeability");
  const Coefficient<0> conductivity = this->template coefficient<0>("Conductivity");
  const MatchedLayer layer;
  const double least_wavenumber;
  bool is_unregularized = false;

  struct Medium {
    double wavenumber() const { return std::sqrt(std::abs(a) * std::abs(b)); }
    double impedance() const { return std::sqrt(std::abs(b) / std::abs(a)); }

    std::complex<double> a;
    std::complex<double> b;
  };

  struct Material {
    Medium medium;
    /// What the layer puts on the fields under the curls, and beside a and b.
    Eigen::Array3cd curled;
    Eigen::Array3cd plain;
  };

  template <typename Values>
  Medium medium_at(const Values &at) const {
    at.require(at[frequency] > 0, frequency, "is not positive");
    at.require(at[conductivity] >= 0, conductivity, "is negative");
    for (const Complex<Coefficient<0>> &lossy : {permittivity, permeability})
      // The survey of a form puts 1e-150 for a zero that varies.
      at.require(at[lossy.im] < 1e-100, lossy.im,
                 "has a positive imaginary part, which under the time factor exp(i omega t) is a "
                 "gain and not a loss,");
    const std::complex<double> i_omega(0, at[frequency]);
    const Medium medium{i_omega * complex_value(at, permittivity) + at[conductivity],
                        i_omega * complex_value(at, permeability)};
    at.require(medium.a != 0.0, permittivity.re, "is zero");
    at.require(medium.b != 0.0, permeability.re, "is zero");
    return medium;
  }

  Material material(const CoefficientValues<dim> &at) const {
    Medium medium = medium_at(at);
    const Stretch stretch = layer.stretch(at, at[frequency]);
    // A layer lets out the wave whose phase leaves, and here the energy goes the other way.
    at.require(
        medium.a.imag() >= 0 || medium.b.imag() >= 0 || std::abs(stretch.volume - 1.0) < 1e-100,
        permittivity.re, "is negative, as is the permeability, which no matched layer can absorb,");
    // A goal goes like a power of a from -1 to 1. So if a is raised by the factor t, the goal
    // changes by at most t times what its derivative says.
    const double t = std::max(1.0, std::pow(least_wavenumber / medium.wavenumber(), 2));
    medium.a *= is_unregularized ? t * (2 - t) : t;
    const Eigen::Array3cd curled = stretch.is_of_form ? stretch.along : Eigen::Array3cd::Ones();
    return {medium, curled, stretch.volume * curled / stretch.along.square()};
  }

  template <typename Number>
  Number cell_form(const TrialValues<dim, Number> &trial, const TestValues<dim> &test,
                   const Material &m) const {
    const auto curl = [&](auto v) {
      return Complex<decltype(test.curl(v.re))>{test.curl(v.re), test.curl(v.im)};
    };
    return diagonal_product(m.curled, complex_parts(trial, h), curl(g)) -
           diagonal_product(m.medium.a * m.plain, complex_parts(trial, e), complex_parts(test, g)) +
           diagonal_product(m.curled, complex_parts(trial, e), curl(f)) +
           diagonal_product(m.medium.b * m.plain, complex_parts(trial, h), complex_parts(test, f));
  }

  double face_form(const TrialValues<dim, double> &trial, const TestValues<dim> &test,
                   const dealii::Tensor<1, dim> &n) const {
    return cross_product(n, trial[h_hat.re]) * test[g.re] +
           cross_product(n, trial[h_hat.im]) * test[g.im] +
           cross_product(n, trial[e_hat.re]) * test[f.re] +
           cross_product(n, trial[e_hat.im]) * test[f.im];
  }

  const Absorber *absorber() const override { return layer.place(); }

  std::shared_ptr<const Equation> unregularized() const override {
    const auto other = least_wavenumber > 0 ? std::make_shared<Maxwell>(*this) : nullptr;
    if (other)
      other->is_unregularized = true;
    return other;
  }
  std::string regularization_advice() const override {
    return "The frequency is so low that an insulator's Permittivity had to be raised, and the "
           "goal "
           "depends on its displacement current. If only the electric field matters, solve for its "
           "potential by the equation 'poisson'.";
  }

  void scale(const Material &m, double length, Scales<dim> &scales) const {
    const double root = std::sqrt(m.medium.impedance());
    // L* of a gradient is only k times its value, which the norm's own term must not drown.
    const double weight = std::min(1.0, m.medium.wavenumber() * length) / std::sqrt(length);
    for (const auto part : {0, 1}) {
      scales.set(part == 0 ? e.re : e.im, std::sqrt(length) * root);
      scales.set(part == 0 ? h.re : h.im, std::sqrt(length) / root);
      scales.set(part == 0 ? g.re : g.im, weight / root);
      scales.set(part == 0 ? f.re : f.im, weight * root);
    }
  }
};

const bool registered = Equations::add(
    {"maxwell",
     "curl H - (i omega epsilon + sigma) E = J and curl E + i omega mu H = 0, with the fields "
     "electric and magnetic, and their tangential parts as the interface variables. Each has its "
     "real part, and then its imaginary part. In 2D, magnetic is a scalar.",
     MatchedLayer::with_entries(
         {{"Equation/Coefficients/Angular frequency", "1", Pattern::text(), "omega of 'maxwell'."},
          {"Equation/Coefficients/Permittivity", "1", Pattern::text(),
           "epsilon of 'maxwell': absolute, not relative. With 're; im', a loss is negative."},
          {"Equation/Coefficients/Permeability", "1", Pattern::text(),
           "mu of 'maxwell', likewise."},
          {"Equation/Coefficients/Conductivity", "0", Pattern::text(), "sigma of 'maxwell'."}}),
     make_equation<Maxwell>});

} // namespace

} // namespace dpgstar
