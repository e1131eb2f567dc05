#pragma once

#include "spaces/interface_space.h"

namespace dpgstar {

/// A graph whose nodes stand for several unknowns each, as a union of cliques.
struct Cliques {
  std::vector<std::vector<int>> members;
  /// Of each node.
  std::vector<int> sizes;
};

/// A fill-reducing order: each node's turn in the elimination, from 0.
std::vector<int> elimination_turns(const Cliques &graph);

/// The same for the condensed matrix: on rank 0, each row's place in the elimination.
/// Rows and places count from 1, and `row_of` is 0 for a dof that has no row.
///
/// Debian's MUMPS has no METIS, and its own orderings fill much more in 3D. The graph here is that
/// of the entities, which is many times smaller than that of the dofs.
std::vector<int> nested_dissection(const InterfaceSpace &space, const DenseVector &row_of);
/// The same for any matrix whose rows fall into consecutive groups. For each of a rank's blocks,
/// `own_cliques` has the number of groups that it couples, and then the first row of each.
std::vector<int> nested_dissection(const std::vector<int> &own_cliques, int n_rows, MPI_Comm comm);

} // namespace dpgstar
