// Let T take a disturbance, as a source, to the linearized problem's solution. Its eigenvalues are
// the times in which the modes decay, so a negative one belongs to a mode that grows. The others
// crowd towards zero from above, and so Arnoldi's method finds such a one in a few steps.

#include "newton/stability.h"

#include "condensed/point_evaluation.h"
#include "element/evaluation.h"
#include "equations/laws.h"

#include <dpgstar/base/parallel.h>

#include <random>

extern "C" void dgeev_(const char *, const char *, const int *, double *, const int *, double *,
                       double *, double *, const int *, double *, const int *, double *,
                       const int *, int *, std::size_t, std::size_t);

namespace dpgstar {
namespace {

constexpr int arnoldi_steps = 8;
/// A Ritz value counts if it is this share of the largest. Smaller ones are round-off.
constexpr double least_share = 1e-8;

/// The fields whose traces are the unknowns, and the test functions of their equations.
struct Unknowns {
  explicit Unknowns(const Discretization &discretization) {
    const Variables &variables = discretization.variables();
    const Equation &equation = *discretization.problem.equation;
    const Matrix face_form = equation.face_form_for(Position::UnitX());
    for (int k = 0; k < variables.n_interfaces(); ++k)
      if (const InterfaceComponent &own = variables.interface_components[k];
          variables.is_trace(k) && own.partner >= 0) {
        Index jet = 0;
        face_form.row(own.partner).cwiseAbs().maxCoeff(&jet);
        fields.push_back(own.field);
        jets.push_back(static_cast<int>(jet));
      }
    // A flux from text may fall as its gradient grows. Its equation is then turned round.
    signs.setOnes(static_cast<Index>(fields.size()));
    if (const Laws *laws = equation.laws()) {
      const CellShape shape = discretization.problem.mesh.shape(0, 2);
      const Position point =
          shape.origin + shape.offsets_at(cell_grid(variables.dim, {0.5})).col(0);
      const Jets adjoint = equation
                               .cell_form_at(point, equation.coefficients_at(point, shape.region),
                                             discretization.problem.length, laws->typical_state())
                               .adjoint;
      for (int c = 0; c < signs.size(); ++c)
        signs[c] = adjoint[jets[c] + 1](0, signs.size() + 1L * c * variables.dim) < 0 ? -1 : 1;
    }
  }

  std::vector<int> fields;
  std::vector<int> jets;
  DenseVector signs;
};

/// Calls visit(cell, face, wall) for the owned faces that have a nonlinear law.
template <typename Visit>
void for_each_face_with_law(const Discretization &discretization, const Visit &visit) {
  for (const auto &wall : discretization.problem.boundary_conditions.impedances())
    if (wall.is_nonlinear())
      discretization.cells().for_each_face_on(wall.boundary_ids,
                                              [&](int c, int face) { visit(c, face, wall); });
}

/// By the maximum principle, one unknown is stable unless a source or a law grows with it.
bool has_gain_in_cells(const Discretization &discretization, const Unknowns &unknowns) {
  const Problem &problem = discretization.problem;
  if (problem.equation->laws() == nullptr)
    return false;
  bool has_gain = unknowns.fields.size() > 1;
  if (!has_gain)
    discretization.for_each_batch([&](std::size_t, const Batch &batch) {
      const CellForm form = batch.blocks->form();
      Matrix slopes = form.adjoint[0].col(0);
      // On a body of revolution, that term also has the flux over r.
      if (problem.symbols.is_axisymmetric)
        slopes.array() += form.adjoint[1].col(0).array() /
                          batch.blocks->coefficient_values().rightCols<1>().array();
      has_gain =
          has_gain || (unknowns.signs[0] * slopes.array() <
                       -1e-9 * (form.test_scales.col(0).array() / form.field_scales.col(0).array()))
                          .any();
    });
  return on_any_rank(has_gain, discretization.comm());
}

bool has_gain_on_walls(const Discretization &discretization, const Unknowns &unknowns) {
  bool has_gain = false;
  collectively(discretization.comm(), [&] {
    for_each_face_with_law(discretization, [&](int c, int face, const auto &wall) {
      const CellClass &cell = discretization.class_of(c);
      const MappedPoints &points = cell.face_points(face);
      for (const auto &[flux, trace, slopes] :
           wall.admittance(discretization.variables(), points.positions(cell.shape.origin),
                           points.area_vectors(face), cell.shape.region,
                           discretization.traces_of_state(
                               c, face_grid(cell.shape.dim, face, cell.reference.nodes))))
        has_gain =
            has_gain || unknowns.fields.size() > 1 || (unknowns.signs[0] * slopes).maxCoeff() > 0;
    });
  });
  return on_any_rank(has_gain, discretization.comm());
}

/// The unknowns' values where a disturbance acts: in the cells, or on the faces with laws. A mode
/// that a law drives may lie in so thin a layer that no source in the cells would show it.
class Disturbances {
public:
  Disturbances(LinearSystem &system, const Unknowns &unknowns, bool is_on_walls)
      : system(system), discretization(system.discretization), unknowns(unknowns) {
    if (is_on_walls)
      for_each_face_with_law(discretization, [&](int c, int face, const auto &) { add(c, face); });
    for (int c = 0; c < discretization.cells().n_owned() && !is_on_walls; ++c)
      add(c, -1);
  }

  /// The same on any number of ranks. Its mean favours the smooth modes.
  DenseVector arbitrary() const {
    DenseVector vector(size);
    for (const Site &site : sites) {
      const CellKey key = discretization.cells().cells[site.cell].key;
      std::minstd_rand random(1 + 7919 * key.path + 104729UL * key.tree + key.level);
      random.discard(2);
      for (Index i = 0; i < unknowns.signs.size(); ++i)
        at(vector, site).col(i) =
            (std::ldexp(static_cast<double>(random()), -30) - 0.5) * site.roots;
    }
    return vector;
  }

  /// T, between vectors whose plain product is that of L2.
  DenseVector response_to(DenseVector vector) const {
    Load load;
    for (const Batch &batch : discretization.batches())
      load.tests.push_back(Matrix::Zero(batch.reference().tests.size(), batch.size()));
    for (const Site &site : sites) {
      const auto [b, column] = discretization.place_of(site.cell);
      load.tests[b].col(column) += load_of(site, at(vector, site));
    }
    const Solution solution = system.solver.solve_without_constraints(load);
    for (const Site &site : sites) {
      const CellClass &cell = discretization.class_of(site.cell);
      const auto [b, column] = discretization.place_of(site.cell);
      const Matrix values =
          site.face < 0
              ? Matrix(
                    field_values(cell, solution.fields[b].col(column))
                        .reshaped(site.roots.size(), Eigen::AutoSize)(Eigen::all, unknowns.fields))
              : Matrix(interfaces_on(discretization, solution, site.cell, site.face,
                                     face_grid(cell.shape.dim, site.face, cell.reference.nodes))
                           .leftCols(unknowns.signs.size()));
      at(vector, site) = site.roots.asDiagonal() * values * scales().cwiseInverse().asDiagonal();
    }
    return vector;
  }

private:
  /// The quadrature points of a cell or of its face.
  struct Site {
    int cell;
    int face;
    Index first;
    /// Of their weights.
    DenseVector roots;
  };

  void add(int c, int face) {
    const CellClass &cell = discretization.class_of(c);
    const DenseVector weights =
        face < 0 ? cell.weights()
                 : cell.reference.face_weights.cwiseProduct(
                       cell.face_points(face).area_vectors(face).rowwise().norm());
    sites.push_back({c, face, size, weights.cwiseSqrt()});
    size += weights.size() * unknowns.signs.size();
  }

  Eigen::Map<Matrix> at(DenseVector &vector, const Site &site) const {
    return {vector.data() + site.first, site.roots.size(), unknowns.signs.size()};
  }

  /// With these, the unknowns count alike whatever their units.
  DenseVector scales() const {
    return discretization.problem.survey.greatest_field_scales(unknowns.fields);
  }

  Matrix load_of(const Site &site, const Matrix &weighted) const {
    const CellClass &cell = discretization.class_of(site.cell);
    const Index n = cell.reference.tests.size();
    const Jets on_face =
        site.face < 0 ? Jets() : face_test_jets(cell, site.face, Matrix::Identity(n, n));
    Jets density(discretization.variables().n_jets());
    Matrix sum = Matrix::Zero(n, 1);
    for (Index i = 0; i < weighted.cols(); ++i) {
      const int jet = unknowns.jets[i];
      const DenseVector source =
          unknowns.signs[i] * weighted.col(i) *
          discretization.problem.survey.greatest_test_scales[jet / (cell.shape.dim + 1)];
      if (site.face < 0)
        density[jet] = source.cwiseQuotient(site.roots);
      else
        sum += transposed_product(on_face[jet], source.cwiseProduct(site.roots));
    }
    return site.face < 0 ? integrate_with_tests(cell, density) : sum;
  }

  LinearSystem &system;
  const Discretization &discretization;
  const Unknowns &unknowns;
  std::vector<Site> sites;
  Index size = 0;
};

/// Of a Hessenberg matrix with one more row than columns: whether a Ritz value is real, negative,
/// and larger than its residual.
bool has_negative_ritz_value(const Matrix &hessenberg) {
  const int n = static_cast<int>(hessenberg.cols());
  const int work_size = 8 * n;
  Matrix square = hessenberg.topRows(n);
  Matrix values(n, 2);
  Matrix vectors(n, n);
  DenseVector work(work_size);
  int info = 0;
  dgeev_("N", "V", &n, square.data(), &n, &values(0, 0), &values(0, 1), nullptr, &n, vectors.data(),
         &n, work.data(), &work_size, &info, 1, 1);
  const Eigen::ArrayXd residuals = (hessenberg(n, n - 1) * vectors.row(n - 1)).cwiseAbs();
  return info == 0 &&
         (values.col(1).array() == 0 &&
          -values.col(0).array() > residuals.max(least_share * values.rowwise().norm().maxCoeff()))
             .any();
}

bool has_growing_mode(const Disturbances &disturbances, MPI_Comm comm) {
  DenseVector next = disturbances.arbitrary();
  Matrix basis(next.size(), 0);
  Matrix hessenberg = Matrix::Zero(arnoldi_steps + 1, arnoldi_steps);
  int n = 0;
  // A few faces have fewer modes than there are steps.
  for (double norm = global_norm(next, comm); n < arnoldi_steps && norm > 1e-8 * hessenberg.norm();
       ++n) {
    basis.conservativeResize(Eigen::NoChange, n + 1);
    basis.col(n) = next / norm;
    next = disturbances.response_to(basis.col(n));
    for (int k = 0; k <= n; ++k)
      next -= (hessenberg(k, n) = global_sum(basis.col(k).dot(next), comm)) * basis.col(k);
    norm = hessenberg(n + 1, n) = global_norm(next, comm);
  }
  return n > 0 && hessenberg.allFinite() &&
         has_negative_ritz_value(hessenberg.topLeftCorner(n + 1, n));
}

} // namespace

bool is_unstable(LinearSystem &system) {
  const Discretization &discretization = system.discretization;
  // A free mode neither grows nor decays, and a source would have to be balanced against it.
  if (!discretization.problem.free_modes.empty())
    return false;
  const Unknowns unknowns(discretization);
  const auto grows = [&](bool is_on_walls) {
    return has_growing_mode(Disturbances(system, unknowns, is_on_walls), discretization.comm());
  };
  return (has_gain_on_walls(discretization, unknowns) && grows(true)) ||
         (has_gain_in_cells(discretization, unknowns) && grows(false));
}

} // namespace dpgstar
