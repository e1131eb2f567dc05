// Time-harmonic sound, with the factor exp(i omega t):
//
//   i omega / (rho c^2) p + div u = f        i omega rho u + grad p = 0
//
//   cell:  a p conj(q) - u . conj(grad q) + (B u) . conj(v) - p conj(div v)
//   face:  u_n conj(q) + p_hat conj(v . n)
//
// A perfectly matched layer stretches axis d by s_d. With S the product of the s_d, that makes
// a = i omega S / (rho c^2), and B_dd = i omega rho s_d^2 / S. In the construction `form`, the
// place of u_d is taken by u_d S / s_d.
//
// On a body of revolution, div u has the further term u_x / r.

#include "equations/matched_layer.h"
#include "equations/radius.h"

#include <dpgstar/equations/complex_equation.h>

namespace dpgstar {
namespace {

template <int dim>
struct Acoustics : ComplexEquation<dim, Acoustics<dim>> {
  Acoustics(const Parameters &parameters, const Symbols &symbols)
      : ComplexEquation<dim, Acoustics>(parameters, symbols),
        layer(this->coefficients, parameters, symbols, [&](const auto &at) { return at[speed]; }),
        radius(this->coefficients, symbols) {
    // The layer would also have to stretch the r in 1/r, by the integral of the absorption.
    if (const Expression &rates = this->coefficients[layer.index()];
        radius.exists() && !rates.is_zero(0))
      rates.entry().refuse("an axisymmetric problem can have a matched layer only along the axis, "
                           "so the rate along x must be 0. Use an Impedance on the outer wall.");
  }

  const Complex<Unknown<0>> p = this->template complex_field<0>("pressure");
  const Complex<Unknown<1>> u = this->template complex_field<1>("velocity");
  const Complex<Unknown<0>> p_hat = this->complex_trace("pressure", p);
  const Complex<Unknown<0>> u_n = this->complex_flux("normal velocity", p_hat);
  const Complex<H1Test<0>> q = this->template complex_h1_test<0>("q");
  const Complex<HdivTest<1>> v = this->template complex_hdiv_test<1>("v");
  const Coefficient<0> frequency = this->template coefficient<0>("Angular frequency");
  const Coefficient<0> density = this->template coefficient<0>("Density");
  const Coefficient<0> speed = this->template coefficient<0>("Sound speed");
  const MatchedLayer layer;
  const Radius<dim> radius;

  struct Material {
    std::complex<double> a;
    Eigen::Array3cd b;
    /// The flux of mass, over u.
    Eigen::Array3cd carried;
    double impedance;
    double over_r;
  };

  Material material(const CoefficientValues<dim> &at) const {
    for (const Coefficient<0> &positive : {frequency, density, speed})
      at.require(at[positive] > 0, positive, "is not positive");
    const std::complex<double> i_omega(0, at[frequency]);
    const Stretch stretch = layer.stretch(at, at[frequency]);
    const Eigen::Array3cd carried = stretch.is_of_form
                                        ? Eigen::Array3cd(stretch.volume / stretch.along)
                                        : Eigen::Array3cd::Ones();
    return {i_omega * stretch.volume / (at[density] * at[speed] * at[speed]),
            i_omega * at[density] / stretch.volume * stretch.along.square() * carried, carried,
            at[density] * at[speed], radius.inverse(at)};
  }

  template <typename Number>
  Number cell_form(const TrialValues<dim, Number> &trial, const TestValues<dim> &test,
                   const Material &medium) const {
    Number sum =
        real_product(medium.a, trial[p.re], trial[p.im], test[q.re], test[q.im]) -
        real_product(1, trial[p.re], trial[p.im], test.divergence(v.re), test.divergence(v.im)) +
        real_product(medium.over_r * medium.carried[0], trial[u.re][0], trial[u.im][0], test[q.re],
                     test[q.im]);
    for (int d = 0; d < dim; ++d)
      sum +=
          real_product(medium.b[d], trial[u.re][d], trial[u.im][d], test[v.re][d], test[v.im][d]) -
          real_product(medium.carried[d], trial[u.re][d], trial[u.im][d], test.gradient(q.re)[d],
                       test.gradient(q.im)[d]);
    return sum;
  }

  double face_form(const TrialValues<dim, double> &trial, const TestValues<dim> &test,
                   const dealii::Tensor<1, dim> &n) const {
    return real_product(1, trial[u_n.re], trial[u_n.im], test[q.re], test[q.im]) +
           real_product(1, trial[p_hat.re], trial[p_hat.im], test[v.re] * n, test[v.im] * n);
  }

  bool knows_axisymmetry() const override { return true; }
  const Absorber *absorber() const override { return layer.place(); }

  void scale(const Material &medium, double length, Scales<dim> &scales) const {
    const double z = medium.impedance;
    for (const auto part : {0, 1}) {
      scales.set(part == 0 ? p.re : p.im, std::sqrt(z * length));
      scales.set(part == 0 ? u.re : u.im, std::sqrt(length / z));
      scales.set(part == 0 ? q.re : q.im, 1 / std::sqrt(z * length));
      scales.set(part == 0 ? v.re : v.im, std::sqrt(z / length));
    }
  }
};

const bool registered = Equations::add(
    {"acoustics",
     "i omega p / (rho c^2) + div u = f and i omega rho u + grad p = 0, with the fields pressure "
     "and velocity, and the interface variables pressure and normal velocity. Each has its real "
     "part, and then its imaginary part.",
     MatchedLayer::with_entries(
         {{"Equation/Coefficients/Angular frequency", "1", Pattern::text(),
           "omega of 'acoustics'."},
          {"Equation/Coefficients/Density", "1", Pattern::text(), "rho of 'acoustics'."},
          {"Equation/Coefficients/Sound speed", "1", Pattern::text(), "c of 'acoustics'."}}),
     make_equation<Acoustics>});

} // namespace
} // namespace dpgstar
