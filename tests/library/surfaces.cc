#include "support/runs.h"

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

CoarseMesh mesh_of(const Settings &settings) {
  return read_problem(parameters_of(settings + Settings{"Boundary conditions/walls/Value=0"})).mesh;
}

/// Of one region, or of all.
double volume(const Settings &settings, const std::string &region = "") {
  const CoarseMesh mesh = mesh_of(settings);
  const GaussRule &rule = gauss_rule(mesh.dim() == 2 ? 40 : 24);
  double sum = 0;
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c)
    if (region.empty() || mesh.regions.find(region, {}).count(mesh.region_id(c)) > 0)
      sum += MappedPoints(mesh.shape(c, 40), cell_grid(mesh.dim(), rule.points))
                 .determinant.dot(DenseVector(tensor_power(rule.weights, mesh.dim())));
  return sum;
}

Settings file(int dim, const std::string &name) {
  return {"Dimension=" + std::to_string(dim), "Mesh/Geometry=file",
          "Mesh/File=" + source_path("meshes/" + name + ".msh").string()};
}

Settings surface(const std::string &names, const std::string &equation) {
  const std::string section = "Mesh/Surfaces/" + names;
  return {section + "/Boundaries=" + names, section + "/Equation=" + equation};
}

std::string fault(const Settings &settings) {
  return refusal([&] { mesh_of(settings); });
}

const Settings ellipses =
    surface("inner", "(x/2/L)^2 + (y/L)^2 - 1") + surface("outer", "(x/3.25)^2 + (y/2.75)^2 - L^2");
const double elliptic_ring = M_PI / 4 * (3.25 * 2.75 - 2);

TEST(surfaces, EllipsesAreExactInAnyUnits) {
  for (const std::string unit : {"1e-7", "1", "1e5"}) {
    const Settings scaled =
        ellipses + Settings{"Mesh/Scale=" + unit, "Equation/Constants=L=" + unit};
    const double length = std::stod(unit);
    EXPECT_NEAR(volume(file(2, "le1") + scaled) / std::pow(length, 2), elliptic_ring, 1e-11);
    EXPECT_NEAR(volume(file(3, "le10") + scaled) / std::pow(length, 3), 0.6 * elliptic_ring, 1e-11);
  }
}

TEST(surfaces, ARingIsExactFarFromTheOrigin) {
  const Settings ring{"Dimension=2", "Mesh/Lower corner=1, 0", "Mesh/Upper corner=2, pi/2",
                      "Mesh/Subdivisions=1, 2",
                      "Mesh/Displacement=1e6 + x*cos(y) - x; x*sin(y) - y"};
  EXPECT_NEAR(volume(ring + surface("xmin", "(x - 1e6)^2 + y^2 - 1") +
                     surface("xmax", "2 - sqrt((x - 1e6)^2 + y^2)")),
              0.75 * M_PI, 1e-7);
}

TEST(surfaces, AnEdgeLiesOnBothOfItsSurfaces) {
  // A quarter of the ball of radius 3, above z = 0 and between the cylinders of radii 1 and 2.
  const Settings ring =
      Settings{"Mesh/Lower corner=1, 0, 0", "Mesh/Upper corner=2, pi/2, 1",
               "Mesh/Subdivisions=1, 2, 1",
               "Mesh/Displacement=x*cos(y) - x; x*sin(y) - y; z*sqrt(9 - x^2) - z"} +
      surface("xmin", "x^2 + y^2 - 1") + surface("xmax", "x^2 + y^2 - 4");
  const double exact = M_PI / 6 * (std::pow(8, 1.5) - std::pow(5, 1.5));
  EXPECT_NEAR(volume(ring + surface("zmax", "x^2 + y^2 + z^2 - 9")), exact, 1e-11);
  EXPECT_NEAR(volume(ring + Settings{"Mesh/Circles=zmax: 0, 0, 0"}), exact, 1e-11);
  // The same tube under a flat, slanted lid.
  EXPECT_NEAR(volume(ring + Settings{"Mesh/Displacement=x*cos(y) - x; x*sin(y) - y; z*x*cos(y)/2"}),
              0.75 * M_PI + 7.0 / 6, 1e-11);
}

TEST(surfaces, AConeKeepsItsBaseFlatAndWarnsOfItsApex) {
  for (const std::string equation : {"x^2 + y^2 - (1 - z)^2", "sqrt(x^2 + y^2) + z - 1"}) {
    const Settings cone = file(3, "cone") + surface("mantle", equation);
    EXPECT_NEAR(volume(cone), M_PI / 3, 1e-8);
    const CoarseMesh mesh = mesh_of(cone);
    EXPECT_NEAR(mesh.lower()[2], 0, 1e-14);
    ASSERT_EQ(mesh.warnings.size(), 1);
    EXPECT_PRED2(contains, mesh.warnings[0], "apex");
  }
}

TEST(surfaces, CurvedElementsBecomeExact) {
  EXPECT_NEAR(volume(file(3, "ball") + surface("sphere", "x^2 + y^2 + z^2 - 1")), 4 * M_PI / 3,
              1e-10);
  EXPECT_NEAR(volume(file(2, "inclusion") + surface("core", "x^2 + 4*y^2 - 1"), "core"), M_PI / 2,
              1e-11);
}

TEST(surfaces, AnInterfaceGoesByItsNameOrByARegion) {
  for (const std::string name : {"interface", "core", "matrix"})
    EXPECT_NEAR(volume(file(2, "inclusion") + surface(name, "x^2 + 4*y^2 - 1"), "core"), M_PI / 2,
                1e-11);
}

TEST(surfaces, AnInclusionHasTheExactFluxOnAnyRanks) {
  const CycleRecord last = run({}, "meshes/inclusion.prm").back();
  ASSERT_TRUE(last.goal_bound);
  EXPECT_LE(std::abs(*last.goal_error), *last.goal_bound);
  EXPECT_LE(*last.goal_bound, 1e-6 * *last.goal);
}

TEST(surfaces, FaultsHaveTheirPlace) {
  EXPECT_PRED2(contains, fault(file(2, "le1") + surface("inner", "(x/2)^2 + (y/1.01)^2 - 1")),
               "of 'inner' is off the surface");
  // Two vertices are on this ellipse, and none on the next.
  for (const std::string equation : {"x^2 + 4.1*y^2 - 1", "x^2 + 4*y^2 - 1.1"})
    EXPECT_PRED2(contains, fault(file(2, "inclusion") + surface("interface", equation)),
                 "' is off the surface");
  EXPECT_PRED2(contains, fault(file(2, "le1") + surface("membrane", "x")), "between two regions");
  EXPECT_PRED2(contains, fault(file(2, "le1") + surface("iner", "x")), "Did you mean 'inner'?");
  EXPECT_PRED2(contains, fault(file(2, "le1") + surface("inner", "0")), "must depend");
}

} // namespace
