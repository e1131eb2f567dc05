#include "stiffness/lanes.h"

#include "algebra/vector_clones.h"
#include "base/assertion.h"

#include <utility>

namespace dpgstar {
namespace {

// NOLINTNEXTLINE(modernize-use-using): an alias would lose the alignment.
typedef double Register __attribute__((vector_size(sizeof(Lane)), aligned(8), may_alias));

const Register *registers(const Lane *lanes) {
  return reinterpret_cast<const Register *>(lanes);
}
Register *registers(Lane *lanes) {
  return reinterpret_cast<Register *>(lanes);
}

struct Sweep {
  const double *table;
  Index n_out;
  Index stride;
  Index count;
  const Register *in;
  Register *out;
  bool adds;
};

/// A line of the tensor stays in the registers. A square table lets the compiler unroll both loops.
template <int n_in, bool is_square>
DPGSTAR_INLINE void sweep_lines(const Sweep &job) {
  const auto [table, given, stride, count, in, out, adds] = job;
  const Index n_out = is_square ? n_in : given;
  for (Index tensor = 0; tensor < count; ++tensor)
    for (Index first = 0; first < stride; ++first) {
      Register line[n_in];
#pragma GCC unroll 16
      for (int j = 0; j < n_in; ++j)
        line[j] = in[(tensor * n_in + j) * stride + first];
      Register *target = out + tensor * n_out * stride + first;
#pragma GCC unroll 4
      for (Index i = 0; i < n_out; ++i) {
        Register sum = table[i] * line[0];
#pragma GCC unroll 16
        for (int j = 1; j < n_in; ++j)
          sum += table[i + j * n_out] * line[j];
        if (adds)
          sum += target[i * stride];
        target[i * stride] = sum;
      }
    }
}

template <int n_in>
DPGSTAR_INLINE void sweep_from(Index size, const Sweep &job) {
  if constexpr (n_in < longest_sweep)
    if (size > n_in)
      return sweep_from<n_in + 1>(size, job);
  if constexpr (n_in >= 3 && n_in <= 5)
    if (job.n_out == n_in)
      return sweep_lines<n_in, true>(job);
  sweep_lines<n_in, false>(job);
}

DPGSTAR_VECTOR_CLONES void sweep_any(Index n_in, const Sweep &job) {
  sweep_from<1>(n_in, job);
}

/// `step` is 0 for a factor that is the same at all points.
DPGSTAR_VECTOR_CLONES void multiply(Index n, const Register *factors, Index step,
                                    const Register *in, Register *out, bool adds) {
  if (adds)
    for (Index q = 0; q < n; ++q)
      out[q] += factors[q * step] * in[q];
  else
    for (Index q = 0; q < n; ++q)
      out[q] = factors[q * step] * in[q];
}

DPGSTAR_VECTOR_CLONES void add_triple_products(Index n, const Register *factors, Index step,
                                               const Register *left, const Register *right,
                                               Index stride, Register *sums) {
  for (Index q = 0; q < n; ++q)
    sums[q] += factors[q * step] * left[q * stride] * right[q * stride];
}

template <int dim, bool is_transposed>
DPGSTAR_INLINE void map_points(Index n_points, Index m, const Register *factors, Register *jets) {
  const Index per_axis = m * n_points;
  for (Index q = 0; q < n_points; ++q, factors += 1 + dim * dim)
    for (Register *jet = jets + q; jet < jets + per_axis; jet += n_points) {
      Register slopes[dim];
#pragma GCC unroll 3
      for (int a = 0; a < dim; ++a)
        slopes[a] = jet[(1 + a) * per_axis];
      jet[0] *= factors[0];
#pragma GCC unroll 3
      for (int i = 0; i < dim; ++i) {
        Register sum = {};
#pragma GCC unroll 3
        for (int a = 0; a < dim; ++a)
          sum += factors[1 + (is_transposed ? dim * i + a : dim * a + i)] * slopes[a];
        jet[(1 + i) * per_axis] = sum;
      }
    }
}

DPGSTAR_VECTOR_CLONES void map_any(int dim, bool is_transposed, Index n_points, Index m,
                                   const Register *factors, Register *jets) {
  if (dim == 2 && is_transposed)
    map_points<2, true>(n_points, m, factors, jets);
  else if (dim == 2)
    map_points<2, false>(n_points, m, factors, jets);
  else if (is_transposed)
    map_points<3, true>(n_points, m, factors, jets);
  else
    map_points<3, false>(n_points, m, factors, jets);
}

} // namespace

void sweep(const Matrix &table, Index stride, Index count, const Lane *in, Lane *out, bool adds) {
  DPGSTAR_ASSERT(table.cols() >= 1 && table.cols() <= longest_sweep, "a line fits the registers");
  sweep_any(table.cols(),
            {table.data(), table.rows(), stride, count, registers(in), registers(out), adds});
}

void sweep_all(int dim, const std::array<const Matrix *, 3> &tables, Index count, const Lane *in,
               Lane *out) {
  static std::array<Lanes, 2> buffers;
  for (int axis = 0; axis < dim; ++axis)
    count *= tables[axis]->cols();
  Index stride = 1;
  for (int axis = 0; axis < dim; ++axis) {
    const Matrix &table = *tables[axis];
    count /= table.cols();
    Lane *target = out;
    if (axis + 1 < dim) {
      Lanes &buffer = buffers[axis];
      buffer.resize(std::max<std::size_t>(buffer.size(), stride * table.rows() * count));
      target = buffer.data();
    }
    sweep(table, stride, count, std::exchange(in, target), target);
    stride *= table.rows();
  }
}

PointMap::PointMap(const std::vector<const Matrix *> &by_lane, int n_rows)
    : n_rows(n_rows), n_columns(static_cast<int>(by_lane[0]->cols()) / n_rows) {
  Eigen::RowVectorXd sizes = Eigen::RowVectorXd::Zero(by_lane[0]->cols());
  const Matrix *last = nullptr;
  for (const Matrix *matrix : by_lane)
    if (matrix != std::exchange(last, matrix)) {
      sizes += matrix->cwiseAbs().colwise().sum();
      n_values = std::max(n_values, matrix->rows());
    }
  values.reserve((sizes.array() != 0).count() * n_values);
  for (int entry = 0; entry < sizes.size(); ++entry) {
    if (sizes[entry] == 0)
      continue;
    places.push_back({entry % n_rows, entry / n_rows});
    for (Index q = 0; q < n_values; ++q) {
      Lane &value = values.emplace_back();
      for (std::size_t lane = 0; lane < n_lanes; ++lane) {
        const Matrix &matrix = *by_lane[lane < by_lane.size() ? lane : 0];
        value[static_cast<Index>(lane)] = matrix(matrix.rows() > 1 ? q : 0, entry);
      }
    }
  }
}

void PointMap::add_weighted(std::size_t entry, Index n_points, const Lane *left, const Lane *right,
                            Index stride, Lane *sums) const {
  add_triple_products(n_points, registers(&values[entry * n_values]), n_values > 1 ? 1 : 0,
                      registers(left), registers(right), stride, registers(sums));
}

void PointMap::apply(Index n_points, const Lanes &in, Lanes &out) const {
  apply(false, n_points, in, out);
}

void PointMap::apply_transposed(Index n_points, const Lanes &in, Lanes &out) const {
  apply(true, n_points, in, out);
}

void PointMap::apply(bool is_transposed, Index n_points, const Lanes &in, Lanes &out) const {
  static std::vector<char> is_written;
  is_written.assign(is_transposed ? n_columns : n_rows, 0);
  out.resize(is_written.size() * n_points);
  for (std::size_t e = 0; e < places.size(); ++e) {
    const int to = is_transposed ? places[e].column : places[e].row;
    const int from = is_transposed ? places[e].row : places[e].column;
    multiply(n_points, registers(&values[e * n_values]), n_values > 1 ? 1 : 0,
             registers(&in[from * n_points]), registers(&out[to * n_points]),
             std::exchange(is_written[to], 1) != 0);
  }
  for (std::size_t to = 0; to < is_written.size(); ++to)
    if (is_written[to] == 0)
      std::fill_n(out[to * n_points].data(), n_lanes * n_points, 0.0);
}

void map_jets(int dim, Index n_components, const Lanes &factors, bool is_transposed, Lanes &jets) {
  map_any(dim, is_transposed, static_cast<Index>(factors.size()) / (1 + dim * dim), n_components,
          registers(factors.data()), registers(jets.data()));
}

} // namespace dpgstar
