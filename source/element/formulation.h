#pragma once

#include "element/jet_maps.h"
#include "element/norm_stretch.h"
#include "element/test_norm.h"
#include "forms/reformulation.h"
#include "problem/problem.h"

#include <dpgstar/base/parameters.h>

#include <optional>

namespace dpgstar {

struct ElementSettings {
  static void declare(Declarations &declarations);
  /// The form, the enrichment and the test mesh are the method's to choose.
  static ElementSettings read(const Parameters &parameters, WeakForm form);

  /// dp: the test space has the degree p + dp.
  int enrichment = 1;
  /// The name of the test norm's plugin, and the entries to make it from once the equation is
  /// known.
  std::string norm = TestNorm::graph;
  std::shared_ptr<const Parameters> norm_entries;
  /// alpha, the weight of the test functions' values in the norm.
  double norm_weight = 1;
  /// Whether congruent cells share their blocks.
  bool share_blocks = true;
  /// The bytes of factors that a rank keeps, if the user has chosen them.
  std::optional<double> block_memory;
  bool local_conservation = false;
  /// How much more the conservation laws count than the rest of the residual, or 0 to hold them
  /// exactly.
  double constraint_weight = 0;

  WeakForm form = WeakForm::ultraweak;
  /// By id, the regions that have another. If any region is ultraweak, so is `form`.
  std::map<int, WeakForm> region_forms;
  /// 2 if conforming test functions live on the once-refined mesh.
  int test_pieces = 1;

  bool is_ultraweak() const { return form == WeakForm::ultraweak && region_forms.empty(); }
  /// Whether the method applies its form point by point, so that a cell has no blocks.
  bool is_matrix_free() const { return form == WeakForm::symmetric; }
  bool has_blocks() const { return !is_matrix_free() && form != WeakForm::none; }
  /// The fields' Legendre basis has the degree p plus this. Conforming functions need one more.
  int field_shift() const { return form == WeakForm::ultraweak ? -1 : 0; }

  bool has_multipliers() const { return local_conservation && constraint_weight == 0; }
};

/// All that the blocks of a cell depend on, besides the cell.
struct Formulation {
  /// `equation` is the problem's, its adjoint or its reformulation.
  Formulation(std::shared_ptr<const Equation> equation, const Problem &problem,
              const ElementSettings &settings, NormStretch stretch = {});

  const Variables &variables() const { return equation->variables(); }
  /// What the norm has for the value of a test function whose scale at a point is `scale`.
  double value_scale(int test, double scale) const;
  /// Equation::cell_form_at, but with a single row if it is the same at all points. It remembers
  /// the last of those, which most cells ask for again.
  CellForm form_at(const Positions &points, const Matrix &coefficients, const Matrix &state) const;
  /// This one, or one of `others`.
  const Formulation &in_region(int region) const;

  std::shared_ptr<const Equation> equation;
  FaceForm face_form;
  std::shared_ptr<const TestNorm> norm;
  bool is_nonlinear;
  double length;
  /// The length against which a cell counts as small.
  double body_length;
  /// alpha, with the equation's factor.
  double norm_weight;
  DenseVector least_test_scales;
  /// Combinations of the derivatives of test functions in H1 that L* does not see, although their
  /// fluxes have traces: a solid's rotations. A row per entry of the jets and a column for each.
  Matrix unseen_slopes;
  NormStretch stretch;
  /// In a stretched norm, no field's own scale counts as less.
  DenseVector least_field_scales;
  /// About how many times the scales raise the condition number of W. Infinite if the
  /// norm has scales of its own.
  double stiffness;
  ElementSettings settings;
  /// One for each further form that some region has. They share the interface variables.
  std::vector<Formulation> others;

private:
  mutable Matrix last_coefficients;
  mutable CellForm last_form;
};

} // namespace dpgstar
