#include "error_bar/data_doubt.h"
#include "solvers/saddle_point_solver.h"
#include "spaces/spaces.h"
#include "support/meshes.h"
#include "support/runs.h"

#include <dpgstar/base/parallel.h>

#include <gtest/gtest.h>

#include <cmath>

namespace {

using namespace dpgstar;

double sum_of(const DenseVector &values) {
  return global_sum(values.sum(), MPI_COMM_WORLD);
}

struct Outcome {
  double goal;
  double doubt;
};

/// A problem on a uniformly refined mesh.
template <int dim>
struct Level {
  Level(const RunSetup &setup, int refinements, int order = 2)
      : setup(setup), mesh(setup.problem.mesh, refinements, order, MPI_COMM_WORLD) {}

  /// Of the source times x^i y^j, by the cells' own rule.
  double moment(int i = 0, int j = 0) const {
    return sum_of(discretization.map_cells([&](std::size_t, const Batch &batch) {
      const Matrix source = discretization.source(batch);
      DenseVector sums(batch.size());
      for (Index k = 0; k < batch.size(); ++k) {
        const Eigen::ArrayXXd points = batch.blocks->points()
                                           .positions(mesh.cells().shapes[batch.cells[k]].origin)
                                           .transpose();
        sums[k] = (points.col(0).pow(i) * points.col(1).pow(j) * source.col(k).array())
                      .matrix()
                      .dot(batch.blocks->weights());
      }
      return sums;
    }));
  }

  Outcome solve() const {
    const Density density = setup.goal()->density(discretization);
    const Load primal = primal_load(discretization);
    const Load dual = dual_load(discretization, density);
    PhaseTimes times;
    const std::vector<Solution> solutions =
        SaddlePointSolver(discretization, setup.solver, times).solve({&primal, &dual});
    return {apply_trial_load(discretization, dual, solutions[0]),
            sum_of(data_doubt(discretization, density, solutions[0],
                              BlockInfluence(discretization, dual, solutions[1])))};
  }

  const RunSetup &setup;
  Mesh<dim> mesh;
  Spaces<dim> spaces{mesh, setup.problem.variables()};
  BlockStore store{setup.formulation()};
  Discretization discretization{setup.problem, spaces.interfaces(), store};
};

Parameters with_source(int dim, const std::string &source, const Settings &more = {}) {
  return parameters_of(Settings{"Dimension=" + std::to_string(dim), "Equation/Source=" + source,
                                "Boundary conditions/walls/Value=0", "Goal/Type=integral"} +
                       more);
}

/// u = 0 on xmin, and no flux through the sides along x.
Settings rod(int dim, const std::string &at_xmax) {
  return {"Dimension=" + std::to_string(dim),
          "Solver/Type=direct",
          "Boundary conditions/left/Boundaries=xmin",
          "Boundary conditions/left/Value=0",
          "Boundary conditions/right/Boundaries=xmax",
          "Boundary conditions/right/Prescribe=" + at_xmax,
          "Boundary conditions/right/Value=1",
          std::string("Boundary conditions/sides/Boundaries=ymin, ymax") +
              (dim == 3 ? ", zmin, zmax" : ""),
          "Boundary conditions/sides/Prescribe=flux",
          "Boundary conditions/sides/Value=0",
          "Goal/Type=boundary integral",
          "Goal/Boundaries=xmax",
          std::string("Goal/Variable=") + (at_xmax == "u" ? "flux" : "u")};
}

/// A datum in the unit square or cube, its integral, and its centre's x and y.
struct Feature {
  std::string expression;
  double integral;
  double x;
  double y;
};

const std::vector<Feature> plane_features{
    {"if((x-0.43)^2 + (y-0.56)^2 < 0.09, 1, 0)", 0.09 * M_PI, 0.43, 0.56},
    {"if((x-0.52)^2 + (y-0.187)^2 < 1e-4, 1, 0)", 1e-4 * M_PI, 0.52, 0.187},
    {"if((x-0.5031)^2 + (y-0.2496)^2 < 9e-6, 1, 0)", 9e-6 * M_PI, 0.5031, 0.2496},
    {"exp(-((x-0.213)^2 + (y-0.777)^2)/1e-6)", 1e-6 * M_PI, 0.213, 0.777},
    {"if(abs(y - 0.6123) < 0.002, 1, 0)", 0.004, 0.5, 0.6123},
    {"if(x + y < 0.001, 1, 0)", 5e-7, 0, 0},
    {"if(abs(x-0.3) + abs(y-0.41) < 0.2, 1, 0)", 0.08, 0.3, 0.41}};

template <int dim>
void expect_moments(const RunSetup &setup, int refinements, const Feature &feature,
                    double tolerance) {
  SCOPED_TRACE(feature.expression + " after " + std::to_string(refinements) + " refinements");
  const Level<dim> level(setup, refinements);
  EXPECT_NEAR(level.moment() / feature.integral, 1, tolerance);
  EXPECT_NEAR(level.moment(1, 1) / feature.integral, feature.x * feature.y,
              feature.x == 0 ? 1e-6 : tolerance);
}

TEST(rough_data, SourcesInThePlaneHaveTheirMomentsOnAnyRanks) {
  for (const Feature &feature : plane_features) {
    const RunSetup square(with_source(2, feature.expression));
    for (const int refinements : {0, 2, 5})
      expect_moments<2>(square, refinements, feature, 1e-7);
    expect_moments<2>(RunSetup(with_source(2, feature.expression), twisted_box(2, 4)), 1, feature,
                      1e-7);
  }
}

TEST(rough_data, ThinLayersAndSliversAreFound) {
  for (const Feature &feature : {Feature{"if(abs(x - 0.3456) < 1e-4, 1, 0)", 2e-4, 0.3456, 0.5},
                                 Feature{"if(y < 1e-4, 1, 0)", 1e-4, 0.5, 5e-5},
                                 Feature{"1 + 1e6*exp(-((x-0.5)^2 + (y-0.3)^2)/1e-6)", 1 + M_PI,
                                         0.5, (0.5 + 0.3 * M_PI) / (1 + M_PI)}}) {
    const RunSetup setup(with_source(2, feature.expression));
    for (const int refinements : {0, 3})
      expect_moments<2>(setup, refinements, feature, 1e-6);
  }
}

TEST(rough_data, SourcesInSpaceHaveTheirMoments) {
  for (const Feature &feature :
       {Feature{"if((x-0.43)^2 + (y-0.56)^2 + (z-0.5)^2 < 0.09, 1, 0)", 0.036 * M_PI, 0.43, 0.56},
        Feature{"if((x-0.2)^2 + (y-0.7)^2 + (z-0.37)^2 < 9e-4, 1, 0)", 3.6e-5 * M_PI, 0.2, 0.7},
        Feature{"exp(-((x-0.2)^2 + (y-0.7)^2 + (z-0.37)^2)/1e-4)", 1e-6 * std::pow(M_PI, 1.5), 0.2,
                0.7},
        Feature{"if(abs(z - 0.61) < 0.001, 1, 0)", 0.002, 0.5, 0.5}}) {
    const RunSetup setup(with_source(3, feature.expression));
    for (const int refinements : {0, 2})
      expect_moments<3>(setup, refinements, feature, 1e-4);
  }
}

TEST(rough_data, NoFeatureIsTooSmall) {
  const auto ring = [](double r, double w) {
    return Feature{"abs(sqrt((x-0.41)^2 + (y-0.57)^2) - " + exact_text(r) + ") < " + exact_text(w),
                   4 * M_PI * r * w, 0.41, 0.57};
  };
  for (const Feature &feature :
       {Feature{"(x-0.61)^2 + (y-0.37)^2 < 1e-14", 1e-14 * M_PI, 0.61, 0.37},
        Feature{"exp(-((x-0.61)^2 + (y-0.37)^2)/1e-14)", 1e-14 * M_PI, 0.61, 0.37},
        Feature{"(x>0.61)*(x<0.610001)*(y>0.37)*(y<0.370001)", 1e-12, 0.6100005, 0.3700005},
        Feature{"x > 0.61 & y > 0.37 & x + y < 0.980001", 5e-13, 0.61, 0.37},
        Feature{"max(0, 1e-6 - abs(x-0.61) - abs(y-0.37))", 2e-18 / 3, 0.61, 0.37},
        ring(0.3, 1e-7)}) {
    expect_moments<2>(RunSetup(with_source(2, feature.expression)), 0, feature, 2e-6);
    expect_moments<2>(RunSetup(with_source(2, feature.expression), twisted_box(2, 4)), 1, feature,
                      2e-6);
  }
  for (const Feature &feature :
       {Feature{"(x-0.61)^2 + (y-0.37)^2 + (z-0.83)^2 < 1e-14", 4e-21 / 3 * M_PI, 0.61, 0.37},
        Feature{"(x-0.61)^2 + (y-0.37)^2 < 1e-12", 1e-12 * M_PI, 0.61, 0.37}})
    expect_moments<3>(RunSetup(with_source(3, feature.expression)), 0, feature, 2e-4);
}

TEST(rough_data, AFormulaSwitchesWhereAPartOfItHasNoValue) {
  for (const auto &[source, area] : std::vector<std::pair<std::string, double>>{
           {"y < 0.5 + sqrt(1e-8 - (x-0.37)^2)", 1e-4 + 0.5e-8 * M_PI},
           {"max(0, 1 + 0*y + asin((x-0.37)/1e-4)^2)", 1e-4 * (M_PI * M_PI / 2 - 2)},
           {"(x-0.99999)^0.5 < 2", 1e-5}})
    EXPECT_NEAR(Level<2>(RunSetup(with_source(2, source)), 0).moment() / area, 1, 1e-4) << source;
}

TEST(rough_data, ASmallFeatureBesideALargeOneOfTheSameHeight) {
  const auto area = [](const std::string &source) {
    return Level<2>(RunSetup(with_source(2, source)), 0).moment();
  };
  const std::string large = "((x-0.3)^2 + (y-0.4)^2 - 0.04)";
  const std::string small = "((x-0.8)^2 + (y-0.77)^2 - 1e-6)";
  const std::array sources{large + "*" + small + " < 0", "min(" + large + ", " + small + ") < 0"};
  for (const std::string &both : sources)
    EXPECT_NEAR(area(both), M_PI * (0.04 + 1e-6), 2e-8) << both;
}

TEST(rough_data, AProgramsFunctionIsSampled) {
  const auto disc = [](const Positions &points, const Matrix &, int) -> Matrix {
    return ((points.colwise() - Position(0.52, 0.187, 0)).colwise().norm().array() < 0.01)
        .cast<double>()
        .transpose();
  };
  const Datum datum(disc, {{}, false}, Datum::Kind::density);
  const RunSetup setup(with_source(2, "1"));
  const Level<2> level(setup, 0);
  const Projection *found = datum.projection(level.discretization.part(0), 4);
  ASSERT_NE(found, nullptr);
  EXPECT_NEAR(found->moments(0, 0) / (1e-4 * M_PI), 1, 1e-4);
}

TEST(rough_data, TheMeshIsCutAlongAJumpOnAnyRanks) {
  for (const int dim : {2, 3}) {
    const Records records = run(
        rod(dim, "u") + Settings{"Equation/Coefficients/Diffusion=if(abs(x-0.37) < 1e-6, 1e-6, 1)",
                                 "Adaptivity/Estimate goal error=true", "Adaptivity/Cycles=0"});
    EXPECT_EQ(records[0].cells, 3);
    EXPECT_NEAR(*records[0].goal, 1 / (3 - 2e-6), 1e-8);
  }
  const auto n_cells = [](const std::string &diffusion, const std::string &refinements) {
    return run(rod(2, "u") + Settings{"Equation/Coefficients/Diffusion=" + diffusion,
                                      "Mesh/Initial refinements=" + refinements,
                                      "Adaptivity/Cycles=0"})[0]
        .cells;
  };
  EXPECT_EQ(n_cells("if(max(abs(x-0.4), abs(y-0.6)) < 0.1, 5, 1)", "0"), 9);
  EXPECT_EQ(n_cells("if(x < 0.25, 5, 1)", "2"), 16);
  EXPECT_EQ(n_cells("exp(5*x) + 1/y", "0"), 1);
}

TEST(rough_data, ADiscOnCurvedCells) {
  const Feature disc{"if((x-0.9)^2 + (y-0.8)^2 < 0.01, 1, 0)", 0.01 * M_PI, 0.9, 0.8};
  const RunSetup setup(with_source(2, disc.expression, {"Mesh/Geometry=confined cylinder"}));
  expect_moments<2>(setup, 1, disc, 1e-7);
}

TEST(rough_data, PolesAreIntegratedAndNotRefused) {
  // In polar coordinates, 4/3 times the integral of cos^(-3/2) up to pi/4.
  double at_vertex = 0;
  for (int q = 0; q < 20; ++q)
    at_vertex += M_PI / 3 * gauss_rule(20).weights[q] *
                 std::pow(std::cos(M_PI / 4 * gauss_rule(20).points[q]), -1.5);
  const RunSetup vertex(with_source(2, "(x^2 + y^2)^(-0.25)"));
  EXPECT_NEAR(Level<2>(vertex, 1).moment(), at_vertex, 1e-7);
  const RunSetup line(with_source(2, "1/sqrt(abs(x - 0.5))"));
  EXPECT_NEAR(Level<2>(line, 0).moment(), std::sqrt(8), 1e-4);
}

TEST(rough_data, SmoothDataAndJumpsOnMeshLinesKeepTheirSamples) {
  for (const std::string source : {"sin(pi*x)*exp(y)", "if(x < 0.5, 1, 3*y)"}) {
    const RunSetup setup(
        with_source(2, source,
                    {"Equation/Coefficients/Diffusion=if(y < 0.5, 1 + x, 100)",
                     "Goal/Weight=" + source, "Boundary conditions/walls/Value=x*y"}));
    const Level<2> level(setup, 1);
    for (const Batch &batch : level.discretization.batches())
      EXPECT_EQ(level.discretization.source(batch),
                level.discretization.sample(batch, setup.problem.source));
    EXPECT_EQ(level.solve().doubt, 0);
  }
}

// In a rod, u or the influence function is x. So the goal is a moment of the datum.
TEST(rough_data, SmallWeightsGiveTheirGoalOnAnyRanks) {
  const Feature &disc = plane_features[1];
  const Records records =
      run(rod(2, "u") + Settings{"Goal/Type=integral", "Goal/Variable=u",
                                 "Goal/Weight=" + disc.expression, "Mesh/Initial refinements=0",
                                 "Adaptivity/Cycles=2"});
  for (const CycleRecord &record : records)
    EXPECT_NEAR(*record.goal / disc.integral, disc.x, 1e-7);
}

template <int dim>
void expect_patch(const std::string &patch, double area) {
  for (const std::string kind : {"u", "flux"})
    for (const std::string entry : {"Goal/Weight=", "Boundary conditions/right/Value="}) {
      SCOPED_TRACE(entry + kind);
      const RunSetup setup(parameters_of(rod(dim, kind) + Settings{entry + patch}));
      const Outcome outcome = Level<dim>(setup, 1, 3).solve();
      // DPG finds u = x exactly, but such an influence function only nearly.
      EXPECT_NEAR(outcome.goal / area, 1, entry == "Goal/Weight=" ? 1e-6 : 1e-4);
      EXPECT_GT(outcome.doubt, 0);
      EXPECT_LT(outcome.doubt, 1e-4 * area);
    }
}

TEST(rough_data, NarrowPatchesOfBoundaryDataAndWeightsOnAnyRanks) {
  expect_patch<2>("if(abs(y - 0.377) < 5e-4, 1, 0)", 1e-3);
  expect_patch<3>("if((y-0.495)^2 + (z-0.3)^2 < 4e-4, 1, 0)", 4e-4 * M_PI);
}

TEST(rough_data, TheDoubtCoversRegionsThatReachIntoCells) {
  // A corner that ends 1e-4 beyond a mesh line, and balls with a cap beyond one.
  const RunSetup plane(parameters_of(
      rod(2, "u") + Settings{"Goal/Type=integral", "Goal/Variable=u",
                             "Goal/Weight=if(abs(x-0.41) + abs(y-0.4901) < 0.01, 1, 0)"}));
  const Outcome outcome = Level<2>(plane, 2).solve();
  EXPECT_LT(std::abs(outcome.goal - 2e-4 * 0.41), outcome.doubt);
  EXPECT_LT(outcome.doubt, 1e-6 * outcome.goal);
  for (const double x : {0.31, 0.505}) {
    const RunSetup space(
        parameters_of(rod(3, "u") + Settings{"Goal/Type=integral", "Goal/Variable=u",
                                             "Goal/Weight=if((x-" + exact_text(x) +
                                                 ")^2 + (y-0.44)^2 + (z-0.4815)^2 < 4e-4, 1, 0)"}));
    const Outcome ball = Level<3>(space, 2).solve();
    EXPECT_LT(std::abs(ball.goal - 3.2e-5 / 3 * M_PI * x), ball.doubt);
    EXPECT_LT(ball.doubt, 0.03 * ball.goal);
    EXPECT_NEAR(ball.goal / (3.2e-5 / 3 * M_PI * x), 1, 1e-3);
  }
}

TEST(rough_data, TheDoubtCoversALevelSetAtTheTopOfAWave) {
  const RunSetup setup(
      parameters_of(rod(2, "u") + Settings{"Goal/Type=integral", "Goal/Variable=u",
                                           "Goal/Weight=sin(2*pi*x)*sin(pi*y) > 1 - 1e-8"}));
  for (const int refinements : {0, 1, 2}) {
    const Outcome outcome = Level<2>(setup, refinements).solve();
    EXPECT_LT(std::abs(outcome.goal - 0.25e-8 / M_PI), outcome.doubt);
    EXPECT_LT(outcome.doubt, 0.1 * outcome.goal);
  }
}

TEST(rough_data, OnlyALineOfTheCoarseMeshAttractsAJump) {
  // The mean of u on xmax is the heat that enters there.
  const auto heat = [](const std::string &value) {
    const RunSetup setup(
        parameters_of(rod(2, "flux") + Settings{"Boundary conditions/right/Value=" + value}));
    return Level<2>(setup, 2).solve().goal;
  };
  EXPECT_NEAR(heat("if(y < 0.250001, 1, 0)"), 0.250001, 1e-10);
  EXPECT_NEAR(heat("if(y < 0.749999, 1, 0)"), 0.749999, 1e-10);
  EXPECT_NEAR(heat("if(y < 0.999999, 1, 0)"), 1, 1e-10);
}

TEST(rough_data, TheDoubtCoversWhatTheBudgetLeaves) {
  // A source of mean 1/2 with 3,000 jumps on each line. The goal is its integral times x.
  const RunSetup setup(parameters_of(
      rod(2, "flux") + Settings{"Equation/Source=if(sin(3000*pi*y) > 0, 1, 0)*if(x < 0.7, 1, 0)",
                                "Boundary conditions/right/Value=0"}));
  const Outcome outcome = Level<2>(setup, 0).solve();
  EXPECT_LT(std::abs(outcome.goal - 0.1225), outcome.doubt);
  EXPECT_GT(outcome.doubt, 1e-4);
}

/// Of a conductor in a rod, with the resistance or the conductance as the goal.
struct Material {
  std::string diffusion;
  std::string at_xmax;
  double exact;
};

template <int dim>
std::vector<double> expect_covered(const Material &material, const std::vector<int> &levels,
                                   double factor) {
  const RunSetup setup(
      parameters_of(rod(dim, material.at_xmax) +
                    Settings{"Equation/Coefficients/Diffusion=" + material.diffusion}));
  std::vector<double> doubts;
  double largest_error = 0;
  for (const int refinements : levels) {
    SCOPED_TRACE(material.diffusion + " after " + std::to_string(refinements) + " refinements");
    const Outcome outcome = Level<dim>(setup, refinements).solve();
    const double error = std::abs(outcome.goal - material.exact);
    EXPECT_LT(error, outcome.doubt);
    largest_error = std::max(largest_error, error);
    doubts.push_back(outcome.doubt);
  }
  EXPECT_LT(doubts.back(), factor * largest_error) << material.diffusion;
  return doubts;
}

TEST(rough_data, TheDoubtCoversACoefficientThatJumpsOffTheGridOnAnyRanks) {
  for (const double at : {0.3, 0.503})
    for (const double a : {1.1, 10.0, 1e4}) {
      const std::string rest = " < " + exact_text(at) + ", 1, " + exact_text(a) + ")";
      for (const Material &material : {Material{"if(x" + rest, "flux", at + (1 - at) / a},
                                       Material{"if(y" + rest, "u", at + (1 - at) * a}}) {
        const std::vector<double> doubts = expect_covered<2>(material, {2, 3, 4, 5}, 5);
        EXPECT_LT(doubts.back(), doubts.front());
      }
    }
  expect_covered<3>({"if(x < 0.3, 1, 10)", "flux", 0.37}, {1, 2}, 10);
}

TEST(rough_data, TheDoubtHasTheGoalsUnitsInEveryFormulation) {
  for (const std::string form : {"ultraweak", "primal", "strong"})
    for (const double unit : {1e-6, 1.0, 1e6}) {
      SCOPED_TRACE(form + " " + exact_text(unit));
      const RunSetup setup(parameters_of(
          rod(2, "flux") + Settings{"Discretization/Formulation=" + form,
                                    "Equation/Coefficients/Diffusion=" + exact_text(unit) +
                                        "*if(x < 0.503, 1, 2)"}));
      const Outcome outcome = Level<2>(setup, 3).solve();
      const double error = std::abs(outcome.goal - (0.503 + 0.497 / 2) / unit);
      EXPECT_LT(error, outcome.doubt);
      EXPECT_LT(outcome.doubt, 30 * error);
    }
}

TEST(rough_data, TheDoubtCoversASolidOfTwoMaterials) {
  // Without lateral contraction, the end moves by the integral of 1 / E.
  const RunSetup setup(parameters_of(
      {"Dimension=2", "Equation/Name=elasticity", "Equation/Coefficients/Poisson ratio=0",
       "Equation/Coefficients/Young modulus=if(x < 0.503, 2e11, 1e10)",
       "Boundary conditions/left/Boundaries=xmin",
       "Boundary conditions/left/Prescribe=displacement", "Boundary conditions/left/Value=0; 0",
       "Boundary conditions/right/Boundaries=xmax", "Boundary conditions/right/Prescribe=traction",
       "Boundary conditions/right/Value=1e10; 0", "Boundary conditions/sides/Boundaries=ymin, ymax",
       "Boundary conditions/sides/Prescribe=traction", "Boundary conditions/sides/Value=0; 0",
       "Goal/Type=boundary integral", "Goal/Boundaries=xmax", "Goal/Variable=displacement",
       "Goal/Weight=1; 0"}));
  const Outcome outcome = Level<2>(setup, 3).solve();
  const double error = std::abs(outcome.goal - (0.503 / 20 + 0.497));
  EXPECT_LT(error, outcome.doubt);
  EXPECT_LT(outcome.doubt, 30 * error);
}

TEST(rough_data, TheDoubtCoversThinLayersAndSmallInclusions) {
  expect_covered<2>({"if(abs(x - 0.4) < 5e-4, 0.01, 1)", "flux", 1.099}, {0, 2, 4}, 20);
  expect_covered<2>({"if(abs(y - 0.4) < 5e-4, 100, 1)", "u", 1.099}, {0, 2, 4}, 20);
  // Maxwell's formula for a dilute disc, whose next term is of the order of its area squared.
  for (const double a : {0.3, 3.0}) {
    const double share = 1e-4 * M_PI * (a - 1) / (a + 1);
    expect_covered<2>({"if((x-0.52)^2 + (y-0.47)^2 < 1e-4, " + exact_text(a) + ", 1)", "u",
                       (1 + share) / (1 - share)},
                      {0, 2, 4}, 40);
  }
}

TEST(rough_data, AProjectionLeavesOutItsRestBeyondItsOwnDegree) {
  Projection projection;
  projection.dim = 1;
  projection.size = 8;
  projection.moments = Matrix::Ones(8, 1);
  projection.square = DenseVector::Constant(1, 10);
  EXPECT_EQ(projection.left_out(5)[0], 5);
  EXPECT_EQ(projection.left_out(9)[0], 2);
}

} // namespace
