// (6.8) of Lee, Manteuffel and Westphal, "FOSLL* for nonlinear partial differential equations", in
// 2D:
//
//   -div(a u) + lambda a^2 |u|^2 = f        curl u = 0
//
//   cell:  a u . grad v + lambda a^2 |u|^2 v - u . (grad z turned left)
//   face:  - flux v + tangential z
//
// `tangential` is u along the boundary, with the domain on its left. Like a flux, it changes its
// sign with the side from which a face is seen.

#include <dpgstar/equations/pointwise_equation.h>

namespace dpgstar {
namespace {

struct DivCurl : PointwiseEquation<2, DivCurl> {
  using PointwiseEquation::PointwiseEquation;

  const Unknown<1> u = field<1>("u");
  const Unknown<0> normal = flux<0>("flux");
  const Unknown<0> tangential = flux<0>("tangential");
  const H1Test<0> v = conserved(h1_test<0>("v"));
  const H1Test<0> z = h1_test<0>("z");
  const Coefficient<0> diffusion = coefficient<0>("Diffusion");
  const Coefficient<0> strength = coefficient<0>("Nonlinearity");

  struct Material {
    double a;
    double lambda;
  };

  Material material(const CoefficientValues<2> &at) const {
    at.require(at[diffusion] > 0, diffusion, "is not positive");
    return {at[diffusion], at[strength]};
  }

  template <typename Number>
  Number cell_form(const TrialValues<2, Number> &trial, const TestValues<2> &test,
                   const Material &m) const {
    return trial[u] * (m.a * test.gradient(v) - turned_left(test.gradient(z))) +
           m.lambda * m.a * m.a * test[v] * (trial[u] * trial[u]);
  }

  double face_form(const TrialValues<2, double> &trial, const TestValues<2> &test,
                   const dealii::Tensor<1, 2> & /*n*/) const {
    return trial[tangential] * test[z] - trial[normal] * test[v];
  }

  void scale(const Material &m, double length, Scales<2> &scales) const {
    scales.set(v, m.a / length);
    scales.set(z, 1 / length);
  }
};

const bool registered = Equations::add(
    {"div-curl",
     "-div(a u) + lambda a^2 |u|^2 = f and curl u = 0 in 2D, with the field u. Prescribe flux = a "
     "u . n, or tangential, which is u along the boundary with the domain on its left.",
     {{"Equation/Coefficients/Diffusion", "1", Pattern::text(), "a of 'div-curl': a scalar."},
      {"Equation/Coefficients/Nonlinearity", "0", Pattern::text(), "lambda of 'div-curl'."}},
     make_plane_equation<DivCurl>});

} // namespace
} // namespace dpgstar
