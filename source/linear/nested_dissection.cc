#include "linear/nested_dissection.h"

#include "base/communication.h"

#include <dpgstar/base/parallel.h>

#include <metis.h>

#include <algorithm>
#include <numeric>

namespace dpgstar {
namespace {

/// For each owned cell: how many entities it couples, and then the first row of each.
std::vector<int> list_cliques(const InterfaceSpace &space, const DenseVector &row_of) {
  std::vector<int> leader(row_of.size());
  for (const InterfaceSpace::Block &block : space.blocks())
    for (int dof = block.first, first_row = 0; dof < block.first + block.size; ++dof)
      if (row_of[dof] > 0)
        leader[dof] = first_row = first_row > 0 ? first_row : static_cast<int>(row_of[dof]);
  std::vector<int> cliques;
  for (int cell = 0; cell < space.cells().n_owned(); ++cell) {
    std::set<int> leaders;
    for (int dof = 0; dof < space.layout(cell).size(); ++dof)
      space.for_each_term(cell, dof, [&](int index, double) { leaders.insert(leader[index]); });
    leaders.erase(0);
    cliques.push_back(static_cast<int>(leaders.size()));
    cliques.insert(cliques.end(), leaders.begin(), leaders.end());
  }
  return cliques;
}

std::vector<int> order_rows(const std::vector<int> &cliques, int n_rows) {
  const auto for_each_clique = [&](const auto &visit) {
    for (auto at = cliques.begin(); at != cliques.end(); at += *at + 1)
      visit(at + 1, at + 1 + *at);
  };
  // An entity's rows are consecutive, so each ends where the next begins.
  std::vector<int> node_of(n_rows + 1, -1);
  for_each_clique(
      [&](auto begin, auto end) { std::for_each(begin, end, [&](int row) { node_of[row] = 0; }); });
  std::vector<int> first_rows;
  Cliques graph;
  for (int row = 1; row <= n_rows; ++row) {
    if (node_of[row] == 0) {
      node_of[row] = static_cast<int>(graph.sizes.size());
      first_rows.push_back(row);
      graph.sizes.push_back(0);
    }
    ++graph.sizes.back();
  }
  for_each_clique([&](auto begin, auto end) {
    for (int &member : graph.members.emplace_back(begin, end))
      member = node_of[member];
  });

  const std::vector<int> turns = elimination_turns(graph);
  std::vector<int> sequence(turns.size());
  for (int node = 0; node < static_cast<int>(turns.size()); ++node)
    sequence[turns[node]] = node;
  std::vector<int> places(n_rows);
  int place = 0;
  for (const int node : sequence)
    for (int i = 0; i < graph.sizes[node]; ++i)
      places[first_rows[node] - 1 + i] = ++place;
  return places;
}

} // namespace

std::vector<int> elimination_turns(const Cliques &graph) {
  std::vector<std::vector<idx_t>> neighbours(graph.sizes.size());
  for (const std::vector<int> &clique : graph.members)
    for (const int a : clique)
      for (const int b : clique)
        if (a != b)
          neighbours[a].push_back(b);
  std::vector<idx_t> starts{0};
  std::vector<idx_t> adjacent;
  for (std::vector<idx_t> &list : neighbours) {
    std::sort(list.begin(), list.end());
    adjacent.insert(adjacent.end(), list.begin(), std::unique(list.begin(), list.end()));
    starts.push_back(static_cast<idx_t>(adjacent.size()));
  }

  std::vector<idx_t> sizes(graph.sizes.begin(), graph.sizes.end());
  auto n_nodes = static_cast<idx_t>(sizes.size());
  std::vector<idx_t> sequence(n_nodes);
  std::vector<idx_t> turns(n_nodes);
  std::iota(turns.begin(), turns.end(), 0);
  if (!adjacent.empty() && METIS_NodeND(&n_nodes, starts.data(), adjacent.data(), sizes.data(),
                                        nullptr, sequence.data(), turns.data()) != METIS_OK)
    throw std::runtime_error("METIS could not order the matrix.");
  return {turns.begin(), turns.end()};
}

std::vector<int> nested_dissection(const InterfaceSpace &space, const DenseVector &row_of) {
  MPI_Comm comm = space.cells().comm();
  const int n_rows = static_cast<int>(global_max(row_of.size() == 0 ? 0 : row_of.maxCoeff(), comm));
  return nested_dissection(list_cliques(space, row_of), n_rows, comm);
}

std::vector<int> nested_dissection(const std::vector<int> &own_cliques, int n_rows, MPI_Comm comm) {
  const std::vector<int> cliques = gather_on_first_rank(own_cliques, comm);
  std::vector<int> places;
  on_first_rank(comm, [&] { places = order_rows(cliques, n_rows); });
  return places;
}

} // namespace dpgstar
