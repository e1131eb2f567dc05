#pragma once

#include "base/numbering.h"
#include "coarse/coarse_mesh.h"

namespace dpgstar {

bool has_tetrahedra(const CoarseMesh &mesh);

/// The hierarchical functions of the file's elements: one for each corner, and one for each edge.
/// Any element but a simplex stands as its cells, and has edges only if it is thin and `can_bend`.
class ElementFunctions {
public:
  /// Each has a function's number and its value.
  using Terms = std::vector<std::pair<int, double>>;

  ElementFunctions(const CoarseMesh &mesh, bool can_bend);

  int size() const { return numbers.size(); }
  /// Whether a vertex of a coarse cell has a function of its own.
  bool has_function_at(int cell, int vertex) const;
  /// At a point in a coarse cell's reference coordinates.
  void add_values(int cell, const Position &point, Terms &terms) const;

  /// For a piece of a simplex: the functions of the simplex's corners, and their numbers.
  Eigen::Vector4d barycentric(int cell, const Position &point) const;
  std::array<int, 4> corners_of(int cell) const;

private:
  /// Of the edge between two corners, or of one corner.
  struct Function {
    int number;
    int i;
    int j;
  };

  bool has(int cell, int vertex) const;
  void add_simplex(int first);
  void add_box(int cell, bool can_bend);

  const CoarseMesh &mesh;
  int dim;
  Numbering<std::array<int, 2>> numbers;
  /// By the first cell of each.
  std::vector<std::vector<Function>> elements;
};

} // namespace dpgstar
