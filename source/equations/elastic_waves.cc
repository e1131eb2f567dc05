// A vibrating isotropic solid, with the time factor exp(i omega t): -div sigma - omega^2 rho u = f.
// The variables are those of elasticity.cc, with the compliance C and the rotation W:
//
//   cell:  sigma : conj(grad v) - omega^2 rho u . conj(v) + (C sigma + W) : conj(tau)
//          + u . conj(div tau)
//   face:  - traction . conj(v) - u_hat . conj(tau n)
//
// A matched layer multiplies column j of the first sigma by S / s_j, that of C sigma + W by s_j,
// and rho by S. That is the construction `form`. In the other one, the fields are S sigma_ij / (s_i
// s_j) and s_i s_j W_ij, which keep their symmetries.

#include "equations/matched_layer.h"
#include "equations/solid.h"

#include <dpgstar/equations/complex_equation.h>

namespace dpgstar {
namespace {

template <int dim>
struct ElasticWaves : ComplexEquation<dim, ElasticWaves<dim>> {
  ElasticWaves(const Parameters &parameters, const Symbols &symbols)
      : ComplexEquation<dim, ElasticWaves>(parameters, symbols),
        model(read_solid_model(parameters, symbols)),
        layer(
            this->coefficients, parameters, symbols,
            [&](const auto &at) { return fastest_speed(at); },
            [&](const auto &at) { return shear_wavenumber_at(at); }),
        strain_source(initial_strain_source(parameters["Equation/Coefficients/Initial strain"],
                                            this->coefficients[poisson.index], model, symbols)) {
    // The strain is real, so it skips the imaginary parts of v and tau.
    if (!strain_source.empty()) {
      strain_source.insert(strain_source.begin(), dim, Formula(0));
      strain_source.insert(strain_source.end(), 1UL * dim * dim, Formula(0));
    }
  }

  const Complex<Unknown<1>> u = this->template complex_field<1>("displacement");
  const Complex<Unknown<symmetric>> sigma = this->template complex_field<symmetric>("stress");
  const Complex<Unknown<dim - 2>> rotation = this->template complex_field<dim - 2>("rotation");
  const Complex<Unknown<1>> u_hat = this->complex_trace("displacement", u);
  const Complex<Unknown<1>> traction = this->complex_flux("traction", u_hat);
  const Complex<H1Test<1>> v = this->template complex_h1_test<1>("v");
  const Complex<HdivTest<2>> tau = this->template complex_hdiv_test<2>("tau");

  const Coefficient<0> frequency = this->template coefficient<0>("Angular frequency");
  const Coefficient<0> density = this->template coefficient<0>("Density");
  const Complex<Coefficient<0>> young = this->complex_coefficient("Young modulus");
  const Coefficient<0> poisson = this->template coefficient<0>("Poisson ratio");
  const SolidModel model;
  const MatchedLayer layer;
  Formulas strain_source;

  struct Material {
    std::complex<double> two_mu;
    double shear_wavenumber;
    std::complex<double> inertia;
    /// The factors of sigma_ij against grad v and tau, and of W_ij against tau.
    Eigen::Array33cd carried;
    Eigen::Array33cd strained;
    Eigen::Array33cd turned;
    /// That of sigma_ii against tau_jj, through its trace.
    Eigen::Array33cd lateral;
  };

  template <typename Values>
  std::complex<double> two_mu_at(const Values &at) const {
    for (const Coefficient<0> &positive : {frequency, density, young.re})
      at.require(at[positive] > 0, positive, "is not positive");
    at.require(at[young.im] >= 0, young.im,
               "has a negative imaginary part, which under the time factor exp(i omega t) is a "
               "gain and not a loss,");
    at.require(at[poisson] > -1 && at[poisson] <= 0.5, poisson, "is not above -1 and at most 1/2");
    return complex_value(at, young) / (1 + at[poisson]);
  }

  template <typename Values>
  double shear_wavenumber_at(const Values &at) const {
    return at[frequency] * std::sqrt(2 * at[density] / std::abs(two_mu_at(at)));
  }

  /// Beyond five times the shear wave's, a pressure wave is so long that it fades like a static
  /// field.
  double fastest_speed(const CoefficientValues<3> &at) const {
    const double mu = std::abs(two_mu_at(at)) / 2;
    const double nu =
        model == SolidModel::plane_stress ? at[poisson] / (1 + at[poisson]) : at[poisson];
    return std::sqrt(mu / at[density] / std::max((0.5 - nu) / (1 - nu), 0.04));
  }

  Material material(const CoefficientValues<dim> &at) const {
    const std::complex<double> two_mu = two_mu_at(at);
    const auto [s, volume, is_of_form] = layer.stretch(at, at[frequency]);
    Material solid{two_mu,
                   shear_wavenumber_at(at),
                   -at[frequency] * at[frequency] * at[density] * volume,
                   {},
                   {},
                   {},
                   {}};
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j) {
        const std::complex<double> stress = is_of_form ? 1 : s[i] * s[j] / volume;
        solid.carried(i, j) = stress * volume / s[j];
        solid.strained(i, j) = stress * s[j] / two_mu;
        solid.turned(i, j) = is_of_form ? s[j] : 1.0 / s[i];
        solid.lateral(i, j) = -trace_share(model, at[poisson]) *
                              (is_of_form ? 1 : s[i] * s[i] / volume) * s[j] / two_mu;
      }
    return solid;
  }

  template <typename Number>
  Number cell_form(const TrialValues<dim, Number> &trial, const TestValues<dim> &test,
                   const Material &solid) const {
    const auto stress = complex_parts(trial, sigma);
    const auto t = complex_parts(test, tau);
    const Complex<dealii::Tensor<2, dim>> gradient{test.gradient(v.re), test.gradient(v.im)};
    const Complex<dealii::Tensor<2, dim, Number>> w{skew(trial, rotation.re),
                                                    skew(trial, rotation.im)};
    Number sum = trial[u.re] * test.divergence(tau.re) + trial[u.im] * test.divergence(tau.im);
    for (int i = 0; i < dim; ++i) {
      sum +=
          real_product(solid.inertia, trial[u.re][i], trial[u.im][i], test[v.re][i], test[v.im][i]);
      for (int j = 0; j < dim; ++j)
        sum += real_product(solid.carried(i, j), stress.re[i][j], stress.im[i][j],
                            gradient.re[i][j], gradient.im[i][j]) +
               real_product(solid.strained(i, j), stress.re[i][j], stress.im[i][j], t.re[i][j],
                            t.im[i][j]) +
               real_product(solid.lateral(i, j), stress.re[i][i], stress.im[i][i], t.re[j][j],
                            t.im[j][j]) +
               real_product(solid.turned(i, j), w.re[i][j], w.im[i][j], t.re[i][j], t.im[i][j]);
    }
    return sum;
  }

  /// W, from half the curl of u.
  template <typename Number>
  static dealii::Tensor<2, dim, Number> skew(const TrialValues<dim, Number> &trial,
                                             Unknown<dim - 2> half_curl) {
    dealii::Tensor<2, dim, Number> result;
    for (int c = 0; c < n_components(dim, dim - 2); ++c) {
      const int i = dim == 2 ? 0 : (c + 1) % 3;
      result[(i + 1) % dim][i] = trial[Unknown<0>{half_curl.first + c}];
      result[i][(i + 1) % dim] = -result[(i + 1) % dim][i];
    }
    return result;
  }

  double face_form(const TrialValues<dim, double> &trial, const TestValues<dim> &test,
                   const dealii::Tensor<1, dim> &n) const {
    return -(trial[traction.re] * test[v.re]) - trial[traction.im] * test[v.im] -
           trial[u_hat.re] * (test[tau.re] * n) - trial[u_hat.im] * (test[tau.im] * n);
  }

  const Absorber *absorber() const override { return layer.place(); }
  Formulas own_source() const override { return strain_source; }

  void scale(const Material &solid, double length, Scales<dim> &scales) const {
    const double root = std::sqrt(std::abs(solid.two_mu));
    // The displacement is the strain times the distance over which it changes.
    const double reach = std::min(length, 1 / solid.shear_wavenumber);
    for (const auto part : {0, 1}) {
      scales.set(part == 0 ? u.re : u.im, reach / root);
      scales.set(part == 0 ? sigma.re : sigma.im, root);
      scales.set(part == 0 ? rotation.re : rotation.im, M_SQRT1_2 / root);
      scales.set(part == 0 ? v.re : v.im, root / length);
      scales.set(part == 0 ? tau.re : tau.im, reach / (length * root));
    }
  }
};

Declarations entries() {
  Declarations all = solid_entries();
  all.insert(all.end(),
             {{"Equation/Coefficients/Angular frequency", "1", Pattern::text(),
               "omega of 'elastic waves'."},
              {"Equation/Coefficients/Density", "1", Pattern::text(), "rho of 'elastic waves'."}});
  return MatchedLayer::with_entries(all);
}

const bool registered =
    Equations::add({"elastic waves",
                    "-div sigma - omega^2 rho u = f for an isotropic solid, with the variables of "
                    "'elasticity'. Each has its real part, and then its imaginary part.",
                    entries(), make_equation<ElasticWaves>});

} // namespace

} // namespace dpgstar
