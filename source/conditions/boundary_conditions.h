#pragma once

#include "conditions/flux_law.h"
#include "mesh/periodicity.h"

#include <dpgstar/equations/equation.h>
#include <dpgstar/equations/variables.h>

namespace dpgstar {

class ExactFields;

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
    /// In the boundary's frame: the row of normal_axes that it holds. Else -1.
    int direction = -1;
    /// Whether it goes with a weak impedance, and so fixes no dof.
    bool is_weak = false;

    /// The interface component at points of a face. A trace needs area vectors only if it names the
    /// normal.
    DenseVector at(const Positions &points, const Matrix &areas, int region) const;
    /// Whether it has a carrier that enters at the middle of this face.
    bool enters(const CellShape &shape, int face) const;
  };

  /// Makes a prescribed flux its value plus its partner trace over Z, or plus a law of the traces.
  struct Impedance {
    struct Term {
      int flux;
      int trace;
      DenseVector values;
    };
    /// The entries of 1 / Z at these points, or the law's derivatives at these interface values.
    std::vector<Term> admittance(const Variables &variables, const Positions &points,
                                 const Matrix &areas, int region, const Matrix &traces = {}) const;
    /// What it adds to the interface variables where they have these values, a row per point.
    Matrix added_fluxes(const Variables &variables, const Positions &points, const Matrix &areas,
                        int region, const Matrix &traces) const;
    /// What may vary along the boundary: the parts of the law that have no trace, or 1 / |Z|.
    bool varies() const { return !(law ? law->coefficients() : value).is_constant(); }
    Matrix coefficients_at(const Positions &points, const Matrix &normals, int region) const;
    bool is_nonlinear() const { return law && !law->is_linear; }

    /// The components of the flux that it acts on, or of the tangential trace.
    std::vector<int> fluxes;
    std::set<int> boundary_ids;
    /// One real number, or the two parts of a complex one.
    Expression value;
    /// The first component of the flux's variable, if `fluxes` count in the boundary's frame. Else
    /// -1.
    int first_in_frame = -1;
    /// If it is not null, it takes the place of Z, for one flux.
    std::shared_ptr<const FluxLaw> law = {};
    /// If Z changes at this rate, the admittance is the rate of 1 / Z.
    std::optional<Expression> rate = {};
    /// A tangential trace is its value plus n x its partner over Z. That is not in its space, so
    /// the misfit joins the residual.
    bool is_weak = false;
  };

  /// A vector trace and its flux, whose conditions on some boundaries are in their own frame.
  struct Frame {
    int trace;
    int flux;
    std::set<int> boundary_ids;
  };

  static void declare(Declarations &declarations);

  /// Refuses a boundary with no condition, or with two for the same pair of trace and flux.
  BoundaryConditions(const Parameters &parameters, const Symbols &symbols,
                     const std::shared_ptr<const Equation> &equation, const CoarseMesh &mesh,
                     const ExactFields &exact);

  /// Those whose values and impedances are the derivatives of these by a constant.
  /// `of_computed` gives that of a condition which has no formula, from its index.
  BoundaryConditions slope(const Formula &constant,
                           const std::function<Expression(std::size_t)> &of_computed) const;

  /// These impedances, with other conditions.
  BoundaryConditions with(std::vector<Condition> others) const {
    BoundaryConditions result = *this;
    result.conditions = std::move(others);
    return result;
  }

  /// In the order of the file. Where two meet, the earlier one rules the edge or vertex.
  const std::vector<Condition> &all() const { return conditions; }
  /// The index in all() of the condition on this component there, or -1 if it is open.
  /// Conditions in the boundary's frame do not count, nor do weak ones.
  int find(int boundary_id, int component) const;
  /// The same with those, for a component that is a row of `axes`.
  int find_in_frame(int boundary_id, int component) const;
  /// Takes the interface components to those in which a boundary has its conditions.
  Matrix axes(int boundary_id, const Position &normal, const Variables &variables) const;
  const std::vector<Frame> &frames() const { return framed; }
  /// The components of the flux that lack the equation's SlopeTerm on a boundary.
  std::vector<int> open_components(int boundary_id, const Equation &equation) const;
  /// Null if no boundaries are joined.
  const std::shared_ptr<const Periodicity> &periodicity() const { return joined; }
  bool is_periodic(int boundary_id) const { return joined && joined->has_boundary(boundary_id); }
  /// The first entries that ask for those two, if any does.
  std::optional<Entry> frame_entry;
  std::optional<Entry> periodic_entry;

  /// The same on one face, where a condition with a carrier may not hold.
  int find_on_face(int boundary_id, int component, const CellShape &shape, int face) const;

  const std::vector<Impedance> &impedances() const { return walls; }
  bool has_nonlinear_laws() const;
  /// Whether this flux has an impedance or a law there, or this trace is in its partner's.
  bool has_impedance(int boundary_id, int component, const Variables &variables) const;

  /// What a fault of the conditions as a whole is blamed on.
  const Entry &entry() const { return conditions.empty() ? last : conditions.back().value.entry(); }

private:
  /// What reading the conditions needs.
  struct Setting {
    const Parameters &parameters;
    Symbols symbols;
    const std::shared_ptr<const Equation> &equation;
    const CoarseMesh &mesh;
    const ExactFields &exact;
  };

  void add_axis(const Setting &setting);
  void close_absorber(const Setting &setting);
  void read(const Setting &setting, const std::string &section, std::set<int> ids);
  /// Keeps a law of the traces as an impedance, and returns the rest.
  Expression read_flux(const Setting &setting, const Entry &entry, int flux,
                       const std::set<int> &ids);
  void add(const Setting &setting, Condition condition);
  /// For the vector that starts at this component of a variable.
  void add_frame(const Setting &setting, const Entry &entry, int first,
                 const std::vector<std::string> &texts, const std::set<int> &ids);
  Periodicity::Pair read_pair(const Setting &setting, const std::string &section,
                              const std::set<int> &ids);
  void free_rollers(const Setting &setting);
  void check_complete(const Setting &setting) const;

  Entry last;
  std::vector<Frame> framed;
  std::shared_ptr<const Periodicity> joined;
  std::vector<Condition> conditions;
  std::vector<Impedance> walls;
};

/// The rows are the normal and the tangents. In 2D the tangent has the domain on its left.
Matrix normal_axes(const Position &normal, int dim);

} // namespace dpgstar
