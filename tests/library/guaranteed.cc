// Runs with Error bound = guaranteed, against closed forms.

#include "bounds/balancing.h"
#include "bounds/media/korn.h"
#include "bounds/media/medium.h"
#include "bounds/series.h"
#include "support/conditions.h"
#include "support/meshes.h"

#include <algorithm>

namespace {

using namespace dpgstar;

const Settings guaranteed{"Adaptivity/Error bound=guaranteed"};
const Settings plane = guaranteed + Settings{"Dimension=2"};
const Settings integral{"Goal/Type=integral"};
const Settings cold = prescribe("all", "u", "0");

Settings flux_through(const std::string &boundaries, const std::string &weight = "1") {
  return {"Goal/Type=boundary integral", "Goal/Variable=flux", "Goal/Boundaries=" + boundaries,
          "Goal/Weight=" + weight};
}

double half_width(const CycleRecord &record) {
  return (record.extra("goal_upper").value() - record.extra("goal_lower").value()) / 2;
}

void expect_inside(const Records &records, double exact, const std::string &column = "goal") {
  for (const CycleRecord &record : records) {
    EXPECT_LE(record.extra(column + "_lower").value_or(NAN), exact) << "cycle " << record.cycle;
    EXPECT_GE(record.extra(column + "_upper").value_or(NAN), exact) << "cycle " << record.cycle;
  }
}

void expect_proved(const Settings &settings, double exact, double tolerance) {
  expect_inside(expect_reached(settings, exact, tolerance), exact);
}

TEST(guaranteed, TheBoundIsTheDistanceToTheFartherEndFromOneCellOnAnyRanks) {
  for (const int dim : {2, 3}) {
    const Records records = run(sine_problem(dim) + guaranteed +
                                Settings{"Mesh/Initial refinements=0", "Adaptivity/Cycles=2"});
    EXPECT_EQ(records[0].cells, 1);
    expect_inside(records, std::pow(2 / M_PI, dim));
    for (const CycleRecord &record : records) {
      EXPECT_EQ(record.goal_bound.value(),
                std::max(record.extra("goal_upper").value() - record.goal.value(),
                         record.goal.value() - record.extra("goal_lower").value()));
      EXPECT_FALSE(record.goal_error_estimate);
    }
  }
}

TEST(guaranteed, TheWidthShrinksAtTheGoalsRate) {
  const std::string wave = "sin(pi*x)*sin(pi*y)";
  for (const int order : {1, 2, 3}) {
    const Records records =
        run(sine_problem(2) + guaranteed +
            Settings{"Goal/Weight=" + wave, "Discretization/Order=" + std::to_string(order),
                     "Mesh/Initial refinements=3", "Adaptivity/Cycles=2"});
    expect_inside(records, 0.25);
    EXPECT_NEAR(last_rate(records, half_width), 2 * order, 0.3);
    EXPECT_LT(half_width(records.back()), 10 * std::abs(records.back().goal.value() - 0.25));
  }
}

TEST(guaranteed, ProvesTenDigitsOnTheLShape) {
  const Records records = run({}, "poisson/guaranteed.prm");
  EXPECT_LT(records.back().goal_bound.value(), 5e-12);
  // All intervals hold one number, which the estimate finds too.
  expect_inside({records.begin(), records.end() - 1}, records.back().goal.value());
  const CycleRecord estimated =
      run({"Adaptivity/Error bound=estimated", "Adaptivity/Relative tolerance=1e-9"},
          "poisson/guaranteed.prm")
          .back();
  EXPECT_NEAR(records.back().goal.value(), estimated.goal.value(), estimated.goal_bound.value());
}

TEST(guaranteed, ProvesTwoDigitsOnKelloggsCheckerboard) {
  // The integral of r^a cos(a (t - pi / 4)) over the quadrant, along r in closed form.
  const GaussRule &rule = gauss_rule(12);
  double exact = 0;
  for (Index q = 0; q < rule.weights.size(); ++q) {
    const double t = M_PI / 4 * rule.points[q];
    exact += M_PI / 2 * rule.weights[q] * std::tan(0.1 * M_PI / 4) *
             std::cos(0.1 * (t - M_PI / 4)) / std::pow(std::cos(t), 2.1) / 2.1;
  }
  const Records records = run({}, "poisson/checkerboard.prm");
  expect_inside(records, exact);
  EXPECT_LT(records.back().goal_bound.value(), 5e-3 * exact);
}

TEST(guaranteed, CoversValuesWithAPowerSingularityOnAnEdge) {
  // u = r^(2/3) sin(2 t / 3) and the weight are harmonic, and u is the same on both ends. So by
  // Green's formula the goal is 0.
  const Records records = run(guaranteed + flux_through("all", "1+z") +
                              prescribe("all", "u", "(x^2+y^2)^(1/3)*sin(2/3*atan2(y, x))") +
                              Settings{"Adaptivity/Cycles=1"});
  expect_inside(records, 0);
  EXPECT_LT(half_width(records[1]), half_width(records[0]));
}

TEST(guaranteed, CoversAFinInSiUnits) {
  // Its width is such that the loss along it is a reaction. The tip loses heat too.
  const double m = 20;
  const double ratio = 25 / (200 * m);
  expect_proved(plane + prescribe("xmin", "u", "80") + prescribe("xmax", "flux", "-25*u") +
                    prescribe("ymin, ymax", "flux", "0") + flux_through("xmin") +
                    Settings{"Mesh/Upper corner=0.1, 0.001", "Equation/Coefficients/Diffusion=200",
                             "Equation/Coefficients/Reaction=8e4"},
                0.2 * 80 * m * (std::tanh(2) + ratio) / (1 + ratio * std::tanh(2)), 1e-8);
}

TEST(guaranteed, IsForTheTrueCircle) {
  // The dual solution is 1, so the interval is as narrow as round-off. DPG's own cells miss the
  // area.
  const Records records =
      run(plane + cold + flux_through("rim") +
          Settings{"Mesh/Geometry=file", "Mesh/File=" + source_path("meshes/disc.msh").string(),
                   "Mesh/Circles=rim: 0, 0", "Equation/Source=1", "Discretization/Order=1",
                   "Adaptivity/Cycles=1"});
  expect_inside(records, -M_PI);
  EXPECT_LT(half_width(records[0]), 1e-11);
  EXPECT_GT(std::abs(records[0].goal.value() + M_PI), 1e-8);
}

TEST(guaranteed, CoversAFreeConstantOnAnyRanks) {
  // u = cos(pi x) has zero mean.
  expect_proved(plane + prescribe("all", "flux", "0") + integral +
                    Settings{"Equation/Source=pi^2*cos(pi*x)", "Goal/Weight=3+x"},
                -2 / (M_PI * M_PI), 1e-7);
}

TEST(guaranteed, CoversDataAndCoefficientsThatJumpInsideCells) {
  const Settings rod = plane + prescribe("xmin", "u", "0") + prescribe("ymin, ymax", "flux", "0");
  expect_proved(rod + prescribe("xmax", "flux", "0") + integral + Settings{"Equation/Source=x<0.3"},
                0.045 - 0.0045, 1e-5);
  const Settings uniform{"Adaptivity/Cycles=4"};
  // As it is written, no cut follows the jump.
  const Records layered = run(rod + prescribe("xmax", "u", "1") + flux_through("xmax") + uniform +
                              Settings{"Equation/Coefficients/Diffusion=if(x+y<0.3+y, 1, 3)"});
  expect_inside(layered, 1 / (0.3 + 0.7 / 3));
  EXPECT_LT(half_width(layered.back()), half_width(layered.front()) / 5);
  // u = 1, with a reaction and a heat loss that the data match.
  expect_inside(
      run(plane + integral + uniform + prescribe("all", "flux", "(x<0.3)*(1-u)+1-u") +
          Settings{"Equation/Coefficients/Reaction=5*(y<0.4)", "Equation/Source=5*(y<0.4)"}),
      1);
}

/// The samples on the cell miss this polynomial's least value by far more than their margin.
TEST(guaranteed, ACoefficientsRangeHoldsBetweenTheSamples) {
  std::string ripple = "1";
  for (const double root : {1e-5, 0.05, 0.15, 0.26, 0.38, 0.5, 0.62, 0.74, 0.85, 0.95, 1 - 1e-5})
    ripple += "*(x - " + exact_text(root) + ")";
  const RunSetup setup(parameters_of(
      plane + cold + integral + Settings{"Equation/Coefficients/Reaction=1000 + 1e5*" + ripple}));
  const Mesh<2> mesh(setup.problem.mesh, 0, 2, MPI_COMM_WORLD);
  const Spaces<2> spaces(mesh, setup.problem);
  BlockStore store(setup.formulation());
  const Discretization discretization(setup.problem, spaces.interfaces(), store);
  const Media media(discretization);
  const Expression reaction({"", "1000 + 1e5*" + ripple, ""}, setup.problem.symbols);
  for (int i = 0; i <= 100; ++i) {
    const double value = reaction(Position(i / 100.0, 0, 0), 0)(0);
    EXPECT_LE(media[0].reaction.least, value);
    EXPECT_GE(media[0].reaction.most, value);
  }
}

TEST(guaranteed, CoversMeansExpressionsAndNamedGoalsOnAnyRanks) {
  // u = exp(x) sin(y)
  const Records records =
      run(plane + prescribe("all", "u", "exp(x)*sin(y)") +
          Settings{"Mesh/Upper corner=2, 1", "Goals/a/Type=mean", "Goals/b/Type=integral",
                   "Goals/b/Expression=2*u-y*sigma_y", "Adaptivity/Relative tolerance=1e-6"});
  const double along = std::exp(2) - 1;
  expect_inside(records, along * (1 - std::cos(1)) / 2, "goal_a");
  expect_inside(records, along * (3 - 3 * std::cos(1) - std::sin(1)), "goal_b");
  EXPECT_LT(records.back().extra("goal_b_bound").value(), 4e-6);
}

TEST(guaranteed, CoversASourceInTheSecondEquation) {
  // sigma = grad u + (x^3, 0) is (1/4, 0), so u = (x - x^4) / 4.
  expect_proved(plane + prescribe("xmin, xmax", "u", "0") + prescribe("ymin, ymax", "flux", "0") +
                    integral + Settings{"Equation/Source=0; x^3; 0", "Discretization/Order=1"},
                0.075, 1e-7);
}

TEST(guaranteed, CoversASteelBarUnderItsWeight) {
  // Without lateral contraction, the mean displacement is rho g L^2 / (3 E).
  expect_proved(guaranteed + prescribe("xmin", "displacement", "0") +
                    prescribe("xmax, ymin, ymax, zmin, zmax", "traction", "0") +
                    Settings{"Equation/Name=elasticity", "Mesh/Upper corner=3, 1, 1",
                             "Mesh/Subdivisions=3, 1, 1", "Equation/Source=7.7e4; 0; 0",
                             "Equation/Coefficients/Young modulus=2e11",
                             "Equation/Coefficients/Poisson ratio=0", "Goal/Type=mean",
                             "Goal/Expression=displacement_x"},
                7.7e4 * 3 / 2e11, 1e-8);
}

/// The largest quotient in Korn's inequality among Legendre series of this size.
double korn_from_below(const CellShape &shape, int size) {
  const int dim = shape.dim;
  const MappedPoints points(shape, cell_grid(dim, gauss_rule(size + 1).points));
  const DenseVector roots =
      gauss_weights(dim, size + 1).cwiseProduct(points.determinant).cwiseSqrt();
  const Index n = power(size, dim);
  const Matrix slopes = values_of(dim, gradient_of(dim, Matrix::Identity(n, n)), size + 1);
  // The entry (i, j) of the gradient at the points, for each displacement.
  const auto entry = [&](Index i, Index j) {
    Matrix values = Matrix::Zero(points.size(), dim * n);
    for (Index axis = 0; axis < dim; ++axis)
      values.middleCols(i * n, n) +=
          points.inverse.col(3 * axis + j).cwiseProduct(roots).asDiagonal() *
          slopes(Eigen::all, Eigen::seqN(axis, n, dim));
    return values;
  };
  Matrix strain = Matrix::Zero(dim * n, dim * n);
  Matrix whole = strain;
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j) {
      Matrix twist = (entry(i, j) - entry(j, i)) / 2;
      twist -= product(roots, transposed_product(roots, twist)) / roots.squaredNorm();
      strain += normal_matrix((entry(i, j) + entry(j, i)) / 2);
      whole += normal_matrix(twist);
    }
  whole += strain;
  // By the power method. The shift only keeps the rigid motions out.
  strain.diagonal().array() += 1e-9;
  EXPECT_TRUE(cholesky(strain));
  DenseVector mode = DenseVector::LinSpaced(dim * n, 1, 1e3).array().sin();
  for (int step = 0; step < 100; ++step) {
    mode = product(whole, mode.normalized());
    solve_factorized(strain, mode);
  }
  return std::sqrt(mode.norm());
}

TEST(guaranteed, KornsConstantIsAboveThatOfPolynomials) {
  for (const int dim : {2, 3})
    for (const double length : {1.0, 4.0}) {
      CellShape shape = twisted_box(dim, 3, 2, dim == 2 ? 0.15 : 0.0003).shape(0);
      shape.nodes.row(0) *= length;
      const double least = korn_from_below(shape, 5);
      EXPECT_GT(least, 2);
      EXPECT_GT(korn_constant(shape), least);
      EXPECT_LT(korn_constant(shape), 30 * least);
    }
}

TEST(guaranteed, RefusesWhatItDoesNotCoverByName) {
  const Settings base = plane + cold + integral + Settings{"Equation/Source=1"};
  const std::string of_all = "Boundary conditions/u on all/";
  const Settings solid{"Equation/Name=elasticity", "Equation/Source=1; 0",
                       of_all + "Prescribe=displacement", "Goal/Variable=displacement",
                       "Goal/Weight=1; 0"};
  const std::vector<std::pair<Settings, std::string>> cases{
      {{"Goal/Type=point", "Goal/Point=0.5, 0.5"}, "whose type is point"},
      {{"Goal/Expression=u^2"}, "other expressions"},
      {{"Goal/Expression=u+1"}, "other expressions"},
      {{"Goal/Expression=if(u>0, u, 0)"}, "other expressions"},
      {{"Goals/c/Type=combination", "Goals/c/Expression=2*goal"}, "the goal 'c'"},
      {{"Goal/Type=none"}, "needs a goal"},
      {flux_through("xmin"), "weight jumps"},
      {flux_through("all", "x<0.3"), "weight jumps"},
      {{of_all + "Value=x+y>0.77"}, "values that jump"},
      {{"Equation/Coefficients/Advection=1; 0"}, "advection"},
      {{"Equation/Coefficients/Reaction=x-0.5"}, "negative reaction"},
      {{"Equation/Coefficients/Diffusion=1; 0.5; 0; 1"}, "not symmetric"},
      {{of_all + "Prescribe=flux", of_all + "Value=u"}, "gains heat"},
      {{of_all + "Prescribe=flux", of_all + "Value=1-u^4"}, "nonlinear"},
      {Settings{of_all + "Boundaries=ymin, ymax"} + periodic("xmin", "xmax"), "periodic"},
      {{"Mesh/Coordinates=axisymmetric", "Mesh/Lower corner=0.5, 0"}, "body of revolution"},
      {{"Discretization/Formulation=primal"}, "ultraweak"},
      {{"Equation/Name=navier-stokes", "Equation/Source=1; 0", of_all + "Prescribe=velocity",
        "Goal/Variable=velocity", "Goal/Weight=1; 0"},
       "nonlinear equation"},
      {{"Equation/Name=acoustics", "Equation/Source=1; 0", of_all + "Prescribe=pressure",
        "Goal/Variable=pressure", "Goal/Weight=1; 0"},
       "this equation"},
      {solid +
           Settings{"Equation/Coefficients/Poisson ratio=0.5", "Mesh/Subdivisions=2, 2",
                    of_all + "Boundaries=xmin"} +
           prescribe("xmax, ymin, ymax", "traction", "0"),
       "not compressible"},
      {solid + Settings{"Discretization/Order=1"}, "Order = 1"},
      {solid + Settings{"Goal/Variable=rotation", "Goal/Weight=1"}, "rotation"},
      {solid + Settings{of_all + "Prescribe=traction", "Equation/Source=0; 0"}, "not held"},
      {{"Goals/a/Type=integral", "Goals/a lower/Type=integral"}, "goal_a_lower is taken"},
      {{"Adaptivity/Error bound=estimated", "Adaptivity/Marking=interval"},
       "Error bound = guaranteed"}};
  for (const auto &[settings, cause] : cases)
    EXPECT_PRED2(contains, refusal([&, &own = settings] { RunSetup(parameters_of(base + own)); }),
                 cause);
  // In 3D two faces can agree at their vertices, and differ along their edge.
  EXPECT_PRED2(
      contains, refusal([&] {
        RunSetup(parameters_of(base + flux_through("zmin", "x*(1-x)") + Settings{"Dimension=3"}));
      }),
      "weight jumps");
}

/// Each cell's flows sum to its surplus, and what leaves the domain is the sum of all.
template <int dim>
void expect_balance(int step_limit) {
  Mesh<dim> mesh(twisted_box(dim, 5), 0, 1, MPI_COMM_WORLD);
  refine_at_random(mesh, 5, 1, 1);
  const CellTable &table = mesh.cells();
  Matrix conductances = Matrix::Zero(2 * dim + 1, table.n_owned());
  DenseVector surplus(table.n_owned());
  for (int c = 0; c < table.n_owned(); ++c) {
    const Position centre = table.info(c).centre;
    surplus[c] = 0.5 + std::sin(40 * centre.sum());
    for (int face = 0; face < 2 * dim; ++face)
      if (table.cells[c].boundary_ids[face] <= 0)
        conductances(face, c) = std::pow(1e3, std::sin(17 * centre.sum()));
  }
  const Balancing balancing(table, conductances, step_limit);
  EXPECT_TRUE(balancing.is_grounded());
  const Matrix flows = balancing.outflows(surplus);
  double lost = 0;
  for (int c = 0; c < table.n_owned(); ++c) {
    EXPECT_NEAR(flows.col(c).sum(), surplus[c], 1e-10);
    for (int face = 0; face < 2 * dim; ++face) {
      EXPECT_TRUE(conductances(face, c) > 0 || flows(face, c) == 0);
      lost += table.cells[c].has_neighbour(face) ? 0 : flows(face, c);
    }
  }
  EXPECT_NEAR(global_sum(lost - surplus.sum(), MPI_COMM_WORLD), 0, 1e-9);
}

TEST(guaranteed, TheBalanceIsExactAfterOneStepOnAnyRanks) {
  expect_balance<2>(1);
  expect_balance<3>(1);
}

} // namespace
