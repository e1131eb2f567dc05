#include "estimators/residual_centres.h"

#include "element/evaluation.h"

namespace dpgstar {
namespace {

/// The test norm's integrand times the weights: a row per point, and a column per function.
Matrix energies_of(const CellClass &cell, const Matrix &tests) {
  const Jets jets = test_jets(cell, tests);
  const Jets terms = cell.formulation.norm->terms(cell, cell.form());
  Matrix squares = Matrix::Zero(cell.reference.n_points(), tests.cols());
  for (Index term = 0; term < terms.front().cols(); ++term)
    squares += apply_form(terms, term, jets).cwiseAbs2();
  return cell.weights().asDiagonal() * squares;
}

} // namespace

Positions residual_centres(const Discretization &discretization, const Solution &solution,
                           const std::vector<bool> &is_wanted) {
  Positions centres = Positions::Zero(3, discretization.cells().n_owned());
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    std::vector<Index> columns;
    for (Index j = 0; j < batch.size(); ++j)
      if (is_wanted[batch.cells[j]])
        columns.push_back(j);
    if (columns.empty())
      return;
    const Matrix energies = energies_of(
        *batch.blocks, residual_function(discretization, solution, b)(Eigen::all, columns));
    const Nodes &nodes = batch.reference().nodes;
    const auto n = static_cast<int>(nodes.size());
    for (Index j = 0; j < energies.cols(); ++j)
      if (const double total = energies.col(j).sum(); total > 0)
        for (int axis = 0; axis < discretization.cells().dim; ++axis)
          for (Index q = 0; q < energies.rows(); ++q)
            centres(axis, batch.cells[columns[j]]) +=
                (2 * nodes[q / power(n, axis) % n] - 1) * energies(q, j) / total;
  });
  return centres;
}

} // namespace dpgstar
