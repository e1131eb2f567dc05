#pragma once

#include <dpgstar/element/loads.h>
#include <dpgstar/mesh/adaptive_quadrature.h>
#include <dpgstar/solvers/condensation.h>

#include <optional>

namespace dpgstar {

/// The number that the user wants: a linear functional G on the trial space.
class Goal {
public:
  virtual ~Goal() = default;

  /// Refuses what can be seen to be wrong before there is a discretization.
  virtual void check(const Problem & /*problem*/, int /*initial_refinements*/) const {}
  /// Collective.
  virtual Density density(const Discretization &discretization) const = 0;
  /// On a discretization of one order more, the density that the mesh's own order has. It differs
  /// from `density` only if that depends on the order.
  virtual Density lifted_density(const Discretization &enriched) const { return density(enriched); }
  /// The names of further columns of the history, and their values for a DPG solution. Collective.
  virtual std::vector<std::string> extra_columns() const { return {}; }
  virtual DenseVector extra_values(const Discretization & /*discretization*/,
                                   const Solution & /*solution*/) const {
    return {};
  }

  /// G of the problem's exact solution, if enough of that is known.
  virtual std::optional<Integral> exact_value(const Problem &problem) const = 0;
};

/// The entry is the weight of the goal or of a constraint, or the one to mark with. The other
/// entries stand beside it. The plugin 'none' makes a null pointer.
using Goals =
    Registry<std::shared_ptr<const Goal>(const Parameters &, const Problem &, const Entry &)>;

/// The function to give to Goals::add, for a class that has such a constructor.
template <typename Type>
std::shared_ptr<const Goal> make_goal(const Parameters &parameters, const Problem &problem,
                                      const Entry &weight) {
  return std::make_shared<Type>(parameters, problem, weight);
}

/// Declares the section Goal.
void declare_goals(Declarations &declarations);

/// A weight with an expression per component. The plain "1" serves a variable of any size.
Expression read_weight(const Entry &entry, const Problem &problem, const Variable &variable);

/// Refuses a weight that is not finite on these patches, or zero at all the points that a first
/// mesh could see.
void check_weight(const Expression &weight, const std::vector<Patch> &patches,
                  int initial_refinements);

} // namespace dpgstar
