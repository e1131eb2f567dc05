#include "stiffness/subspace.h"

#include "base/communication.h"
#include "linear/replicated_factors.h"
#include "spaces/element_functions.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

using Terms = ElementFunctions::Terms;

/// A number for each flagged owned node, rank after rank, and -1 for the others. With the ghosts.
DenseVector number_flagged(const NodalSpace &space, const std::vector<bool> &flags, int first,
                           int &end) {
  MPI_Comm comm = space.discretization.comm();
  const auto count = static_cast<int>(std::count(flags.begin(), flags.end(), true));
  int next = first + sum_of_lower_ranks(count, comm);
  DenseVector numbers(space.exchange().n_local());
  for (int node = 0; node < space.exchange().n_owned(); ++node)
    numbers[node] = flags[node] ? next++ : -1;
  space.exchange().update(numbers.data());
  end = first + static_cast<int>(global_sum(count, comm));
  return numbers;
}

/// Calls visit(node, cell, part) for each owned node, in their order. A part has at most one.
template <typename Visit>
void for_each_owned_node(const NodalSpace &space, const Visit &visit) {
  const InterfaceSpace &interfaces = space.discretization.space;
  const std::vector<InterfaceSpace::Block> &blocks = interfaces.blocks();
  std::size_t b = 0;
  for (int c = 0; c < interfaces.cells().n_owned(); ++c) {
    for (; b < blocks.size() && blocks[b].cell == c; ++b)
      if (blocks[b].n_inner_nodes() == 1)
        visit(space.first_node(b), c, blocks[b].part);
    if (interfaces.orders(c).lowest() == 2)
      visit(space.first_inner_node(c), c, interior_part(space.dim));
  }
}

/// The vertices of refined cells, but for those that the elements' functions have.
std::vector<bool> new_vertices(const NodalSpace &space, const ElementFunctions &functions,
                               int trace) {
  const InterfaceSpace &interfaces = space.discretization.space;
  const CellTable &table = interfaces.cells();
  DenseVector is_refined = DenseVector::Zero(space.exchange().n_local());
  for (int c = 0; c < table.n_owned(); ++c)
    for (int v = 0; v < 1 << space.dim && table.cells[c].box.shortest_side() < 1; ++v)
      interfaces.for_each_vertex_term(c, trace, v,
                                      [&](int dof, double) { is_refined[space.node_of(dof)] = 1; });
  space.exchange().take_maximum(is_refined.data());
  std::vector<bool> flags(space.exchange().n_owned());
  for_each_owned_node(space, [&](int node, int c, int part) {
    const CoarseBox &box = table.cells[c].box;
    flags[node] = is_refined[node] > 0;
    for (int v = 0; v < 1 << space.dim && flags[node]; ++v)
      if (box.holder_of(space.dim, part) == vertex_part(v))
        flags[node] = !functions.has_function_at(box.cell, v);
  });
  return flags;
}

} // namespace

Subspace nodal_subspace(const NodalSpace &space) {
  const int n_owned = space.exchange().n_owned();
  int size = 0;
  const DenseVector numbers = number_flagged(space, std::vector<bool>(n_owned, true), 0, size);
  Subspace result;
  result.values.resize(numbers.size(), size);
  for (Index node = 0; node < numbers.size(); ++node) {
    result.values.startVec(node);
    result.values.insertBack(node, static_cast<Index>(numbers[node])) = 1;
  }
  result.values.finalize();
  // The nodes inside one edge, face or cell follow each other.
  const InterfaceSpace &interfaces = space.discretization.space;
  std::vector<int> starts(n_owned + 1);
  starts[0] = 1;
  for (std::size_t b = 0; b < interfaces.blocks().size() && interfaces.blocks()[b].cell >= 0; ++b) {

    starts[space.first_node(b)] = 1;
    starts[space.first_node(b) + interfaces.blocks()[b].n_inner_nodes()] = 1;
  }
  starts.pop_back();
  starts = gather_on_all_ranks(starts, space.discretization.comm());
  result.starts_group.assign(starts.begin(), starts.end());
  return result;
}

Subspace element_subspace(const NodalSpace &space) {
  const InterfaceSpace &interfaces = space.discretization.space;
  const int dim = space.dim;
  const ElementFunctions functions(space.discretization.problem.mesh, space.n_components > 1);
  int size = 0;
  const DenseVector hats = number_flagged(
      space, new_vertices(space, functions, space.first_trace()), functions.size(), size);
  Subspace result{{}, std::vector<bool>(size, true)};
  result.values.resize(space.exchange().n_local(), size);
  Terms terms;
  for_each_owned_node(space, [&](int node, int c, int part) {
    const CoarseBox &box = interfaces.cells().cells[c].box;
    const Position own =
        Position(part_digit(part, 0), part_digit(part, 1), part_digit(part, 2)) / 2;
    terms.clear();
    functions.add_values(box.cell, {box.at(0, own[0]), box.at(1, own[1]), box.at(2, own[2])},
                         terms);
    for (int v = 0; v < 1 << dim && size > functions.size(); ++v)
      if (lies_in(vertex_part(v), part))
        interfaces.for_each_vertex_term(c, space.first_trace(), v, [&](int dof, double weight) {
          if (const double hat = hats[space.node_of(dof)]; hat >= 0)
            terms.emplace_back(static_cast<int>(hat), weight / power(2, axes_of(part).count));
        });
    std::sort(terms.begin(), terms.end());
    result.values.startVec(node);
    double *value = nullptr;
    for (std::size_t t = 0; t < terms.size(); ++t) {
      if (t == 0 || terms[t].first != terms[t - 1].first)
        *(value = &result.values.insertBack(node, terms[t].first)) = 0;
      *value += terms[t].second;
    }
  });
  add_ghost_rows(space.exchange(), result.values);
  result.values.finalize();
  return result;
}

} // namespace dpgstar
