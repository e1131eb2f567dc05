#include "solvers/least_squares_solver.h"

#include "element/blocks/cell_matrices.h"
#include "linear/gathered_system.h"

#include <type_traits>

namespace dpgstar {
namespace {

/// A class's W = L^-1 B, with its interior unknowns eliminated:
///
///     Q^T W = [ R  Y ]      or      W^T W = [ R  Y ]^T [ R  Y ] + [ 0  0 ]
///             [ 0  Z ]                                            [ 0  S ]
template <typename Number>
struct CondensedCell {
  CondensedCell(const CellClass &cell, bool is_normal)
      : tiles(CellTiles::of(cell)), factors(cell.factors()), gram(gram_in_precision(cell)) {
    const Index n = cell.n_interior_dofs();
    MatrixOf<Number> matrix = whiten(with_all_tests(form_matrix(cell, cell.form())));
    if constexpr (std::is_same_v<Number, float>)
      if (is_normal) {
        whitened = matrix;
        matrix = whitened.transpose() * whitened;
        if (!eliminate(matrix, n))
          throw std::runtime_error("in single precision the normal equations of " +
                                   cell.shape.place() + " are not positive definite.");
      }
    if (!is_normal) {
      rotation = Householder<Number>(std::move(matrix));
      matrix = rotation.upper();
    }
    interior = matrix.topLeftCorner(n, n);
    coupling = matrix.topRightCorner(n, matrix.cols() - n);
    remainder = matrix.bottomRightCorner(matrix.rows() - n, matrix.cols() - n);
    if (is_normal)
      remainder = MatrixOf<Number>(remainder.template selfadjointView<Eigen::Upper>());
  }

  Matrix with_all_tests(const Matrix &own) const {
    return tiles.tests_in_use.spread(own, factors->gram.rows());
  }

  /// L^-1 F, in the rows of the test functions that the cell has.
  MatrixOf<Number> whiten(const Matrix &tests) const {
    if constexpr (std::is_same_v<Number, double>)
      return tiles.tests_in_use.take(factors->gram.solve(tests));
    else
      return gram.template triangularView<Eigen::Lower>().solve(
          tiles.tests_in_use.take(tests).template cast<Number>().eval());
  }

  /// A whitened residual of this cell, as one of its class.
  Matrix for_class(const MatrixOf<Number> &own) const {
    if constexpr (std::is_same_v<Number, double>)
      return with_all_tests(own);
    else
      return factors->gram.solve(with_all_tests(
          product(Matrix(gram.template cast<double>()), Matrix(own.template cast<double>()))));
  }

  MatrixOf<Number> gram_in_precision(const CellClass &cell) const {
    if constexpr (std::is_same_v<Number, double>) {
      return {};
    } else {
      // Any norm near G's serves as well, so a Gram matrix that float cannot hold gets more
      // diagonal.
      const MatrixOf<float> matrix =
          factors->gram_matrix()(tiles.tests_in_use, tiles.tests_in_use).template cast<float>();
      for (int attempt = 0; attempt < 6; ++attempt) {
        MatrixOf<float> upper = matrix;
        upper.diagonal() *= attempt == 0 ? 1 : 1 + 1e-7F * static_cast<float>(power(10, attempt));
        if (eliminate(upper, upper.rows()))
          return upper.triangularView<Eigen::Upper>().transpose();
      }
      throw std::runtime_error("the Gram matrix of " + cell.shape.place() +
                               " is out of the range of single precision.");
    }
  }

  const CellTiles &tiles;
  std::shared_ptr<const CellFactors> factors;
  /// L in single precision. Else empty.
  MatrixOf<Number> gram;
  /// Q for QR, and W for the normal equations.
  Householder<Number> rotation;
  MatrixOf<Number> whitened;
  /// R, in the upper triangle; Y; and Z or S.
  MatrixOf<Number> interior;
  MatrixOf<Number> coupling;
  MatrixOf<Number> remainder;
};

template <typename Number>
class Solver : public LeastSquaresSolver {
  using Values = MatrixOf<Number>;

public:
  Solver(const Discretization &discretization, bool is_normal, double spare_bytes)
      : discretization(discretization), is_normal(is_normal), first_rows{0} {
    discretization.for_each_batch([&](std::size_t, const Batch &batch) {
      cells.try_emplace(batch.blocks, *batch.blocks, is_normal);
    });
    for (int c = 0; c < discretization.cells().n_owned(); ++c)
      first_rows.push_back(
          first_rows.back() +
          (is_normal ? 0 : cells.at(&discretization.class_of(c)).remainder.rows()));
    system.emplace(
        discretization,
        [&](const CellClass &cell) -> Matrix {
          return cells.at(&cell).remainder.template cast<double>();
        },
        is_normal, spare_bytes);
  }

  Solution solve(const Load &load) const override {
    const std::size_t n_batches = discretization.batches().size();
    std::vector<CellLoad> loads(n_batches);
    DenseVector rows(first_rows.back());
    Solution solution{DenseVector::Zero(discretization.space.exchange().n_local()),
                      CellValues(n_batches), CellValues(n_batches)};
    discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
      loads[b] = condense(load, b, batch, rows, solution.interfaces);
    });
    finish_assembly(discretization, solution.interfaces.data());
    system->solve(rows, solution.interfaces);
    discretization.space.exchange().update(solution.interfaces.data());
    if (load.with_boundary_values)
      solution.interfaces += *load.boundary_values(discretization);
    discretization.for_each_batch(
        [&](std::size_t b, const Batch &batch) { recover(loads[b], b, batch, rows, solution); });
    return solution;
  }

  DenseVector apply_inverse(const DenseVector &right_hand_side) const override {
    DenseVector rows = DenseVector::Zero(first_rows.back());
    DenseVector columns = -right_hand_side;
    system->solve(rows, columns);
    return columns;
  }

private:
  struct CellLoad {
    /// Q^T l with its first rows replaced by R^-T g, or for the normal equations l.
    Values tests;
    /// z, with R u_interior = z - Y u_interfaces.
    Values interior;
  };

  static Values in_precision(const Matrix &values, Index rows, Index columns) {
    return values.size() == 0 ? Values::Zero(rows, columns).eval() : values.cast<Number>().eval();
  }

  CellLoad condense(const Load &load, std::size_t b, const Batch &batch, DenseVector &rows,
                    DenseVector &columns) const {
    const CondensedCell<Number> &cell = cells.at(batch.blocks);
    const Index n = cell.interior.rows();
    const Index n_interfaces = cell.coupling.cols();
    const TrialLoad trial = trial_load(load, b, batch);
    Values g = in_precision(
        trial.interior.size() > 0 ? cell.tiles.interior_in_use.take(trial.interior) : Matrix(), n,
        batch.size());
    Values h = in_precision(trial.interfaces, n_interfaces, batch.size());
    const Values known = in_precision(
        load.with_boundary_values
            ? discretization.gather(batch, load.boundary_values(discretization)->data())
            : Matrix(),
        n_interfaces, batch.size());
    const Matrix &tests = part_of(load.tests, b);
    CellLoad result{tests.size() > 0 ? cell.whiten(tests)
                                     : in_precision(tests, cell.tiles.basis.size(), batch.size()),
                    {}};
    Values &l = result.tests;
    if (is_normal) {
      const Values projected = cell.whitened.transpose() * l;
      g -= projected.topRows(n);
      h += cell.remainder * known - projected.bottomRows(n_interfaces);
    }
    cell.interior.transpose().template triangularView<Eigen::Lower>().solveInPlace(g);
    discretization.scatter(batch, Values(h - cell.coupling.transpose() * g).template cast<double>(),
                           columns.data());
    result.interior = -g;
    if (is_normal)
      return result;

    cell.rotation.apply_transposed(l);
    result.interior += l.topRows(n);
    l.topRows(n) = g;
    const Values right = l.middleRows(n, cell.remainder.rows()) - cell.remainder * known;
    for (Index j = 0; j < batch.size(); ++j)
      rows.segment(first_rows[batch.cells[j]], right.rows()) = right.col(j).template cast<double>();
    return result;
  }

  void recover(CellLoad &load, std::size_t b, const Batch &batch, const DenseVector &rows,
               Solution &solution) const {
    const CondensedCell<Number> &cell = cells.at(batch.blocks);
    const Index n = cell.interior.rows();
    const Matrix interfaces = discretization.gather(batch, solution.interfaces.data());
    Values unknowns(n + interfaces.rows(), batch.size());
    unknowns.bottomRows(interfaces.rows()) = interfaces.cast<Number>();
    load.interior -= cell.coupling * unknowns.bottomRows(interfaces.rows());
    cell.interior.template triangularView<Eigen::Upper>().solveInPlace(load.interior);
    unknowns.topRows(n) = load.interior;
    if (is_normal) {
      load.tests -= cell.whitened * unknowns;
    } else {
      for (Index j = 0; j < batch.size(); ++j)
        load.tests.col(j).segment(n, cell.remainder.rows()) =
            rows.segment(first_rows[batch.cells[j]], cell.remainder.rows()).template cast<Number>();
      cell.rotation.apply(load.tests);
    }
    solution.whitened[b] = cell.for_class(load.tests);
    solution.fields[b] = batch.blocks->fields_of(
        cell.tiles.interior_in_use.spread(Matrix(load.interior.template cast<double>()),
                                          batch.reference().n_interior_dofs),
        interfaces);
  }

  const Discretization &discretization;
  bool is_normal;
  std::map<const CellClass *, CondensedCell<Number>> cells;
  /// Of each owned cell among this rank's rows of the condensed W.
  std::vector<Index> first_rows;
  std::optional<GatheredSystem<Number>> system;
};

} // namespace

std::unique_ptr<LeastSquaresSolver> LeastSquaresSolver::by_qr(const Discretization &discretization,
                                                              bool in_single_precision,
                                                              double spare_bytes) {
  if (in_single_precision)
    return std::make_unique<Solver<float>>(discretization, false, spare_bytes);
  return std::make_unique<Solver<double>>(discretization, false, spare_bytes);
}

std::unique_ptr<LeastSquaresSolver>
LeastSquaresSolver::by_normal_equations_in_single_precision(const Discretization &discretization,
                                                            double spare_bytes) {
  return std::make_unique<Solver<float>>(discretization, true, spare_bytes);
}

} // namespace dpgstar
