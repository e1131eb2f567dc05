#pragma once

#include "mesh/coarse_mesh.h"

#include <dpgstar/equations/equation.h>
#include <dpgstar/equations/variables.h>

namespace dpgstar {

/// Which interface components are prescribed on which boundaries, and to what.
class BoundaryConditions {
public:
  struct Condition {
    int component;
    std::set<int> boundary_ids;
    Expression value;
    /// Not null if `value` is that of the one transported field. The condition then gives its flux,
    /// and holds only where nothing leaves.
    std::shared_ptr<const Equation> carrier = {};

    /// The interface component at points of a face. A trace needs no area vectors.
    DenseVector at(const Positions &points, const Matrix &areas, int region) const;
    /// Whether it has a carrier that enters at the middle of this face.
    bool enters(const CellShape &shape, int face) const;
  };

  /// Makes a prescribed flux its value plus its partner trace over Z.
  struct Impedance {
    struct Term {
      int flux;
      int trace;
      DenseVector values;
    };
    /// The entries of 1 / Z at these points.
    std::vector<Term> admittance(const Variables &variables, const Positions &points,
                                 int region) const;

    /// The components of the flux that it acts on.
    std::vector<int> fluxes;
    std::set<int> boundary_ids;
    /// One real number, or the two parts of a complex one.
    Expression value;
  };

  static void declare(Declarations &declarations);

  /// Refuses a boundary with no condition, or with two for the same pair of trace and flux.
  BoundaryConditions(const Parameters &parameters, const Symbols &symbols,
                     const std::shared_ptr<const Equation> &equation, const CoarseMesh &mesh);

  /// In the order of the file. Where two meet, the earlier one rules the edge or vertex.
  const std::vector<Condition> &all() const { return conditions; }
  /// The index in all() of the condition on this component there, or -1 if it is open.
  int find(int boundary_id, int component) const;
  /// The same on one face, where a condition with a carrier may not hold.
  int find_on_face(int boundary_id, int component, const CellShape &shape, int face) const;

  const std::vector<Impedance> &impedances() const { return walls; }
  /// Whether this flux, or the flux that is this trace's partner, has an impedance there.
  bool has_impedance(int boundary_id, int component, const Variables &variables) const;

  /// What a fault of the conditions as a whole is blamed on.
  const Entry &entry() const { return conditions.empty() ? last : conditions.back().value.entry(); }

private:
  Entry last;
  std::vector<Condition> conditions;
  std::vector<Impedance> walls;
};

} // namespace dpgstar
