// Steady flow in 2D at viscosity 1, in the vorticity w = curl u and the total pressure P = p + rho
// |u|^2 / 2. This is (6.2) of Lee, Manteuffel and Westphal, "FOSLL* for nonlinear partial
// differential equations", with the signs of navier-stokes. Below, a' is the vector a turned left
// by a right angle.
//
//   rho w u' - (grad w)' + grad P = f        div u = 0        w - curl u = 0
//
//   cell:  rho w u' . v + w curl v - P div v - u . grad q + w z + u . (grad z)'
//   face:  P_hat v . n - w_hat n' . v + (u_hat . n) q - (u_hat . n') z

#include <dpgstar/equations/pointwise_equation.h>

namespace dpgstar {
namespace {

struct Vorticity : PointwiseEquation<2, Vorticity> {
  using PointwiseEquation::PointwiseEquation;

  const Unknown<1> u = field<1>("velocity");
  const Unknown<0> w = field<0>("vorticity");
  const Unknown<0> p = field<0>("total_pressure");
  const Unknown<1> u_hat = trace("velocity", u);
  const Unknown<0> w_hat = trace("vorticity", w);
  const Unknown<0> p_hat = trace("total_pressure", p);
  const H1Test<1> v = h1_test<1>("v");
  const H1Test<0> q = conserved(h1_test<0>("q"));
  const H1Test<0> z = h1_test<0>("z");
  const Coefficient<0> density = coefficient<0>("Density");

  double material(const CoefficientValues<2> &at) const {
    at.require(at[density] >= 0, density, "is negative");
    return at[density];
  }

  template <typename Number>
  Number cell_form(const TrialValues<2, Number> &trial, const TestValues<2> &test,
                   double rho) const {
    const dealii::Tensor<2, 2> grad_v = test.gradient(v);
    return trial[w] *
               (grad_v[1][0] - grad_v[0][1] + test[z] - rho * (trial[u] * turned_left(test[v]))) -
           trial[p] * dealii::trace(grad_v) +
           trial[u] * (turned_left(test.gradient(z)) - test.gradient(q));
  }

  double face_form(const TrialValues<2, double> &trial, const TestValues<2> &test,
                   const dealii::Tensor<1, 2> &n) const {
    return test[v] * (trial[p_hat] * n - trial[w_hat] * turned_left(n)) +
           trial[u_hat] * (test[q] * n - test[z] * turned_left(n));
  }

  void scale(double /*rho*/, double length, Scales<2> &scales) const {
    scales.set(u, length);
    scales.set(v, 1 / length);
  }
};

const bool registered = Equations::add(
    {"vorticity",
     "the Navier-Stokes equations in 2D at viscosity 1, with velocity, vorticity and "
     "total_pressure as fields and as interface variables. Prescribe two of their components on "
     "each boundary.",
     {{"Equation/Coefficients/Density", "1", Pattern::text(), "rho of a flow, where it may be 0."}},
     make_plane_equation<Vorticity>});

} // namespace
} // namespace dpgstar
