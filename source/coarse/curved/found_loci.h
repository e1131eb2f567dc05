#pragma once

#include "base/numbering.h"
#include "coarse/coarse_mesh.h"
#include "coarse/curved/bending.h"

#include <deque>

namespace dpgstar {

class FoundLoci;

/// The loci of one cell.
struct CellLoci {
  PartLoci parts{};
  /// Of the facets that they lie on, the largest.
  double bulge = 0;
  /// A polynomial of this degree follows them to round-off.
  int degree = 1;
  std::shared_ptr<const FoundLoci> owner;
};

/// The loci of the edges and faces that lie on a mesh's found primitives.
class FoundLoci {
public:
  /// The faces in `stiff` stay as they are, and so do their edges.
  FoundLoci(const CoarseMesh &mesh, std::size_t n_given_vertices, const std::set<CellFace> &stiff);

  /// It has no `owner` yet. Nothing for a cell that is not bent.
  std::optional<CellLoci> of_cell(const CellVertices &cell) const;
  /// Of a vertex that splitting has made, and that `is_on_surface`.
  const Locus &of_vertex(int vertex) const { return *centres.at(vertex); }
  /// Whether a face and all its edges have their loci.
  bool follows(const CellVertices &cell, int face) const;

  std::vector<bool> is_on_surface;

private:
  using Key = std::array<int, 4>;
  struct Part {
    Locus locus;
    double bulge = 0;
    /// Of the chords of those facets, the widest on its surface.
    double angle = 0;
    bool is_stiff = false;
  };

  Key key_of(const CellVertices &cell, int part) const;
  const Part *find(const CellVertices &cell, int part) const;
  void add_face(const CellVertices &cell, int face, const FacetShape &shape,
                const Primitive *primitive, bool is_stiff);
  void sharpen(Locus &locus, const Position &start, const Position &end);

  int dim;
  std::shared_ptr<const FoundShapes> shapes;
  Numbering<Key> keys;
  std::deque<Part> parts;
  std::map<int, const Locus *> centres;
  std::vector<bool> is_touched;
  std::deque<Primitive> cylinders;
};

} // namespace dpgstar
