#include "conversion/touching_pieces.h"

#include "base/disjoint_sets.h"
#include "base/numbering.h"
#include "base/text.h"

#include <Eigen/LU>
#include <unsupported/Eigen/BVH>

namespace dpgstar {
namespace {

using Box = Eigen::AlignedBox3d;

double reach_of(double mesh_size, double cell_size) {
  return std::min(1e-6 * mesh_size, 1e-3 * cell_size);
}

class BoxTree {
public:
  BoxTree(const std::vector<int> &items, const std::vector<Box> &boxes)
      : tree(items.begin(), items.end(), boxes.begin(), boxes.end()) {}

  /// Calls visit(item) for the items whose box may meet another, until it returns true.
  bool any_at(const Box &place, const std::function<bool(int)> &visit) const {
    Search search{place, visit};
    Eigen::BVIntersect(tree, search);
    return search.is_found;
  }

private:
  struct Search {
    bool intersectVolume(const Box &box) const { return box.intersects(place); }
    bool intersectObject(int item) { return is_found = visit(item); }

    const Box &place;
    const std::function<bool(int)> &visit;
    bool is_found = false;
  };

  Eigen::KdBVH<double, 3, int> tree;
};

/// The point that is this far outside a face: at its middle for the spot 0, else near a corner.
Position probe_of(const CoarseMesh &mesh, int cell, int face, int spot, double distance) {
  const StraightCell straight = mesh.straight_cell(cell);
  Position centre = straight.centre_of_face(face);
  for (int a = 0; a + 1 < mesh.dim() && spot > 0; ++a)
    centre[(face / 2 + 1 + a) % mesh.dim()] = (((spot - 1) >> a) & 1) == 0 ? 0.01 : 0.99;
  if (!mesh.is_curved(cell))
    return straight.origin + straight.offset_at(centre) +
           distance * straight.area_vector(face, centre).normalized();
  const CellShape shape = mesh.shape(cell);
  const MappedPoints middle(shape, point_grid(centre));
  return shape.origin + middle.offsets.col(0) +
         distance * middle.area_vectors(face).row(0).normalized().transpose();
}

/// The least distance between two opposite faces.
double thickness_of(const StraightCell &cell) {
  const Eigen::Matrix3d inverse = cell.jacobian_at(Position::Constant(0.5)).inverse();
  return 1 /
         std::max({inverse.row(0).norm(), inverse.row(1).norm(), inverse.row(cell.dim - 1).norm()});
}

Box box_of(const CellShape &shape) {
  const double margin = shape.degree > 1 ? 0.1 * shape.extent() : 0;
  return {(shape.origin + shape.nodes.rowwise().minCoeff()).array() - margin,
          (shape.origin + shape.nodes.rowwise().maxCoeff()).array() + margin};
}

bool contains(const CoarseMesh &mesh, int cell, const Position &point) {
  return mesh.is_curved(cell) ? mesh.shape(cell).locate(point, 1e-12).has_value()
                              : mesh.straight_cell(cell).contains(point);
}

} // namespace

bool has_pieces(const CoarseMesh &mesh) {
  for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell)
    if (mesh.piece_of(cell) > 0)
      return true;
  return false;
}

// Of two pieces that overlap, one has a part of its boundary inside the other.
void refuse_overlap(const CoarseMesh &mesh, double depth) {
  const auto n_cells = static_cast<int>(mesh.cells().size());
  Nodes along{depth, 0.5, 1 - depth};
  along.erase(std::unique(along.begin(), along.end()), along.end());
  std::vector<std::pair<int, Positions>> probes;
  std::vector<Box> boxes;
  for (int cell = 0; cell < n_cells; ++cell) {
    if (mesh.n_outer_faces(cell) == 0)
      continue;
    const CellShape shape = mesh.shape(cell, 6);
    for (int face = 0; face < 2 * mesh.dim(); ++face)
      if (mesh.boundary_id(cell, face) >= 0) {
        Grid places = cell_grid(mesh.dim(), along);
        places[face / 2] = {face % 2 == 0 ? depth : 1 - depth};
        const Positions &points =
            probes.emplace_back(cell, shape.offsets_at(places).colwise() + shape.origin).second;
        boxes.emplace_back(points.rowwise().minCoeff(), points.rowwise().maxCoeff());
      }
  }
  std::vector<int> items(probes.size());
  std::iota(items.begin(), items.end(), 0);
  const BoxTree tree(items, boxes);
  for (int cell = 0; cell < n_cells; ++cell) {
    const CellShape shape = mesh.shape(cell, 6);
    const Box box = box_of(shape);
    tree.any_at(box, [&](int item) {
      const auto &[owner, points] = probes[item];
      for (const Position point : points.colwise())
        if (owner != cell && box.contains(point) && shape.locate(point, 1e-12))
          throw DataError("the mesh has pieces that overlap, as at " +
                          point_text(point, mesh.dim(), shape.extent() / 10) +
                          ". Mesh them together, as after Gmsh's BooleanFragments.");
      return false;
    });
  }
}

std::string find_contact(const CoarseMesh &mesh) {
  const double size = (mesh.upper() - mesh.lower()).norm();
  std::vector<int> cells;
  std::vector<Box> boxes;
  const bool is_in_pieces = has_pieces(mesh);
  for (int cell = 0; cell < static_cast<int>(mesh.cells().size()); ++cell) {
    if (mesh.n_outer_faces(cell) > 0) {
      cells.push_back(cell);
      boxes.push_back(box_of(mesh.shape(cell)));
    }
  }
  const BoxTree tree(cells, boxes);

  for (const int cell : cells) {
    const double thickness = thickness_of(mesh.straight_cell(cell));
    for (int face = 0; face < 2 * mesh.dim(); ++face)
      // Inside the face, a second cell shows a piece that lies on top of another.
      for (int probe = is_in_pieces ? -1 : 0;
           probe <= 1 << (mesh.dim() - 1) && mesh.boundary_id(cell, face) >= 0; ++probe) {
        const int spot = std::max(probe, 0);
        const Position point =
            probe_of(mesh, cell, face, spot, (probe < 0 ? -1 : 1) * reach_of(size, thickness));
        const auto holds = [&](int other) {
          return other != cell && (probe >= 0 || mesh.piece_of(other) != mesh.piece_of(cell)) &&
                 contains(mesh, other, point);
        };
        if (tree.any_at(Box(point), holds)) {
          const Position place = probe_of(mesh, cell, face, spot, 0);
          return point_text((place.array().abs() < 1e-9 * thickness).select(0, place), mesh.dim(),
                            thickness / 10);
        }
      }
  }
  return "";
}

int merge_touching_faces(ElementMesh &mesh) {
  const int dim = mesh.dim();
  const auto for_each_side = [&](const auto &visit) {
    for (const ElementMesh::Element &cell : mesh.elements)
      for (const Corners side : cell.type->sides)
        if (cell.type->dim == dim)
          visit(mesh.key_of<4>(cell, side));
  };
  Numbering<NodeKey<4>> sides;
  std::vector<bool> is_shared;
  std::vector<double> spacing(mesh.nodes.size(), HUGE_VAL);
  Box whole;
  for_each_side([&](const NodeKey<4> &side) {
    const auto [number, is_new] = sides.add(side);
    is_shared.resize(sides.size());
    is_shared[number] = !is_new;
    for (const int node : side)
      for (const int other : side)
        if (node != other && std::min(node, other) >= 0) {
          spacing[node] = std::min(spacing[node], (mesh.nodes[node] - mesh.nodes[other]).norm());
          whole.extend(mesh.nodes[node]);
        }
  });

  Numbering<int> outer;
  for (int side = 0; side < sides.size(); ++side)
    for (const int node : sides.keys()[side])
      if (!is_shared[side] && node >= 0)
        outer.add(node);
  const auto reach = [&](int node) { return reach_of(whole.diagonal().norm(), spacing[node]); };
  std::vector<Box> boxes;
  for (const int node : outer.keys())
    boxes.emplace_back(mesh.nodes[node].array() - reach(node),
                       mesh.nodes[node].array() + reach(node));
  const BoxTree tree(outer.keys(), boxes);
  DisjointSets places(mesh.nodes.size());
  for (const int node : outer.keys())
    tree.any_at(Box(mesh.nodes[node]), [&](int other) {
      if ((mesh.nodes[node] - mesh.nodes[other]).norm() <= std::min(reach(node), reach(other)))
        places.join(node, other);
      return false;
    });

  // Only faces join, so pieces that touch at a point or along an edge stay apart.
  DisjointSets merged(mesh.nodes.size());
  Numbering<NodeKey<4>> placed_sides;
  std::vector<NodeKey<4>> first_sides;
  const auto place_of = [&](int node) { return node < 0 ? -1 : places.first_of(node).first; };
  for (int s = 0; s < sides.size(); ++s) {
    if (is_shared[s])
      continue;
    NodeKey<4> side = sides.keys()[s];
    std::sort(side.begin(), side.end(), [&](int a, int b) { return place_of(a) > place_of(b); });
    const auto [number, is_new] = placed_sides.add(
        {place_of(side[0]), place_of(side[1]), place_of(side[2]), place_of(side[3])});
    if (is_new)
      first_sides.push_back(side);
    for (std::size_t i = 0; i < side.size() && side[i] >= 0; ++i)
      merged.join(side[i], first_sides[number][i]);
  }

  for (int &node : mesh.connectivity)
    node = merged.first_of(node).first;
  for (ElementMesh::Set &set : mesh.sets)
    for (int &node : set.nodes)
      node = merged.first_of(node).first;
  return static_cast<int>(std::count_if(outer.keys().begin(), outer.keys().end(), [&](int node) {
    return merged.first_of(node).first != node;
  }));
}

} // namespace dpgstar
