#pragma once

#include "coarse/cell_shape.h"
#include "coarse/coarse_box.h"
#include "coarse/curved/found_border.h"
#include "coarse/straight_cell.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/expression.h>

#include <cstdint>

namespace dpgstar {

/// The vertices of a part of a cell, in ascending order.
std::vector<int> part_vertices(int dim, const CellVertices &cell, int part);

/// What a CoarseMesh is made from. The cells may come in any orientation.
struct MeshDescription {
  int dim = 0;
  std::vector<Position> vertices;
  std::vector<CellVertices> cells;
  /// The id of the boundary face with these vertices, in ascending order, of this cell.
  std::function<int(const std::vector<int> &, int cell)> boundary_id_of;
  /// The region of each cell, if there are regions.
  std::vector<int> region_ids = {};
  /// If cells are curved: how far a cell's map is from the straight one through its vertices, in
  /// the order that they end up in. Null for a straight cell.
  std::function<std::shared_ptr<const CellShape>(int cell, const CellVertices &)> bend_of = {};
  /// The vertices from here on come from splitting cells, and need not lie on a curved boundary.
  std::size_t n_given_vertices = SIZE_MAX;
  /// CoarseMesh::simplex_of each cell, if any is split.
  std::vector<int> simplices = {};
};

/// A mesh whose edges cannot be oriented consistently, which p4est needs.
class OrientationError : public DataError {
public:
  using DataError::DataError;
};

/// A curve or a surface, known as a deal.II Manifold is: by weighted means of points on it. The
/// weights have a row per mean.
using WeightedMeans = std::function<Positions(const Positions &points, const Matrix &weights)>;
/// By part, what a cell's edges and faces lie on. Null for a flat one.
using PartManifolds = std::array<const WeightedMeans *, 27>;

class GivenMesh;
struct CellLoci;
struct ImplicitSurface;
class Periodicity;

/// The degree of a curved cell's map. With two above the order, the geometry's error falls faster
/// than the goal's. geometry_doubt covers the cells that are not refined.
constexpr int shape_degree(int order) {
  return order + 2;
}

/// The unrefined mesh, which every rank holds whole. Its cells' maps define the domain: a finer
/// cell is the image of a box in a coarse cell's reference coordinates.
class CoarseMesh {
public:
  /// Throws a DataError if a cell is tangled or if cells overlap.
  CoarseMesh(MeshDescription description, NamedSets boundaries);

  struct Sphere {
    std::set<int> boundary_ids;
    Position centre;
  };
  /// Curves boundaries into the circle or sphere about the centre on which their vertices lie.
  /// Throws a DataError if they lie on none, or if a cell gets tangled.
  void add_spheres(const std::vector<Sphere> &spheres);
  /// Curves the edges and faces of each cell along their manifolds, which it samples and does not
  /// keep. Throws a DataError if a cell gets tangled.
  void follow_manifolds(const std::function<PartManifolds(int cell)> &manifolds_of);

  /// Curves boundaries, and faces between regions, onto these surfaces. Throws an InputError.
  void add_surfaces(const std::vector<ImplicitSurface> &surfaces);
  /// Curves the faces that are not overruled onto the shapes in `found`, and empties that. The two
  /// functions for a user's shapes call it themselves.
  void follow_found_shapes();
  void set_boundary_id(int cell, int face, int id) { details[cell].boundary_ids[face] = id; }

  int dim() const { return dimension; }
  const std::vector<Position> &vertices() const { return points; }
  const std::vector<CellVertices> &cells() const { return corners; }
  int region_id(int cell) const { return details[cell].region; }
  /// The first cell of the piece that this one is joined to through faces.
  int piece_of(int cell) const { return details[cell].piece; }
  /// Of a cell that comes from splitting a triangle or a tetrahedron: the first of that element's
  /// dim + 1 cells, which follow each other. Else -1.
  int simplex_of(int cell) const { return details[cell].simplex; }
  /// -1 for an interior face.
  int boundary_id(int cell, int face) const { return details[cell].boundary_ids[face]; }
  bool is_curved(int cell) const {
    return !details[cell].arcs.empty() || details[cell].bend || details[cell].loci;
  }
  /// The faces between two regions, as both their cells have them.
  const std::vector<std::array<CellFace, 2>> &interfaces() const { return between_regions; }
  /// How many of a cell's faces lie on the boundary.
  int n_outer_faces(int cell) const;
  /// A map that is no polynomial is interpolated in `degree`, and the default serves quadrature to
  /// about round-off.
  CellShape shape(int cell, int degree = full_degree) const {
    return shape(CoarseBox{cell}, degree);
  }
  /// At which a curved cell's polynomial is its map, up to round-off.
  static constexpr int full_degree = 14;
  CellShape shape(const CoarseBox &part, int degree) const;

  struct FacePoints {
    Positions positions;
    /// As MappedPoints::area_vectors, but a column each.
    Positions areas;
  };
  /// Of the map of that degree, at a grid on one face. It leaves out the rest of the cell.
  FacePoints face_points(int cell, int face, const Nodes &nodes, int degree) const;

  StraightCell straight_cell(int cell) const { return {dimension, points, corners[cell]}; }

  /// The corners of the bounding box.
  const Position &lower() const { return box[0]; }
  const Position &upper() const { return box[1]; }
  double shortest_side() const;

  /// How far a face may be from the true shape.
  struct Gap {
    double distance;
    /// What that may change of its area, as a share of it.
    double area_share;
  };
  /// For the faces whose shape the file leaves open.
  std::map<CellFace, Gap> gaps;
  FoundBorder found;
  /// Whether the shape that was found is not just that of the file's elements.
  bool is_reshaped = false;

  NamedSets boundaries;
  NamedSets regions;
  /// The sets of faces inside the domain. An id is that of a CellFace, and both sides have one.
  NamedSets inner_surfaces;
  /// The numbers by which the user knows an id. The triangulation has these.
  int boundary_number(int id) const { return boundary_numbers.empty() ? id : boundary_numbers[id]; }
  int region_number(int id) const { return region_numbers.empty() ? id : region_numbers[id]; }
  /// By id. Empty if the ids are the numbers.
  std::vector<int> boundary_numbers;
  std::vector<int> region_numbers;
  /// Null unless some boundaries are joined to others.
  std::shared_ptr<const Periodicity> periodicity;
  /// Of an axisymmetric problem: the id of the faces on the axis, or -1.
  int axis_id = -1;
  /// What the user should know of how the mesh was read.
  std::vector<std::string> notes;
  /// What may make the answer that of another problem.
  std::vector<std::string> warnings;

private:
  /// A face or an edge on a sphere.
  struct Arc {
    int part;
    Position centre;
    double radius;
  };
  struct Details {
    int region = 0;
    int piece = 0;
    int simplex = -1;
    std::array<int, 6> boundary_ids{};
    std::vector<Arc> arcs;
    /// How far a file's nodes or manifolds move the straight cell's points. Copies of the mesh
    /// share it.
    std::shared_ptr<const CellShape> bend;
    /// The found shapes that its edges and faces are then bent onto, whenever its map is asked for.
    std::shared_ptr<const CellLoci> loci;
  };

  CellShape straight_shape(int cell) const;
  CellShape polynomial_shape(int cell) const;
  /// No more than the cell's map needs.
  int degree_for(int cell, int wanted) const;
  /// The exact map, relative to the origin of `base`, which is the cell's polynomial_shape.
  Positions offsets_at(int cell, const CellShape &base, const Grid &grid) const;
  void orient_cells();
  void find_boundary(const MeshDescription &description);
  void curve(const Sphere &sphere);
  /// Checks the curved cells, and finds the bounding box.
  void check_and_enclose();

  int dimension;
  std::vector<Position> points;
  std::size_t n_given_vertices;
  std::vector<CellVertices> corners;
  std::vector<Details> details;
  std::vector<std::array<CellFace, 2>> between_regions;
  std::array<Position, 2> box;
};

/// Refuses a mesh that Mesh/Initial refinements would take beyond the limit.
void check_refined_size(const Parameters &parameters, double n_coarse_cells);

/// The mesh of a user's triangulation, with its ids and manifolds. Throws a DataError.
CoarseMesh to_coarse_mesh(const GivenMesh &given);

} // namespace dpgstar
