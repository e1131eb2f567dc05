#include "stiffness/order_multigrid.h"

#include "linear/lanczos.h"
#include "stiffness/subspace_solver.h"

#include <dpgstar/base/parallel.h>

#include <random>
#include <utility>

namespace dpgstar {
namespace {

constexpr int smoothing_steps = 2;
/// So many steps of Lanczos's method fall short of the largest eigenvalue by less than the margin.
/// Above its bound the smoother would amplify.
constexpr int lanczos_steps = 10;
constexpr double eigenvalue_margin = 1.15;

/// Of a block's lower triangle, row by row, on the range of a projection, which may be null.
template <int size>
bool invert_block(double *entries, int m, const Matrix *projection) {
  using Block = Eigen::Matrix<double, size, size>;
  Block block(m, m);
  for (int i = 0; i < m; ++i)
    for (int j = 0; j <= i; ++j)
      block(i, j) = block(j, i) = entries[i * (i + 1) / 2 + j];
  const Block identity = Block::Identity(m, m);
  const Block kept = projection != nullptr ? Block(*projection) : identity;
  if (projection != nullptr)
    block = Block(kept.lazyProduct(block)).lazyProduct(kept).eval() +
            block.diagonal().cwiseAbs().maxCoeff() * (identity - kept);
  // Gauss and Jordan's elimination, whose pivots are Cholesky's squared.
  Block inverse = kept;
  for (int k = 0; k < m; ++k) {
    if (!(block(k, k) > 0))
      return false;
    for (int i = 0; i < m; ++i)
      if (const double factor = block(i, k) / block(k, k); i != k) {
        block.row(i) -= factor * block.row(k);
        inverse.row(i) -= factor * inverse.row(k);
      }
  }
  for (int i = 0; i < m; ++i)
    for (int j = 0; j <= i; ++j)
      entries[i * (i + 1) / 2 + j] = inverse(i, j) / block(i, i);
  return true;
}

} // namespace

OrderMultigrid::OrderMultigrid(const Stiffness &stiffness, Coarser coarser,
                               const OrderTransfer *transfer)
    : stiffness(stiffness), space(stiffness.space), coarser(std::move(coarser)), transfer(transfer),
      inverses(stiffness.diagonal_blocks()), step(space.zeros()) {
  invert_blocks();
  largest_eigenvalue = estimate_largest_eigenvalue();
}

void OrderMultigrid::invert_blocks() {
  const int m = space.n_components;
  const auto invert = m == 1   ? invert_block<1>
                      : m == 3 ? invert_block<3>
                               : invert_block<Eigen::Dynamic>;
  bool is_positive = true;
  for (int node = 0; node < inverses.cols(); ++node)
    is_positive = invert(inverses.col(node).data(), m, space.projection_at(node)) && is_positive;
  if (on_any_rank(!is_positive, space.discretization.comm()))
    throw Indefinite();
}

void OrderMultigrid::add_jacobi(double kept, double share, const DenseVector &residual,
                                DenseVector &step) const {
  with_components(space.n_components, [&](auto m) {
    const double *block = inverses.data();
    for (Index first = 0; first < inverses.cols() * m; first += m, block += m * (m + 1) / 2)
      for (int i = 0; i < m; ++i) {
        double sum = 0;
        for (int j = 0; j < m; ++j)
          sum += block[i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j] * residual[first + j];
        step[first + i] = kept * step[first + i] + share * sum;
      }
  });
}

double OrderMultigrid::estimate_largest_eigenvalue() const {
  // Each node gets the same share of the energy, whatever the contrast.
  const int m = space.n_components;
  std::minstd_rand random(1 + rank_of(space.discretization.comm()));
  residual = space.zeros();
  for (Index node = 0; node < inverses.cols(); ++node)
    for (int c = 0; c < m; ++c)
      if (const double inverse = inverses(c * (c + 3) / 2, node); inverse > 0)
        residual[node * m + c] =
            (static_cast<double>(random()) / std::minstd_rand::max() - 0.5) / std::sqrt(inverse);
  DenseVector direction = space.zeros();
  LanczosMatrix lanczos;
  double square = 0;
  for (int k = 0; k < lanczos_steps; ++k) {
    add_jacobi(0, 1, residual, step);
    const double before = std::exchange(square, space.dot(residual, step));
    if (!(square > 1e-20 * before))
      break;
    const double ratio = k > 0 ? square / before : 0;
    direction = step + ratio * direction;
    stiffness.apply_constrained(direction, image);
    const double length = square / space.dot(direction, image);
    if (!(length > 0))
      throw Indefinite();
    lanczos.add(length, ratio);
    residual -= length * image;
  }
  return lanczos.empty() ? 1 : eigenvalue_margin * lanczos.eigenvalues().back();
}

/// Chebyshev's polynomials of the fourth kind need no lower end of the spectrum (Lottes, 2022).
void OrderMultigrid::smooth(DenseVector &x, bool keeps_residual) const {
  const Index n = space.n_owned();
  for (int k = 0; k < smoothing_steps; ++k) {
    add_jacobi(k > 0 ? (2.0 * k - 1) / (2 * k + 3) : 0,
               (8.0 * k + 4) / (2 * k + 3) / largest_eigenvalue, residual, step);
    x.head(n) += step.head(n);
    if (keeps_residual || k + 1 < smoothing_steps) {
      stiffness.apply_constrained(step, image);
      residual.head(n) -= image.head(n);
    }
  }
}

DenseVector OrderMultigrid::apply_inverse(const DenseVector &right_hand_side) const {
  const Index n = space.n_owned();
  DenseVector x = space.zeros();
  residual = right_hand_side;
  smooth(x, true);
  if (transfer == nullptr) {
    step = coarser().apply_inverse(residual);
  } else {
    DenseVector lowered;
    transfer->lower_residual(residual, lowered);
    transfer->lower.constrain(lowered);
    lowered = coarser().apply_inverse(lowered);
    step.setZero();
    transfer->add_raised(lowered, step);
    space.constrain(step);
  }
  x.head(n) += step.head(n);
  stiffness.apply_constrained(step, image);
  residual.head(n) -= image.head(n);
  smooth(x, false);
  return x;
}

} // namespace dpgstar
