// The interface space, on meshes with twisted cells, hanging nodes and mixed orders.

#include "base/communication.h"
#include "geometries/lattice.h"
#include "support/meshes.h"
#include "support/runs.h"

#include <dpgstar/base/errors.h>

#include <gtest/gtest.h>

#include <random>

namespace {

using namespace dpgstar;

/// A cell with its interface dofs. The checks below know cells by their geometry alone.
struct Sample {
  CellShape shape;
  InterfaceLayout layout;
  DenseVector dofs;

  /// The trace and the outward flux at a point of a face.
  std::array<double, 2> at(int face, const Position &reference) const {
    std::array<double, 2> values{};
    for (const InterfaceKind kind : {InterfaceKind::trace, InterfaceKind::flux}) {
      std::vector<Matrix> factors;
      for (int axis = 0; axis < shape.dim; ++axis)
        if (axis != face / 2)
          factors.push_back(lagrange_values(layout.axis_nodes(kind), {reference[axis]}));
      const int k = static_cast<int>(kind);
      values[k] =
          product(tensor_product(factors), DenseVector(dofs(layout.on_face(k, face))))(0, 0);
    }
    values[1] /= MappedPoints(shape, point_grid(reference)).area_vectors(face).norm();
    return values;
  }
};

/// The cells of all ranks on rank 0, with the dofs of a random vector.
std::vector<Sample> random_samples(const InterfaceSpace &space, unsigned seed) {
  const CellTable &table = space.cells();
  std::mt19937 random(seed + rank_of(table.comm()));
  DenseVector vector(space.exchange().n_local());
  for (double &value : vector)
    value = std::uniform_real_distribution(-1.0, 1.0)(random);
  space.exchange().update(vector.data());

  const int n_vertices = 1 << table.dim;
  std::vector<double> mine;
  for (int c = 0; c < table.n_owned(); ++c) {
    mine.push_back(space.layout(c).order());
    const Positions vertices = table.shapes[c].nodes.colwise() + table.shapes[c].origin;
    mine.insert(mine.end(), vertices.data(), vertices.data() + vertices.size());
    mine.resize(mine.size() + space.layout(c).size());
    space.gather(c, vector.data(), &mine[mine.size() - space.layout(c).size()]);
  }
  const std::vector<double> all = gather_on_first_rank(mine, table.comm());
  std::vector<Sample> samples;
  for (const double *at = all.data(); at != all.data() + all.size();) {
    const InterfaceLayout layout(space.variables(), static_cast<int>(*at++));
    const CellShape shape = CellShape::through(table.dim, 1, Positions::Map(at, 3, n_vertices));
    at += 3L * n_vertices;
    samples.push_back({shape, layout, DenseVector::Map(at, layout.size())});
    at += layout.size();
  }
  return samples;
}

/// Expects at a point of each face one cell on the other side, with the same trace and the
/// opposite flux, unless the point is on the unit box's boundary.
void expect_single_valued(const std::vector<Sample> &samples) {
  for (const Sample &cell : samples)
    for (int face = 0; face < 2 * cell.shape.dim; ++face) {
      const int dim = cell.shape.dim;
      Position reference(0.23, 0.86, dim == 3 ? 0.59 : 0);
      reference[face / 2] = face % 2;
      const Position point =
          MappedPoints(cell.shape, point_grid(reference)).positions(cell.shape.origin);
      const std::array<double, 2> inside = cell.at(face, reference);
      int n_sides = (point.head(dim).array() - 0.5).abs().maxCoeff() > 0.5 - 1e-12 ? 1 : 0;
      for (const Sample &other : samples)
        if (const std::optional<Position> there =
                &other == &cell ? std::nullopt : other.shape.locate(point)) {
          Index axis = 0;
          (there->head(dim).array() - 0.5).abs().maxCoeff(&axis);
          const std::array<double, 2> outside =
              other.at(static_cast<int>(2 * axis + std::lround((*there)[axis])), *there);
          EXPECT_NEAR(inside[0], outside[0], 1e-10);
          EXPECT_NEAR(inside[1], -outside[1], 1e-10 * (100 + std::abs(inside[1])));
          EXPECT_NE(inside[1], 0);
          ++n_sides;
        }
      EXPECT_EQ(n_sides, 1);
    }
}

/// Order 1 holds only the constants, and from order 2 on the fields hold a linear solution.
template <int dim>
void check_mesh(const CoarseMesh &coarse, unsigned seed, int lowest, int highest,
                OrderRule rule = OrderRule::minimum) {
  SCOPED_TRACE(testing::Message() << dim << "D, seed " << seed << ", orders " << lowest << " to "
                                  << highest);
  const Settings constant{"Dimension=" + std::to_string(dim), "Boundary conditions/walls/Value=3",
                          dim == 2 ? "Equation/Exact solution=3;0;0"
                                   : "Equation/Exact solution=3;0;0;0"};
  const RunSetup setup(parameters_of(lowest == 1 ? constant : linear_problem(dim)), coarse);
  Mesh<dim> mesh(coarse, 0, lowest, MPI_COMM_WORLD);
  refine_at_random(mesh, seed, lowest, highest);
  const Spaces<dim> spaces(mesh, setup.problem.variables(), 0, rule);
  expect_single_valued(random_samples(spaces.interfaces(), seed));

  BlockStore store(setup.formulation());
  PhaseTimes times;
  const CycleRecord record =
      setup.method
          ->solve_and_estimate(
              {setup.problem, setup.waves, spaces.interfaces(), store, {SolverType::direct}, times})
          .record;
  EXPECT_LT(error_u(record), 1e-10);
  EXPECT_LT(error_sigma(record), 1e-10);
  EXPECT_LT(*record.eta, 1e-10);
}

TEST(conformity, SmallMeshesOnAnyRanks) {
  for (unsigned seed = 0; seed < 2; ++seed) {
    check_mesh<2>(twisted_box(2, seed), seed, 2, 2 + 2 * static_cast<int>(seed));
    check_mesh<3>(twisted_box(3, seed), seed, 2 - static_cast<int>(seed), 2);
  }
}

TEST(conformity, EveryOrder) {
  for (int order = 1; order <= 6; ++order) {
    check_mesh<2>(twisted_box(2, order), order, order, order);
    check_mesh<3>(order <= 3 ? twisted_box(3, order)
                             : Lattice{3, Position::Zero(), Position::Ones(), {2, 1, 1}}.box(),
                  5, order, order);
  }
}

TEST(conformity, MixedOrdersOnAnyRanks) {
  for (unsigned seed = 100; seed < 230; ++seed) {
    const int lowest = 1 + static_cast<int>(seed % 3);
    check_mesh<2>(twisted_box(2, seed, 3), seed, lowest, lowest + 1 + static_cast<int>(seed % 5));
  }
  for (unsigned seed = 100; seed < 180; ++seed)
    check_mesh<3>(twisted_box(3, seed), seed, 1 + static_cast<int>(seed % 2),
                  seed % 10 < 2 ? 4 : 3);
}

TEST(conformity, TheMaximumRuleOnAnyRanks) {
  for (unsigned seed = 100; seed < 130; ++seed)
    check_mesh<2>(twisted_box(2, seed, 3), seed, 1 + static_cast<int>(seed % 2), 5,
                  OrderRule::maximum);
  for (unsigned seed = 100; seed < 110; ++seed)
    check_mesh<3>(twisted_box(3, seed), seed, 1 + static_cast<int>(seed % 2), 3,
                  OrderRule::maximum);
}

TEST(conformity, TheRulesGiveAnEdgeTheLowerOrTheHigherOrder) {
  Mesh<2> mesh(Lattice{2, Position::Zero(), Position::Ones(), {3, 1, 1}}.box(), 0, 2,
               MPI_COMM_WORLD);
  mesh.refine({{false, 5}, {false, 2}, {false, 2}});
  const Problem problem = read_problem(parameters_of(sine_problem(2)));
  // Eight vertices, and 2 p - 1 dofs on an edge of order p. Three have the order 5, and six 2.
  EXPECT_EQ(Spaces<2>(mesh, problem, 0, OrderRule::minimum).interfaces().n_unknowns(),
            8 + 3 * 9 + 6 * 3 + 3);
  EXPECT_EQ(Spaces<2>(mesh, problem, 0, OrderRule::maximum).interfaces().n_unknowns(),
            8 + 3 * 9 + 6 * 3 + 9);
}

TEST(conformity, RandomMeshesHaveWhatTheyPromise) {
  int n_hanging = 0;
  int n_swapped = 0;
  std::set<int> orders;
  for (unsigned seed = 100; seed < 110; ++seed) {
    Mesh<3> mesh(twisted_box(3, seed), 0, 2, MPI_COMM_WORLD);
    refine_at_random(mesh, seed, 2, 3);
    for (const Cell &cell : mesh.cells().cells) {
      n_hanging += cell.hanging != 0 ? 1 : 0;
      orders.insert(cell.order);
      for (int face = 0; face < 4; ++face)
        n_swapped += cell.entities[face_part(3, face)].is_swapped() != (face >= 2) ? 1 : 0;
    }
  }
  EXPECT_GT(n_hanging, 100);
  EXPECT_GT(n_swapped, 20);
  EXPECT_EQ(orders.size(), 2);
}

TEST(conformity, RefusesATangledCell) {
  const std::vector<Position> vertices{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
  const std::string message = refusal([&] {
    CoarseMesh({2, vertices, {{0, 1, 2, 3}}, [](const auto &, int) { return 0; }}, {});
  });
  EXPECT_TRUE(contains(message, "the cell around (0.5, 0.5) is tangled")) << message;
}

} // namespace
