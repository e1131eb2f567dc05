#include "problem/affine_kernel.h"

#include "forms/implied_interfaces.h"

#include <Eigen/SVD>

namespace dpgstar {
namespace {

constexpr double negligible = 1e-8;

/// Linear conditions on an affine function. Its unknowns are in units of each component's scale,
/// and its slopes are per diameter of the mesh, so that the rank does not depend on the units.
class AffineConditions {
public:
  AffineConditions(const CoarseMesh &mesh, DenseVector scales)
      : dim(mesh.dim()), origin(centre_of(mesh)), diameter((mesh.upper() - mesh.lower()).norm()),
        scales(std::move(scales)), n(this->scales.size()), rows(Matrix::Zero(4 * n, 4 * n)) {
    for (Index i = 0; i < n && dim == 2; ++i)
      rows(2 * n + i, 2 * n + i) = 1;
  }

  /// Each takes the unknowns to the components.
  Matrix slope(const Position &direction) const { return combined(direction / diameter, 0); }
  Matrix value(const Position &point) const { return combined((point - origin) / diameter, 1); }

  /// Each row must vanish.
  void require_zero(const Matrix &conditions) {
    for (Index i = 0; i < conditions.rows(); ++i)
      pending.emplace_back(conditions.row(i).normalized());
    if (pending.size() > 500)
      compress();
  }

  /// Whether no further condition can matter. It looks only when the calls have doubled.
  bool leave_nothing() {
    ++n_calls;
    if (!is_settled && n_calls >= 16 && (n_calls & (n_calls - 1)) == 0)
      is_settled = kernel(std::sqrt(negligible)).cols() == 0;
    return is_settled;
  }

  /// An orthonormal basis, a column each.
  Matrix kernel(double least = negligible) {
    compress();
    const Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner> svd(rows, Eigen::ComputeFullV);
    return svd.matrixV().rightCols(
        (svd.singularValues().array() < least * svd.singularValues()[0]).count());
  }

  /// As FreeMode has it.
  Matrix function_of(const DenseVector &unknowns, double power = 1) const {
    Matrix function =
        (unknowns.array().abs() < 10 * negligible).select(0, unknowns).reshaped(n, 4).transpose();
    function.topRows(3) /= diameter;
    return function * scales.array().pow(power).matrix().asDiagonal();
  }

  int dim;
  Position origin;
  double diameter;

private:
  Matrix combined(const Position &slopes, double constant) const {
    Matrix result(n, 4 * n);
    for (Index row = 0; row < 4; ++row)
      result.middleCols(row * n, n) =
          Matrix(scales.asDiagonal()) * (row < 3 ? slopes[row] : constant);
    return result;
  }

  void compress() {
    Matrix all(rows.rows() + static_cast<Index>(pending.size()), rows.cols());
    all.topRows(rows.rows()) = rows;
    for (std::size_t i = 0; i < pending.size(); ++i)
      all.row(rows.rows() + static_cast<Index>(i)) = pending[i];
    rows = cholesky_factor_by_qr(all).triangularView<Eigen::Lower>().transpose();
    pending.clear();
  }

  DenseVector scales;
  Index n;
  Matrix rows;
  std::vector<DenseVector> pending;
  int n_calls = 0;
  bool is_settled = false;
};

Matrix adjoint_of(const Problem &problem, const Position &point, int region) {
  return adjoint_at(problem.equation->cell_form_at(point,
                                                   problem.equation->coefficients_at(point, region),
                                                   problem.length, {}),
                    0);
}

/// Calls visit(point, L*) in every cell of a piece, or in a few if the coefficients are constant.
void for_each_form(const Problem &problem, int piece,
                   const std::function<void(const Position &, const Matrix &)> &visit) {
  const CoarseMesh &mesh = problem.mesh;
  std::set<int> regions;
  Matrix coefficients;
  Matrix adjoint;
  for (int c = piece; c < static_cast<int>(mesh.cells().size()); ++c)
    if (mesh.piece_of(c) == piece &&
        (regions.insert(mesh.region_id(c)).second || c % (1 + mesh.cells().size() / 200) == 0)) {
      const CellShape shape = mesh.shape(c, 4);
      const Positions points = shape
                                   .offsets_at(cell_grid(mesh.dim(), {sample_nodes(mesh).front(),
                                                                      sample_nodes(mesh).back()}))
                                   .colwise() +
                               shape.origin;
      for (Index q = 0; q < points.cols(); ++q) {
        Matrix here = problem.equation->coefficients_at(points.col(q), shape.region);
        if (adjoint.size() == 0 || problem.symbols.is_axisymmetric || here != coefficients)
          adjoint = adjoint_of(problem, points.col(q), shape.region);
        coefficients = std::move(here);
        visit(points.col(q), adjoint);
      }
    }
}

/// Takes the interface variables to what the conditions of a boundary hold at zero.
Matrix held_on(const Problem &problem, int id, int region, const Position &point,
               const Position &normal) {
  const BoundaryConditions &conditions = problem.boundary_conditions;
  const Variables &variables = problem.variables();
  Matrix unknowns = Matrix::Identity(variables.n_interfaces(), variables.n_interfaces());
  for (const BoundaryConditions::Impedance &wall : conditions.impedances())
    if (wall.boundary_ids.count(id) > 0)
      for (const auto &[flux, trace, values] :
           wall.admittance(variables, point, normal.transpose(), region))
        unknowns(flux, trace) -= values[0];
  return product(conditions.axes(id, normal, variables), unknowns);
}

/// The equation's SlopeTerm on a boundary, a row per component.
/// `slope_of(direction)` has such rows for the trace's derivative. Empty where there is none.
Matrix slope_term_on(const Problem &problem, int id, int region, const Position &point,
                     const Position &normal,
                     const std::function<Matrix(const Position &)> &slope_of) {
  const Equation &equation = *problem.equation;
  if (problem.boundary_conditions.open_components(id, equation).empty())
    return {};
  const int dim = problem.dim();
  const SlopeTerm term = equation.slope_term().value();
  Matrix sum = 0 * slope_of(normal);
  for (int axis = 0; axis < dim; ++axis)
    sum += product(Matrix(term.matrix(normal, Position::Unit(axis))).topLeftCorner(dim, dim),
                   slope_of(Position::Unit(axis)));
  return equation.coefficients_at(point, region)(0, term.coefficient) * sum;
}

void require_periodic(const Problem &problem, AffineConditions &conditions) {
  if (problem.mesh.periodicity)
    for (const Periodicity::Pair &pair : problem.mesh.periodicity->pairs())
      conditions.require_zero(conditions.slope(pair.shift));
}

/// On a large mesh, a sample of them that has every boundary.
void for_some_boundary_points(
    const Problem &problem, int piece,
    const std::function<void(int, int, const Position &, const Position &)> &visit) {
  std::map<int, int> counts;
  for_each_boundary_point(
      problem.mesh, 2,
      [&](int cell, int id, const Position &point, const Position &normal) {
        if (const int count = counts[id]++; problem.mesh.piece_of(cell) == piece &&
                                            !problem.boundary_conditions.is_periodic(id) &&
                                            count % (1 + count / 500) == 0)
          visit(id, problem.mesh.region_id(cell), point, normal);
      },
      14);
}

} // namespace

Position centre_of(const CoarseMesh &mesh) {
  return (mesh.lower() + mesh.upper()) / 2;
}

std::vector<FreeMode> affine_modes(const Problem &problem, int piece) {
  const Variables &variables = problem.variables();
  const int dim = variables.dim;
  AffineConditions conditions(problem.mesh, problem.survey.greatest_field_scales);
  // Where a field's share in a flux varies, the field would have to vary with it.
  for (int jet = 0; jet < variables.n_jets(); ++jet)
    for (int i = 0; i < variables.n_fields() && !variables.is_value(jet); ++i)
      if (problem.survey.lowest_at_rest(jet, i) != problem.survey.highest_at_rest(jet, i))
        for (int axis = 0; axis <= dim; ++axis)
          conditions.require_zero((axis < dim ? conditions.slope(Position::Unit(axis))
                                              : conditions.value(conditions.origin))
                                      .row(i));

  // The strong equations, from integration by parts.
  for_each_form(problem, piece, [&](const Position &point, const Matrix &adjoint) {
    const std::vector<int> jets = variables.value_jets();
    Matrix rows = product(Matrix(adjoint(jets, Eigen::all)), conditions.value(point));
    for (std::size_t r = 0; r < jets.size(); ++r) {
      const int first = jets[r] - jets[r] % (dim + 1);
      const bool is_h1 = variables.test_spaces[first / (dim + 1)] != TestSpace::hdiv;
      for (int d = 0; d < dim; ++d)
        if (is_h1 || d == jets[r] - first)
          rows.row(static_cast<Index>(r)) -= adjoint.row(is_h1 ? first + 1 + d : first + dim)
                                                 .lazyProduct(conditions.slope(Position::Unit(d)));
    }
    conditions.require_zero(rows);
  });
  for_some_boundary_points(
      problem, piece, [&](int id, int region, const Position &point, const Position &normal) {
        if (conditions.leave_nothing())
          return;
        const Matrix implied = product(implied_interfaces(*problem.equation, normal),
                                       adjoint_of(problem, point, region));
        Matrix interfaces = product(implied, conditions.value(point));
        const auto slope = [&](const Position &direction) {
          return product(implied.topRows(dim), conditions.slope(direction));
        };
        if (const Matrix beyond = slope_term_on(problem, id, region, point, normal, slope);
            beyond.size() > 0)
          interfaces.middleRows(dim, dim) -= beyond;
        const Matrix rows = product(held_on(problem, id, region, point, normal), interfaces);
        for (int k = 0; k < variables.n_interfaces(); ++k)
          if (problem.boundary_conditions.find_in_frame(id, k) >= 0)
            conditions.require_zero(rows.row(k));
      });
  require_periodic(problem, conditions);

  Matrix kernel = conditions.kernel();
  if (kernel.cols() == 0)
    return {};
  DenseVector has_trace = DenseVector::Zero(variables.n_fields());
  for (const InterfaceComponent &component : variables.interface_components)
    if (component.field >= 0)
      has_trace[component.field] = 1;
  const DenseVector mask = has_trace.replicate(4, 1);
  const Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner> svd(
      normal_matrix(mask.asDiagonal() * kernel), Eigen::ComputeFullV);
  kernel = product(kernel, svd.matrixV());
  std::vector<FreeMode> modes;
  for (Index m = 0; m < kernel.cols(); ++m) {
    const DenseVector gauge = svd.singularValues()[m] > 1e-12
                                  ? DenseVector(mask.cwiseProduct(kernel.col(m)))
                                  : kernel.col(m);
    modes.push_back({conditions.origin, conditions.function_of(kernel.col(m)),
                     conditions.function_of(gauge, -1)});
  }
  return modes;
}

std::vector<Matrix> affine_tests(const Problem &problem, int piece) {
  const Variables &variables = problem.variables();
  const int dim = variables.dim;
  const std::vector<int> values = variables.value_jets();
  DenseVector scales(values.size());
  for (Index v = 0; v < scales.size(); ++v)
    scales[v] = 1 / problem.survey.greatest_test_scales[values[v] / (dim + 1)];
  AffineConditions conditions(problem.mesh, scales);
  const auto jets_at = [&](const Position &point) {
    Matrix jets = Matrix::Zero(variables.n_jets(), 4 * scales.size());
    jets(values, Eigen::all) = conditions.value(point);
    for (int t = 0; t < variables.n_tests(); ++t)
      for (int d = 0; d < dim; ++d) {
        const bool is_h1 = variables.test_spaces[t] != TestSpace::hdiv;
        jets.row(t * (dim + 1) + (is_h1 ? 1 + d : dim)) +=
            conditions.slope(Position::Unit(d)).row(variables.value_index(t) + (is_h1 ? 0 : d));
      }
    return jets;
  };
  for_each_form(problem, piece, [&](const Position &point, const Matrix &adjoint) {
    conditions.require_zero(transposed_product(adjoint, jets_at(point)));
  });
  for_some_boundary_points(
      problem, piece, [&](int id, int region, const Position &point, const Position &normal) {
        const BoundaryConditions &given = problem.boundary_conditions;
        const Matrix form = problem.equation->face_form_for(normal);
        const Matrix against = product(form, jets_at(point));
        // Through an impedance or an open boundary, a trace also meets what its flux does.
        const Matrix axes = given.axes(id, normal, variables);
        Matrix rows = 2 * against - transposed_product(held_on(problem, id, region, point, normal),
                                                       product(axes, against));
        const auto slope = [&](const Position &direction) {
          return product(form.middleRows(dim, dim),
                         (jets_at(conditions.origin + conditions.diameter * direction) -
                          jets_at(conditions.origin)) /
                             conditions.diameter);
        };
        if (const Matrix beyond = slope_term_on(problem, id, region, point, normal, slope);
            beyond.size() > 0)
          rows.topRows(dim) += beyond;
        rows = product(axes, rows);
        for (int k = 0; k < variables.n_interfaces(); ++k)
          if (given.find_in_frame(id, k) < 0)
            conditions.require_zero(rows.row(k));
      });
  require_periodic(problem, conditions);
  const Matrix kernel = conditions.kernel();
  std::vector<Matrix> tests;
  tests.reserve(kernel.cols());
  for (Index t = 0; t < kernel.cols(); ++t)
    tests.push_back(conditions.function_of(kernel.col(t)));
  return tests;
}

} // namespace dpgstar
