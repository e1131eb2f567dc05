#include "conversion/mesh_conversion.h"

#include "base/text.h"
#include "coarse/cell_parts.h"
#include "coarse/edge_orientation.h"
#include "conversion/element_repair.h"
#include "conversion/set_membership.h"

#include <Eigen/LU>

#include <algorithm>
#include <bitset>

namespace dpgstar {
namespace {

using Element = ElementMesh::Element;
/// Each vertex of a cell is the centre of some corners of its element.
using CellPattern = std::array<Corners, 8>;

CellPattern whole_pattern(const ElementType &type) {
  CellPattern pattern{};
  for (int v = 0; v < type.n_corners; ++v)
    pattern[v] = 1U << (v ^ ((v >> 1) & 1));
  return pattern;
}

/// A corner lies on dim sides. Its cell's vertices are the centres of what any of those have in
/// common.
CellPattern corner_pattern(const ElementType &type, int corner) {
  CellPattern pattern{};
  pattern.fill((1U << type.n_corners) - 1);
  int axis = 0;
  for (const Corners side : type.sides)
    if (((side >> corner) & 1U) != 0) {
      for (int v = 0; v < 8; ++v)
        pattern[v] &= ((v >> axis) & 1) == 0 ? side : ~0U;
      ++axis;
    }
  return pattern;
}

/// Makes the cells of one file, split or not.
class Conversion {
public:
  Conversion(const ElementMesh &mesh, const std::vector<const Element *> &elements, int dim,
             bool splits)
      : mesh(mesh), dim(dim), vertex_of_node(mesh.nodes.size(), -1) {
    for (const Element *element : elements)
      for (int corner = 0; corner < element->type->n_corners; ++corner)
        if (int &vertex = vertex_of_node[mesh.node_of(*element, corner)]; vertex < 0)
          vertex = add_vertex(mesh.position_of(*element, corner));
    n_given_vertices = vertices.size();
    for (const Element *element : elements) {
      std::array<int, 256> known; // By corners.
      known.fill(-1);
      const bool is_curved = is_bent(*element);
      for (int piece = 0; piece < (splits ? element->type->n_corners : 1); ++piece) {
        Source &source = sources.emplace_back(Source{element, splits ? piece : -1, is_curved, {}});
        const CellPattern pattern = pattern_of(source);
        for (int v = 0; v < 1 << dim; ++v) {
          int &vertex = known[pattern[v]];
          vertex = vertex < 0 ? vertex_at(*element, pattern[v]) : vertex;
          source.cell[v] = vertex;
        }
      }
    }
  }

  CoarseMesh finish() {
    SetMembership regions(mesh, false);
    SetMembership boundaries(mesh, true);
    MeshDescription description{dim, vertices, {}, [&](const std::vector<int> &face, int cell) {
                                  return boundaries.id_of(*sources[cell].element,
                                                          corners_of(sources[cell], face));
                                }};
    description.bend_of = [&](int cell, const CellVertices &turned) {
      return bend_of(sources[cell], turned);
    };
    description.n_given_vertices = n_given_vertices;
    for (const Source &source : sources) {
      description.simplices.push_back(source.element->type->n_corners == dim + 1
                                          ? static_cast<int>(description.cells.size()) -
                                                source.corner
                                          : -1);
      description.cells.push_back(source.cell);
      description.region_ids.push_back(source.corner > 0 ? description.region_ids.back()
                                                         : regions.id_of(*source.element));
    }
    if (mesh.grid_in_order && sources[0].corner < 0)
      turn_as_grid_in(*mesh.grid_in_order, description.cells);
    CoarseMesh coarse(std::move(description), {});
    coarse.boundaries = boundaries.named_sets();
    coarse.regions = regions.named_sets();
    coarse.inner_surfaces = inner_surfaces(coarse, boundaries);
    coarse.boundary_numbers = boundaries.numbers();
    coarse.region_numbers = regions.numbers();
    return coarse;
  }

  /// The elements' sides on the border, and for each of the cells' faces there the index of its
  /// side.
  std::vector<BorderSide> border(const CoarseMesh &coarse,
                                 std::map<CellFace, FoundBorder::Face> &faces) const {
    std::vector<BorderSide> sides;
    Numbering<std::array<int, 2>> known;
    Numbering<std::array<int, 2>> region_pairs;
    const auto add = [&](CellFace id, CellFace other_side) {
      const Source &source = sources[id.cell];
      BorderSide side{
          static_cast<int>(source.element - mesh.elements.data()),
          corners_of(source, part_vertices(dim, coarse.cells()[id.cell], face_part(dim, id.face))),
          -1, coarse.boundary_id(id.cell, id.face), false};
      if (other_side.exists()) {
        const int own = coarse.region_id(id.cell);
        const int other = coarse.region_id(other_side.cell);
        side.interface = region_pairs.add({std::min(own, other), std::max(own, other)}).first;
        side.points_inwards = own > other;
      }
      const auto [number, is_new] = known.add({side.element, static_cast<int>(side.corners)});
      if (is_new)
        sides.push_back(side);
      faces.emplace_hint(faces.end(), id, FoundBorder::Face{number, other_side});
    };
    for (int cell = 0; cell < static_cast<int>(sources.size()); ++cell)
      for (int face = 0; face < 2 * dim; ++face)
        if (coarse.boundary_id(cell, face) >= 0)
          add({cell, face}, {});
    for (const auto &[id, other_side] : coarse.interfaces())
      add(id, other_side);
    return sides;
  }

private:
  struct Source {
    const Element *element;
    /// The corner that the cell lies at, or -1 if it is the whole element.
    int corner;
    bool is_curved;
    /// In the order of its pattern.
    CellVertices cell;
  };

  static CellPattern pattern_of(const Source &source) {
    return source.corner < 0 ? whole_pattern(*source.element->type)
                             : corner_pattern(*source.element->type, source.corner);
  }

  static Corners corners_at(const Source &source, int vertex) {
    return pattern_of(
        source)[std::find(source.cell.begin(), source.cell.end(), vertex) - source.cell.begin()];
  }

  static Corners corners_of(const Source &source, const std::vector<int> &face) {
    Corners corners = 0;
    for (const int vertex : face)
      corners |= corners_at(source, vertex);
    return corners;
  }

  NamedSets inner_surfaces(const CoarseMesh &coarse, const SetMembership &membership) const {
    // Only a face whose vertices all lie on listed faces is worth looking up.
    std::vector<bool> is_listed(mesh.nodes.size());
    for (const Element &element : mesh.elements)
      for (int n = 0; n < element.type->n_corners && element.type->dim == dim - 1; ++n)
        is_listed[mesh.node_of(element, n)] = true;
    std::map<int, std::set<int>> faces_of;
    for (int c = 0; c < static_cast<int>(sources.size()); ++c) {
      const Element &element = *sources[c].element;
      Corners listed = 0;
      for (int n = 0; n < element.type->n_corners; ++n)
        listed |= is_listed[mesh.node_of(element, n)] ? 1U << n : 0;
      for (int face = 0; face < 2 * dim && listed != 0; ++face)
        if (const Corners corners =
                corners_of(sources[c], part_vertices(dim, coarse.cells()[c], face_part(dim, face)));
            coarse.boundary_id(c, face) < 0 && (corners & ~listed) == 0)
          for (const int s : membership.listing(element, corners))
            faces_of[s].insert(CellFace{c, face}.id());
    }
    std::vector<NamedSets::Set> sets;
    for (auto &[s, faces] : faces_of) {
      const ElementMesh::Set &set = mesh.sets[s];
      sets.push_back({set.name.empty() ? std::to_string(set.number) : set.name, set.number,
                      std::move(faces), set.is_listed});
    }
    return {"inner surface", std::move(sets)};
  }

  int add_vertex(const Position &position) {
    vertices.push_back(position);
    return static_cast<int>(vertices.size()) - 1;
  }

  /// Relative to the element's first node.
  Position mean_of_nodes(const Element &element, const DenseVector &weights) const {
    Position offset = Position::Zero();
    for (int n = 1; n < weights.size(); ++n)
      offset += weights[n] * (mesh.position_of(element, n) - mesh.position_of(element, 0));
    return offset;
  }

  int vertex_at(const Element &element, Corners corners) {
    const std::size_t count = std::bitset<8>(corners).count();
    if (count == 1)
      return vertex_of_node[mesh.key_of<4>(element, corners)[0]];
    if (static_cast<int>(count) < element.type->n_corners) {
      const auto [number, is_new] = shared.add(mesh.key_of<4>(element, corners));
      if (!is_new)
        return vertex_of_shared[number];
      vertex_of_shared.push_back(static_cast<int>(vertices.size()));
    }
    DenseVector &weights = weights_of_centres[{element.type, corners}];
    if (weights.size() == 0)
      weights = element.type->weights_at(element.type->centre_of(corners));
    return add_vertex(mesh.position_of(element, 0) + mean_of_nodes(element, weights));
  }

  bool is_bent(const Element &element) {
    const ElementType &type = *element.type;
    if (type.order == 1)
      return false;
    std::vector<DenseVector> &weights = weights_of_nodes[&type];
    while (weights.size() < type.nodes.size())
      weights.push_back(type.corner_weights_at(type.nodes[weights.size()]));
    const double noise =
        1e-11 * (mesh.position_of(element, 1) - mesh.position_of(element, 0)).norm();
    for (int n = type.n_corners; n < type.n_nodes(); ++n)
      if ((mesh.position_of(element, n) - mesh.position_of(element, 0) -
           mean_of_nodes(element, weights[n]))
              .norm() > noise)
        return true;
    return false;
  }

  /// The element's map of order p, on a multilinear piece of its reference element, has the degree
  /// p along each axis. So the cell has exactly the file's shape.
  std::shared_ptr<const CellShape> bend_of(const Source &source, const CellVertices &turned) {
    if (!source.is_curved)
      return nullptr;
    const ElementType &type = *source.element->type;
    CellPattern pattern{};
    for (int v = 0; v < 1 << dim; ++v)
      pattern[v] = corners_at(source, turned[v]);
    const Grid grid = cell_grid(dim, lobatto_points(type.order));
    const auto at_nodes = [&](const Positions &corners) -> Positions {
      return CellShape::through(dim, 1, corners).offsets_at(grid).colwise() + corners.col(0);
    };
    Matrix &weights = weights_of_bends[{&type, pattern}];
    if (weights.size() == 0) {
      Positions corners(3, 1 << dim);
      Matrix at_corners(type.n_nodes(), corners.cols());
      for (int v = 0; v < corners.cols(); ++v) {
        corners.col(v) = type.centre_of(pattern[v]);
        at_corners.col(v) = type.weights_at(corners.col(v));
      }
      const Positions references = at_nodes(corners);
      weights =
          -product(at_corners, tensor_power(lagrange_values({0, 1}, grid[0]), dim).transpose());
      for (Index n = 0; n < references.cols(); ++n)
        weights.col(n) += type.weights_at(references.col(n));
    }
    Positions nodes(3, type.n_nodes());
    for (int n = 0; n < type.n_nodes(); ++n)
      nodes.col(n) = mesh.position_of(*source.element, n) - mesh.position_of(*source.element, 0);
    Positions bend = product(nodes, weights);
    const double noise =
        1e-9 * (vertices[source.cell[0]] - vertices[source.cell[(1 << dim) - 1]]).norm();
    for (Index n = 0; n < bend.cols(); ++n)
      if (bend.col(n).norm() <= noise)
        bend.col(n).setZero();
    return bend.isZero(0) ? nullptr
                          : std::make_shared<const CellShape>(
                                CellShape{dim, type.order, Position::Zero(), bend});
  }

  void turn_as_grid_in(const ElementMesh::GridInOrder &order,
                       std::vector<CellVertices> &cells) const {
    for (CellVertices &cell : cells) {
      const CellVertices across = cell;
      for (int n = 0; n < 1 << dim; ++n)
        cell[dim == 2 ? order.quadrilateral[n] : order.hexahedron[n]] = across[n ^ ((n >> 1) & 1)];
      if (StraightCell(dim, vertices, cell).jacobian_at(Position::Constant(0.5)).determinant() >= 0)
        continue;
      if (dim == 2 && order.mirrors_quadrilaterals)
        std::swap(cell[1], cell[2]);
      for (int v = 0; v < 8 && dim == 3; ++v)
        if ((v & 2) == 0)
          std::swap(cell[v], cell[v | 2]);
    }
    orient_edges(dim, cells);
  }

  const ElementMesh &mesh;
  int dim;
  std::vector<Position> vertices;
  std::size_t n_given_vertices;
  /// By cell.
  std::vector<Source> sources;
  std::vector<int> vertex_of_node;
  /// The edges and faces that have a vertex at their centre.
  Numbering<NodeKey<4>> shared;
  std::vector<int> vertex_of_shared;
  std::map<std::pair<const ElementType *, Corners>, DenseVector> weights_of_centres;
  std::map<const ElementType *, std::vector<DenseVector>> weights_of_nodes;
  std::map<std::pair<const ElementType *, CellPattern>, Matrix> weights_of_bends;
};

/// Each once: Gmsh's format 2 repeats an element for each of its groups.
std::vector<const Element *> cells_of(const ElementMesh &mesh, int dim) {
  std::vector<const Element *> cells;
  Numbering<NodeKey<8>> seen;
  for (const Element &element : mesh.elements)
    if (element.type->dim == dim && seen.add(mesh.key_of<8>(element)).second)
      cells.push_back(&element);
  return cells;
}

} // namespace

void prepare_elements(ElementMesh &mesh, int dim) {
  if (const int highest = mesh.dim(); highest != dim)
    throw DataError("Dimension is " + std::to_string(dim) + ", but the mesh has the dimension " +
                    std::to_string(highest) + "." +
                    (highest < dim ? " If there are physical groups, Gmsh saves only their "
                                     "elements, so the domain needs one too."
                                   : ""));
  reduce_collapsed(mesh);
  settle_middle_nodes(mesh);
  if (dim == 2)
    flatten(mesh);
}

CoarseMesh convert(const ElementMesh &mesh, int dim, std::vector<BorderSide> *sides) {
  const std::vector<const Element *> cells = cells_of(mesh, dim);
  const auto made = [&](bool splits) {
    Conversion conversion(mesh, cells, dim, splits);
    CoarseMesh coarse = conversion.finish();
    coarse.notes.insert(coarse.notes.begin(), mesh.notes.begin(), mesh.notes.end());
    if (sides != nullptr)
      *sides = conversion.border(coarse, coarse.found.faces);
    return coarse;
  };
  std::string reason = dim == 2 ? "the mesh has triangles" : "the mesh has tetrahedra or prisms";
  if (std::all_of(cells.begin(), cells.end(),
                  [](const Element *cell) { return cell->type->is_box(); }))
    try {
      return made(false);
    } catch (const OrientationError &) {
      reason = "the edges of the mesh cannot be oriented consistently";
    }
  CoarseMesh coarse = made(true);
  coarse.notes.insert(coarse.notes.begin() + static_cast<Index>(mesh.notes.size()),
                      reason + ", so its " + grouped(static_cast<double>(cells.size())) +
                          " cells are split into " +
                          grouped(static_cast<double>(coarse.cells().size())) +
                          (dim == 2 ? " quadrilaterals." : " hexahedra."));
  return coarse;
}

CoarseMesh to_coarse_mesh(ElementMesh mesh, int dim) {
  prepare_elements(mesh, dim);
  return convert(mesh, dim);
}

} // namespace dpgstar
