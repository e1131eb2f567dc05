#pragma once

#include <dpgstar/base/expression.h>
#include <dpgstar/base/registry.h>
#include <dpgstar/equations/variables.h>

#include <optional>

namespace dpgstar {

/// One matrix per entry of the jets, with a row per point. The columns are several test functions,
/// or several linear forms in them. An empty matrix stands for zeros.
using Jets = std::vector<Matrix>;

/// The cell form at several points, one row each.
struct CellForm {
  /// L*, with a column per field component: the cell form is the sum of u_i (L* v)_i.
  Jets adjoint;
  /// s_i: the fields' norm is that of u_i / s_i, so the graph norm has s_i (L* v)_i.
  Matrix field_scales;
  /// t_k: the test norm has t_k times the value of test function k.
  Matrix test_scales;
  /// Of a linearization at u0: b'(u0) u0 - b(u0), a column per entry of the jets. It joins the
  /// load.
  Matrix offset = {};
  /// Of a conforming formulation: each field component, with a column per jet of the trial
  /// functions.
  Jets fields = {};
};

/// What the data say of a solution before any solve.
struct SolutionSizes {
  /// The widest range of the values that the boundary prescribes for a component of a trace.
  double widest_range = 0;
  /// For an equation with Laws: one row of fields that is of the solution's size, and for each
  /// component the factor on its scales that makes it count like the others.
  Matrix typical = {};
  DenseVector factors = {};
};

/// Of an equation whose first interface variables are a vector trace and its flux: what the flux
/// has beyond a value that a boundary prescribes along the axes. That is a coefficient times the
/// sum over the axes d of `matrix(normal, e_d)` times the trace's derivative along d. The matrix is
/// bilinear and vanishes for the normal, so only the slopes along the boundary count.
struct SlopeTerm {
  /// Its column among the equation's.
  int coefficient;
  Eigen::Matrix3d (*matrix)(const Position &normal, const Position &direction);
};

struct Absorber;
class Laws;

/// A PDE as the rest of the library sees it. To state one, derive from PointwiseEquation. A
/// statement may override norm_weight and is_nonlinear. The other members are not public interface.
class Equation {
public:
  virtual ~Equation() = default;

  const Variables &variables() const { return declared; }
  /// Multiplies alpha, the weight of the test functions' values in the norm. `aspect` is the length
  /// scale over the domain's longest side.
  virtual double norm_weight(double /*aspect*/) const { return 1; }
  /// Whether a norm that the library has stretched takes that at an aspect of 1.
  virtual bool stretch_replaces_norm_weight() const { return false; }
  /// The library finds out by itself, from the form at fields of many sizes and signs. Return true
  /// for a nonlinearity that could slip between those, such as one in a narrow range of a field.
  virtual bool is_nonlinear() const { return false; }

  /// Whether it has read Symbols::is_axisymmetric, and is then stated for the body of revolution.
  virtual bool knows_axisymmetry() const { return false; }
  /// What it adds to the source, such as an initial strain, for the first values of the test
  /// functions.
  virtual std::vector<Formula> own_source() const;
  /// A copy whose scales suit a solution of these sizes. Null if they do not depend on that.
  virtual std::shared_ptr<const Equation> with_sizes(const SolutionSizes & /*sizes*/) const {
    return nullptr;
  }

  /// Its form as formulas in the unknowns, if it has them. Else null.
  virtual const Laws *laws() const { return nullptr; }
  virtual std::optional<SlopeTerm> slope_term() const { return std::nullopt; }
  /// Null unless a part of the mesh stands for the space beyond it.
  virtual const Absorber *absorber() const { return nullptr; }
  /// Of a statement that keeps itself from being singular by a small change: a form whose
  /// difference from this one bounds the effect of that change, to first order. Else null.
  virtual std::shared_ptr<const Equation> unregularized() const { return nullptr; }
  /// What that change is, and what the user can do about it, in sentences.
  virtual std::string regularization_advice() const { return ""; }

  const std::vector<Expression> &all_coefficients() const { return coefficients; }
  bool has_constant_coefficients() const;
  /// All coefficients side by side, one row per point.
  Matrix coefficients_at(const Positions &points, int region) const;

  /// Those values, but not quite zero where a coefficient that varies vanishes: it may not
  /// elsewhere.
  Matrix possible_coefficients(Matrix values) const;

  /// The form where the coefficients have these values, linearized where the fields are `state`.
  /// Both have a row per point, or one for all. A linear equation needs no state. `length` is the
  /// problem's length scale.
  virtual CellForm cell_form_at(const Positions &points, const Matrix &coefficients, double length,
                                const Matrix &state) const = 0;

  /// The cell form itself at such a state: a row per point and a column per entry of the jets.
  virtual Matrix form_values_at(const Positions &points, const Matrix &coefficients,
                                const Matrix &state) const = 0;
  /// Its derivative as the coefficients change at this rate, which has a row per point, or one.
  virtual Matrix form_slope_at(const Positions &points, const Matrix &coefficients,
                               const Matrix &rate, const Matrix &state) const;
  /// The face form for an outward normal: one row per interface component, one column per jet
  /// entry.
  virtual Matrix face_form_for(const Position &normal) const = 0;

  /// Whether the forms are linear in all that they must be, at a point with these coefficients.
  virtual bool has_linear_forms(const Positions & /*point*/,
                                const Matrix & /*coefficients*/) const {
    return true;
  }

  /// The equation whose adjoint this one is, with this one's fields as its test functions, for DPG*
  /// to solve. Null if the statement has none.
  virtual std::shared_ptr<const Equation> adjoint() const = 0;

protected:
  Variables declared;
  std::vector<Expression> coefficients;
};

/// The choices of Equation/Name.
using Equations = Registry<std::shared_ptr<const Equation>(const Parameters &, const Symbols &)>;

} // namespace dpgstar
