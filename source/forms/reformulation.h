#pragma once

#include <dpgstar/equations/equation.h>

namespace dpgstar {

enum class WeakForm {
  ultraweak,
  primal,
  strong,
  mixed,
  /// The primal form, tested with its own trial functions. It keeps the ultraweak variables, and
  /// is derived point by point: see PrimalForm.
  symmetric,
  /// For the methods that form matrices of their own, on conforming test functions or continuous
  /// fields.
  none
};

/// The functions of which a conforming formulation's interface components are the traces, as the
/// `tests` of a set of variables: one in H1 for a trace, and one in H(div) for a flux. Then
/// comes one in L2 for each broken field.
Variables trial_functions(const Variables &variables);

/// Whether each trace and each flux has a partner and one test function, as `reformulate` needs.
bool has_conforming_forms(const Equation &equation);

/// The same linear PDE with conforming trial functions, derived from its ultraweak statement.
///
/// Integrating that statement back by parts gives one pointwise equation per entry of the test
/// jets, in the fields and in the jets of the trial functions. Some of them determine the fields,
/// and the formulation tests the others:
///
///     strong:  the fields are the trial functions; the rest is tested in L2
///     primal:  the equations of the H(div) tests hold pointwise; those in H1 stay weak
///     mixed:   the fluxes' fields are trial functions, and the others in L2; the equations of the
///              H(div) tests stay weak, and the rest is tested in L2
///
/// The columns of the result's CellForm::adjoint are the
/// jets of the trial functions. `pattern` is not zero where L* is not. Throws a DataError if the
/// equation has no such form.
std::shared_ptr<const Equation> reformulate(std::shared_ptr<const Equation> equation, WeakForm form,
                                            const Matrix &pattern);

} // namespace dpgstar
