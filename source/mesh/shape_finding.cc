#include "mesh/shape_finding.h"

#include "mesh/mesh_conversion.h"
#include "shapes/flat_pieces.h"
#include "shapes/free_forms.h"
#include "shapes/recognition.h"

#include <Eigen/Geometry>

#include <algorithm>

namespace dpgstar {
namespace {

using Kind = FacetShape::Kind;

struct Findings {
  Findings(const ElementMesh &mesh, const std::vector<BorderSide> &sides, double rounding)
      : border(mesh, sides, rounding) {
    const std::vector<bool> is_flat = surely_flat(border);
    const NodeNumbers numbers(border, is_flat);
    shapes = recognize_shapes(border, is_flat, numbers);
    bends = smooth_free_forms(border, numbers, shapes);
  }

  bool has(Kind kind) const {
    return std::any_of(shapes.facets.begin(), shapes.facets.end(),
                       [&](const FacetShape &facet) { return facet.kind == kind; });
  }
  bool has_curves() const { return has(Kind::primitive) || has(Kind::free_form); }

  Border border;
  FoundShapes shapes;
  EdgeBends bends;
};

/// `coarse` has the cells of `mesh`.
CoarseMesh with_findings(CoarseMesh coarse, const ElementMesh &mesh, Findings found) {
  if (!found.bends.empty())
    try {
      ElementMesh bent = mesh;
      bend_elements(bent, found.bends);
      std::vector<BorderSide> same;
      coarse = convert(bent, coarse.dim(), &same);
    } catch (const DataError &) { // The pieces of a sound element may still be tangled.
      found.bends.clear();
    }
  widen_gaps(found.border, found.bends, found.shapes);
  if (!found.has_curves())
    coarse.found.faces.clear();
  coarse.found.shapes = std::make_shared<const FoundShapes>(std::move(found.shapes));
  return coarse;
}

using Check = std::function<void(const CoarseMesh &)>;

CoarseMesh from_given_elements(const ElementMesh &mesh, int dim, double rounding,
                               const Check &check) {
  std::vector<BorderSide> sides;
  CoarseMesh coarse = convert(mesh, dim, &sides);
  check(coarse);
  return with_findings(std::move(coarse), mesh, Findings(mesh, sides, rounding));
}

/// Whether an edge inside the domain is curved, as in a boundary layer or at a crack's tip.
bool has_curved_inner_edges(const Border &border) {
  const ElementMesh &mesh = border.mesh;
  std::vector<bool> is_on_border(mesh.nodes.size());
  for (const Facet &facet : border.facets)
    for (const int node : facet.nodes)
      is_on_border[node] = true;
  for (const ElementMesh::Element &cell : mesh.elements)
    for (int n = cell.type->n_corners; n < cell.type->n_nodes(); ++n)
      if (const NodeKey<4> ends = mesh.key_of<4>(cell, cell.type->carriers[n]);
          ends[2] < 0 && ends[1] >= 0 && !is_on_border[mesh.node_of(cell, n)]) {
        const Eigen::ParametrizedLine<double, 3> chord =
            Eigen::ParametrizedLine<double, 3>::Through(mesh.nodes[ends[0]], mesh.nodes[ends[1]]);
        if (chord.distance(mesh.position_of(cell, n)) > border.tolerance)
          return true;
      }
  return false;
}

/// A mesh of curved elements, by their corners alone.
class Straightened {
public:
  Straightened(const ElementMesh &mesh, int dim, double rounding)
      : straight(without_middle_nodes(mesh)), coarse(convert(straight, dim, &sides)),
        found(mesh, sides, rounding), rounding(rounding) {}

  bool has_curves() const { return found.has_curves(); }
  /// Whether the middle nodes say no more than what was found. The repair of cells can then do
  /// more.
  bool loses_nothing() const {
    return found.has(Kind::primitive) && !found.has(Kind::free_form) && !found.has(Kind::unknown) &&
           !has_curved_inner_edges(found.border);
  }

  CoarseMesh finish(const Check &check) {
    check(coarse);
    if (!found.has(Kind::free_form))
      return with_findings(std::move(coarse), straight, std::move(found));
    Findings by_corners(straight, sides, rounding);
    for (std::size_t f = 0; f < sides.size(); ++f) {
      const Facet &facet = found.border.facets[f];
      FacetShape &shape = by_corners.shapes.facets[f];
      if (shape.kind == Kind::primitive || facet.is_plane)
        continue;
      shape.kind = Kind::free_form;
      for (const int node : facet.nodes)
        shape.gap =
            std::max(shape.gap, std::abs(shape.normal.dot(found.border.at(node) - facet.centre)));
    }
    return with_findings(std::move(coarse), straight, std::move(by_corners));
  }

private:
  static ElementMesh without_middle_nodes(ElementMesh mesh) {
    for (ElementMesh::Element &element : mesh.elements)
      element.type = ElementType::of(element.type->dim, element.type->n_corners);
    return mesh;
  }

  ElementMesh straight;
  std::vector<BorderSide> sides;
  CoarseMesh coarse;
  Findings found;
  double rounding;
};

} // namespace

CoarseMesh to_coarse_mesh_with_shapes(ElementMesh mesh, int dim, double rounding,
                                      const Check &check) {
  prepare_elements(mesh, dim);
  std::optional<Straightened> straightened;
  try {
    if (std::any_of(mesh.elements.begin(), mesh.elements.end(),
                    [](const ElementMesh::Element &element) { return element.type->order > 1; }))
      straightened.emplace(mesh, dim, rounding);
  } catch (const DataError &) { // A thin cell may be sound only with its curved sides.
  }
  if (straightened && straightened->loses_nothing())
    return straightened->finish(check);
  try {
    return from_given_elements(mesh, dim, rounding, check);
  } catch (const DataError &) { // A mesher's curved elements are often tangled.
    if (!straightened || !straightened->has_curves())
      throw;
  }
  CoarseMesh coarse = straightened->finish(check);
  coarse.notes.emplace_back(
      "some curved elements are tangled, so all are bent anew from their corners.");
  return coarse;
}

} // namespace dpgstar
