#include "support/meshes.h"

#include "geometries/lattice.h"

#include <algorithm>
#include <list>
#include <random>

using namespace dpgstar;

CoarseMesh twisted_box(int dim, unsigned seed, int subdivisions, double distortion) {
  const CoarseMesh box =
      Lattice{dim, Position::Zero(), Position::Ones(), {subdivisions, subdivisions, subdivisions}}
          .box();
  std::mt19937 random(seed);
  std::vector<Position> vertices = box.vertices();
  for (Position &vertex : vertices)
    for (int d = 0; d < dim; ++d)
      if (vertex[d] > 0 && vertex[d] < 1)
        vertex[d] += distortion * std::uniform_real_distribution(-1.0, 1.0)(random) / subdivisions;

  std::vector<CellVertices> cells = box.cells();
  for (CellVertices &cell : cells) {
    std::array<int, 3> axes{0, 1, 2};
    std::shuffle(axes.begin(), axes.begin() + dim, random);
    const unsigned flips = random() % (1U << dim);
    const CellVertices plain = cell;
    for (int v = 0; v < 1 << dim; ++v)
      cell[v] =
          plain[((v & 1) << axes[0] | ((v >> 1) & 1) << axes[1] | (v >> 2) << axes[2]) ^ flips];
  }
  const auto side = [&](const std::vector<int> &face, int) {
    int id = 0;
    while (!std::all_of(face.begin(), face.end(),
                        [&](int v) { return vertices[v][id / 2] == id % 2; }))
      ++id;
    return id;
  };
  return {{dim, vertices, cells, side}, box.boundaries};
}

template <int dim>
void refine_at_random(Mesh<dim> &mesh, unsigned seed, int lowest_order, int highest_order,
                      bool by_axis) {
  for (unsigned round = 0; round < 3; ++round) {
    std::vector<CellChange> changes;
    for (const CellShape &shape : mesh.cells().shapes) {
      const Position centre = shape.origin + shape.nodes.rowwise().mean();
      std::seed_seq place{seed, round,
                          static_cast<unsigned>(1e6 * centre.dot(Position(1, M_PI, M_E)))};
      std::mt19937 random(place);
      const unsigned odds = dim == 3 && round == 1 ? 20 : 4;
      const bool splits = round < 2 && random() % odds == 0;
      const auto draw = [&] {
        return std::uniform_int_distribution(lowest_order, highest_order)(random);
      };
      changes.push_back({splits, by_axis ? AxisOrders(dim, {draw(), draw(), draw()}) : draw()});
    }
    mesh.refine(changes);
  }
}

template void refine_at_random(Mesh<2> &, unsigned, int, int, bool);
template void refine_at_random(Mesh<3> &, unsigned, int, int, bool);

namespace {

template <int dim>
Records run_from(const RunSetup &setup, unsigned seed, int lowest, int highest, int n_refinements,
                 bool by_axis) {
  Mesh<dim> mesh(setup.problem.mesh, 0, lowest, MPI_COMM_WORLD);
  refine_at_random(mesh, seed, lowest, highest, by_axis);
  BlockStore store(setup.formulation());
  Records records;
  while (true) {
    {
      std::list<Spaces<dim>> spaces;
      const auto space = [&](const OrderShift &shift) -> const InterfaceSpace & {
        return spaces.emplace_back(mesh, setup.problem, shift, setup.refinement.order_rule())
            .interfaces();
      };
      PhaseTimes times;
      records.push_back(setup.method
                            ->solve_and_estimate({setup.problem, setup.waves, space(0), store,
                                                  setup.solver, times, space})
                            .record);
      records.back().write_goal_columns();
    }
    if (static_cast<int>(records.size()) > n_refinements)
      return records;
    std::vector<CellChange> changes(mesh.cells().n_owned());
    for (std::size_t c = 0; c < changes.size(); ++c)
      changes[c] = {true, mesh.cells().cells[c].orders};
    mesh.refine(changes);
  }
}

} // namespace

Records run_on_random_mesh(const Settings &settings, const CoarseMesh &coarse, unsigned seed,
                           int lowest_order, int highest_order, int n_refinements, bool by_axis) {
  const RunSetup setup(parameters_of(settings), coarse);
  return (coarse.dim() == 2 ? run_from<2> : run_from<3>)(setup, seed, lowest_order, highest_order,
                                                         n_refinements, by_axis);
}
