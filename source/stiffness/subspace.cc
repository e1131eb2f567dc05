#include "stiffness/subspace.h"

#include "base/communication.h"
#include "base/numbering.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

using Terms = std::vector<std::pair<int, double>>;

/// A box that is this much longer than thick bends too stiffly without its edges' functions.
constexpr double locking_aspect = 2;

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

DenseVector multilinear_weights(int dim, const Position &point) {
  DenseVector weights = DenseVector::Ones(1 << dim);
  for (int v = 0; v < 1 << dim; ++v)
    for (int axis = 0; axis < dim; ++axis)
      weights[v] *= ((v >> axis) & 1) != 0 ? point[axis] : 1 - point[axis];
  return weights;
}

/// The hierarchical functions of the file's elements: one for each corner, and one for each edge.
/// Any element but a simplex stands as its cells.
class ElementFunctions {
public:
  ElementFunctions(const CoarseMesh &mesh, bool can_bend)
      : mesh(mesh), dim(mesh.dim()), elements(mesh.cells().size()) {
    for (int c = 0; c < static_cast<int>(elements.size()); ++c)
      if (mesh.simplex_of(c) == c)
        add_simplex(c);
      else if (mesh.simplex_of(c) < 0)
        add_box(c, can_bend);
  }

  int size() const { return numbers.size(); }

  /// Whether a vertex of a coarse cell has a function of its own.
  bool has_function_at(int cell, int vertex) const {
    const int v = mesh.cells()[cell][vertex];
    return numbers.find({v, v}) >= 0;
  }

  void add_values(int cell, const Position &point, Terms &terms) const {
    const DenseVector own = multilinear_weights(dim, point);
    const int simplex = mesh.simplex_of(cell);
    Eigen::Vector4d barycentric = Eigen::Vector4d::Zero();
    // A cell's vertex is the centre of those corners whose cells have it.
    for (int v = 0; v < 1 << dim && simplex >= 0; ++v) {
      Eigen::Vector4d holders = Eigen::Vector4d::Zero();
      for (int i = 0; i <= dim && own[v] != 0; ++i)
        holders[i] = has(simplex + i, mesh.cells()[cell][v]) ? 1 : 0;
      if (own[v] != 0)
        barycentric += own[v] / holders.sum() * holders;
    }
    const double *weights = simplex >= 0 ? barycentric.data() : own.data();
    for (const auto &[number, i, j] : elements[simplex >= 0 ? simplex : cell])
      if (const double both = weights[i] * weights[j]; both != 0)
        terms.emplace_back(
            number, i == j ? weights[i] : 4 * both / (simplex >= 0 ? 1 : weights[i] + weights[j]));
  }

private:
  /// Of the edge between two corners, or of one corner.
  struct Function {
    int number;
    int i;
    int j;
  };

  bool has(int cell, int vertex) const {
    const CellVertices &own = mesh.cells()[cell];
    return std::find(own.begin(), own.begin() + (1 << dim), vertex) != own.begin() + (1 << dim);
  }

  /// Each function is named by the vertex that the cells of its corners have, and no other.
  void add_simplex(int first) {
    for (int i = 0; i <= dim; ++i)
      for (int v = 0; v < 1 << dim; ++v) {
        const int vertex = mesh.cells()[first + i][v];
        int count = 0;
        int last = i;
        for (int j = 0; j <= dim; ++j)
          if (j != i && has(first + j, vertex)) {
            ++count;
            last = j;
          }
        if (count <= 1 && last >= i)
          elements[first].push_back({numbers.add({vertex, vertex}).first, i, last});
      }
  }

  void add_box(int cell, bool can_bend) {
    const CellVertices &vertices = mesh.cells()[cell];
    const CellShape shape = mesh.shape(cell, 1);
    const bool has_edges = can_bend && shape.extent() > locking_aspect * shape.shortest_edge();
    for (int v = 0; v < 1 << dim; ++v)
      for (const int step : {0, 1, 2, 4})
        if (step == 0 || (has_edges && (v & step) != 0)) {
          const auto [low, high] = std::minmax(vertices[v], vertices[v - step]);
          elements[cell].push_back({numbers.add({low, high}).first, v, v - step});
        }
  }

  const CoarseMesh &mesh;
  int dim;
  Numbering<std::array<int, 2>> numbers;
  /// By the first cell of each.
  std::vector<std::vector<Function>> elements;
};

/// Calls visit(node, cell, part) for each owned node, in their order. A part has at most one.
template <typename Visit>
void for_each_owned_node(const NodalSpace &space, const Visit &visit) {
  const InterfaceSpace &interfaces = space.discretization.space;
  const std::vector<InterfaceSpace::Block> &blocks = interfaces.blocks();
  std::size_t b = 0;
  for (int c = 0; c < interfaces.cells().n_owned(); ++c) {
    for (; b < blocks.size() && blocks[b].cell == c; ++b)
      if (blocks[b].dimension == 0 || blocks[b].order == 2)
        visit(space.first_node(b), c, blocks[b].part);
    if (const auto [pack, lane] = space.place_of(c); interfaces.order(c) == 2)
      visit(space.slot(pack, lane, interior_part(space.dim)), c, interior_part(space.dim));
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

/// Gives the ghosts' rows from their owners'.
void add_ghost_rows(const GhostExchange &exchange,
                    Eigen::SparseMatrix<double, Eigen::RowMajor> &rows) {
  if (size_of(exchange.comm()) == 1)
    return;
  const int *starts = rows.outerIndexPtr();
  int width = 0;
  for (int node = 0; node < exchange.n_owned(); ++node)
    width = std::max(width, starts[node + 1] - starts[node]);
  width = static_cast<int>(global_max(width, exchange.comm()));
  const int n_ghosts = exchange.n_local() - exchange.n_owned();
  std::vector<Terms> ghosts(n_ghosts);
  Matrix entries(2, exchange.n_local());
  for (int k = 0; k < width; ++k) {
    entries.setZero();
    for (int node = 0; node < exchange.n_owned(); ++node)
      if (const int at = starts[node] + k; at < starts[node + 1])
        entries.col(node) << rows.innerIndexPtr()[at], rows.valuePtr()[at];
    exchange.update(entries.data(), 2);
    for (int g = 0; g < n_ghosts; ++g)
      if (const auto entry = entries.col(exchange.n_owned() + g); entry[1] != 0)
        ghosts[g].emplace_back(static_cast<int>(entry[0]), entry[1]);
  }
  for (int g = 0; g < n_ghosts; ++g) {
    rows.startVec(exchange.n_owned() + g);
    for (const auto &[column, value] : ghosts[g])
      rows.insertBack(exchange.n_owned() + g, column) = value;
  }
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
    const InterfaceSpace::Block &block = interfaces.blocks()[b];
    starts[space.first_node(b)] = 1;
    starts[space.first_node(b) + power(block.order - 1, block.dimension)] = 1;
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
