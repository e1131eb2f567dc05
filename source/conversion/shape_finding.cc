#include "conversion/shape_finding.h"

#include "conversion/mesh_conversion.h"
#include "shapes/flat_pieces.h"
#include "shapes/free_forms.h"
#include "shapes/recognition.h"
#include "shapes/single_chords.h"

#include <Eigen/Geometry>

#include <algorithm>

namespace dpgstar {
namespace {

using Kind = FacetShape::Kind;

/// The shape behind one mesh, which must outlive it.
class Findings {
public:
  Findings(const ElementMesh &mesh, const std::vector<BorderSide> &sides, double rounding)
      : border(mesh, sides, rounding), is_flat(surely_flat(border)), numbers(border, is_flat),
        shapes(recognize_shapes(border, is_flat, numbers)), free_forms(border, numbers, shapes) {}
  Findings(const Findings &) = delete;
  Findings &operator=(const Findings &) = delete;

  bool has(Kind kind) const {
    return std::any_of(shapes.facets.begin(), shapes.facets.end(),
                       [&](const FacetShape &facet) { return facet.kind == kind; });
  }
  bool has_curves() const { return has(Kind::primitive) || has(Kind::free_form); }

  /// Bends the edges of the free forms, and gives the result the shapes. `coarse` has the cells of
  /// `used`, which is that mesh, or its corners alone.
  CoarseMesh applied_to(CoarseMesh coarse, const ElementMesh &used) {
    std::optional<ElementMesh> bent;
    if (const EdgeBends bends = free_forms.bends(); !bends.empty())
      try {
        bent = with_bends(used, bends);
        std::vector<BorderSide> same;
        coarse = convert(*bent, coarse.dim(), &same);
      } catch (const DataError &) { // The pieces of a sound element may still be tangled.
        bent.reset();
      }
    free_forms.measure_gaps(bent ? *bent : used);
    doubt_single_chords(border, shapes);
    if (!has_curves() && std::all_of(shapes.facets.begin(), shapes.facets.end(),
                                     [](const FacetShape &facet) { return facet.gap == 0; }))
      coarse.found.faces.clear();
    coarse.found.shapes = std::make_shared<const FoundShapes>(shapes);
    return coarse;
  }

  const Border border;

private:
  std::vector<bool> is_flat;
  NodeNumbers numbers;
  FoundShapes shapes;
  FreeForms free_forms;
};

using Check = std::function<void(const CoarseMesh &)>;

CoarseMesh from_given_elements(const ElementMesh &mesh, int dim, double rounding,
                               const Check &check) {
  std::vector<BorderSide> sides;
  CoarseMesh coarse = convert(mesh, dim, &sides);
  check(coarse);
  return Findings(mesh, sides, rounding).applied_to(std::move(coarse), mesh);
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
        found(mesh, sides, rounding) {}

  bool has_curves() const { return found.has_curves(); }
  /// Whether the middle nodes say no more than what was found. The repair of cells can then do
  /// more.
  bool loses_nothing() const {
    return found.has(Kind::primitive) && !found.has(Kind::free_form) && !found.has(Kind::unknown) &&
           !has_curved_inner_edges(found.border);
  }

  CoarseMesh finish(const Check &check) {
    check(coarse);
    return found.applied_to(std::move(coarse), straight);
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
};

} // namespace

CoarseMesh to_coarse_mesh_with_shapes(ElementMesh mesh, int dim, double rounding,
                                      bool has_given_shapes, const Check &check) {
  prepare_elements(mesh, dim);
  std::optional<Straightened> straightened;
  try {
    if (std::any_of(mesh.elements.begin(), mesh.elements.end(),
                    [](const ElementMesh::Element &element) { return element.type->order > 1; }))
      straightened.emplace(mesh, dim, rounding);
  } catch (const DataError &) { // A thin cell may be sound only with its curved sides.
  }
  if (straightened && !has_given_shapes && straightened->loses_nothing())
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
