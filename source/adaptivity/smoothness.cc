#include "adaptivity/smoothness.h"

#include "adaptivity/refinement_manager.h"
#include "base/assertion.h"

#include <cmath>

namespace dpgstar {

DenseVector legendre_decay(const CellTable &table, const PiecewisePolynomial &function) {
  DPGSTAR_ASSERT(static_cast<int>(function.coefficients.size()) == table.n_owned(),
                 "the function is on the owned cells");
  DenseVector decay = DenseVector::Zero(table.n_owned());
  for (int c = 0; c < table.n_owned(); ++c) {
    const int order = table.cells[c].order;
    if (order < 3)
      continue;
    // The energy of each degree: of the polynomials whose highest degree along an axis it is.
    const int n = order + function.shift + 1;
    const DenseVector squares =
        (function.coefficients[c] * function.weights[c].asDiagonal()).rowwise().squaredNorm();
    DenseVector energies = DenseVector::Zero(n);
    for (int i = 0; i < squares.size(); ++i) {
      const auto [x, y, z] = degrees_of(table.dim, n, i);
      energies[std::max({x, y, z})] += squares[i];
    }
    const double noise = 1e-26 * energies.sum();
    if (!(energies[order - 1] > noise))
      continue;
    // The mean says nothing of smoothness. From order 4 on, the fit takes the last three degrees.
    const int first = std::max(1, order - 3);
    const double start = energies.segment(first, order - 1 - first).maxCoeff() + noise;
    decay[c] = std::pow(energies[order - 1] / start, 0.5 / (order - 1 - first));
  }
  return decay;
}

Position highest_degree_energies(int dim, const PiecewisePolynomial &function, int cell) {
  const DenseVector squares =
      (function.coefficients[cell] * function.weights[cell].asDiagonal()).rowwise().squaredNorm();
  const int n = side_of(dim, squares.size());
  Position energies = Position::Zero();
  for (int i = 0; i < squares.size(); ++i) {
    const Degrees degrees = degrees_of(dim, n, i);
    for (int axis = 0; axis < dim; ++axis)
      energies[axis] += degrees[axis] == function.degrees[cell][axis] ? squares[i] : 0;
  }
  return energies;
}

DenseVector beyond_waves(const Waves &waves, const CellTable &table, DenseVector decay) {
  DPGSTAR_ASSERT(decay.size() == table.n_owned(), "there is a decay per owned cell");
  for (int c = 0; c < table.n_owned() && waves.exist(); ++c) {
    const double phase = waves.phase_over(table, c);
    const int order = table.cells[c].orders.lowest();
    // The coefficients of exp(i k x) are spherical Bessel functions j_n(k h / 2).
    const double of_wave = phase / (2 * std::max(2 * order - 3, 1));
    decay[c] = phase > 1.2 * highest_order(table.dim) ? 1
               : of_wave > 0.7                        ? 0
                                                      : std::max(0.0, decay[c] - 1.5 * of_wave);
  }
  return decay;
}

} // namespace dpgstar
