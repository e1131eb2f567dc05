#include "element/cell_class.h"

#include "base/assertion.h"
#include "element/blocks/conforming_matrices.h"
#include "element/evaluation.h"

#include <dpgstar/base/errors.h>

namespace dpgstar {

namespace {

CellForm stretched(CellForm form, const Formulation &formulation) {
  if (formulation.stretch.is_set()) {
    form.field_scales =
        form.field_scales.cwiseMax(
            formulation.least_field_scales.transpose().replicate(form.field_scales.rows(), 1)) *
        formulation.stretch.fields.asDiagonal();
    form.test_scales = form.test_scales * formulation.stretch.tests.cwiseInverse().asDiagonal();
  }
  return form;
}

CellForm spread(CellForm form, Index n_points) {
  const auto repeat = [&](Matrix &row) {
    Matrix all(n_points, row.cols());
    for (Index j = 0; j < row.cols(); ++j)
      all.col(j).setConstant(row(0, j));
    row = std::move(all);
  };
  if (form.field_scales.rows() < n_points) {
    std::for_each(form.adjoint.begin(), form.adjoint.end(), repeat);
    std::for_each(form.fields.begin(), form.fields.end(), repeat);
    repeat(form.field_scales);
    repeat(form.test_scales);
  }
  return form;
}

/// Of each column, which has a row per point or one for all.
DenseVector means_of(const ConstMatrixView &values, const ReferenceElement &reference) {
  return values.rows() == 1 ? DenseVector(values.row(0))
                            : DenseVector(transposed_product(values, reference.weights));
}

/// A trace is measured by its gradient, so its scale is that before any stretch: `own_scales`.
DenseVector mean_interface_scales(const CellClass &cell, const CellForm &form,
                                  const Matrix &own_scales) {
  const Variables &variables = cell.formulation.variables();
  DenseVector scales = DenseVector::Zero(variables.n_interfaces());
  Matrix derivatives(form.field_scales.rows(), form.field_scales.cols());
  for (int axis = 0; axis < variables.dim; ++axis)
    for (int k = 0; k < scales.size(); ++k) {
      const Matrix &implied = cell.formulation.face_form.implied_along(axis);
      derivatives.setZero();
      for (int jet = 0; jet < variables.n_jets(); ++jet)
        if (implied(k, jet) != 0)
          derivatives += implied(k, jet) * form.adjoint[jet];
      const DenseVector sizes =
          derivatives.cwiseProduct(variables.is_trace(k) ? own_scales : form.field_scales)
              .rowwise()
              .norm();
      scales[k] += means_of(sizes, cell.reference)[0] / variables.dim;
    }
  // The test function of a transported quantity may jump across streamlines, at the price of alpha.
  for (int k = 0; k < scales.size(); ++k)
    if (variables.is_lone_flux(k))
      scales[k] *= std::min(1.0, cell.formulation.norm_weight);
  return scales;
}

} // namespace

CellClass::CellClass(const Formulation &formulation, const ReferenceElement &reference,
                     CellShape shape, CellOrders orders, WeakWalls walls, Matrix coefficients,
                     DenseVector state)
    : formulation(formulation), reference(reference), shape(std::move(shape)), orders(orders),
      walls(std::move(walls)), coefficients(std::move(coefficients)), state(std::move(state)) {
  DPGSTAR_ASSERT(this->coefficients.rows() == 1 ||
                     this->coefficients.rows() == reference.n_points(),
                 "a cell has its coefficients once, or at each quadrature point");
  DPGSTAR_ASSERT(this->state.size() == 0 ||
                     this->state.size() ==
                         formulation.variables().n_fields() * reference.n_field_dofs(),
                 "a state has the coefficients of all fields at the cell's order");
  if (formulation.settings.is_matrix_free())
    return;
  if (!(weights().minCoeff() > 0))
    throw DataError(this->shape.place() + " is tangled.");
  CellForm pointwise = unstretched_form();
  const Matrix own_scales = pointwise.field_scales;
  pointwise = stretched(std::move(pointwise), formulation);
  test_means = means_of(pointwise.test_scales, reference);
  field_means = means_of(pointwise.field_scales, reference);
  if (reference.conforming)
    conforming_fields = conforming_field_map(*this, spread(pointwise, reference.n_points()));
  else
    interface_means = mean_interface_scales(*this, pointwise, own_scales);
  if (formulation.settings.form == WeakForm::none)
    return;
  if (pointwise.offset.size() > 0)
    offset_load = integrate_jets(pointwise.offset);
  first_form = std::make_unique<const CellForm>(std::move(pointwise));
}

Index CellClass::n_interior_dofs() const {
  return orders.fields.is_isotropic()
             ? reference.n_interior_dofs
             : 1L * formulation.variables().n_fields() * orders.fields.count(shape.dim, 0);
}

const MappedPoints &CellClass::points() const {
  if (!inside)
    inside = std::make_unique<const MappedPoints>(shape, reference.grid);
  return *inside;
}

const DenseVector &CellClass::weights() const {
  if (measure.size() == 0)
    measure = reference.weights.cwiseProduct(points().determinant);
  return measure;
}

const MappedPoints &CellClass::face_points(int face) const {
  if (!faces[face])
    faces[face] =
        std::make_unique<const MappedPoints>(shape, face_grid(shape.dim, face, reference.nodes));
  return *faces[face];
}

void CellClass::forget_geometry() const {
  inside.reset();
  faces = {};
  measure.resize(0);
}

const DenseVector &CellClass::mean_field_scales() const {
  if (field_means.size() > 0)
    return field_means;
  // Without blocks no norm depends on them, so those at one point will do.
  const Matrix fields = state.size() > 0 ? Matrix(values_of(state).topRows(1)) : Matrix();
  return field_means =
             formulation.form_at(shape.origin, coefficients.topRows(1), fields).field_scales.row(0);
}

InterfaceLayout::FaceBasis CellClass::face_basis(int component, int face) const {
  return reference.face_basis(formulation.variables(), component, face, face_points(face));
}

Matrix CellClass::fields_of(Matrix interior, const Matrix &interfaces) const {
  if (!reference.conforming)
    return interior;
  Matrix fields = product(conforming_fields.rightCols(interfaces.rows()), interfaces);
  add_product(fields, 1, conforming_fields.leftCols(interior.rows()), interior);
  return fields;
}

Matrix CellClass::values_of(const DenseVector &fields) const {
  return field_values(*this, fields).reshaped(reference.n_points(), Eigen::AutoSize);
}

Matrix CellClass::integrate_jets(const Matrix &density) const {
  Jets jets(density.cols());
  for (Index jet = 0; jet < density.cols(); ++jet)
    jets[jet] = density.col(jet);
  return integrate_with_tests(*this, jets);
}

Matrix CellClass::apply_form(const DenseVector &fields) const {
  return integrate_jets(formulation.equation->form_values_at(points().positions(shape.origin),
                                                             coefficients, values_of(fields)));
}

CellForm CellClass::form() const {
  return spread(compact_form(), reference.n_points());
}

CellForm CellClass::compact_form() const {
  return first_form ? *first_form : stretched(unstretched_form(), formulation);
}

CellForm CellClass::unstretched_form() const {
  return formulation.form_at(points().positions(shape.origin), coefficients,
                             state.size() > 0 ? values_of(state) : Matrix());
}

const CellCondensation &CellClass::condensation() const {
  if (!eliminated)
    factors();
  return *eliminated;
}

std::shared_ptr<const CellFactors> CellClass::factors() const {
  std::shared_ptr<const CellFactors> found = in_use.lock();
  if (!found) {
    in_use = found = std::make_shared<const CellFactors>(*this, eliminated);
    eliminated = found->condensation;
    ++factorizations;
  }
  return found;
}

} // namespace dpgstar
