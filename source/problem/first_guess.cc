#include "problem/first_guess.h"

#include "formulas/calculus.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// Points of a coarse cell or of a boundary face, which stand for that part of the domain.
struct Sample {
  Positions points;
  int region;
  DenseVector weights;
  int boundary_id = -1;
  Matrix normals = {};
};

/// Some dozens of each region, and of each boundary. The weights of the former sum to 1.
void take_samples(const CoarseMesh &mesh, std::vector<Sample> &cells, std::vector<Sample> &faces) {
  const int dim = mesh.dim();
  // By boundary, or by -1 less the region: the cells, and their faces.
  std::map<int, std::vector<std::pair<int, int>>> parts;
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c) {
    parts[-1 - mesh.region_id(c)].emplace_back(c, -1);
    for (int face = 0; face < 2 * dim; ++face)
      if (mesh.boundary_id(c, face) >= 0)
        parts[mesh.boundary_id(c, face)].emplace_back(c, face);
  }
  double volume = 0;
  for (const auto &[id, all] : parts) {
    const std::size_t n = std::min<std::size_t>(all.size(), 32);
    const GaussRule &rule = gauss_rule(n > 8 ? 2 : 4);
    for (std::size_t i = 0; i < n; ++i) {
      const auto [cell, face] = all[(2 * i + 1) * all.size() / (2 * n)];
      const CellShape shape = mesh.shape(cell, 4);
      const MappedPoints points(shape, id < 0 ? cell_grid(dim, rule.points)
                                              : face_grid(dim, face, rule.points));
      Sample sample{points.positions(shape.origin), shape.region,
                    tensor_power(rule.weights, id < 0 ? dim : dim - 1) *
                        (static_cast<double>(all.size()) / static_cast<double>(n))};
      if (id < 0) {
        sample.weights.array() *= points.determinant.array().abs();
        volume += cells.emplace_back(sample).weights.sum();
      } else {
        sample.weights.array() *= points.area_vectors(face).rowwise().norm().array();
        sample.boundary_id = id;
        sample.normals = points.area_vectors(face).rowwise().normalized();
        faces.push_back(sample);
      }
    }
  }
  for (std::vector<Sample> *samples : {&cells, &faces})
    for (Sample &sample : *samples)
      sample.weights /= volume;
}

/// The least positive number from which on `holds` is true, or infinity.
double threshold(const std::function<bool(double)> &holds) {
  double high = 1e-30;
  while (high < 1e30 && !holds(high))
    high *= 100;
  if (high >= 1e30)
    return HUGE_VAL;
  double low = high / 100;
  for (int step = 0; step < 36; ++step)
    (holds(std::sqrt(low * high)) ? high : low) = std::sqrt(low * high);
  return high;
}

class Guesser {
public:
  explicit Guesser(const Problem &problem)
      : problem(problem), equation(*problem.equation), laws(equation.laws()),
        variables(equation.variables()), dim(variables.dim), starts(variables.n_fields()),
        spreads(DenseVector::Zero(variables.n_interfaces())),
        traces(Matrix::Zero(1, variables.n_interfaces())) {
    take_samples(problem.mesh, cells, faces);
    points =
        of_cells([](const Sample &cell) { return Matrix(cell.points.transpose()); }).transpose();
    weights = of_cells([](const Sample &cell) { return Matrix(cell.weights); });
    coefficients = of_cells(
        [&](const Sample &cell) { return equation.coefficients_at(cell.points, cell.region); });
    source = of_cells([&](const Sample &cell) { return problem.source(cell.points, cell.region); });
    state.setZero(points.cols(), variables.n_fields());
    for (int k = 0; k < variables.n_interfaces(); ++k)
      if (variables.is_trace(k) && variables.interface_components[k].partner >= 0)
        read_level(k);
  }

  FirstGuess guess() {
    FirstGuess result{problem.start, {spreads.maxCoeff()}};
    if (laws == nullptr && !problem.boundary_conditions.has_nonlinear_laws())
      return result;
    const std::size_t n_unknowns = laws != nullptr ? variables.fields.size() / 2 : 0;
    std::vector<double> sizes(n_unknowns);
    // What drives one unknown may be the size of another.
    for (std::size_t sweep = 0;
         sweep < std::min<std::size_t>(3, std::max<std::size_t>(n_unknowns, 1)); ++sweep) {
      for (std::size_t i = 0; i < n_unknowns; ++i)
        state = raised(variables.fields[i], sizes[i] = size_of(variables.fields[i]));
      for (const int k : loose)
        set_level(k, balancing_level(k));
    }
    for (int c = 0; laws != nullptr && c < laws->n_components(); ++c)
      for (int d = 0; d < dim; ++d)
        starts[laws->n_components() + c * dim + d] = derivative(starts[c], Formula::variable(d));
    result.start = Expression(laws != nullptr ? laws->starts()[0].entry() : problem.start.entry(),
                              dim, starts);
    for (std::size_t i = 0; i < n_unknowns; ++i)
      state = raised(variables.fields[i], sizes[i] = size_of(variables.fields[i]));
    if (laws != nullptr)
      result.sizes = sizes_from(sizes);
    return result;
  }

private:
  Matrix of_cells(const std::function<Matrix(const Sample &)> &values_on) const {
    Matrix all;
    for (const Sample &cell : cells) {
      const Matrix values = values_on(cell);
      all.conservativeResize(all.rows() + values.rows(), values.cols());
      all.bottomRows(values.rows()) = values;
    }
    return all;
  }

  void set_level(int k, double level) {
    const int field = variables.interface_components[k].field;
    starts[field] = traces(k) = level;
    state.col(field).setConstant(level);
  }

  /// The user's start, or else the mean of the prescribed values.
  void read_level(int k) {
    const BoundaryConditions &conditions = problem.boundary_conditions;
    double sum = 0;
    double area = 0;
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;
    for (const Sample &face : faces)
      if (const int index = conditions.find(face.boundary_id, k); index >= 0) {
        const DenseVector values =
            conditions.all()[index].at(face.points, face.normals, face.region);
        sum += values.dot(face.weights);
        area += face.weights.sum();
        lowest = std::min(lowest, values.minCoeff());
        highest = std::max(highest, values.maxCoeff());
      }
    spreads[k] = area > 0 ? highest - lowest : 0;
    if (laws != nullptr && !laws->starts()[k].is_zero()) {
      const Expression &start = laws->starts()[k];
      set_level(k, of_cells([&](const Sample &cell) { return start(cell.points, cell.region); })
                       .col(0)
                       .dot(weights));
      starts[k] = start.formulas()[0];
    } else if (area > 0) {
      set_level(k, sum / area);
    } else if (problem.survey.is_nonlinear) {
      loose.push_back(k);
    }
  }

  /// What a trace's partner brings in through each face at these levels of the traces, per volume.
  DenseVector fluxes_of(int k, const Matrix &levels) const {
    const BoundaryConditions &conditions = problem.boundary_conditions;
    const int flux = variables.interface_components[k].partner;
    DenseVector totals = DenseVector::Zero(static_cast<Index>(faces.size()));
    if (given_fluxes.count(k) == 0) {
      for (Index f = 0; f < totals.size(); ++f)
        if (const int index = conditions.find_in_frame(faces[f].boundary_id, flux); index >= 0)
          totals[f] = faces[f].weights.dot(
              conditions.all()[index].at(faces[f].points, faces[f].normals, faces[f].region));
      given_fluxes[k] = totals;
    }
    totals = given_fluxes[k];
    for (const BoundaryConditions::Impedance &wall : conditions.impedances())
      for (Index f = 0; f < totals.size(); ++f)
        if (const Sample &face = faces[f]; wall.boundary_ids.count(face.boundary_id) > 0)
          totals[f] +=
              face.weights.dot(wall.added_fluxes(variables, face.points, face.normals, face.region,
                                                 levels.replicate(face.points.cols(), 1))
                                   .col(flux));
    return totals;
  }

  /// The constant at which as much leaves as the source puts in, or 0.
  double balancing_level(int k) const {
    const Matrix face_form = equation.face_form_for(Position::UnitX());
    const int flux = variables.interface_components[k].partner;
    Index jet = 0;
    face_form.row(flux).cwiseAbs().maxCoeff(&jet);
    const int value = variables.value_index(static_cast<int>(jet) / (dim + 1));
    const auto excess = [&](double level) {
      Matrix fields = state;
      Matrix levels = traces;
      fields.col(variables.interface_components[k].field).setConstant(levels(k) = level);
      if (laws != nullptr)
        fields.middleCols(laws->n_components() + k * dim, dim).setZero();
      return (value < source.cols() ? source.col(value).dot(weights) : 0) -
             equation.form_values_at(points, coefficients, fields).col(jet).dot(weights) -
             face_form(flux, jet) * fluxes_of(k, levels).sum();
    };
    // A law such as (T - 293)^1.25 has no value at zero, and takes out more as T rises.
    const double at_zero = std::isfinite(excess(0)) ? excess(0) : 1;
    for (const double sign : {1, -1})
      if (const double level =
              threshold([&](double size) { return excess(sign * size) * at_zero < 0; });
          std::isfinite(level))
        return sign * level;
    return 0;
  }

  /// The state with one unknown above its level by half of `size`, and changing by `size` over the
  /// length scale.
  Matrix raised(const Variable &unknown, double size) const {
    Matrix fields = state;
    for (int c = 0; c < unknown.n_components; ++c) {
      const int k = unknown.first + c;
      fields.col(k).setConstant(traces(k) + size / 2);
      for (int d = 0; d < dim; ++d)
        fields.col(laws->n_components() + k * dim + d)
            .setConstant((d == c ? 1 : 0.3) * size / problem.length);
    }
    return fields;
  }

  /// The sizes of an unknown's terms in a form, per volume.
  double norm_of(const Variable &unknown, const Matrix &form) const {
    double sum = 0;
    for (int jet = unknown.first * (dim + 1);
         jet < (unknown.first + unknown.n_components) * (dim + 1); ++jet)
      sum += form.col(jet).cwiseAbs().dot(weights) / (variables.is_value(jet) ? 1 : problem.length);
    return sum;
  }

  /// By how much an unknown varies: at least as its prescribed values do, and enough for its terms
  /// to change by a quarter of all that drives it.
  double size_of(const Variable &unknown) const {
    const int last = unknown.first + unknown.n_components;
    Matrix at_level = equation.form_values_at(points, coefficients, raised(unknown, 0));
    at_level = at_level.array().isFinite().select(at_level, 0);
    Matrix residual = at_level;
    double drive = 0;
    for (int k = unknown.first; k < last; ++k) {
      residual.col(k * (dim + 1L)) -= source.col(k);
      drive += fluxes_of(k, traces).lpNorm<1>();
    }
    drive += norm_of(unknown, residual);
    const auto response = [&](double size) {
      Matrix levels = traces;
      levels.middleCols(unknown.first, unknown.n_components).array() += size / 2;
      double sum = norm_of(
          unknown, equation.form_values_at(points, coefficients, raised(unknown, size)) - at_level);
      for (int k = unknown.first; k < last; ++k)
        sum += (fluxes_of(k, levels) - fluxes_of(k, traces)).lpNorm<1>();
      return sum;
    };
    // A flux may have a bound, as that of a minimal surface has.
    double size = HUGE_VAL;
    for (int round = 1; round < 6 && drive > 0 && !std::isfinite(size); ++round)
      size =
          threshold([&](double any) { return !(response(any) < drive * std::pow(0.25, round)); });
    return std::max(std::isfinite(size) ? size : 0,
                    spreads.segment(unknown.first, unknown.n_components).maxCoeff());
  }

  SolutionSizes sizes_from(std::vector<double> sizes) {
    // An unknown that nothing drives stays at its level.
    for (std::size_t i = 0; i < sizes.size(); ++i)
      if (const double level = std::abs(traces(variables.fields[i].first));
          !(sizes[i] > 1e-12 * level))
        state = raised(variables.fields[i], sizes[i] = level > 0 ? 1e-2 * level : 1e-2);
    SolutionSizes result{spreads.maxCoeff(), state.topRows(1),
                         DenseVector::Ones(laws->n_components())};
    if (sizes.size() == 1)
      return result;
    // With these, u / s is of one size for all unknowns.
    const Matrix scales = equation.with_sizes(result)
                              ->cell_form_at(points, coefficients, problem.length, state)
                              .field_scales;
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      const Variable &unknown = variables.fields[i];
      result.factors.segment(unknown.first, unknown.n_components)
          .setConstant(
              sizes[i] *
              std::sqrt(scales.col(unknown.first).cwiseAbs2().cwiseInverse().dot(weights)));
    }
    result.factors /= double{result.factors[0]};
    return result;
  }

  const Problem &problem;
  const Equation &equation;
  const Laws *laws;
  const Variables &variables;
  int dim;
  std::vector<Sample> cells;
  std::vector<Sample> faces;
  /// Of all cells' samples, a row per point.
  Positions points;
  DenseVector weights;
  Matrix coefficients;
  Matrix source;
  Matrix state;

  Formulas starts;
  /// For each trace: the range of its prescribed values, and its level.
  DenseVector spreads;
  Matrix traces;
  /// Those whose level no condition and no start gives.
  std::vector<int> loose;
  mutable std::map<int, DenseVector> given_fluxes;
};

} // namespace

FirstGuess first_guess(const Problem &problem) {
  return Guesser(problem).guess();
}

} // namespace dpgstar
