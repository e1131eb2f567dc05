#pragma once

#include "algebra/polynomials.h"
#include "mesh/axis_orders.h"

#include <dpgstar/equations/variables.h>

namespace dpgstar {

/// The broken test space of degree r on the reference cell, in tensor products of Legendre
/// polynomials: Q(r) for H1, Raviart-Thomas for H(div), Nedelec for H(curl), and Q(r-1) for L2.
/// After those come the functions on weak walls, each in Q(r) of its face. If r differs by axis,
/// those have the highest.
class TestBasis {
public:
  /// One entry of the reference jets, as a product of one table per axis.
  struct Term {
    int jet;
    /// The axis along which it differentiates, or -1 for a value.
    int derivative;
  };

  /// A scalar tensor-product space: an H1 function, or one component of a vector.
  struct Block {
    int first;
    int size;
    std::array<int, 3> degrees;
    /// The entries of the jets in which it is not zero. The first is its value.
    std::vector<Term> terms;
  };

  TestBasis(const Variables &variables, AxisOrders along, int n_on_walls = 0);

  int size() const { return size_in_cell() + n_on_walls * power(degree + 1, dim - 1); }
  int size_in_cell() const { return all.back().first + all.back().size; }
  const std::vector<Block> &blocks() const { return all; }
  /// The index of a test function's first polynomial, which in H1 is the constant 1.
  int constant_of(int test) const;

  /// The factors of a term at the points of a grid, one table per axis.
  std::vector<Matrix> factors(const Block &block, const Term &term, const Grid &grid) const;
  /// For each function of this basis, its index in one of a higher degree.
  std::vector<int> indices_in(const TestBasis &higher) const;

private:
  int dim;
  int degree;
  int n_on_walls;
  std::vector<Block> all;
};

} // namespace dpgstar
