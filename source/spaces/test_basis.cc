#include "spaces/test_basis.h"

#include "base/assertion.h"

#include <algorithm>

namespace dpgstar {

TestBasis::TestBasis(const Variables &variables, AxisOrders along, int n_on_walls)
    : dim(variables.dim), degree(along.highest()), n_on_walls(n_on_walls) {
  DPGSTAR_ASSERT(along.lowest() >= 1 && variables.n_tests() > 0,
                 "a test space has a function, and a degree of 1 or more");
  const auto add = [&](std::array<int, 3> degrees, std::vector<Term> terms) {
    degrees[2] = dim == 3 ? degrees[2] : 0;
    all.push_back({all.empty() ? 0 : size_in_cell(),
                   (degrees[0] + 1) * (degrees[1] + 1) * (degrees[2] + 1), degrees,
                   std::move(terms)});
  };
  for (int t = 0; t < variables.n_tests(); ++t) {
    const int jet = t * (dim + 1);
    if (variables.test_spaces[t] == TestSpace::l2) {
      add({along[0] - 1, along[1] - 1, along[2] - 1}, {{jet, -1}});
    } else if (variables.test_spaces[t] != TestSpace::hdiv) {
      // A component in H(curl) has a degree less along its own axis, and the curl has no such
      // derivative.
      const int own = variables.test_spaces[t] == TestSpace::hcurl ? variables.axis_of_test(t) : -1;
      std::array<int, 3> degrees{along[0], along[1], along[2]};
      std::vector<Term> terms{{jet, -1}};
      for (int axis = 0; axis < dim; ++axis)
        if (axis == own)
          --degrees[axis];
        else
          terms.push_back({jet + 1 + axis, axis});
      add(degrees, terms);
    } else {
      for (int axis = 0; axis < dim; ++axis) {
        std::array<int, 3> degrees{along[0] - 1, along[1] - 1, along[2] - 1};
        ++degrees[axis];
        add(degrees, {{jet + axis, -1}, {jet + dim, axis}});
      }
    }
  }
}

int TestBasis::constant_of(int test) const {
  const auto found = std::find_if(all.begin(), all.end(), [&](const Block &block) {
    return block.terms.front().jet == test * (dim + 1);
  });
  DPGSTAR_ASSERT(found != all.end(), "the basis has the test function whose constant is wanted");
  return found->first;
}

std::vector<Matrix> TestBasis::factors(const Block &block, const Term &term,
                                       const Grid &grid) const {
  std::vector<Matrix> tables(dim);
  for (int axis = 0; axis < dim; ++axis)
    tables[axis] = (axis == term.derivative ? legendre_derivatives
                                            : legendre_values)(block.degrees[axis], grid[axis]);
  return tables;
}

std::vector<int> TestBasis::indices_in(const TestBasis &higher) const {
  DPGSTAR_ASSERT(higher.all.size() == all.size() && higher.n_on_walls == n_on_walls &&
                     higher.size() >= size(),
                 "a test basis is embedded in one of the same functions and no lower degree");
  std::vector<int> indices;
  for (std::size_t b = 0; b < all.size(); ++b) {
    const Block &wider = higher.all[b];
    for (int k = 0; k <= all[b].degrees[2]; ++k)
      for (int j = 0; j <= all[b].degrees[1]; ++j)
        for (int i = 0; i <= all[b].degrees[0]; ++i)
          indices.push_back(wider.first + i +
                            (wider.degrees[0] + 1) * (j + (wider.degrees[1] + 1) * k));
  }
  const int n = higher.degree + 1;
  for (int wall = 0; wall < n_on_walls; ++wall)
    for (int i = 0; i < power(degree + 1, dim - 1); ++i)
      indices.push_back(higher.size_in_cell() + wall * power(n, dim - 1) + i % (degree + 1) +
                        n * (i / (degree + 1)));
  return indices;
}

} // namespace dpgstar
