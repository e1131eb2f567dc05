#include "spaces/element_functions.h"

#include <algorithm>

namespace dpgstar {
namespace {

using VertexWeights = Eigen::Matrix<double, 8, 1>;

VertexWeights multilinear_weights(int dim, const Position &point) {
  VertexWeights weights = VertexWeights::Ones();
  for (int v = 0; v < 1 << dim; ++v)
    for (int axis = 0; axis < dim; ++axis)
      weights[v] *= ((v >> axis) & 1) != 0 ? point[axis] : 1 - point[axis];
  return weights;
}

} // namespace

bool has_tetrahedra(const CoarseMesh &mesh) {
  for (int c = 0; c < static_cast<int>(mesh.cells().size()) && mesh.dim() == 3; ++c)
    if (mesh.simplex_of(c) >= 0)
      return true;
  return false;
}

ElementFunctions::ElementFunctions(const CoarseMesh &mesh, bool can_bend)
    : mesh(mesh), dim(mesh.dim()), elements(mesh.cells().size()) {
  for (int c = 0; c < static_cast<int>(elements.size()); ++c)
    if (mesh.simplex_of(c) == c)
      add_simplex(c);
    else if (mesh.simplex_of(c) < 0)
      add_box(c, can_bend);
}

bool ElementFunctions::has_function_at(int cell, int vertex) const {
  const int v = mesh.cells()[cell][vertex];
  return numbers.find({v, v}) >= 0;
}

Eigen::Vector4d ElementFunctions::barycentric(int cell, const Position &point) const {
  const VertexWeights own = multilinear_weights(dim, point);
  Eigen::Vector4d result = Eigen::Vector4d::Zero();
  // A cell's vertex is the centre of those corners whose cells have it.
  for (int v = 0; v < 1 << dim; ++v)
    if (own[v] != 0) {
      Eigen::Vector4d holders = Eigen::Vector4d::Zero();
      for (int i = 0; i <= dim; ++i)
        holders[i] = has(mesh.simplex_of(cell) + i, mesh.cells()[cell][v]) ? 1 : 0;
      result += own[v] / holders.sum() * holders;
    }
  return result;
}

std::array<int, 4> ElementFunctions::corners_of(int cell) const {
  std::array<int, 4> corners{};
  for (const auto &[number, i, j] : elements[mesh.simplex_of(cell)])
    if (i == j)
      corners[i] = number;
  return corners;
}

void ElementFunctions::add_values(int cell, const Position &point, Terms &terms) const {
  const int simplex = mesh.simplex_of(cell);
  VertexWeights weights = multilinear_weights(dim, point);
  if (simplex >= 0)
    weights.head<4>() = barycentric(cell, point);
  for (const auto &[number, i, j] : elements[simplex >= 0 ? simplex : cell])
    if (const double both = weights[i] * weights[j]; both != 0)
      terms.emplace_back(number, i == j ? weights[i]
                                        : 4 * both / (simplex >= 0 ? 1 : weights[i] + weights[j]));
}

bool ElementFunctions::has(int cell, int vertex) const {
  const CellVertices &own = mesh.cells()[cell];
  return std::find(own.begin(), own.begin() + (1 << dim), vertex) != own.begin() + (1 << dim);
}

/// Each function is named by the vertex that the cells of its corners have, and no other.
void ElementFunctions::add_simplex(int first) {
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

void ElementFunctions::add_box(int cell, bool can_bend) {
  // A box that is this much longer than thick bends too stiffly without its edges' functions.
  constexpr double locking_aspect = 2;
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

} // namespace dpgstar
