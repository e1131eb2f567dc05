// Steady flow of a Newtonian fluid. The traction is (-p I + eta D) n.

#include "equations/fluid.h"

namespace dpgstar {
namespace {

template <int dim>
struct NavierStokes : Fluid<dim, NavierStokes<dim>> {
  using Fluid<dim, NavierStokes>::Fluid;

  const Coefficient<0> viscosity = this->viscosity_named("Viscosity");

  std::optional<SlopeTerm> slope_term() const override { return this->open_boundary(viscosity); }

  struct Material {
    double rho;
    double eta;
  };

  Material material(const CoefficientValues<dim> &at) const {
    at.require(at[viscosity] > 0, viscosity, "is not positive");
    return {this->density_at(at), at[viscosity]};
  }

  template <typename Number>
  Number cell_form(const TrialValues<dim, Number> &trial, const TestValues<dim> &test,
                   const Material &fluid) const {
    return this->flow_form(trial, test, fluid.rho, fluid.eta);
  }

  double face_form(const TrialValues<dim, double> &trial, const TestValues<dim> &test,
                   const dealii::Tensor<1, dim> &n) const {
    return this->flow_face_form(trial, test, n);
  }

  void scale(const Material &fluid, double length, Scales<dim> &scales) const {
    this->scale_flow(fluid.eta, length, scales);
    // In a fast flow the pressure is of the size rho u^2. With viscous scales its error would
    // outweigh that of the velocity, which would then need several times the cells.
    constexpr double share_of_inertia = 0.1;
    const double with_inertia = share_of_inertia * fluid.rho * speed * length;
    if (with_inertia <= fluid.eta || scales.seeks_best_fields())
      return;
    const double root = std::sqrt(with_inertia);
    scales.set(this->u, length / root);
    scales.set(this->p, root);
    scales.set(this->q, 1 / root);
    scales.set(this->m, 1 / root);
  }

  std::shared_ptr<const Equation> with_sizes(const SolutionSizes &sizes) const override {
    const auto copy = std::make_shared<NavierStokes>(*this);
    copy->speed = sizes.widest_range;
    return copy;
  }

  double speed = 0;
};

const bool registered = Equations::add(
    {"navier-stokes",
     "rho (u . grad) u - div(eta (grad u + grad u^T)) + grad p = f and div u = 0, with the "
     "fields velocity, pressure and gradient, and the interface variables velocity and traction.",
     {density_declaration,
      {"Equation/Coefficients/Viscosity", "1", Pattern::text(), "eta of 'navier-stokes'."}},
     make_equation<NavierStokes>});

} // namespace
} // namespace dpgstar
