// -div(A grad u) + b . grad u + c u = f, in ultraweak form with sigma = A grad u:
//
//   cell:  A^-1 sigma . (tau + b v) + sigma . grad v + u (div tau + c v)
//   face:  - flux v - u_hat tau . n
//
// On a body of revolution, div sigma has the further term sigma_x / r.

#include "equations/radius.h"

#include <dpgstar/equations/pointwise_equation.h>

namespace dpgstar {
namespace {

template <int dim>
struct Poisson : PointwiseEquation<dim, Poisson<dim>> {
  Poisson(const Parameters &parameters, const Symbols &symbols)
      : PointwiseEquation<dim, Poisson>(parameters, symbols), radius(this->coefficients, symbols) {
    if (!radius.exists())
      this->conserved(v);
  }

  const Unknown<0> u = this->template field<0>("u");
  const Unknown<1> sigma = this->template field<1>("sigma");
  const Unknown<0> u_hat = this->trace("u", u);
  const Unknown<0> sigma_n = this->flux("flux", u_hat);
  const H1Test<0> v = this->template h1_test<0>("v");
  const HdivTest<1> tau = this->template hdiv_test<1>("tau");
  const Coefficient<2> diffusion = this->template coefficient<2>("Diffusion");
  const Coefficient<1> advection = this->template coefficient<1>("Advection");
  const Coefficient<0> reaction = this->template coefficient<0>("Reaction");
  const Radius<dim> radius;

  struct Material {
    dealii::Tensor<2, dim> a_inverse;
    double a_mean;
    dealii::Tensor<1, dim> b;
    double c;
    double over_r;
  };

  Material material(const CoefficientValues<dim> &at) const {
    const dealii::Tensor<2, dim> a = at[diffusion];
    const dealii::Tensor<2, dim> s = a + transpose(a);
    at.require(s[0][0] > 0 && s[0][0] * s[1][1] > s[0][1] * s[1][0] && determinant(s) > 0,
               diffusion, "is not positive");
    return {invert(a), dim == 2 ? std::sqrt(determinant(a)) : std::cbrt(determinant(a)),
            at[advection], at[reaction], radius.inverse(at)};
  }

  template <typename Number>
  Number cell_form(const TrialValues<dim, Number> &trial, const TestValues<dim> &test,
                   const Material &m) const {
    return (m.a_inverse * trial[sigma]) * (test[tau] + m.b * test[v]) +
           trial[sigma] * test.gradient(v) + trial[u] * (test.divergence(tau) + m.c * test[v]) -
           m.over_r * trial[sigma][0] * test[v];
  }

  double face_form(const TrialValues<dim, double> &trial, const TestValues<dim> &test,
                   const dealii::Tensor<1, dim> &n) const {
    return -trial[sigma_n] * test[v] - trial[u_hat] * (test[tau] * n);
  }

  /// For DPG*, whose solution (u, sigma) is (v, tau).
  double strong_form(const TrialValues<dim, double> &multiplier, const TestValues<dim> &test,
                     const Material &m) const {
    return multiplier[u] * (m.b * test.gradient(v) + m.c * test[v] - test.divergence(tau) -
                            m.over_r * test[tau][0]) +
           multiplier[sigma] * (m.a_inverse * test[tau] - test.gradient(v));
  }

  bool knows_axisymmetry() const override { return true; }

  /// Makes every term of the norms an energy, whatever the units.
  void scale(const Material &m, double length, Scales<dim> &scales) const {
    const double stiffness = m.a_mean + m.b.norm() * length + std::abs(m.c) * length * length;
    scales.set(u, length / std::sqrt(stiffness));
    scales.set(sigma, std::sqrt(m.a_mean));
    scales.set(v, std::sqrt(stiffness) / length);
    scales.set(tau, 1 / std::sqrt(stiffness));
  }
};

const bool registered = Equations::add(
    {"poisson",
     "-div(A grad u) + b . grad u + c u = f, with the fields u and sigma = A grad u, and the "
     "interface variables u and flux = sigma . n.",
     {{"Equation/Coefficients/Diffusion", "1", Pattern::text(),
       "A of 'poisson': a scalar, or a matrix as its diagonal, its upper triangle or all its "
       "entries, row by row."},
      {"Equation/Coefficients/Advection", "0", Pattern::text(), "b of 'poisson': a vector, or 0."},
      {"Equation/Coefficients/Reaction", "0", Pattern::text(), "c of 'poisson'."}},
     make_equation<Poisson>});

} // namespace
} // namespace dpgstar
