#pragma once

#include "condensed/condensation.h"
#include "discretization/loads.h"
#include "quadrature/adaptive_quadrature.h"

#include <dpgstar/goals/goal_terms.h>

#include <optional>

namespace dpgstar {

class Tangent;
struct LinearTerm;

/// The number that the user wants: a functional G on the trial space.
///
/// The function that makes one gets the entry Weight of the goal or of a constraint, or the one to
/// mark with. The other entries stand beside it. The plugins 'none' and 'combination' make a
/// null pointer.
class Goal {
public:
  virtual ~Goal() = default;

  /// Refuses what can be seen to be wrong before there is a discretization.
  virtual void check(const Problem & /*problem*/, int /*initial_refinements*/) const {}
  virtual bool uses_interfaces() const { return false; }
  /// Whether it integrates over faces inside the domain.
  virtual bool has_inner_faces() const { return false; }
  /// If not, it has no density, but a tangent at each solution.
  virtual bool is_linear() const { return true; }
  /// It refers to the goal and the discretization. Collective.
  virtual std::shared_ptr<const Tangent> tangent(const Discretization & /*discretization*/,
                                                 const Solution & /*solution*/) const {
    return nullptr;
  }
  /// Collective.
  virtual Density density(const Discretization &discretization) const = 0;
  /// On a discretization of one order more, the density that the mesh's own order has. It differs
  /// from `density` only if that depends on the order.
  virtual Density lifted_density(const Discretization &enriched) const { return density(enriched); }
  /// The density for polynomials of one degree more than the fields'. Likewise.
  virtual Density sharper_density(const Discretization &discretization) const {
    return density(discretization);
  }
  /// The names of further columns of the history, and their values for a DPG solution. Collective.
  virtual std::vector<std::string> extra_columns() const { return {}; }
  virtual DenseVector extra_values(const Discretization & /*discretization*/,
                                   const Solution & /*solution*/) const {
    return {};
  }

  /// The integrals whose sum it is, or none if it is no such sum.
  virtual std::vector<LinearTerm> terms(const Problem &problem) const;

  /// G of the problem's exact solution, if enough of that is known.
  virtual std::optional<Integral> exact_value(const Problem &problem) const = 0;
};

/// What a tangent at u_h leaves out, as far as a better solution u+ shows it. Each vector has an
/// entry per owned cell.
struct Remainder {
  /// G(u+) - G(u_h)
  double change;
  /// The sum of the sizes of G's terms.
  double magnitude;
  /// The size of the cell's part of G(u+) - G(u_h) - G'(u_h) (u+ - u_h).
  DenseVector by_cell;
  /// What quadrature may have missed of G(u+).
  DenseVector doubts;
  /// For a change in the cell's shape: the integrand's largest size, and its size's integral over
  /// the faces.
  DenseVector per_volume;
  DenseVector on_faces;
};

/// The derivative G'(u_h) of a goal that is not linear. It has a density on any discretization of
/// the mesh of u_h.
class Tangent : public Goal {
public:
  /// G(u_h)
  virtual double value() const = 0;
  /// Collective.
  virtual Remainder remainder(const Discretization &enriched, const Solution &better) const = 0;
};

/// The variable that the entry Variable beside `weight` names.
const Variable &goal_variable(const Parameters &parameters, const Entry &weight,
                              const Variables &variables, bool is_on_surface);

/// Declares the sections Goal and Goals.
void declare_goals(Declarations &declarations);

} // namespace dpgstar
