#include "problem/waves.h"

#include "base/assertion.h"
#include "forms/affine_face_form.h"
#include "forms/implied_interfaces.h"

#include <cmath>
#include <map>

extern "C" void dggev_(const char *, const char *, const int *, double *, const int *, double *,
                       const int *, double *, double *, double *, double *, const int *, double *,
                       const int *, double *, const int *, int *, std::size_t, std::size_t);

namespace dpgstar {
namespace {

/// The largest z for which `values` + z `slopes` is singular, of two kinds.
struct Roots {
  double imaginary = 0;
  double real = 0;
  /// Of all real parts, with their signs. It is 0 if the equation favours no direction.
  double sum = 0;
  bool are_real = true;
};

/// The size of the smallest row that is not zero. A complex factor gives a row a second entry,
/// which may be any smaller.
double least_row(const Matrix &matrix) {
  const Eigen::ArrayXd sizes = matrix.cwiseAbs().rowwise().maxCoeff();
  return (sizes > 0).select(sizes, HUGE_VAL).minCoeff();
}

Roots largest_roots(Matrix values, Matrix slopes) {
  // Round-off can turn an infinite eigenvalue into a huge one.
  const double credible = 10 * values.norm() / least_row(slopes);
  const int n = static_cast<int>(values.rows());
  const int work_size = 16 * n;
  Matrix roots(n, 3);
  DenseVector work(work_size);
  int info = 0;
  dggev_("N", "N", &n, values.data(), &n, slopes.data(), &n, &roots(0, 0), &roots(0, 1),
         &roots(0, 2), nullptr, &n, nullptr, &n, work.data(), &work_size, &info, 1, 1);
  Roots largest;
  for (int i = 0; i < n && info == 0; ++i) {
    const double real = std::abs(roots(i, 0) / roots(i, 2));
    const double imaginary = std::abs(roots(i, 1) / roots(i, 2));
    if (!(real + imaginary < credible))
      continue;
    largest.are_real = largest.are_real && imaginary == 0;
    largest.sum += roots(i, 0) / roots(i, 2);
    if (imaginary > 2 * real)
      largest.imaginary = std::max(largest.imaginary, imaginary);
    else
      largest.real = std::max(largest.real, real);
  }
  return largest;
}

struct LocalWave {
  double wavenumber = 0;
  /// The gain in the fields' norm, per distance and per load.
  double growth_rate = 0;
  double decay_rate = 0;
  double drift_rate = 0;
  /// No wave travels here at all, not even a damped one.
  bool is_barrier = true;
};

bool is_square(const Variables &variables) {
  return static_cast<int>(variables.value_jets().size()) == variables.n_fields();
}

LocalWave wave_at(const Variables &variables, const CellForm &form, Index q) {
  DPGSTAR_ASSERT(is_square(variables) && q < form.field_scales.rows(),
                 "a symbol is square, and taken at one of the form's points");
  const int dim = variables.dim;
  const Matrix adjoint = adjoint_at(form, q) * form.field_scales.row(q).asDiagonal();
  const std::vector<int> jets = variables.value_jets();
  LocalWave wave;
  for (int axis = 0; axis < dim; ++axis) {
    Matrix values(jets.size(), adjoint.cols());
    Matrix slopes = Matrix::Zero(values.rows(), values.cols());
    for (Index row = 0; row < values.rows(); ++row) {
      const int test = jets[row] / (dim + 1);
      const int first = test * (dim + 1);
      const bool is_h1 = variables.test_spaces[test] != TestSpace::hdiv;
      values.row(row) = adjoint.row(jets[row]) / form.test_scales(q, test);
      if (is_h1 || jets[row] - first == axis)
        slopes.row(row) = adjoint.row(first + (is_h1 ? 1 + axis : dim)) / form.test_scales(q, test);
    }
    const Roots roots = largest_roots(values, slopes);
    wave.is_barrier = wave.is_barrier && roots.are_real;
    // Without a trace, a condition holds only where the stream enters, and makes no layer.
    if (!variables.is_flux(0)) {
      wave.decay_rate = std::max(wave.decay_rate, roots.real);
      wave.drift_rate = std::max(wave.drift_rate, std::abs(roots.sum));
    }
    if (roots.imaginary > wave.wavenumber) {
      wave.wavenumber = roots.imaginary;
      wave.growth_rate = 1 / least_row(slopes);
    }
  }
  return wave;
}

} // namespace

Waves::Waves(const Problem &problem)
    : decay_rates(problem.mesh.cells().size()), wavenumbers(decay_rates) {
  const CoarseMesh &mesh = problem.mesh;
  const Variables &variables = problem.variables();
  if (!is_square(variables))
    return;
  const double diameter = (mesh.upper() - mesh.lower()).norm();
  const bool is_constant =
      problem.equation->has_constant_coefficients() && problem.start.is_constant();
  // Only at points where the form's survey has accepted the coefficients.
  const Nodes &nodes = sample_nodes(mesh);
  const Grid grid =
      cell_grid(mesh.dim(), is_constant || wavenumbers.size() > 100 ? Nodes{nodes[1]} : nodes);
  std::map<std::vector<double>, LocalWave> known;
  for (std::size_t c = 0; c < (is_constant ? 1 : wavenumbers.size()); ++c) {
    const CellShape shape = mesh.shape(static_cast<int>(c), 2);
    const Positions points = shape.offsets_at(grid).colwise() + shape.origin;
    Matrix values = problem.equation->coefficients_at(points, shape.region);
    // The terms in 1/r make neither a layer nor a drift, so take the waves far from the axis.
    if (problem.symbols.is_axisymmetric && problem.equation->knows_axisymmetry())
      values.rightCols(1).setConstant(HUGE_VAL);
    const Matrix at_rest = problem.start(points, shape.region)
                               .leftCols(problem.survey.is_nonlinear ? variables.n_fields() : 0);
    bool has_barrier = false;
    for (Index q = 0; q < points.cols(); ++q) {
      std::vector<double> key(values.row(q).begin(), values.row(q).end());
      key.insert(key.end(), at_rest.row(q).begin(), at_rest.row(q).end());
      const auto [at, is_new] = known.try_emplace(key);
      if (is_new)
        at->second = wave_at(variables,
                             problem.equation->cell_form_at(points.col(q), values.row(q),
                                                            problem.length, at_rest.row(q)),
                             0);
      wavenumbers[c] = std::max(wavenumbers[c], at->second.wavenumber);
      decay_rates[c] = std::max(decay_rates[c], at->second.decay_rate);
      growth = std::max(growth, diameter * at->second.growth_rate);
      peclet = std::max(peclet, diameter * at->second.drift_rate);
      has_barrier = has_barrier || at->second.is_barrier;
    }
    phase = std::max(phase, diameter * wavenumbers[c]);
    // A trapped wave turns into its tails within the cell, which takes more to resolve than either.
    if (has_barrier && wavenumbers[c] > 0)
      wavenumbers[c] = 4 * std::max(wavenumbers[c], decay_rates[c]);
  }
  for (std::size_t c = 1; c < wavenumbers.size() && is_constant; ++c) {
    wavenumbers[c] = wavenumbers[0];
    decay_rates[c] = decay_rates[0];
  }
}

double decay_rate_of(const Equation &equation, CellForm linearized) {
  const Variables &variables = equation.variables();
  if (!is_square(variables))
    return 0;
  // What is only carried along, as a polymer's stress, has a flux and no trace, and makes no layer.
  const Matrix face_form = equation.face_form_for(oblique_normal(variables.dim));
  for (int k = 0; k < variables.n_interfaces(); ++k)
    for (int jet = 0; jet < variables.n_jets(); jet += variables.dim + 1)
      if (variables.is_lone_flux(k) && face_form(k, jet) != 0)
        for (int entry = jet; entry <= jet + variables.dim; ++entry)
          if (!variables.is_value(entry))
            linearized.adjoint[entry].setZero();
  double rate = 0;
  for (Index q = 0; q < linearized.field_scales.rows(); ++q)
    rate = std::max(rate, wave_at(variables, linearized, q).decay_rate);
  return rate;
}

} // namespace dpgstar
