// Meshes whose sheets are cut: by Mesh/Grading, and adaptively.

#include "mesh/sheets.h"
#include "support/conditions.h"
#include "support/meshes.h"

#include <algorithm>

namespace {

using namespace dpgstar;

Settings graded(const std::string &boundaries, int layers, const std::string &ratio) {
  const std::string section = "Mesh/Grading/" + boundaries;
  return {section + "/Boundaries=" + boundaries, section + "/Layers=" + std::to_string(layers),
          section + "/Ratio=" + ratio};
}

Records run_on(const CoarseMesh &mesh, const Settings &settings) {
  return run_adaptively(RunSetup(parameters_of(settings), mesh), MPI_COMM_WORLD).cycles;
}

const Settings once{"Adaptivity/Cycles=0"};
const Settings square{"Dimension=2", "Mesh/Subdivisions=2, 2"};
const Settings insulated = prescribe("ymin, ymax", "flux", "0");
/// u = exp(-1000 x), to round-off. Its flux is 1e-3.
const Settings reaction_layer =
    square + insulated + prescribe("xmin", "u", "1") + prescribe("xmax", "u", "0") +
    Settings{"Equation/Coefficients/Diffusion=1e-6", "Equation/Coefficients/Reaction=1",
             "Goal/Type=boundary integral", "Goal/Variable=flux", "Goal/Boundaries=xmin"};

TEST(anisotropy, EachLayerIsThinnerByTheRatio) {
  const RunSetup setup(parameters_of(sine_problem(2) + square + graded("xmax", 3, "0.2")));
  const Mesh<2> mesh(setup.problem.mesh, 0, 1, MPI_COMM_SELF, setup.first_mesh.cuts);
  std::map<double, double> widths;
  for (const CellShape &shape : mesh.cells().shapes)
    widths[shape.origin.x()] = shape.nodes(0, 3);
  ASSERT_EQ(mesh.cells().n_owned(), 10);
  ASSERT_EQ(widths.size(), 5);
  auto layer = std::next(widths.begin());
  for (double expected = 0.5 / 1.248; layer != widths.end(); ++layer, expected *= 0.2)
    EXPECT_NEAR(layer->second, expected, 1e-15);
}

TEST(anisotropy, AReentrantEdgeIsGradedFromAllSides) {
  for (const int dim : {2, 3}) {
    const RunSetup setup(
        parameters_of(graded("reentrant", 2, "0.25") + prescribe("all", "u", "0") +
                      Settings{"Dimension=" + std::to_string(dim), "Mesh/Geometry=l-shape"}));
    EXPECT_EQ(Trees(setup.problem.mesh, setup.first_mesh.cuts).size(), dim == 2 ? 3 * 9 : 7 * 27);
  }
}

TEST(anisotropy, SmallGradedMeshesOfTwistedCellsConformOnAnyRanks) {
  // A gap or a wrong orientation between two trees would spoil a linear solution.
  for (const int dim : {2, 3}) {
    const Records records =
        run_on(twisted_box(dim, 7), linear_problem(dim) + graded("xmin, ymax", 2, "0.1") + once);
    EXPECT_GT(records[0].cells, power(2, dim + 1));
    EXPECT_LT(error_sigma(records[0]), 1e-9);
  }
}

TEST(anisotropy, GradingFollowsACurvedWall) {
  // -div grad u + u / 1e-4 = 0 on the unit disc: the flux is 2 pi k I1(k) / I0(k) for k = 100.
  const CycleRecord record =
      run(graded("rim", 5, "0.4") + prescribe("rim", "u", "1") + once +
          Settings{"Dimension=2", "Mesh/Geometry=file",
                   "Mesh/File=" + source_path("meshes/disc.msh").string(), "Mesh/Circles=rim: 0, 0",
                   "Equation/Coefficients/Reaction=1e4", "Discretization/Order=6",
                   "Goal/Type=boundary integral", "Goal/Variable=flux", "Goal/Boundaries=rim"})[0];
  const double exact = 200 * M_PI * std::cyl_bessel_i(1, 100.0) / std::cyl_bessel_i(0, 100.0);
  EXPECT_NEAR(record.goal.value(), exact, 1e-6 * exact);
}

TEST(anisotropy, CutsCrossPeriodicSidesOnAnyRanks) {
  for (const unsigned seed : {1, 2, 3}) {
    // The cells are turned at random, so some copies of an edge run against each other.
    const Records records = run_on(
        twisted_box(2, seed, 3, 0),
        periodic("xmin", "xmax", "2") + prescribe("ymin, ymax", "u", "2*x+y") +
            graded("ymin", 2, "0.3") + graded("xmax", 1, "0.5") +
            Settings{"Dimension=2", "Equation/Exact solution=2*x+y; 2; 1", "Adaptivity/Cycles=1"});
    EXPECT_EQ(records[0].cells, 20);
    EXPECT_LT(error_sigma(records.back()), 1e-10);
  }
}

TEST(anisotropy, BadGradingsAreRefused) {
  const auto message = [](const Settings &more) {
    return refusal([&] { RunSetup(parameters_of(sine_problem(2) + more)); });
  };
  EXPECT_PRED2(contains, message(graded("xmin", 30, "0.2")), "fewer layers");
  EXPECT_PRED2(contains, message(graded("wall", 3, "0.2")), "wall");
  EXPECT_PRED2(contains, message({"Mesh/Grading/a/Layers=2"}), "name the boundaries");
}

template <int dim>
void expect_refinement_carried_over() {
  const CoarseMesh coarse = twisted_box(dim, 3);
  Mesh<dim> mesh(coarse, 0, 1, MPI_COMM_WORLD);
  refine_at_random(mesh, 3, 1, 3);
  Mesh<dim> before(coarse, 0, 1, MPI_COMM_SELF);
  refine_at_random(before, 3, 1, 3);
  std::vector<CellChange> changes(mesh.cells().n_owned());
  for (std::size_t c = 0; c < changes.size(); ++c)
    changes[c].orders = mesh.cells().cells[c].orders;
  const Sheets sheets(coarse);
  const std::vector<Inheritance> inherited =
      mesh.cut(sheets.with_cuts({}, {{sheets.across(0, 0).sheet, {0.25}}}), changes);

  double volume = 0;
  for (int c = 0; c < mesh.cells().n_owned(); ++c) {
    const Cell &cell = mesh.cells().cells[c];
    const Position centre = (cell.box.lower + cell.box.upper) / 2;
    const auto old = std::find_if(
        before.cells().cells.begin(), before.cells().cells.end(), [&](const Cell &any) {
          return any.box.cell == cell.box.cell && (centre - any.box.lower).minCoeff() >= 0 &&
                 (any.box.upper - centre).minCoeff() > 0;
        });
    EXPECT_GE(cell.key.level, old->key.level);
    EXPECT_GE(cell.order, old->order);
    EXPECT_LE((inherited[c].former.value().lower - centre).maxCoeff(), 0);
    EXPECT_GE((inherited[c].former.value().upper - centre).minCoeff(), 0);
    volume += MappedPoints(mesh.cells().shapes[c], cell_grid(dim, gauss_rule(2).points))
                  .determinant.mean();
  }
  EXPECT_NEAR(global_sum(volume, MPI_COMM_WORLD), 1, 1e-13);
  EXPECT_EQ(mesh.cells().trees->size(), 3 * power(2, dim - 1));
}

TEST(anisotropy, SmallCutsKeepLevelsAndOrdersOnAnyRanks) {
  expect_refinement_carried_over<2>();
  expect_refinement_carried_over<3>();
}

TEST(anisotropy, LayersNeedFewDofsOnAnyRanks) {
  EXPECT_LT(expect_reached(reaction_layer, 1e-3, 1e-6).back().dofs, 10000);
  const Settings outflow =
      square + insulated + prescribe("xmin, xmax", "u", "0") +
      Settings{"Equation/Coefficients/Diffusion=1e-3", "Equation/Coefficients/Advection=1; 0",
               "Equation/Source=1", "Goal/Type=integral"};
  EXPECT_LT(expect_reached(outflow, 0.499, 1e-6).back().dofs, 10000);
}

const Settings fichera{"Mesh/Geometry=l-shape", "Equation/Source=1",
                       "Boundary conditions/walls/Value=0", "Goal/Type=integral"};

TEST(anisotropy, EdgesThatMeetAtAVertexAreCut) {
  // The value is extrapolated from Galerkin's method. Without cuts this takes 470,000 dofs.
  EXPECT_LT(expect_reached(fichera, 0.39797, 4e-4).back().dofs, 50000);
}

TEST(anisotropy, EdgesAreCutAlikeOnAnyRanks) {
  const Settings settings = fichera + Settings{"Adaptivity/Relative tolerance=1e-6",
                                               "Adaptivity/Cycles=2", "Solver/Type=direct"};
  const Records records = run(settings);
  EXPECT_EQ(records.back().cells, 7 * 8);
  expect_same(records, run(settings, "", MPI_COMM_SELF), 1e-3);
}

TEST(anisotropy, CutsDoNotHideAValueThatIsPrescribedAgainstTheStream) {
  // The source heaps up to exp(b) / b^2, which no such mesh shows. So there must be no small ±.
  for (const int b : {20, 25, 30, 35}) {
    const double exact = (std::exp(b) - std::expm1(b) / b) / (b * b) - 0.5 / b;
    for (const CycleRecord &record :
         run(square + prescribe("xmax", "u", "0") + prescribe("xmin, ymin, ymax", "flux", "0") +
             Settings{"Equation/Coefficients/Advection=" + std::to_string(b) + "; 0",
                      "Equation/Source=1", "Goal/Type=integral",
                      "Adaptivity/Relative tolerance=1e-3", "Adaptivity/Maximum dofs=5000"}))
      EXPECT_LE(std::abs(record.goal.value() - exact), record.goal_bound.value_or(HUGE_VAL)) << b;
  }
}

TEST(anisotropy, TheCutsDoNotDependOnTheRanksOnAnyRanks) {
  const Settings settings = reaction_layer + Settings{"Adaptivity/Relative tolerance=1e-5"};
  expect_same(run(settings), run(settings, "", MPI_COMM_SELF), 1e-6);
}

TEST(anisotropy, AGuaranteedIntervalHoldsOnSlenderCells) {
  const Settings settings = reaction_layer + Settings{"Adaptivity/Error bound=guaranteed"};
  EXPECT_LT(expect_reached(settings, 1e-3, 1e-6).back().dofs, 10000);
}

TEST(anisotropy, NewtonStartsFromTheFieldsBeforeACut) {
  // 1e-4 u'' = 2 u^3 has the solution 0.01 / (x + 0.01).
  const Settings settings = square + unknown("u", "1e-4*u_x; 1e-4*u_y", "-2*u^3") +
                            prescribe("ymin, ymax", "u flux", "0") +
                            prescribe("xmin, xmax", "u", "0.01/(x+0.01)") +
                            Settings{"Goal/Type=integral"};
  const double exact = 0.01 * std::log(101);
  const Records cut = expect_reached(settings, exact, 1e-3);
  EXPECT_LT(
      cut.back().dofs,
      expect_reached(settings + Settings{"Adaptivity/Anisotropic=false"}, exact, 1e-3).back().dofs);
  const Records from_zero =
      expect_reached(settings + Settings{"Solver/Nested iteration=false"}, exact, 1e-3);
  // That cycle adds one column of cells.
  ASSERT_EQ(cut[3].cells - cut[2].cells, 2);
  EXPECT_LT(2 * cut[3].newton_steps.value(), from_zero[3].newton_steps.value());
}

TEST(anisotropy, TheDualIndicatorFollowsTheErrorAtAnyAspect) {
  // Under DPG* the column eta is the explicit indicator.
  std::vector<double> ratios;
  for (const int layers : {0, 2, 4}) {
    const CycleRecord record =
        run(sine_problem(2) + graded("xmin, ymax", layers, "0.1") + once +
            Settings{"Mesh/Subdivisions=4, 4", "Discretization/Method=dpg*"})[0];
    ratios.push_back(record.eta.value() / record.errors.at("test_norm"));
  }
  for (const double ratio : ratios)
    EXPECT_NEAR(std::log2(ratio / ratios[0]), 0, 1);
}

TEST(anisotropy, CgTakesNoLongerOnSlenderCellsOnAnyRanks) {
  for (const int dim : {2, 3}) {
    const Settings settings =
        sine_problem(dim) + graded("xmin, ymax", 4, "0.1") + once +
        Settings{dim == 2 ? "Mesh/Subdivisions=8, 8" : "Mesh/Subdivisions=2, 2, 2"};
    const Records by_cg = run(settings + Settings{"Solver/Type=cg"});
    EXPECT_LT(by_cg[0].iterations, 80);
    expect_same(by_cg, run(settings + Settings{"Solver/Type=direct"}), 1e-5);
  }
}

} // namespace
