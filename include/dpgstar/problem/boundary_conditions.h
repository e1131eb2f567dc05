#pragma once

#include <dpgstar/equations/variables.h>
#include <dpgstar/mesh/coarse_mesh.h>

namespace dpgstar {

/// Which interface components are prescribed on which boundaries, and to what.
class BoundaryConditions {
public:
  struct Condition {
    int component;
    std::set<int> boundary_ids;
    Expression value;
  };

  static void declare(Declarations &declarations);

  /// Refuses a boundary with no condition, or with two for the same pair of trace and flux.
  BoundaryConditions(const Parameters &parameters, const Symbols &symbols,
                     const Variables &variables, const CoarseMesh &mesh);

  /// In the order of the file. Where two meet, the earlier one rules the edge or vertex.
  const std::vector<Condition> &all() const { return conditions; }
  /// The index in all() of the condition on this component there, or -1 if it is open.
  int find(int boundary_id, int component) const;

  /// What a fault of the conditions as a whole is blamed on.
  const Entry &entry() const { return conditions.empty() ? last : conditions.back().value.entry(); }

private:
  Entry last;
  std::vector<Condition> conditions;
};

} // namespace dpgstar
