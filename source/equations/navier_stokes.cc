// Steady flow of a Newtonian fluid. The traction is (-p I + eta D) n.

#include "equations/fluid.h"
#include "equations/inertia.h"

namespace dpgstar {
namespace {

template <int dim>
struct NavierStokes : Fluid<dim, NavierStokes<dim>>, Inertial {
  using Fluid<dim, NavierStokes>::Fluid;

  const Coefficient<0> viscosity = this->viscosity_named("Viscosity");

  int transposed_viscosity() const override { return this->has_true_stress ? viscosity.first : -1; }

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
    const double with_inertia = 0.1 * fluid.rho * speed * length;
    if (with_inertia <= fluid.eta || scales.seeks_best_fields())
      return;
    const double root = std::sqrt(with_inertia);
    scales.set(this->u, length / root);
    scales.set(this->p, root);
    scales.set(this->q, 1 / root);
    scales.set(this->m, 1 / root);
  }

  std::shared_ptr<const Equation> at_speed(double given) const override {
    const auto copy = std::make_shared<NavierStokes>(*this);
    copy->speed = given;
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
