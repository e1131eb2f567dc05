// The shape behind a file's mesh.

#include "support/mesh_files.h"

#include <gtest/gtest.h>

#include <complex>
#include <numeric>
#include <random>

namespace {

using namespace dpgstar;
using Point = std::complex<double>;

Settings shipped(int dim, const std::string &name) {
  return from_file(source_path("tests/data/shapes/" + name)) +
         Settings{"Dimension=" + std::to_string(dim)};
}

CoarseMesh mesh_of(const Settings &settings) {
  return read_problem(parameters_of(settings + Settings{"Boundary conditions/walls/Value=0"})).mesh;
}

double size_of(const CoarseMesh &mesh) {
  const GaussRule &rule = gauss_rule(14);
  double sum = 0;
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c) {
    const MappedPoints points(mesh.shape(c, 12), cell_grid(mesh.dim(), rule.points));
    // So a cell that is folded over shows.
    sum += points.determinant.cwiseAbs().dot(DenseVector(tensor_power(rule.weights, mesh.dim())));
  }
  return sum;
}

RunOutcome outcome_of(const Settings &settings) {
  return run_adaptively(RunSetup(parameters_of(settings + Settings{"Adaptivity/Cycles=12",
                                                                   "Adaptivity/Marking=estimate",
                                                                   "Adaptivity/Refinement=hp"})),
                        MPI_COMM_WORLD);
}

/// The elements around the origin, inside these points. `entities` has one for each side, or is
/// empty. The origin comes first, so the nodes' numbers tell nothing.
std::string fan(const std::vector<Point> &points, const std::vector<int> &entities = {}) {
  std::vector<std::string> nodes{"1 0 0 0"};
  std::vector<std::string> elements;
  for (std::size_t i = 0; i < points.size(); ++i) {
    nodes.push_back(join(
        {std::to_string(i + 2), exact_text(points[i].real()), exact_text(points[i].imag()), "0"},
        " "));
    const std::string side =
        join({std::to_string(i + 2), std::to_string((i + 1) % points.size() + 2)}, " ");
    elements.push_back("1 2 0 1 " + side);
    if (!entities.empty())
      elements.push_back(join({"1 1 2 1", std::to_string(entities[i]), side}, " "));
  }
  return msh(nodes, elements);
}

std::vector<Point> on_curve(int n, const std::function<double(double)> &radius) {
  std::vector<Point> points(n);
  for (int i = 0; i < n; ++i)
    points[i] = std::polar(radius(2 * M_PI * i / n), 2 * M_PI * i / n);
  return points;
}

std::vector<Point> regular(int n) {
  return on_curve(n, [](double) { return 1.0; });
}

double area_of(const std::vector<Point> &polygon) {
  double area = 0;
  for (std::size_t i = 0; i < polygon.size(); ++i)
    area += (std::conj(polygon[i]) * polygon[(i + 1) % polygon.size()]).imag() / 2;
  return area;
}

Settings plane(const ScratchFile &file) {
  return from_file(file.path) + Settings{"Dimension=2"};
}

const Settings torsion{"Equation/Source=1", "Goal/Type=integral",
                       "Boundary conditions/walls/Value=0"};

TEST(shapes, GmshsDefaultMeshesGetTheirTrueSize) {
  const double cable = M_PI * (1.75e-3 * 1.75e-3 - 0.5e-3 * 0.5e-3);
  const double fillet = 2 * M_PI * 0.0225 * (0.675 - M_PI / 4 * (0.75 - 0.2 / M_PI));
  for (const auto &[dim, name, size, found] :
       std::vector<std::tuple<int, std::string, double, std::string>>{
           {2, "cable.msh", cable, "inner: a circle of radius 0.0005."},
           {2, "cable.unv", cable, "untagged: a circle of radius 0.00175."},
           {2, "cable-order2.inp", cable, "a circle of radius 0.0005."},
           {2, "plate.inp", 0.02 - M_PI * 1e-4, "untagged: a circle of radius 0.01."},
           {2, "shaft.inp", 1.254e-3 - M_PI * 1e-6, "a circle of radius 0.002."},
           {2, "ellipse.inp", M_PI * 3e-4, "an ellipse with the semi-axes 0.03 and 0.01."},
           {3, "cone.inp", M_PI / 12, "a cone at 26.5651 degrees"},
           {3, "pipe.inp", M_PI * 9e-4 * (0.2 + 0.05 * M_PI),
            "a cylinder of radius 0.03, 2 times; a torus with the radii 0.1 and 0.03."},
           {3, "stepped.inp", 1.54 * M_PI + fillet, "a torus with the radii 0.75 and 0.15."}}) {
    const CoarseMesh mesh = mesh_of(shipped(dim, name));
    EXPECT_SAYS(join(mesh.notes, "\n"), found);
    EXPECT_TRUE(mesh.gaps.empty()) << name;
    // No polynomial follows an apex.
    EXPECT_NEAR(size_of(mesh) / size, 1, name == "cone.inp" ? 1e-5 : 1e-8) << name;
  }
}

TEST(shapes, TheCableHasItsCapacitanceOnAnyRanks) {
  for (const std::string method : {"dpg", "galerkin"}) {
    const CycleRecord last =
        outcome_of(
            shipped(2, "cable.msh") +
            Settings{"Discretization/Method=" + method, "Boundary conditions/core/Boundaries=inner",
                     "Boundary conditions/core/Value=1",
                     "Boundary conditions/shield/Boundaries=untagged",
                     "Goal/Type=boundary integral", "Goal/Boundaries=inner", "Goal/Variable=flux",
                     "Discretization/Order=3", "Adaptivity/Tolerance=1e-4"})
            .cycles.back();
    EXPECT_NEAR(*last.goal, 2 * M_PI / std::log(3.5), last.goal_bound.value());
    EXPECT_LT(*last.goal_bound, 1e-4);
  }
}

TEST(shapes, TheUsersEntriesOverrule) {
  const double polygons = 23 / 2.0 * std::sin(2 * M_PI / 23) * 1.75e-3 * 1.75e-3 -
                          7 / 2.0 * std::sin(2 * M_PI / 7) * 0.25e-6;
  const CoarseMesh meshed =
      mesh_of(shipped(2, "cable.msh") + Settings{"Mesh/Curved boundaries=as meshed"});
  EXPECT_NEAR(size_of(meshed) / polygons, 1, 1e-12);
  EXPECT_FALSE(meshed.is_reshaped);
  // A rosette through the wire's seven vertices. The shield is still found.
  const CoarseMesh given = mesh_of(
      shipped(2, "cable.msh") +
      Settings{"Mesh/Surfaces/s/Boundaries=inner",
               "Mesh/Surfaces/s/Equation=sqrt(x^2 + y^2) - 5e-4 - 1e-5*sin(7*atan2(y, x))"});
  EXPECT_NEAR(size_of(given) / (M_PI * (1.75e-3 * 1.75e-3 - 0.25e-6 - 0.5e-10)), 1, 1e-8);
  EXPECT_FALSE(contains(join(given.notes, "\n"), "inner"));
}

TEST(shapes, ARegularPolygonGoesByItsEntitiesAndElseByItsAngles) {
  const auto expect = [](int n, const std::vector<int> &entities, bool is_round, bool is_open) {
    const ScratchFile file(fan(regular(n), entities));
    const CoarseMesh mesh = mesh_of(plane(file));
    EXPECT_NEAR(size_of(mesh), is_round ? M_PI : area_of(regular(n)), 1e-9) << n;
    EXPECT_EQ(!mesh.gaps.empty(), is_open) << n;
  };
  for (const int n : {3, 4, 6, 7, 8, 12, 18, 40}) {
    expect(n, {}, n > 6, n > 6 && n < 18);
    std::vector<int> lines(n);
    std::iota(lines.begin(), lines.end(), 1);
    expect(n, lines, false, false);
    expect(n, std::vector(n, 1), n > 4, n == 6);
  }
}

TEST(shapes, RandomFilletsAreFoundAndChamfersKept) {
  std::mt19937 random(30);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  for (int trial = 0; trial < 60; ++trial) {
    // A rectangle. Each corner is sharp, has a chamfer, or has a fillet of two to four chords.
    const Point half(between(1, 3), between(1, 3));
    double area = 4 * half.real() * half.imag();
    std::vector<Point> points;
    const Point placed = std::polar(std::pow(10, between(-4, 2)), between(0, 7));
    for (int corner = 0; corner < 4; ++corner) {
      const Point turn = std::pow(Point(0, 1), corner) * placed;
      const Point tip = corner % 2 == 0 ? half : Point(half.imag(), half.real());
      const int n_chords = static_cast<int>(random() % 5);
      const double radius = n_chords == 0 ? 0 : between(0.1, 0.9);
      area -= radius * radius * (n_chords == 1 ? 0.5 : 1 - M_PI / 4);
      if (random() % 2 == 0)
        points.push_back(turn * tip.real());
      for (int i = 0; i <= n_chords; ++i)
        points.push_back(turn * (tip - Point(radius, radius) +
                                 std::polar(radius, M_PI / 2 * i / std::max(n_chords, 1))));
    }
    const ScratchFile file(fan(points));
    const CoarseMesh mesh = mesh_of(plane(file));
    EXPECT_NEAR(size_of(mesh) / std::norm(placed), area, 1e-8) << trial;
    EXPECT_TRUE(mesh.gaps.empty()) << trial;
  }
}

TEST(shapes, AChamferThatMayBeAFilletOfOneChordHasItsBulgeInDoubt) {
  // A corner that turns by 45 degrees, cut off at the distance 0.3 on both sides.
  const Point corner(1, 1);
  const Point on = std::polar(1.0, 0.75 * M_PI);
  const ScratchFile file(fan(
      {{-1, -1}, {1, -1}, corner - Point(0, 0.3), corner + 0.3 * on, {-1, 3}}, {1, 2, 3, 4, 5}));
  const CoarseMesh mesh = mesh_of(plane(file));
  EXPECT_SAYS(mesh.notes.back(), "a chamfer, or a fillet of one chord");
  ASSERT_FALSE(mesh.gaps.empty());
  const double bulge = 0.3 / std::tan(M_PI / 8) * (1 - std::cos(M_PI / 8));
  EXPECT_NEAR(mesh.gaps.begin()->second.distance, bulge, 0.03 * bulge);
}

TEST(shapes, TheRoundingOfACirclesNodesIsItsGap) {
  std::vector<Point> points = regular(31);
  for (Point &z : points)
    z = {std::stod(formatted("%.6g", z.real())), std::stod(formatted("%.6g", z.imag()))};
  const ScratchFile file(fan(points));
  const CoarseMesh mesh = mesh_of(plane(file));
  EXPECT_SAYS(mesh.notes.back(), "a circle of radius 1. The true shape may be up to");
  EXPECT_LT(std::abs(size_of(mesh) - M_PI), 2 * M_PI * mesh.gaps.begin()->second.distance);
  EXPECT_LT(mesh.gaps.begin()->second.distance, 3e-6);
}

TEST(shapes, ACurveOrAPolygonEndsWithABoundThatCoversBothOnAnyRanks) {
  const ScratchFile file(fan(regular(8)));
  const Settings asked =
      plane(file) + torsion + Settings{"Discretization/Order=3", "Adaptivity/Tolerance=1e-4"};
  const RunOutcome open = outcome_of(asked);
  const CycleRecord &last = open.cycles.back();
  EXPECT_EQ(open.obstacle, Obstacle::model);
  EXPECT_FALSE(open.reached_tolerance);
  EXPECT_SAYS(open.warning, "Mesh/Curved boundaries = as meshed");
  EXPECT_SAYS(open.warning, "The ± is mostly from near (");
  EXPECT_NEAR(*last.goal, M_PI / 8, last.goal_bound.value());
  const RunOutcome polygon = outcome_of(asked + Settings{"Mesh/Curved boundaries=as meshed"});
  EXPECT_TRUE(polygon.reached_tolerance);
  EXPECT_NEAR(*last.goal, *polygon.cycles.back().goal, *last.goal_bound);
  EXPECT_LT(*last.goal_bound, 20 * std::abs(*last.goal - *polygon.cycles.back().goal));
  EXPECT_SAYS(refusal([&] { run(asked + Settings{"Adaptivity/Error bound=guaranteed"}); }),
              "a shape that the mesh leaves open");
}

/// The image of the unit circle under z + c z^3. Its torsion is known by that conformal map.
TEST(shapes, AFreeFormsBoundHoldsAndFallsWithTheChords) {
  const double c = 0.1;
  const double exact = M_PI / 8 * (1 + 4 * c * c + 3 * std::pow(c, 4));
  std::vector<double> bounds;
  for (const int n : {24, 96}) {
    std::vector<Point> points = regular(n);
    for (Point &z : points)
      z += c * z * z * z;
    const ScratchFile file(fan(points, std::vector(n, 1)));
    const RunOutcome outcome =
        outcome_of(plane(file) + torsion +
                   Settings{"Discretization/Method=galerkin", "Discretization/Order=4",
                            "Adaptivity/Tolerance=1e-9"});
    EXPECT_EQ(outcome.obstacle, Obstacle::model);
    bounds.push_back(outcome.cycles.back().goal_bound.value());
    EXPECT_NEAR(*outcome.cycles.back().goal, exact, bounds.back());
  }
  EXPECT_LT(bounds[1], bounds[0] / 30);
  EXPECT_LT(bounds[1], 1e-3 * exact);
}

/// Gmsh gives it seven chords, which miss its nose, and in order 2 tangled elements.
TEST(shapes, AnAerofoilsAreaIsInsideTheBound) {
  for (const std::string name : {"aerofoil.msh", "aerofoil-order2.inp"}) {
    const Settings area =
        shipped(2, name) + Settings{"Goal/Type=integral", "Boundary conditions/walls/Value=1",
                                    "Adaptivity/Tolerance=1e-6"};
    const CycleRecord last = outcome_of(area).cycles.back();
    EXPECT_NEAR(*last.goal, 5.9542291, last.goal_bound.value());
    EXPECT_FALSE(contains(join(mesh_of(area).notes, "\n"), "untagged"));
  }
}

TEST(shapes, ACellThatNoRepairSavesStaysAsMeshedAndIsInTheBound) {
  // A ring of quadrilaterals whose inner side is a circle. Its outer one is a polygon that the
  // circle would cross.
  const int n = 8;
  std::vector<std::string> nodes;
  std::vector<std::string> elements;
  for (int i = 0; i < 2 * n; ++i) {
    const Point z = std::polar(i < n ? 1 : 1.05, 2 * M_PI * i / n);
    nodes.push_back(
        join({std::to_string(i + 1), exact_text(z.real()), exact_text(z.imag()), "0"}, " "));
    const auto node = [&](int step, int ring) {
      return std::to_string((i + step) % n + ring * n + 1);
    };
    elements.push_back(
        join({"1 1 2 1", i < n ? "99" : std::to_string(i), node(0, i / n), node(1, i / n)}, " "));
    if (i < n)
      elements.push_back(join({"1 3 0", node(0, 0), node(1, 0), node(1, 1), node(0, 1)}, " "));
  }
  const ScratchFile file(msh(nodes, elements));
  const CoarseMesh mesh = mesh_of(plane(file));
  EXPECT_NEAR(size_of(mesh), (1.05 * 1.05 - 1) * area_of(regular(n)), 1e-12);
  ASSERT_EQ(mesh.gaps.size(), n);
  EXPECT_NEAR(mesh.gaps.begin()->second.distance, 1 - std::cos(M_PI / n), 1e-9);
}

TEST(shapes, PiecesThatOverlapAreRefusedWhateverTheEntry) {
  // A small square in the middle cell of a large one.
  std::vector<std::string> nodes{"17 1.4 1.4 0", "18 1.6 1.4 0", "19 1.6 1.7 0", "20 1.4 1.7 0"};
  std::vector<std::string> elements{"1 3 0 17 18 19 20"};
  for (int i = 1; i <= 16; ++i) {
    nodes.push_back(join(
        {std::to_string(i), std::to_string((i - 1) % 4), std::to_string((i - 1) / 4), "0"}, " "));
    if (i % 4 != 0 && i < 12)
      elements.push_back(join({"1 3 0", std::to_string(i), std::to_string(i + 1),
                               std::to_string(i + 5), std::to_string(i + 4)},
                              " "));
  }
  for (const std::string choice : {"warn", "merge", "separate"})
    EXPECT_SAYS(refusal_of(msh(nodes, elements), 2, {"Mesh/Touching pieces=" + choice}),
                "pieces that overlap, as at (1.5, 1.55). Mesh them together");
  EXPECT_SAYS(refusal_of(msh({"1 0 0 0", "2 1 0 0", "3 1 1 0", "4 0 1 0", "5 0.97 0 0", "6 2 0 0",
                              "7 2 1 0", "8 0.97 1 0"},
                             {"1 3 0 1 2 3 4", "2 3 0 5 6 7 8"}),
                         2, {"Mesh/Touching pieces=separate"}),
              "pieces that overlap");
  // Only a corner pokes into the other piece, far from the middle of any side.
  EXPECT_SAYS(refusal_of(msh({"1 0 0 0", "2 1 0 0", "3 1 1 0", "4 0 1 0", "5 0.95 0.95 0",
                              "6 2 0.95 0", "7 2 2 0", "8 0.95 2 0"},
                             {"1 3 0 1 2 3 4", "2 3 0 5 6 7 8"}),
                         2, {"Mesh/Touching pieces=separate"}),
              "pieces that overlap");
}

} // namespace
