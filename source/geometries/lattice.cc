#include "geometries/lattice.h"

#include <algorithm>

namespace dpgstar {

CoarseMesh Lattice::mesh(const std::function<bool(const Position &)> &keep,
                         const std::function<int(const Position &)> &boundary_id,
                         const std::map<int, std::string> &names) const {
  const auto position = [&](const Position &steps) {
    Position point = Position::Zero();
    for (int d = 0; d < dim; ++d)
      point[d] = lower[d] + (upper[d] - lower[d]) * steps[d] / subdivisions[d];
    return point;
  };
  std::map<std::array<int, 3>, int> numbers;
  std::vector<Position> vertices;
  std::vector<CellVertices> cells;
  for (int k = 0; k < (dim == 3 ? subdivisions[2] : 1); ++k)
    for (int j = 0; j < subdivisions[1]; ++j)
      for (int i = 0; i < subdivisions[0]; ++i) {
        if (!keep(position(Position(i + 0.5, j + 0.5, k + 0.5))))
          continue;
        cells.emplace_back();
        for (int v = 0; v < power(2, dim); ++v) {
          const std::array<int, 3> steps{i + (v & 1), j + ((v >> 1) & 1), k + (v >> 2)};
          const auto [number, is_new] = numbers.emplace(steps, vertices.size());
          if (is_new)
            vertices.push_back(position(Position(steps[0], steps[1], steps[2])));
          cells.back()[v] = number->second;
        }
      }
  if (cells.empty())
    throw DataError("no cell is left.");

  const auto id_of = [&](const std::vector<int> &face, int) {
    Position sum = Position::Zero();
    for (const int vertex : face)
      sum += vertices[vertex];
    return boundary_id(sum / static_cast<double>(face.size()));
  };
  std::vector<Position> moved = vertices;
  if (move)
    std::transform(moved.begin(), moved.end(), moved.begin(), move);
  return {{dim, moved, cells, id_of}, {"boundary", names}};
}

CoarseMesh Lattice::box(const std::function<bool(const Position &)> &keep) const {
  constexpr int hole = 6;
  const auto side = [&](const Position &centre) {
    for (int face = 0; face < 2 * dim; ++face)
      if (const int d = face / 2; std::abs(centre[d] - (face % 2 == 0 ? lower : upper)[d]) <
                                  0.25 * (upper[d] - lower[d]) / subdivisions[d])
        return face;
    return hole;
  };
  std::map<int, std::string> names;
  for (int face = 0; face < 2 * dim; ++face)
    names[face] = std::string(1, "xyz"[face / 2]) + (face % 2 == 0 ? "min" : "max");
  if (!keep)
    return mesh([](const Position &) { return true; }, side, names);
  names[hole] = "hole";
  return mesh(keep, side, names);
}

} // namespace dpgstar
