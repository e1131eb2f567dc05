// Steady flow of a Giesekus fluid, which at zero mobility alpha is Oldroyd-B. The extra stress
// obeys
//
//   (u . grad) T - L T - T L^T + T / lambda + alpha / eta_P T^2 = eta_P / lambda (L + L^T)
//
// and adds to the forms of a Fluid:
//
//   cell:  T : grad v - T : (u . grad) S
//          + (T / lambda - 2 L T + alpha / eta_P T^2 - 2 eta_P / lambda L) : S
//   face:  (stress flux) : S
//
// The traction is (-p I + eta_S D + T) n, and the stress flux (u . n) T.

#include "equations/fluid.h"

namespace dpgstar {
namespace {

template <int dim>
struct Viscoelastic : Fluid<dim, Viscoelastic<dim>> {
  using Fluid<dim, Viscoelastic>::Fluid;

  const Unknown<symmetric> t = this->template field<symmetric>("stress");
  const Unknown<symmetric> stress_flux = this->template flux<symmetric>("stress flux");
  const H1Test<symmetric> s = this->template h1_test<symmetric>("S");
  const Coefficient<0> solvent = this->viscosity_named("Solvent viscosity");
  const Coefficient<0> polymer = this->template coefficient<0>("Polymer viscosity");
  const Coefficient<0> relaxation = this->template coefficient<0>("Relaxation time");
  const Coefficient<0> mobility = this->template coefficient<0>("Mobility");

  std::optional<SlopeTerm> slope_term() const override { return this->open_boundary(solvent); }

  struct Material {
    double rho;
    double eta_s;
    double eta_p;
    double lambda;
    double alpha;
  };

  Material material(const CoefficientValues<dim> &at) const {
    at.require(at[solvent] >= 0, solvent, "is negative");
    at.require(at[polymer] > 0, polymer, "is not positive (navier-stokes has no polymer)");
    at.require(at[relaxation] > 0, relaxation, "is not positive (navier-stokes has no memory)");
    at.require(at[mobility] >= 0 && at[mobility] <= 1, mobility, "is not between 0 and 1");
    return {this->density_at(at), at[solvent], at[polymer], at[relaxation], at[mobility]};
  }

  template <typename Number>
  Number cell_form(const TrialValues<dim, Number> &trial, const TestValues<dim> &test,
                   const Material &fluid) const {
    const auto &[rho, eta_s, eta_p, lambda, alpha] = fluid;
    const auto stress = trial[t];
    const auto l = trial[this->l];
    const auto stretched = test[s] * ((alpha / eta_p) * stress - 2.0 * l);
    return this->flow_form(trial, test, rho, eta_s) -
           scalar_product(l, (2 * eta_p / lambda) * test[s]) +
           scalar_product(stress, stretched - test.gradient(s) * trial[this->u] +
                                      (test.gradient(this->v) + test[s] / lambda));
  }

  double face_form(const TrialValues<dim, double> &trial, const TestValues<dim> &test,
                   const dealii::Tensor<1, dim> &n) const {
    return this->flow_face_form(trial, test, n) + scalar_product(trial[stress_flux], test[s]);
  }

  void scale(const Material &fluid, double length, Scales<dim> &scales) const {
    const double viscosity = fluid.eta_s + fluid.eta_p;
    this->scale_flow(viscosity, length, scales);
    // Near walls the stress is many times the viscous one, and so are its errors.
    scales.set(t, 10 * std::sqrt(viscosity));
    scales.set(s, std::sqrt(viscosity) / fluid.lambda);
  }
};

const bool registered = Equations::add(
    {"viscoelastic",
     "an Oldroyd-B or Giesekus fluid, with the fields velocity, pressure, gradient and stress, and "
     "the interface variables velocity, traction and stress flux. Prescribe the last where fluid "
     "enters.",
     {density_declaration,
      {"Equation/Coefficients/Solvent viscosity", "0.59", Pattern::text(),
       "eta_S of 'viscoelastic'."},
      {"Equation/Coefficients/Polymer viscosity", "0.41", Pattern::text(),
       "eta_P of 'viscoelastic'."},
      {"Equation/Coefficients/Relaxation time", "1", Pattern::text(), "lambda of 'viscoelastic'."},
      {"Equation/Coefficients/Mobility", "0", Pattern::text(),
       "alpha of 'viscoelastic': 0 for Oldroyd-B, and up to 1 for Giesekus."}},
     make_equation<Viscoelastic>});

} // namespace
} // namespace dpgstar
