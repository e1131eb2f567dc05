// A coefficient is sampled at the Gauss points, so a share of a cell gets the wrong material. To
// first order the goal changes by that volume times (L*_true - L*_sampled) v . u. At a high
// contrast, u and v differ much between the materials, but u / s and t v do not, with the scales of
// CellForm. So the change is taken in those, and their sizes from the cells around.

#include "error_bar/coefficient_doubt.h"

#include "algebra/decompositions.h"
#include "element/evaluation.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// A row per cell, with the ghosts. Each entry is the greatest over a cell and its neighbours.
struct Surroundings {
  /// |u_i| / s_i
  Matrix fields;
  /// t |v| for each entry of the jets.
  Matrix jets;
  /// The least s_i and 1 / s_i on a cell. They tell which materials fill whole cells.
  Matrix scales;
  Matrix inverse_scales;
};

void spread_to_neighbours(const CellTable &table, Matrix &values) {
  for (Index column = 0; column < values.cols(); ++column) {
    table.exchange.update(values.col(column).data());
    std::vector<double> at_vertices(table.n_entities);
    const auto at = [&](int cell, int vertex) -> double & {
      return at_vertices[table.cells[cell].entities[vertex_part(vertex)].id];
    };
    for (int c = 0; c < table.n_local(); ++c)
      for (int v = 0; v < 1 << table.dim; ++v)
        at(c, v) = std::max(at(c, v), values(c, column));
    for (int c = 0; c < table.n_owned(); ++c)
      for (int v = 0; v < 1 << table.dim; ++v)
        values(c, column) = std::max(at(c, v), values(c, column));
  }
}

Surroundings survey_cells(const Discretization &discretization, const CellValues &fields,
                          const Influence &influence) {
  const CellTable &table = discretization.cells();
  const Variables &variables = discretization.variables();
  const Matrix zeros = Matrix::Zero(table.n_local(), variables.n_fields());
  int n_jets = variables.n_jets();
  for (const Formulation &other : discretization.formulation.others)
    n_jets = std::max(n_jets, other.variables().n_jets());
  Surroundings result{zeros, Matrix::Zero(table.n_local(), n_jets), zeros, zeros};
  discretization.for_each_batch([&](std::size_t b, const Batch &batch) {
    const CellClass &cell = *batch.blocks;
    const CellForm form = cell.form();
    const Matrix values = field_values(cell, fields[b]);
    for (int i = 0; i < variables.n_fields(); ++i) {
      const DenseVector inverse = form.field_scales.col(i).cwiseInverse();
      result.fields(batch.cells, i) =
          (inverse.asDiagonal() * component_of(values, cell, i)).cwiseAbs().colwise().maxCoeff();
      result.scales(batch.cells, i).setConstant(form.field_scales.col(i).minCoeff());
      result.inverse_scales(batch.cells, i).setConstant(inverse.minCoeff());
    }
    const Jets jets = influence.in_batch(b);
    for (int j = 0; j < cell.formulation.variables().n_jets(); ++j)
      result.jets(batch.cells, j) =
          (form.test_scales.col(j / (table.dim + 1)).asDiagonal() * jets[j])
              .cwiseAbs()
              .colwise()
              .maxCoeff();
  });
  for (Matrix *values : {&result.fields, &result.jets, &result.scales, &result.inverse_scales})
    spread_to_neighbours(table, *values);
  return result;
}

/// The change of the goal per volume that goes from one material to the other.
double change_between(const CellForm &low, const CellForm &high, const Surroundings &around, int c,
                      const CellClass &cell) {
  double sum = 0;
  for (Index i = 0; i < low.field_scales.cols(); ++i) {
    const double s_low = low.field_scales(0, i);
    const double s_high = high.field_scales(0, i);
    const double least = std::min(s_low, s_high);
    const double most = std::max(s_low, s_high);
    // No cell shows the energy in a material that fills none. A thin layer of it may short-circuit
    // the flux or block it, so the whole contrast counts.
    const double unseen =
        std::max({1.0, most / around.scales(c, i), 1 / (least * around.inverse_scales(c, i))});
    // A conforming formulation also has coefficients in its fields.
    const double in_fields = cell.reference.conforming ? 1 - std::pow(least / most, 2) : 0;
    for (int j = 0; j < static_cast<int>(low.adjoint.size()); ++j) {
      const int test = j / (cell.shape.dim + 1);
      const double change = (high.adjoint[j] - low.adjoint[j]).col(i).cwiseAbs().maxCoeff() +
                            in_fields * low.adjoint[j].col(i).cwiseAbs().maxCoeff();
      sum += change * unseen * unseen * around.fields(c, i) * around.jets(c, j) *
             std::min(s_low / low.test_scales(0, test), s_high / high.test_scales(0, test));
    }
  }
  return sum;
}

/// The same for the form's own values. An equation from text may have data in it, which its
/// linearization does not show.
double change_of_values(const CellForm &low, const CellForm &high, const Matrix &state,
                        const Surroundings &around, int c) {
  const auto per_test = static_cast<Index>(low.adjoint.size()) / low.test_scales.cols();
  double sum = 0;
  for (Index j = 0; j < low.offset.cols(); ++j) {
    const DenseVector change =
        (high.adjoint[j] - low.adjoint[j]).cwiseProduct(state).rowwise().sum() -
        (high.offset - low.offset).col(j);
    sum += change.lpNorm<Eigen::Infinity>() * around.jets(c, j) /
           std::min(low.test_scales(0, j / per_test), high.test_scales(0, j / per_test));
  }
  return sum;
}

double doubt_on(const Discretization &discretization, int c, const Projection &rough,
                const CellValues &fields, const Surroundings &around) {
  const CellClass &cell = discretization.class_of(c);
  const CellShape &shape = discretization.cells().shapes[c];
  const Formulation &formulation = cell.formulation;
  const int n = discretization.n_gauss(c);
  const Positions points = cell.points().positions(shape.origin);
  const Matrix samples = discretization.problem.equation->coefficients_at(points, shape.region);
  const DenseVector misfits =
      rough.misfits(n, cell.reference.nodes, samples, cell.reference.weights);
  const DenseVector left_out = rough.left_out(n);

  const auto [b, column] = discretization.place_of(c);
  Matrix state;
  if (formulation.is_nonlinear)
    state = field_values(cell, fields[b].col(column)).reshaped(points.cols(), Eigen::AutoSize);
  const auto form_for = [&](const DenseVector &coefficients) {
    const Positions where = points.leftCols(std::max<Index>(1, state.rows()));
    try {
      return formulation.equation->cell_form_at(where, coefficients.transpose(), formulation.length,
                                                state);
    } catch (const DataError &) {
      // A material that the equation refuses, between the Gauss points: all of the form is in
      // doubt.
      CellForm form =
          formulation.equation->cell_form_at(where, samples.topRows(1), formulation.length, state);
      for (Matrix &entry : form.adjoint)
        entry.setZero();
      return form;
    }
  };

  double doubt = 0;
  for (Index k = 0; k < samples.cols(); ++k) {
    const double range = rough.at_highest(k, k) - rough.at_lowest(k, k);
    if (!(range > 1e-12 * std::abs(rough.at_highest(k, k))))
      continue;
    const CellForm low = in_terms_of_fields(form_for(rough.at_lowest.col(k)));
    const CellForm high = in_terms_of_fields(form_for(rough.at_highest.col(k)));
    const Eigen::ArrayXd ratios = low.field_scales.row(0).cwiseQuotient(high.field_scales.row(0));
    const double contrast = 1 - ratios.min(ratios.inverse()).square().minCoeff();
    // The second term is of second order: the fields jump with the coefficient, which polynomials
    // cannot follow. left_out / range^2 is about 0.03 for a jump across the cell.
    const double share = misfits[k] / range + 8 * contrast * left_out[k] / (range * range);
    doubt +=
        std::min(share, 1.0) * cell.weights().sum() * change_between(low, high, around, c, cell);
    if (formulation.equation->laws() != nullptr && formulation.is_nonlinear)
      doubt += std::min(share, 1.0) * cell.weights().sum() *
               change_of_values(low, high, state, around, c);
  }
  return doubt;
}

} // namespace

CellForm in_terms_of_fields(CellForm form) {
  if (form.fields.empty())
    return form;
  const auto n_fields = static_cast<Index>(form.fields.size());
  Matrix fields(form.fields[0].cols(), n_fields);
  for (Index i = 0; i < n_fields; ++i)
    fields.col(i) = form.fields[i].row(0) / form.field_scales(0, i);
  const Matrix inverse =
      least_squares(fields, Matrix::Identity(fields.rows(), fields.rows()), 1e-15);
  for (Matrix &entry : form.adjoint) {
    const DenseVector scaled = product(inverse, entry.row(0).transpose());
    entry = scaled.transpose().cwiseQuotient(form.field_scales.row(0));
  }
  return form;
}

DenseVector coefficient_doubt(const Discretization &discretization, const CellValues &fields,
                              const Influence &influence) {
  DenseVector doubt = DenseVector::Zero(discretization.cells().n_owned());
  std::vector<std::pair<int, const Projection *>> rough_cells;
  collectively(discretization.comm(), [&] {
    for (int c = 0; c < doubt.size(); ++c)
      if (const Projection *rough = discretization.problem.data.coefficients.projection(
              discretization.part(c), discretization.n_gauss(c)))
        rough_cells.emplace_back(c, rough);
  });
  if (!on_any_rank(!rough_cells.empty(), discretization.comm()))
    return doubt;
  const Surroundings around = survey_cells(discretization, fields, influence);
  collectively(discretization.comm(), [&] {
    for (const auto &[c, rough] : rough_cells)
      doubt[c] = doubt_on(discretization, c, *rough, fields, around);
  });
  return doubt;
}

} // namespace dpgstar
