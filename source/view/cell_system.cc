#include "base/communication.h"
#include "condensed/zero_mean.h"
#include "discretization/piecewise_polynomial.h"
#include "element/blocks/cell_matrices.h"
#include "element/evaluation.h"
#include "goals/goal.h"

#include <dpgstar/view/cell_system.h>

namespace dpgstar {
namespace {

DenseVector column_or_zeros(const Matrix &values, Index column, Index size) {
  return values.size() == 0 ? DenseVector::Zero(size) : DenseVector(values.col(column));
}

} // namespace

struct CellSystems::State {
  State(const Discretization &discretization, const Goal *goal)
      : discretization(discretization), data(primal_load(discretization)) {
    Load dual;
    if (goal != nullptr)
      dual = dual_load(discretization,
                       without_constants(discretization, goal->density(discretization)));
    for (const Batch &batch : discretization.batches())
      goals.push_back(trial_load(dual, goals.size(), batch));
    number_unknowns();
  }

  /// Rank by rank: the cells' interior unknowns, and then the free interface dofs.
  void number_unknowns() {
    const GhostExchange &exchange = discretization.space.exchange();
    int count = 0;
    for (int c = 0; c < discretization.cells().n_owned(); ++c) {
      first_interior.push_back(count);
      count += static_cast<int>(discretization.class_of(c).n_interior_dofs());
    }
    of_interface.setZero(exchange.n_local());
    for (int dof = 0; dof < exchange.n_owned(); ++dof)
      if (discretization.boundary.is_free[dof])
        of_interface[dof] = count++;
    const int first = sum_of_lower_ranks(count, discretization.comm());
    for (int &index : first_interior)
      index += first;
    of_interface.array() += first;
    exchange.update(of_interface.data());
    n_unknowns = static_cast<int>(global_sum(count, discretization.comm()));
  }

  void add_unknowns(int cell, CellSystem &system) const {
    const ReferenceElement &reference = discretization.class_of(cell).reference;
    const Index n_interior = discretization.class_of(cell).n_interior_dofs();
    const Index n_interface = reference.interfaces.size();
    const auto [dofs, weights] = discretization.space.restrict_columns(
        cell, Matrix::Identity(n_interface, n_interface), discretization.boundary.is_free);
    for (int i = 0; i < n_interior; ++i)
      system.unknowns.push_back(first_interior[cell] + i);
    for (const int dof : dofs)
      system.unknowns.push_back(static_cast<int>(of_interface[dof]));
    system.constraints.setZero(n_interior + n_interface, n_interior + weights.cols());
    system.constraints.topLeftCorner(n_interior, n_interior).setIdentity();
    system.constraints.bottomRightCorner(n_interface, weights.cols()) = weights;
    system.boundary_values.setZero(n_interior + n_interface);
    discretization.space.gather(cell, discretization.boundary.values.data(),
                                system.boundary_values.data() + n_interior);
  }

  const Discretization &discretization;
  Load data;
  /// By batch.
  std::vector<TrialLoad> goals;
  int n_unknowns = 0;
  /// The global unknown of each owned cell's first interior function, and of each free dof.
  std::vector<int> first_interior;
  DenseVector of_interface;
};

CellSystems::CellSystems(const Discretization &discretization, const Goal *goal)
    : state(std::make_shared<const State>(discretization, goal)) {}

int CellSystems::n_unknowns() const {
  return state->n_unknowns;
}

int CellSystems::n_cells() const {
  return state->discretization.cells().n_owned();
}

CellSystem CellSystems::operator[](int cell) const {
  if (cell < 0 || cell >= n_cells())
    throw std::out_of_range("there is no cell system " + std::to_string(cell) + ": this rank has " +
                            std::to_string(n_cells()) + " cells.");
  const CellClass &blocks = state->discretization.class_of(cell);
  const auto [batch, column] = state->discretization.place_of(cell);
  const Index n_interior = blocks.reference.n_interior_dofs;
  const Index n_interface = blocks.reference.interfaces.size();

  const Index n_tests = blocks.reference.tests.size();
  const CellTiles &tiles = CellTiles::of(blocks);
  CellSystem system;
  system.B = form_matrix(blocks, blocks.form());
  system.G = blocks.factors()->gram_matrix()(tiles.tests_in_use, tiles.tests_in_use);
  system.F =
      tiles.tests_in_use.take(column_or_zeros(part_of(state->data.tests, batch), column, n_tests));
  system.g.resize(system.B.cols());
  system.g << tiles.interior_in_use.take(
      column_or_zeros(state->goals[batch].interior, column, n_interior)),
      column_or_zeros(state->goals[batch].interfaces, column, n_interface);
  state->add_unknowns(cell, system);
  const Matrix all = Matrix::Identity(system.B.cols(), system.B.cols());
  system.to_solution =
      in_higher_degree(blocks.shape.dim,
                       blocks.fields_of(tiles.interior_in_use.spread(
                                            all.topRows(blocks.n_interior_dofs()), n_interior),
                                        all.bottomRows(n_interface)),
                       blocks.reference.field_degree,
                       blocks.reference.order +
                           PiecewisePolynomial::shift_of_fields(state->discretization.formulation));
  system.to_influence = PiecewisePolynomial::test_coefficients(
      state->discretization, blocks,
      tiles.tests_in_use.spread(Matrix::Identity(system.B.rows(), system.B.rows()), n_tests));
  return system;
}

} // namespace dpgstar
