#include "methods/ll_star/conforming_space.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// The nodal functions along one axis: continuous ones of this degree, or discontinuous ones of one
/// less.
Matrix piecewise_table(int degree, int pieces, bool is_continuous, bool differentiate,
                       const Nodes &points) {
  const Nodes &nodes = is_continuous ? lobatto_points(degree) : gauss_rule(degree).points;
  Matrix table =
      Matrix::Zero(static_cast<Index>(points.size()), pieces * degree + (is_continuous ? 1 : 0));
  for (Index q = 0; q < table.rows(); ++q) {
    const int piece = std::min(static_cast<int>(points[q] * pieces), pieces - 1);
    const Nodes local{points[q] * pieces - piece};
    table.row(q).segment(piece * degree, static_cast<Index>(nodes.size())) =
        differentiate ? Matrix(pieces * lagrange_derivatives(nodes, local))
                      : lagrange_values(nodes, local);
  }
  return table;
}

} // namespace

Variables conforming_variables(int dim, const std::vector<TestSpace> &spaces) {
  Variables variables;
  variables.dim = dim;
  for (const TestSpace space : spaces) {
    variables.conforming.push_back(variables.n_interfaces());
    variables.interface_components.push_back(
        {space == TestSpace::h1 ? InterfaceKind::trace : InterfaceKind::flux});
  }
  return variables;
}

ConformingSpace::ConformingSpace(const InterfaceSpace &skeleton, int pieces)
    : skeleton(skeleton), pieces(pieces), bubble_starts{skeleton.exchange().n_local()} {
  for (int c = 0; c < skeleton.cells().n_owned(); ++c)
    bubble_starts.push_back(
        bubble_starts.back() +
        bases.try_emplace(skeleton.order(c), skeleton.variables(), skeleton.layout(c))
            .first->second.n_bubbles);
}

double ConformingSpace::n_dofs() const {
  return skeleton.n_unknowns() +
         global_sum(static_cast<double>(bubble_starts.back() - bubble_starts.front()),
                    skeleton.cells().comm());
}

Jets ConformingSpace::jets(int cell, const CellClass &geometry, int face) const {
  const int dim = skeleton.cells().dim;
  const int order = skeleton.order(cell);
  const ConformingBasis &basis = bases.at(order);
  Jets &tables = reference_jets[{order, face}];
  if (tables.empty()) {
    const Grid grid =
        face < 0 ? geometry.reference.grid : face_grid(dim, face, geometry.reference.nodes);
    tables.assign(basis.functions.n_jets(),
                  Matrix::Zero(static_cast<Index>(grid[0].size() * grid[1].size() * grid[2].size()),
                               basis.placement.cols()));
    std::vector<Matrix> factors(dim);
    for (const TestBasis::Block &block : basis.legendre.blocks())
      for (const TestBasis::Term &term : block.terms) {
        for (int axis = 0; axis < dim; ++axis)
          factors[axis] = piecewise_table(order / pieces, pieces, block.degrees[axis] == order,
                                          axis == term.derivative, grid[axis]);
        add_product(tables[term.jet], 1, tensor_product(factors),
                    basis.placement.middleRows(block.first, block.size));
      }
  }
  return push_forward(basis.functions, face < 0 ? geometry.points() : geometry.face_points(face),
                      tables);
}

DenseVector ConformingSpace::with_ghosts(DenseVector vector) const {
  skeleton.exchange().update(vector.data());
  return vector;
}

DenseVector ConformingSpace::gather(int cell, const DenseVector &vector) const {
  DenseVector local(n_bubbles(cell) + skeleton.layout(cell).size());
  local.head(n_bubbles(cell)) = bubbles(cell, vector);
  skeleton.gather(cell, vector.data(), local.data() + n_bubbles(cell));
  return local;
}

DenseVector ConformingSpace::assemble(const std::function<DenseVector(int)> &of_cell) const {
  DenseVector vector = zeros();
  collectively(skeleton.cells().comm(), [&] {
    for (int c = 0; c < skeleton.cells().n_owned(); ++c) {
      const DenseVector local = of_cell(c);
      bubbles(c, vector) = local.head(n_bubbles(c));
      skeleton.scatter(c, local.data() + n_bubbles(c), vector.data());
    }
  });
  const GhostExchange &exchange = skeleton.exchange();
  exchange.add_to_owners(vector.data());
  vector.segment(exchange.n_owned(), exchange.n_local() - exchange.n_owned()).setZero();
  return vector;
}

} // namespace dpgstar
