// Linear isotropic elasticity, -div sigma = f. With the compliance S, the initial strain e and the
// skew part omega of the displacement's gradient, S sigma + e + omega = grad u:
//
//   cell:  sigma : grad v + (S sigma + omega) : tau + u . div tau
//   face:  - traction . v - u_hat . (tau n)
//
// S stays bounded up to a Poisson ratio of 1/2, so this form does not lock. A body of revolution
// also has the hoop stress s, which counts in the trace of sigma, and the hoop strain u_x / r:
//
//   cell:  ... - ((sigma_xx - s) v_x + sigma_xy v_y) / r + ((S sigma)_hoop - u_x / r) w

#include "equations/radius.h"
#include "equations/solid.h"

#include <dpgstar/equations/pointwise_equation.h>

namespace dpgstar {
namespace {

template <int dim>
struct Elasticity : PointwiseEquation<dim, Elasticity<dim>> {
  Elasticity(const Parameters &parameters, const Symbols &symbols)
      : PointwiseEquation<dim, Elasticity>(parameters, symbols),
        radius(this->coefficients, symbols), model(read_solid_model(parameters, symbols)),
        strain_source(initial_strain_source(parameters["Equation/Coefficients/Initial strain"],
                                            this->coefficients[poisson.index], model, symbols)) {
    if (radius.exists()) {
      hoop = this->template field<0>("hoop_stress");
      w = this->template h1_test<0>("w");
    } else {
      this->conserved(v);
    }
  }

  const Unknown<1> u = this->template field<1>("displacement");
  const Unknown<symmetric> sigma = this->template field<symmetric>("stress");
  /// Half the curl of u.
  const Unknown<dim - 2> omega = this->template field<dim - 2>("rotation");
  const Unknown<1> u_hat = this->trace("displacement", u);
  const Unknown<1> traction = this->flux("traction", u_hat);
  const H1Test<1> v = this->template h1_test<1>("v");
  const HdivTest<2> tau = this->template hdiv_test<2>("tau");
  const Coefficient<0> young = this->template coefficient<0>("Young modulus");
  const Coefficient<0> poisson = this->template coefficient<0>("Poisson ratio");
  const Radius<dim> radius;
  const SolidModel model;
  const Formulas strain_source;
  /// Only of a body of revolution.
  Unknown<0> hoop{};
  H1Test<0> w{};

  /// S sigma = (sigma - trace_share tr(sigma) I) / (2 mu)
  struct Material {
    double two_mu;
    double trace_share;
    double over_r;
  };

  Material material(const CoefficientValues<dim> &at) const {
    const double nu = at[poisson];
    at.require(at[young] > 0, young, "is not positive");
    at.require(nu > -1 && nu <= 0.5, poisson, "is not above -1 and at most 1/2");
    return {at[young] / (1 + nu), trace_share(model, nu), radius.inverse(at)};
  }

  template <typename Number>
  Number cell_form(const TrialValues<dim, Number> &trial, const TestValues<dim> &test,
                   const Material &solid) const {
    const dealii::Tensor<2, dim> t = test[tau];
    dealii::Tensor<2, dim> strain = t / solid.two_mu;
    for (int d = 0; d < dim; ++d)
      strain[d][d] -= solid.trace_share * dealii::trace(t) / solid.two_mu;
    const auto twist = from_components<dim, dim - 2, double>([&](int c) {
      const int i = dim == 2 ? 0 : (c + 1) % 3;
      return t[(i + 1) % dim][i] - t[i][(i + 1) % dim];
    });
    Number sum = scalar_product(trial[sigma], test.gradient(v) + strain) + trial[omega] * twist +
                 trial[u] * test.divergence(tau);
    if (radius.exists())
      sum += hoop_terms(trial, test, solid);
    return sum;
  }

  template <typename Number>
  Number hoop_terms(const TrialValues<dim, Number> &trial, const TestValues<dim> &test,
                    const Material &solid) const {
    const Number s = trial[hoop];
    const Number traces =
        s * dealii::trace(test[tau]) + (dealii::trace(trial[sigma]) + s) * test[w];
    return (s * test[w] - solid.trace_share * traces) / solid.two_mu +
           solid.over_r * (s * test[v][0] - trial[sigma][0] * test[v] - trial[u][0] * test[w]);
  }

  double face_form(const TrialValues<dim, double> &trial, const TestValues<dim> &test,
                   const dealii::Tensor<1, dim> &n) const {
    return -(trial[traction] * test[v]) - trial[u_hat] * (test[tau] * n);
  }

  bool knows_axisymmetry() const override { return true; }
  Formulas own_source() const override { return strain_source; }

  /// A slender body bends, so its displacements are large against its stresses. With 1, a coarse
  /// mesh would lose the load on its way to the support.
  double norm_weight(double aspect) const override { return aspect * aspect * aspect; }
  bool stretch_replaces_norm_weight() const override { return true; }

  void scale(const Material &solid, double length, Scales<dim> &scales) const {
    const double root = std::sqrt(solid.two_mu);
    scales.set(u, length / root);
    scales.set(sigma, root);
    scales.set(omega, M_SQRT1_2 / root);
    scales.set(v, root / length);
    scales.set(tau, 1 / root);
    if (radius.exists()) {
      scales.set(hoop, root);
      scales.set(w, 1 / root);
    }
  }
};

const bool registered = Equations::add(
    {"elasticity",
     "-div sigma = f for an isotropic solid, with the fields displacement, stress, rotation and, "
     "if axisymmetric, hoop_stress, and the interface variables displacement and traction.",
     solid_entries(), make_equation<Elasticity>});

} // namespace
} // namespace dpgstar
