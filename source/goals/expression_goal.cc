// J(u) = the sum over some sites of weight f(u), for any expression f.

#include "goals/expression_goal.h"

#include "base/text.h"
#include "discretization/point_search.h"
#include "element/evaluation.h"
#include "equations/absorber.h"
#include "goals/field_expression.h"
#include "goals/linear_term.h"
#include "input/entry_fault.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// The quadrature points of an owned cell or of its face, or the goal's point in that cell.
struct Site {
  int cell;
  /// -1 off a surface.
  int face;
  int region;
  Grid grid;
  Positions points;
  Matrix normals;
  /// The quadrature weights in space, and the goal's weight.
  DenseVector measure;
  DenseVector weight;
  /// Not null where that is rough.
  const Projection *rough = nullptr;

  double sum(const DenseVector &values) const { return measure.cwiseProduct(weight).dot(values); }
};

Site site_of(const CellTable &table, int cell, int face, const Nodes &nodes,
             const DenseVector &weights) {
  const CellShape &shape = table.shapes[cell];
  const Grid grid = face < 0 ? cell_grid(table.dim, nodes) : face_grid(table.dim, face, nodes);
  const MappedPoints points(shape, grid);
  const Matrix areas = face < 0 ? Matrix(points.determinant) : points.area_vectors(face);
  return {cell,
          face,
          shape.region,
          grid,
          points.positions(shape.origin),
          face < 0 ? Matrix() : Matrix(areas.rowwise().normalized()),
          weights.cwiseProduct(areas.rowwise().norm()),
          {}};
}

Site gauss_site(const CellTable &table, int cell, int face, int n) {
  const GaussRule &rule = gauss_rule(n);
  return site_of(table, cell, face, rule.points,
                 tensor_power(rule.weights, face < 0 ? table.dim : table.dim - 1));
}

struct Sites {
  std::vector<Site> all;
  /// By which their weights have been divided.
  double divisor = 1;
};

class ExpressionGoal : public Goal {
public:
  ExpressionGoal(const Entry &expression, const Problem &problem, const Entry &weight_entry,
                 Support where)
      : support(std::move(where)), f(expression, problem, support.surface.has_value()),
        weight(Weight::read(weight_entry, problem, {}, support.surface.has_value())) {
    if (support.point)
      return;
    weight = weight.over_the_body(problem);
    const std::set<int> ids = support.surface ? support.surface->ids() : std::set<int>();
    datum = weight.datum(ids);
    alone = {{}, f.guide()};
    Guide both = f.guide() += weight.guide;
    // The product has the amplitude that counts.
    both.formulas = {both.formulas[0] * both.formulas[1]};
    const auto weighted = [this](const auto &factor) {
      return
          [this, factor](const Positions &points, const Matrix &arguments, int region) -> Matrix {
            Matrix normals = Matrix::Zero(points.cols(), 3);
            normals.leftCols(f.first_interface) = arguments.leftCols(f.first_interface);
            return weight.at(points, normals, region).col(0).asDiagonal() *
                   Matrix(factor(points, region, arguments));
          };
    };
    integrand = {weighted(std::cref(f)), both};
    slopes = {weighted([this](const auto &...where) { return f.derivatives(where...); }), both};
  }

  void check(const Problem &problem, int initial_refinements) const override {
    if (!support.point)
      weight.check(patches(problem), initial_refinements, datum, problem.mesh);
  }
  bool is_linear() const override { return false; }
  bool uses_interfaces() const override { return support.surface.has_value(); }
  bool has_inner_faces() const override {
    return support.surface && support.surface->has_inner_faces();
  }
  Density density(const Discretization & /*discretization*/) const override {
    throw std::logic_error("a goal that is not linear has only its tangents' densities.");
  }
  std::shared_ptr<const Tangent> tangent(const Discretization &discretization,
                                         const Solution &solution) const override;

  std::vector<LinearTerm> terms(const Problem &problem) const override;

  std::optional<Integral> exact_value(const Problem &problem) const override {
    const Integrand exact = f.of_exact_solution(problem);
    if (!exact || support.is_mean)
      return std::nullopt;
    const auto of_exact = [&](const Positions &points, const Matrix &normals,
                              int region) -> DenseVector {
      return exact(points, normals, region).cwiseProduct(weight.at(points, normals, region));
    };
    if (!support.point)
      return integrate_adaptively(patches(problem), of_exact);
    for (int c = 0; c < static_cast<int>(problem.mesh.cells().size()); ++c)
      if (problem.mesh.shape(c).locate(*support.point, 1e-9))
        return Integral{of_exact(*support.point, {}, problem.mesh.region_id(c))[0], 0, 0};
    return std::nullopt;
  }

  /// In the same order on every discretization of a mesh. Collective.
  Sites sites(const Discretization &discretization) const {
    const CellTable &table = discretization.cells();
    Sites result;
    const std::map<int, Position> found =
        support.point ? cells_with(*support.point, table, {1e-11, 1e-9, 1e-7, 1e-5, 1e-3, 0.1, 10})
                      : std::map<int, Position>();
    collectively(table.comm(), [&] {
      for (const auto &[c, place] : found) {
        const int region = table.shapes[c].region;
        result.all.push_back({c, -1, region, point_grid(place), *support.point, Matrix(),
                              DenseVector::Ones(1), weight.at(*support.point, {}, region)});
      }
      for (int c = 0; c < table.n_owned() && !support.point; ++c)
        for (int face = -1; face < 2 * table.dim; ++face)
          if (support.surface ? face >= 0 && support.surface->has(table, c, face) : face < 0)
            result.all.push_back(weighted_site(discretization, c, face));
    });
    if (!support.point && !support.is_mean)
      return result;
    DenseVector sums = DenseVector::Zero(2);
    for (const Site &site : result.all) {
      sums[0] += support.point ? 1 : site.measure.dot(site.weight);
      sums[1] += support.point ? 1 : site.measure.dot(site.weight.cwiseAbs());
    }
    sums = global_sum(sums, table.comm());
    if (!(std::abs(sums[0]) > 1e-3 * sums[1]))
      weight.entry.refuse("the integral of the weight is about zero, so there is no mean.");
    result.divisor = sums[0];
    for (Site &site : result.all)
      site.weight /= result.divisor;
    return result;
  }

  /// Of `integrand` or `slopes` at a solution, if Gauss's points could miss something of f there.
  std::optional<Projection> project(const GuidedFunction &function,
                                    const Discretization &discretization, const Solution &solution,
                                    const Site &site, int size) const {
    if (support.point || !alone.may_be_rough())
      return std::nullopt;
    const CellShape &shape = discretization.cells().shapes[site.cell];
    const int part = discretization.part(site.cell, site.face).part;
    const Arguments arguments{
        discretization.n_gauss(site.cell), [&](const Grid &grid) {
          Matrix normals;
          if (site.face >= 0)
            normals = MappedPoints(shape, grid).area_vectors(site.face).rowwise().normalized();
          return f.arguments(discretization, solution, site.cell, site.face, grid, normals);
        }};
    if (is_smooth({shape, part, alone, false, arguments}))
      return std::nullopt;
    return project_adaptively({shape, part, function, true, arguments}, size,
                              discretization.effort_on(site.cell, site.face, false));
  }

  const Support support;
  const FieldExpression f;
  /// The weight times f, and times its derivatives.
  GuidedFunction integrand;
  GuidedFunction slopes;

private:
  std::vector<Patch> patches(const Problem &problem) const {
    return support.surface ? support.surface->patches(problem.mesh) : cell_patches(problem.mesh);
  }

  Site weighted_site(const Discretization &discretization, int cell, int face) const {
    const ReferenceElement &reference = discretization.class_of(cell).reference;
    Site site =
        gauss_site(discretization.cells(), cell, face, static_cast<int>(reference.nodes.size()));
    Matrix samples = weight.at(site.points, site.normals, site.region);
    // The tangent fades with the fields there, so the error bar would not see what is lost.
    if (const Absorber *layer = discretization.problem.equation->absorber())
      for (Index q = 0; q < samples.rows(); ++q)
        if (samples(q, 0) != 0 && layer->has(site.points.col(q)))
          throw EntryFault<DataError>(
              weight.entry, "for an expression or a mean it must be 0 in the matched layer, where "
                            "the fields mean nothing. It is not at " +
                                point_text(site.points.col(q), discretization.cells().dim) + ".");
    site.rough = discretization.improve(datum, cell, face, samples);
    site.weight = samples;
    return site;
  }

  Weight weight;
  Datum datum;
  /// Only its guide is set.
  GuidedFunction alone;
};

class ExpressionTangent : public Tangent {
public:
  ExpressionTangent(const ExpressionGoal &goal, const Discretization &discretization,
                    const Solution &solution)
      : goal(goal), f(goal.f), own(discretization), at{solution.interfaces, solution.fields, {}} {
    const Sites sites = goal.sites(own);
    collectively(own.comm(), [&] {
      for (const Site &site : sites.all)
        total += terms.emplace_back(
            integral(own, at, site, sites, f(site.points, site.region, arguments(own, at, site)))
                .value);
    });
    total = global_sum(total, own.comm());
  }

  double value() const override { return total; }
  std::optional<Integral> exact_value(const Problem & /*problem*/) const override { return {}; }

  Density density(const Discretization &discretization) const override {
    return density_of_degree(discretization, 0);
  }
  Density lifted_density(const Discretization &enriched) const override {
    return density_of_degree(enriched, -1);
  }
  Density sharper_density(const Discretization &discretization) const override {
    return density_of_degree(discretization, 1);
  }

  Remainder remainder(const Discretization &enriched, const Solution &better) const override {
    const CellTable &table = enriched.cells();
    const DenseVector zeros = DenseVector::Zero(table.n_owned());
    Remainder result{0, 0, zeros, zeros, zeros, zeros};
    const Sites sites = goal.sites(enriched);
    // A mean does not change where a place with the mean value is added or left out.
    const double level = goal.support.is_mean ? total : 0;
    DenseVector sums = DenseVector::Zero(2);
    collectively(table.comm(), [&] {
      for (std::size_t s = 0; s < sites.all.size(); ++s) {
        const Site &site = sites.all[s];
        const Matrix before = arguments(own, at, site);
        const Matrix after = arguments(enriched, better, site);
        const DenseVector values = f(site.points, site.region, after);
        const Integral term = integral(enriched, better, site, sites, values);
        const double change = term.value - terms[s];
        const DenseVector linear = f.derivatives(site.points, site.region, before)
                                       .cwiseProduct(after - before)
                                       .rowwise()
                                       .sum();
        sums[0] += change;
        sums[1] += term.magnitude;
        result.by_cell[site.cell] += std::abs(change - site.sum(linear));
        if (goal.support.point)
          continue;
        const DenseVector excess = (values.array() - level).abs();
        const DenseVector weighted = site.weight.cwiseAbs().cwiseProduct(excess);
        if (site.face < 0)
          result.per_volume[site.cell] = weighted.maxCoeff();
        else
          result.on_faces[site.cell] += site.measure.dot(weighted);
        result.doubts[site.cell] += term.uncertainty;
        if (site.rough != nullptr)
          result.doubts[site.cell] +=
              site.rough->uncertainty[0] * excess.maxCoeff() / std::abs(sites.divisor);
      }
    });
    sums = global_sum(sums, table.comm());
    result.change = sums[0];
    result.magnitude = sums[1];
    return result;
  }

private:
  Matrix arguments(const Discretization &discretization, const Solution &solution,
                   const Site &site) const {
    return f.arguments(discretization, solution, site.cell, site.face, site.grid, site.normals);
  }

  /// What a site adds to the goal. `values` are those of f at its points.
  Integral integral(const Discretization &discretization, const Solution &solution,
                    const Site &site, const Sites &sites, const DenseVector &values) const {
    const std::optional<Projection> rough =
        goal.project(goal.integrand, discretization, solution, site, 1);
    if (!rough)
      return {site.sum(values), 0, site.measure.dot(site.weight.cwiseProduct(values).cwiseAbs())};
    // The fields' round-off moves a switch, which changes far more than the value's last digit.
    constexpr double leverage = 1e3;
    return {rough->moments(0, 0) / sites.divisor, rough->uncertainty[0] / std::abs(sites.divisor),
            leverage * std::sqrt(rough->square[0]) / std::abs(sites.divisor)};
  }

  /// A field's values at a point or on a face become the reproducing kernel of the polynomials of
  /// the fields' degree plus `raised`.
  Density density_of_degree(const Discretization &on, int raised) const {
    const int dim = on.cells().dim;
    const Sites sites = goal.sites(on);
    Density density;
    density.fields.resize(on.batches().size());
    collectively(on.comm(), [&] {
      for (const Site &site : sites.all) {
        const CellClass &cell = on.class_of(site.cell);
        Matrix slopes = site.weight.asDiagonal() *
                        f.derivatives(site.points, site.region, arguments(own, at, site));
        const int n_gauss = on.n_gauss(site.cell);
        const std::optional<Projection> rough = goal.project(goal.slopes, own, at, site, n_gauss);
        if (rough)
          slopes = (sites.divisor * part_measure(cell.shape, on.part(site.cell, site.face).part,
                                                 cell.reference.nodes))
                       .cwiseInverse()
                       .asDiagonal() *
                   rough->values(n_gauss, cell.reference.nodes);
        if (goal.support.point || (site.rough != nullptr && site.rough->is_spike(n_gauss)))
          density.point_cells.push_back(site.cell);
        if (site.face >= 0) {
          Matrix &values = density.faces[{site.cell, site.face}] =
              Matrix::Zero(slopes.rows(), on.variables().n_interfaces());
          const int n = f.first_field - f.first_interface;
          values.leftCols(n) = slopes.middleCols(f.first_interface, n);
        }
        Matrix samples = slopes.rightCols(f.n_fields);
        if (samples.isZero(0))
          continue;
        if (goal.support.point || site.face >= 0) {
          const int degree = cell.reference.field_degree + raised;
          const Matrix weighted = site.measure.asDiagonal() * samples;
          const Matrix moments =
              transposed_product(legendre_table(dim, degree, site.grid), weighted);
          samples = product(legendre_table(dim, degree, cell.reference.grid), moments);
          samples.array().colwise() /= cell.points().determinant.array();
        }
        const auto [b, column] = on.place_of(site.cell);
        if (density.fields[b].size() == 0)
          density.fields[b].setZero(on.variables().n_fields() * cell.reference.n_points(),
                                    on.batches()[b].size());
        density.fields[b].col(column).head(samples.size()) +=
            DenseVector::Map(samples.data(), samples.size());
      }
    });
    return density;
  }

  const ExpressionGoal &goal;
  const FieldExpression &f;
  const Discretization &own;
  Solution at;
  /// J(u_h), and what each site adds to it.
  double total = 0;
  std::vector<double> terms;
};

std::shared_ptr<const Tangent> ExpressionGoal::tangent(const Discretization &discretization,
                                                       const Solution &solution) const {
  return std::make_shared<ExpressionTangent>(*this, discretization, solution);
}

std::vector<LinearTerm> ExpressionGoal::terms(const Problem &problem) const {
  const std::vector<int> named = f.linear_arguments();
  // On a surface, only the interface variables count.
  if (support.point || named.empty() || (support.surface && named.back() >= f.first_field))
    return {};
  const Integral divisor =
      support.is_mean ? integrate_adaptively(patches(problem), weight.at) : Integral{1};
  std::vector<LinearTerm> all;
  for (const int a : named) {
    Weight own = weight;
    own.components = {0};
    own.guide += f.guide_of_slope(a);
    own.is_constant = weight.is_constant && f.has_constant_derivatives();
    own.at = [=, f = f, at = weight.at](const Positions &points, const Matrix &normals,
                                        int region) -> Matrix {
      Matrix arguments = Matrix::Zero(points.cols(), f.n_arguments());
      if (f.first_interface > 0)
        arguments.leftCols(f.first_interface) = normals.leftCols(f.first_interface);
      return f.derivatives(points, region, arguments)
                 .col(a)
                 .cwiseProduct(at(points, normals, region)) /
             divisor.value;
    };
    all.push_back({{"", a - f.first_interface},
                   own,
                   support.surface,
                   divisor.uncertainty / std::abs(divisor.value)});
  }
  return all;
}

std::shared_ptr<const Goal> make_mean(const Parameters &parameters, const Problem &problem,
                                      const Entry &weight) {
  Support support{{}, {}, true};
  if (const Entry boundaries = parameters.beside(weight, "Boundaries"); !boundaries.value.empty())
    support.surface.emplace(problem.mesh, boundaries, parameters.beside(weight, "Side"));
  return expression_goal(parameters, problem, weight, std::move(support));
}

const bool registered =
    Goals::add({"mean",
                "the mean of Expression, or of a scalar Variable, over the domain or over "
                "Boundaries. It is weighted by Weight.",
                {},
                make_mean});

} // namespace

bool has_expression(const Parameters &parameters, const Entry &weight) {
  return !starts_with(weight.path, "Constraints/") &&
         !parameters.beside(weight, "Expression").value.empty();
}

std::shared_ptr<const Goal> expression_goal(const Parameters &parameters, const Problem &problem,
                                            const Entry &weight, Support support) {
  if (has_expression(parameters, weight))
    return std::make_shared<ExpressionGoal>(parameters.beside(weight, "Expression"), problem,
                                            weight, std::move(support));
  Entry name = parameters.beside(weight, "Variable");
  const Variable &variable =
      goal_variable(parameters, weight, problem.variables(), static_cast<bool>(support.surface));
  if (variable.n_components > 1)
    name.refuse("'" + variable.name + "' has several components. Name one in Expression, such as " +
                as_identifier(variable.component_name(0)) + ".");
  name.value = as_identifier(variable.name);
  if (problem.symbols.constants.count(name.value) > 0)
    name.refuse("a constant has the name '" + name.value + "' too. Give that another one.");
  return std::make_shared<ExpressionGoal>(name, problem, weight, std::move(support));
}

} // namespace dpgstar
