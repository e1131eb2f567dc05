#include "mesh/grading.h"

#include "base/text.h"
#include "coarse/shared_parts.h"
#include "mesh/sheets.h"

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

struct Layers {
  /// The distances of the cuts from the graded end of a cell of width 1, falling.
  Nodes distances() const {
    Nodes sums;
    double sum = 0;
    for (int k = count; k >= 0; --k)
      sums.insert(sums.begin(), sum += std::pow(ratio, k));
    sums.erase(sums.begin());
    for (double &distance : sums)
      distance /= sum;
    return sums;
  }
  double thinnest() const { return count == 0 ? 1 : distances().back(); }

  int count = 0;
  double ratio = 1;
};

/// The faces that hold a part.
std::vector<int> faces_at(int dim, int part) {
  std::vector<int> faces;
  for (int face = 0; face < 2 * dim; ++face)
    if (lies_in(part, face_part(dim, face)))
      faces.push_back(face);
  return faces;
}

/// Between the two faces of a cell at an edge, which in 2D is a vertex.
double angle_at(const CoarseMesh &mesh, const PartOfCell &edge) {
  Position middle = Position::Zero();
  for (int axis = 0; axis < mesh.dim(); ++axis)
    middle[axis] = part_digit(edge.part, axis) / 2.0;
  const MappedPoints point(mesh.shape(edge.cell, 6), point_grid(middle));
  const std::vector<int> faces = faces_at(mesh.dim(), edge.part);
  const Position one = point.area_vectors(faces[0]).row(0).normalized();
  const Position other = point.area_vectors(faces[1]).row(0).normalized();
  return std::acos(std::clamp(-one.dot(other), -1.0, 1.0));
}

/// A solution is as a rule singular at a re-entrant edge, and where a boundary ends without a
/// corner.
bool is_singular(const CoarseMesh &mesh, const std::set<int> &ids,
                 const std::vector<PartOfCell> &holders) {
  std::size_t n_named = 0;
  for (const PartOfCell &edge : holders)
    for (const int face : faces_at(mesh.dim(), edge.part))
      n_named += ids.count(mesh.boundary_id(edge.cell, face));
  if (n_named == 0)
    return false;
  double angle = 0;
  for (const PartOfCell &edge : holders)
    angle += angle_at(mesh, edge);
  return angle > (n_named == 1 ? 0.75 : 1.25) * M_PI;
}

/// Each as its cell and its number there.
std::vector<std::pair<int, int>> graded_faces(const CoarseMesh &mesh, const std::set<int> &ids) {
  const int dim = mesh.dim();
  std::vector<std::pair<int, int>> faces;
  for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell)
    for (int face = 0; face < 2 * dim; ++face)
      if (ids.count(mesh.boundary_id(cell, face)) > 0)
        faces.emplace_back(cell, face);
  for_each_shared_part(dim, mesh.cells(), dim - 2, [&](const std::vector<PartOfCell> &holders) {
    if (is_singular(mesh, ids, holders))
      for (const PartOfCell &edge : holders)
        for (const int face : faces_at(dim, edge.part))
          faces.emplace_back(edge.cell, face);
  });
  return faces;
}

/// A sheet that is graded from both sides gives each a half.
Nodes places_of(const std::array<Layers, 2> &ends) {
  const bool has_both = ends[0].count > 0 && ends[1].count > 0;
  Nodes places(has_both ? 1 : 0, 0.5);
  for (const int side : {0, 1})
    for (const double distance : ends[side].distances())
      places.push_back(side + (1 - 2 * side) * distance / (has_both ? 2 : 1));
  return places;
}

} // namespace

void declare_grading(Declarations &declarations) {
  declarations.insert(
      declarations.end(),
      {{"Mesh/Grading/*/Boundaries", "", Pattern::text(),
        "The coarse cells along these boundaries are cut into layers that get thinner towards "
        "them, and towards their re-entrant edges."},
       {"Mesh/Grading/*/Layers", "4", Pattern::integer(0, 100), "The number of cuts."},
       {"Mesh/Grading/*/Ratio", "0.25", Pattern::real(0.001, 1),
        "Of each layer's thickness to that of the one before."}});
}

Cuts read_grading(const Parameters &parameters, const CoarseMesh &mesh) {
  const std::vector<std::string> names = parameters.subsections("Mesh/Grading");
  if (names.empty())
    return {};
  const Sheets sheets(mesh);
  std::map<int, std::array<Layers, 2>> ends;
  for (const std::string &name : names) {
    const Entry count = parameters["Mesh/Grading/" + name + "/Layers"];
    const Entry boundaries = parameters.beside(count, "Boundaries");
    if (boundaries.value.empty())
      boundaries.refuse("name the boundaries towards which the cells get thinner.");
    const Layers layers{count.integer(), parameters.beside(count, "Ratio").real()};
    if (const double last =
            std::ldexp(layers.thinnest(), -parameters["Mesh/Initial refinements"].integer());
        last < thinnest_slab)
      count.refuse("the thinnest cells would be " + formatted("%.1e", last) +
                   " of their coarse cell. The limit is " + formatted("%.0e", thinnest_slab) +
                   ", so take fewer layers or a larger Ratio.");
    const std::set<int> ids = mesh.boundaries.find_all(boundaries.value, boundaries);
    for (const auto &[cell, face] : graded_faces(mesh, ids)) {
      const auto [sheet, is_reversed] = sheets.across(cell, face / 2);
      if (Layers &end = ends[sheet][is_reversed ? 1 - face % 2 : face % 2];
          layers.thinnest() < end.thinnest())
        end = layers;
    }
  }
  std::map<int, Nodes> by_sheet;
  for (const auto &[sheet, both] : ends)
    if (const Nodes places = places_of(both); !places.empty())
      by_sheet[sheet] = places;
  return sheets.with_cuts({}, by_sheet);
}

} // namespace dpgstar
