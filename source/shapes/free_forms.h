#pragma once

#include "shapes/cubic_elements.h"
#include "shapes/evidence.h"
#include "shapes/local_surface.h"

#include <deque>
#include <optional>

namespace dpgstar {

/// The smooth pieces of a border that lie on no primitive. Its arguments must outlive it.
class FreeForms {
public:
  /// Settles the facets that are still `unknown`. Those that meet smoothly become a free form.
  FreeForms(const Border &border, const NodeNumbers &numbers, FoundShapes &found);

  /// The bends that make their straight edges smooth.
  EdgeBends bends();
  /// Gives their facets the gaps between the true shape and the sides of these elements, which are
  /// the border's own with other middle nodes.
  void measure_gaps(const ElementMesh &used);

private:
  /// What the nodes around a vertex show of its surface: by two degrees, unless there are none.
  struct Vertex {
    Position normal;
    std::optional<std::array<LocalSurface, 2>> fits;
  };

  bool may_be_smooth(const Facet &facet, const Facet::Link &link) const;
  bool is_smooth(const Facet &facet, const Facet::Link &link) const;
  Border::Joins smooth_links() const;
  bool classify(const std::vector<int> &patch);
  const Vertex &vertex_of(int facet, int node);
  Vertex estimate(const std::vector<int> &fan, int node) const;
  Position tangent_at(int facet, int node, const Position &chord, const Facet::Link *link);
  double miss_of(int facet, const ElementMesh &used);

  const Border &border;
  const NodeNumbers &numbers;
  FoundShapes &found;
  std::vector<int> members;
  std::deque<Vertex> vertices;
  /// By a facet and one of its corners, the index among those.
  std::map<std::pair<int, int>, std::size_t> vertex_indices;
  /// By a type, one of its sides and a corner of that, the nodes' weights at some points near it.
  std::map<std::tuple<const ElementType *, Corners, int>, std::vector<DenseVector>> probes;
};

} // namespace dpgstar
