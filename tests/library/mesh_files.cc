#include "support/mesh_files.h"

#include "conversion/mesh_conversion.h"
#include "formats/mesh_format.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <regex>

namespace {

using namespace dpgstar;

std::filesystem::path made_by_gmsh(const std::string &name) {
  return source_path("tests/data/meshes/" + name + ".msh");
}

/// The unit square in two cells, of which the second goes clockwise. The nodes' numbers have gaps,
/// and one node is unused. `place` gives a node's three coordinates.
std::string two_squares(const std::function<Position(double, double)> &place,
                        const std::vector<std::string> &more = {}) {
  std::vector<std::string> nodes;
  for (const auto &[number, x, y] : std::vector<std::tuple<int, double, double>>{
           {70, 0, 0}, {3, 0.4, 0}, {12, 1, 0}, {9000, 0, 1}, {5, 0.7, 1}, {8, 1, 1}, {44, 9, 9}}) {
    const Position point = place(x, y);
    nodes.push_back(join(
        {std::to_string(number), exact_text(point[0]), exact_text(point[1]), exact_text(point[2])},
        " "));
  }
  return msh(nodes, Settings{"1 3 2 0 1 70 3 5 9000", "7 3 0 3 5 8 12"} + more);
}

Position flat(double x, double y) {
  return {x, y, 0};
}

TEST(mesh_files, SmallFilesOfEveryGmshFormatOnAnyRanks) {
  for (const std::string name : {"square-22", "square-22-binary", "square-41", "square-41-binary",
                                 "square-41-all", "square-41-order2", "square-22-serendipity"}) {
    SCOPED_TRACE(name);
    expect_linear(
        linear_problem(2) + from_file(made_by_gmsh(name)) + Settings{"Adaptivity/Cycles=1"}, 2);
  }
  expect_linear(linear_problem(3) + from_file(made_by_gmsh("cube-41-binary")), 3);
}

TEST(mesh_files, EveryElementType) {
  expect_linear(linear_problem(3) + from_file(made_by_gmsh("cube-22-order2")), 3);
  for (const std::string name : {"layer-41", "layer-41-order2"})
    expect_linear(linear_everywhere(3) + from_file(made_by_gmsh(name)), 3);
  // Format 2.2 loses the groups when everything is saved.
  expect_linear(linear_everywhere(2) + from_file(made_by_gmsh("square-22-all")), 2);
}

TEST(mesh_files, ACellOfOrderUpToFiveHasTheShapeOfItsElement) {
  for (const std::string name : {"3", "4", "5", "3-incomplete", "4-incomplete", "5-incomplete"})
    for (const int dim : {2, 3}) {
      SCOPED_TRACE(name + " in " + std::to_string(dim) + "D");
      const std::filesystem::path path = made_by_gmsh("order" + name);
      ElementMesh elements = read_mesh({path, content_of(path), dim});
      elements.elements.resize(dim == 2 ? 2 : 5);
      const CoarseMesh straight = to_coarse_mesh(elements, dim);
      // A map of the elements' order. Without nodes inside, they follow only a parabola.
      const int degree = name.size() > 1 ? 2 : name[0] - '0';
      const auto bent = [&](const Position &p) -> Position {
        const double wave = std::pow(0.3 + (p.x() + 3 * p.y() - 2 * p.z()) / 200, degree);
        return p + wave * Position(2, -3, dim == 3 ? 1 : 0);
      };
      for (Position &node : elements.nodes)
        node = bent(node);
      const CoarseMesh curved = to_coarse_mesh(elements, dim);
      ASSERT_EQ(curved.cells().size(), dim == 2 ? 7 : 18);
      const Grid grid = cell_grid(dim, {0.1, 0.63, 1});
      for (int c = 0; c < static_cast<int>(curved.cells().size()); ++c) {
        EXPECT_FALSE(straight.is_curved(c));
        const Positions before =
            straight.shape(c).offsets_at(grid).colwise() + straight.shape(c).origin;
        const Positions after = curved.shape(c).offsets_at(grid).colwise() + curved.shape(c).origin;
        for (Index q = 0; q < before.cols(); ++q)
          EXPECT_LT((after.col(q) - bent(before.col(q))).norm(), 3e-8);
      }
    }
}

TEST(mesh_files, ADiscOfOrderFiveIsRound) {
  // u = 1 - r^2 / 4. Parabolic sides would miss its integral by 1e-3.
  EXPECT_NEAR(
      *run(from_file(made_by_gmsh("disc-order5")) +
           Settings{"Dimension=2", "Equation/Source=1", "Boundary conditions/rim/Value=0",
                    "Goal/Type=integral", "Discretization/Order=5", "Solver/Type=direct"})[0]
           .goal,
      2 * M_PI, 2e-6);
}

TEST(mesh_files, AGroupWithTheNumberZeroIsAGroup) {
  // The left side and the cell are the groups 0, and the top is in none.
  const std::string square = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 2 1 0\n1 0 0 0 0 "
                             "1 0 1 0 0\n2 0 0 0 1 1 0 1 5 0\n"
                             "1 0 0 0 1 1 0 1 0 0\n$EndEntities\n$Nodes\n1 4 1 4\n2 1 0 4\n1 2 3 "
                             "4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n$EndNodes\n"
                             "$Elements\n3 4 1 4\n1 1 1 1\n1 4 1\n1 2 1 2\n2 1 2\n3 2 3\n2 1 3 "
                             "1\n4 1 2 3 4\n$EndElements\n";
  const ScratchFile file(square);
  expect_linear(linear_everywhere(2) + from_file(file.path), 2);
  expect_linear(linear_everywhere(2) + from_file(file.path) +
                    Settings{"Boundary conditions/value/Boundaries=5, untagged",
                             "Boundary conditions/left/Boundaries=0",
                             "Boundary conditions/left/Prescribe=flux",
                             "Boundary conditions/left/Value=-2*in(0)"},
                2);
  EXPECT_SAYS(refusal_of(square, 2, {"Boundary conditions/value/Boundaries=5, untagged"}),
              "no boundary condition on: 0.");
}

TEST(mesh_files, TouchingPiecesAreMergedOrSeparateOrRefused) {
  // Two cells. The second begins at x = gap + 0.5, and its left side ends at the height `top`.
  const auto halves = [](double gap, double top = 1, double bottom = 0) {
    const std::string x = exact_text(0.5 + gap) + " ";
    return msh({"1 0 0 0", "2 0.5 0 0", "3 0.5 1 0", "4 0 1 0",
                "5 " + x + exact_text(bottom) + " 0", "6 1 " + exact_text(bottom) + " 0",
                "7 1 " + exact_text(top) + " 0", "8 " + x + exact_text(top) + " 0"},
               {"1 3 0 1 2 3 4", "2 2 0 5 6 7", "3 2 0 5 7 8"});
  };
  const Settings merge{"Mesh/Touching pieces=merge"};
  for (const double gap : {0.0, 1e-8, -1e-8}) {
    EXPECT_SAYS(refusal_of(halves(gap)), "pieces that touch at (0.5, 0.");
    EXPECT_FALSE(
        contains(summary_of(halves(gap), ".msh", 2, {"Mesh/Touching pieces=separate"}), "touch"));
    EXPECT_SAYS(summary_of(halves(gap), ".msh", 2, merge), "boundary untagged (0): length 4\n");
    const ScratchFile file(halves(gap));
    expect_linear(linear_everywhere(2) + from_file(file.path) + merge, 2);
  }
  // A slot, and a common corner, are no contact.
  for (const std::string &apart : {halves(1e-4), halves(0, 2, 1)}) {
    EXPECT_FALSE(contains(summary_of(apart, ".msh"), "touch"));
    EXPECT_SAYS(summary_of(apart, ".msh", 2, merge), "the mesh is in pieces");
  }
  for (const std::string &unlike : {halves(0, 0.6), halves(0, 1.9, 0.9), halves(-0.1)}) {
    EXPECT_SAYS(refusal_of(unlike), "pieces that touch at");
    EXPECT_SAYS(refusal_of(unlike, 2, merge), "Mesh/Touching pieces: the pieces that touch at (0.");
  }
  // A node that hangs leaves a slit in a mesh of one piece.
  EXPECT_SAYS(refusal_of(msh({"1 0 0 0", "2 1 0 0", "3 1 2 0", "4 0 2 0", "5 1 1 0", "6 2 1 0"},
                             {"1 3 0 1 2 3 4", "2 2 0 2 6 5", "3 2 0 5 6 3"})),
              "pieces that touch at (1, ");
}

TEST(mesh_files, ScaleTurnsMillimetresIntoMetres) {
  const ScratchFile file(two_squares([](double x, double y) { return flat(1000 * x, 1000 * y); }));
  expect_linear(linear_everywhere(2) + from_file(file.path) + Settings{"Mesh/Scale=1/1000"}, 2);
  EXPECT_SAYS(refusal_of(two_squares(flat), 2, {"Mesh/Scale=0"}),
              "Mesh/Scale: it must be a positive");
}

TEST(mesh_files, AsPeopleHaveThem) {
  const std::string plain = two_squares(flat);
  const std::vector<std::string> forms{
      plain, std::regex_replace(plain, std::regex("\n"), "\r\n"), "\xEF\xBB\xBF" + plain,
      plain.substr(0, plain.size() - 1), plain + "$NodeData\n1\n\"a view\"\n$EndNodeData\n",
      two_squares([](double x, double y) { return Position(x, y, -7.5); }),
      two_squares([](double x, double y) { return Position(x, 2, y); }),
      two_squares([](double x, double y) { return Position(0, x, y); }),
      two_squares([](double x, double y) { return Position(x, 0.6 * y, 0.8 * y); }),
      // A point, one tagged side, and a tagged interior line.
      two_squares(flat, {"8 15 2 0 1 44", "9 1 2 4 1 9000 70", "10 1 2 5 1 3 5"})};
  for (const std::string &content : forms) {
    SCOPED_TRACE(content);
    const ScratchFile file(content);
    expect_linear(linear_everywhere(2) + from_file(file.path), 2);
  }
  const ScratchFile partly(forms.back());
  expect_linear(linear_everywhere(2) + from_file(partly.path) +
                    Settings{"Boundary conditions/value/Boundaries=untagged",
                             "Boundary conditions/side/Boundaries=4",
                             "Boundary conditions/side/Prescribe=flux",
                             "Boundary conditions/side/Value=-2"},
                2);
}

TEST(mesh_files, NamesInAnyScriptAndRegions) {
  const Settings square = linear_problem(2) + from_file(made_by_gmsh("square-22"));
  expect_linear(square + Settings{"Boundary conditions/value/Boundaries=côté 左, YMAX"}, 2);
  // The seam runs from (0.4, 0) to (0.6, 1). Along it u is continuous, and across it the flux.
  const Settings materials{
      "Dimension=2", "Equation/Coefficients/Diffusion=if(in(\"left part\"), 1, 10)",
      "Equation/Exact solution=(x - 0.4 - 0.2*y) * if(in(Right Part), 0.1, 1); 1; -0.2",
      "Boundary conditions/value/Value=(x - 0.4 - 0.2*y) * if(in(right part), 0.1, 1)"};
  for (const std::string name : {"square-22", "square-41-binary"})
    EXPECT_LT(
        error_sigma(run(materials + from_file(made_by_gmsh(name)) + Settings{"Adaptivity/Cycles=1"})
                        .back()),
        1e-10);
  // All that the source makes in one part leaves through the boundary.
  const Settings heated{"Dimension=2",
                        "Boundary conditions/value/Value=0",
                        "Equation/Source=4*in(right part)",
                        "Goal/Type=boundary integral",
                        "Goal/Variable=flux",
                        "Goal/Boundaries=all",
                        "Goal/Weight=in(whole)",
                        "Adaptivity/Cycles=2"};
  EXPECT_NEAR(*run(from_file(made_by_gmsh("square-41")) + heated).back().goal, -2, 1e-5);
  EXPECT_NEAR(*run(square + Settings{"Goal/Type=integral", "Goal/Variable=sigma",
                                     "Goal/Weight=in(left part); 0"})[0]
                   .goal,
              1, 1e-10);
}

TEST(mesh_files, ARingThatCannotBeOrientedIsSplit) {
  // Eight hexahedra in a ring whose square section makes half a turn.
  std::vector<std::string> nodes;
  std::vector<std::string> cells;
  for (int i = 0; i < 8; ++i) {
    cells.push_back(std::to_string(i + 1) + " 5 0");
    for (int k = 0; k < 4; ++k) {
      const double turn = M_PI * (k / 2.0 + i / 8.0);
      const double radius = 4 + std::cos(turn);
      nodes.push_back(
          join({std::to_string(4 * i + k + 1), exact_text(radius * std::cos(M_PI * i / 4)),
                exact_text(radius * std::sin(M_PI * i / 4)), exact_text(std::sin(turn))},
               " "));
      cells.back() += " " + std::to_string(4 * i + k + 1);
    }
    for (int k = 0; k < 4; ++k)
      cells.back() += " " + std::to_string(i < 7 ? 4 * i + k + 5 : (k + 2) % 4 + 1);
  }
  const ScratchFile file(msh(nodes, cells));
  const RunSetup setup(parameters_of(linear_everywhere(3) + from_file(file.path) +
                                     Settings{"Mesh/Curved boundaries=as meshed"}));
  EXPECT_SAYS(setup.problem.mesh.notes.at(0),
              "cannot be oriented consistently, so its 8 cells are split into 64 hexahedra");
  EXPECT_LT(error_sigma(run_adaptively(setup, MPI_COMM_WORLD).cycles[0]), 1e-9);
}

TEST(mesh_files, FaultsNameTheirCauseAndPlace) {
  const std::string plain = two_squares(flat);
  EXPECT_SAYS(refusal_of(plain.substr(0, 100)),
              ".msh: line 11, in $Nodes: the file ends too early. It is truncated.");
  EXPECT_SAYS(refusal_of(content_of(made_by_gmsh("square-41-binary")).substr(0, 1500)),
              ": byte 14");
  EXPECT_SAYS(refusal_of(two_squares(flat, {"9 3 0 70 3 5 45"})),
              "line 18, in $Elements: an element has the node 45");
  EXPECT_SAYS(refusal_of(msh({"1 0 0 0", "2 1 0 0", "3 0 1 0", "4 1 1 0"}, {"1 3 0 1 2 3 4"})),
              "the cell around (0.5, 0.5) is tangled");
  EXPECT_SAYS(refusal_of(two_squares([](double x, double y) { return flat(x == 1 ? 0.2 : x, y); })),
              "it overlaps a neighbour");
  EXPECT_SAYS(refusal_of(two_squares([](double x, double y) { return Position(x, y, x * x * y); })),
              "is not flat: the node at");
  const std::string apart = msh({"1 0 0 0", "2 1 0 0", "3 0 1 0", "4 3 0 0", "5 4 0 0", "6 3 1 0"},
                                {"1 2 0 1 2 3", "2 2 0 4 5 6", "3 1 1 7 1 2"});
  EXPECT_EQ(refusal_of(apart), "accepted");
  EXPECT_SAYS(refusal_of(apart, 2,
                         {"Boundary conditions/value/Boundaries=7",
                          "Boundary conditions/rest/Boundaries=untagged",
                          "Boundary conditions/rest/Prescribe=flux"}),
              "the mesh is in pieces, and the one with the cell around (3.");
  EXPECT_SAYS(refusal_of(plain, 3), "Dimension is 3, but the mesh has the dimension 2");
  EXPECT_SAYS(refusal_of(content_of(made_by_gmsh("cube-41-binary"))),
              "Dimension is 2, but the mesh has the dimension 3");
  EXPECT_SAYS(refusal_of(two_squares(flat, {"9 7 0 70 3 5 8 12"})),
              "elements of type 7 cannot be used");
  EXPECT_SAYS(refusal_of("$MeshFormat\n3 0 8\n$EndMeshFormat\n"),
              "format 3, which dpgstar does not read. Convert it with: gmsh");
  EXPECT_SAYS(refusal_of("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n99999999999\n"),
              "beyond the limit");
  EXPECT_SAYS(refusal_of(plain, 2, {"Mesh/Circles=all: 0.5, 0.5"}),
              "Mesh/Circles: the boundary is not round about (0.5, 0.5)");
  EXPECT_SAYS(refusal_of(plain, 2, {"Goal/Type=point", "Goal/Point=9, 9"}),
              "the point (9, 9) is outside the mesh");
  EXPECT_SAYS(refusal([] { run(linear_everywhere(2) + from_file("/no such.msh")); }),
              "Mesh/File: /no such.msh: cannot read the file: No such file");

  const std::string square = content_of(made_by_gmsh("square-41"));
  EXPECT_SAYS(refusal_of(square, 2, {"Boundary conditions/value/Boundaries=xmim"}),
              "no boundary 'xmim'. It has: xmin, xmax, ymin, ymax, côté 左. Did you mean 'xmin'?");
  EXPECT_SAYS(refusal_of(square, 2, {"Boundary conditions/more/Boundaries=seam"}),
              "'seam' lies inside the domain");
  EXPECT_SAYS(refusal_of(square, 2,
                         {"Boundary conditions/value/Boundaries=xmin",
                          "Boundary conditions/more/Boundaries=côté 左"}),
              "'xmin and côté 左' has two conditions");
  EXPECT_SAYS(refusal_of(square, 2, {"Equation/Source=in(steel)"}),
              "no region 'steel'. It has: left part, right part, whole.");
}

TEST(mesh_files, AScriptIsNotRun) {
  const std::filesystem::path trace =
      std::filesystem::temp_directory_path() / ("trace " + std::to_string(getpid()));
  const std::string script = "Printf(\"ran\") > \"" + trace.string() + "\";\n";
  EXPECT_SAYS(refusal_of(script), "this is not a Gmsh mesh");
  const ScratchFile options(script, ".msh.opt");
  EXPECT_EQ(refusal_of(two_squares(flat)), "accepted");
  EXPECT_FALSE(std::filesystem::exists(trace));
}

} // namespace
