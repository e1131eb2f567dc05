#pragma once

#include <dpgstar/equations/pointwise_equation.h>

namespace dpgstar {

/// What all incompressible flows share: (84a) to (84c) of Keith's thesis, without the extra stress,
/// and with the true viscous stress eta D in place of eta L.
///
///     rho L u + grad p - div(eta D) = f        div u = 0        L = grad u
///
///     cell:  rho (L u) . v - p div v + eta D : grad v - u . grad q + L : M + u . div M
///     face:  - traction . v + (u_hat . n) q - u_hat . (M n)
///
/// D = L + L^T - (tr L) I. With the last term, D - L has no divergence whatever div u is.
template <int dim, typename Statement>
struct Fluid : PointwiseEquation<dim, Statement> {
  Fluid(const Parameters &parameters, const Symbols &symbols)
      : PointwiseEquation<dim, Statement>(parameters, symbols),
        has_true_stress(!symbols.seeks_best_fields) {}

  /// The LL* family can prescribe only the form's own traction. So it has L for D, which at a
  /// constant viscosity is the same equation.
  const bool has_true_stress;

  const Unknown<1> u = this->template field<1>("velocity");
  const Unknown<0> p = this->template field<0>("pressure");
  const Unknown<2> l = this->template field<2>("gradient");
  const Unknown<1> u_hat = this->trace("velocity", u);
  const Unknown<1> traction = this->flux("traction", u_hat);
  const H1Test<1> v = this->template h1_test<1>("v");
  const H1Test<0> q = this->conserved(this->template h1_test<0>("q"));
  const HdivTest<2> m = this->template hdiv_test<2>("M");
  const Coefficient<0> density = this->template coefficient<0>("Density");

  /// With 1, a coarse mesh of a long channel loses much of its flow, since the residual in
  /// div u = 0 is cheaper than the pressure that it saves.
  double norm_weight(double aspect) const override { return aspect * aspect / 2; }
  bool stretch_replaces_norm_weight() const override { return true; }

  Coefficient<0> viscosity_named(const std::string &name) {
    const Coefficient<0> viscosity = this->template coefficient<0>(name);
    if (const Expression &own = this->coefficients.back(); !has_true_stress && !own.is_constant())
      own.entry().refuse("this method needs a constant viscosity. The default one takes any.");
    return viscosity;
  }

  /// An open boundary prescribes the traction without eta ((grad u)^T n - (div u) n).
  std::optional<SlopeTerm> open_boundary(Coefficient<0> viscosity) const {
    const auto matrix = [](const Position &normal, const Position &direction) -> Eigen::Matrix3d {
      return direction * normal.transpose() - normal * direction.transpose();
    };
    return has_true_stress ? std::optional(SlopeTerm{viscosity.first, matrix}) : std::nullopt;
  }

  double density_at(const CoefficientValues<dim> &at) const {
    at.require(at[density] >= 0, density, "is negative");
    return at[density];
  }

  template <typename Number>
  Number flow_form(const TrialValues<dim, Number> &trial, const TestValues<dim> &test, double rho,
                   double eta) const {
    const auto grad_v = test.gradient(v);
    auto viscous = grad_v;
    if (has_true_stress) {
      viscous += dealii::transpose(grad_v);
      for (int i = 0; i < dim; ++i)
        viscous[i][i] -= dealii::trace(grad_v);
    }
    return scalar_product(trial[l], eta * viscous + test[m]) - trial[p] * dealii::trace(grad_v) +
           trial[u] * ((rho * test[v]) * trial[l] + (test.divergence(m) - test.gradient(q)));
  }

  double flow_face_form(const TrialValues<dim, double> &trial, const TestValues<dim> &test,
                        const dealii::Tensor<1, dim> &n) const {
    return trial[u_hat] * (n * test[q] - test[m] * n) - trial[traction] * test[v];
  }

  /// Makes every term of the norms a dissipation.
  void scale_flow(double viscosity, double length, Scales<dim> &scales) const {
    const double root = std::sqrt(viscosity);
    scales.set(u, length / root);
    scales.set(p, root);
    scales.set(l, 1 / root);
    scales.set(v, root / length);
    scales.set(q, 1 / root);
    scales.set(m, 1 / root);
    // The multiplier of LL* is as large as the fields are in their norm, and its error spreads to
    // all of them. In a channel, the pressure would make it large, at the expense of the velocity.
    if (scales.seeks_best_fields()) {
      scales.set(u, 0.1 * length / root);
      scales.set(p, 30 * root);
    }
  }
};

inline const Declaration density_declaration{"Equation/Coefficients/Density", "1", Pattern::text(),
                                             "rho of a flow, where it may be 0."};

} // namespace dpgstar
