// Meshes in other formats than Gmsh's own, and Gmsh's rarer kinds.

#include "study/migrations.h"
#include "support/mesh_files.h"

#include <deal.II/base/config.h>

#include <gtest/gtest.h>

#include <random>
#include <regex>

namespace {

using namespace dpgstar;

/// Heat flows through a bar of length 2 and section 1, whose second half conducts four times as
/// well. So u = x, and then 1 + (x - 1) / 4. `names` has the two ends and that half.
void expect_bar(const std::filesystem::path &file, int dim, const std::array<std::string, 3> &names,
                const Settings &more = {}) {
  const Settings settings{"Dimension=" + std::to_string(dim),
                          "Equation/Coefficients/Diffusion=if(in(" + names[2] + "), 4, 1)",
                          "Boundary conditions/cold/Boundaries=" + names[0],
                          "Boundary conditions/heated/Boundaries=" + names[1],
                          "Boundary conditions/heated/Prescribe=flux",
                          "Boundary conditions/heated/Value=1",
                          "Boundary conditions/rest/Boundaries=untagged",
                          "Boundary conditions/rest/Prescribe=flux",
                          "Goal/Type=integral",
                          "Solver/Type=direct"};
  double goal = 0;
  EXPECT_EQ(refusal([&] { goal = run(from_file(file) + settings + more)[0].goal.value(); }),
            "accepted");
  EXPECT_NEAR(goal, 1.625, 1e-8);
}

std::string replaced(const std::string &text, const std::string &pattern, const std::string &by) {
  return std::regex_replace(text, std::regex(pattern), by);
}

TEST(mesh_exports, EachWriterAndKind) {
  int count = 0;
  for (const auto &file : std::filesystem::directory_iterator(source_path("tests/data/exports"))) {
    const std::string name = file.path().filename();
    if (!contains(name, "-"))
      continue;
    SCOPED_TRACE(name);
    ++count;
    const int dim = contains(name, "-tri") || contains(name, "-quad") ? 2 : 3;
    if (name == "meshio-hex2-nodes.exo")
      expect_bar(file, dim, {"left", "right", "1"});
    else if (contains(name, ".vt") && !contains(name, "sets")) // These keep only numbers.
      expect_bar(file, dim, {"1", "2", "4"});
    else
      expect_bar(file, dim, {"left", "right", "hard"});
  }
  EXPECT_EQ(count, 70);
}

/// The bar as two instances of one square, of which the second is moved and turned by half.
const std::string assembly = R"(*Heading
** Job name: bar, with a comma
*Preprint, echo=NO
*Part, name="Unit square"
*Node
      1,           0.,           0.
      2,           1.,           0.
      3,        1.D0,           1.
      4,            ,           1.
*Element, type=CPS4R
7, 1, 2, 3, 4
*Nset, nset=Set-1, generate
 1,  4,  1
*Elset, elset=Set-1
 7,
*Solid Section, elset=Set-1, material=Steel
,
*End Part
*Part, name=Unused
*Node
1, 9., 9.
*End Part
*Assembly, name=Assembly
*Instance, name=A-1, part="Unit square"
*End Instance
*Instance, name=A-2,
 part="Unit square"
 1., 0., 0.
 1.5, 0.5, 0., 1.5, 0.5, 1., 180.
*End Instance
*Nset, nset=Set-1, instance=A-1
 1, 4
*Elset, elset=Set-1, instance=A-1
 7,
*Elset, elset=_tip_S4, internal
 A-2.Set-1
*Surface, type=ELEMENT, name=tip
_tip_S4, S4
*End Assembly
*Material, name=Steel
*Step
*Node Output
U,
*End Step
)";

const Settings separate{"Mesh/Touching pieces=separate"};

TEST(mesh_exports, SmallAssemblyOfPlacedInstancesOnAnyRanks) {
  const Settings merge{"Mesh/Touching pieces=merge"};
  for (const std::string &content :
       {assembly, replaced(assembly, "\n", "\r\n"), replaced(assembly, ", ", " ,\t")}) {
    const ScratchFile file(content, ".INP");
    expect_bar(file.path, 2, {"set-1", "TIP", "A-2"}, merge);
    expect_bar(file.path, 2, {"Set-1", "tip", "a-2.set-1"}, merge);
  }
  const std::string summary = summary_of(assembly, ".inp", 2, separate);
  EXPECT_SAYS(refusal_of(assembly, 2, {}, ".inp"), "pieces that touch at (1, 0.5)");
  for (const char *piece :
       {"from (0, 0) to (2, 1)", "boundary tip: length 1\n", "region Steel: area 2\n"})
    EXPECT_SAYS(summary, piece);
  EXPECT_FALSE(contains(summary, "_tip"));
}

TEST(mesh_exports, ADeckInTheMannerOfCalculix) {
  const ScratchFile nodes("1, 0, 0, 0\n2, 1, 0, 0\n** a comment\n3, 2, 0, 0\n", " nodes.txt");
  const ScratchFile more("*system\n0, 1, 0, 0, 2, 0\n*node, nset=nall\n4, 0, 0\n5, 0, -1\n*system\n"
                         "*node, system=c, nset=nall\n6, 2.23606797749979, 26.56505117707799\n",
                         " more.msh");
  const std::string deck =
      "*node,nset=nall,input=" + nodes.path.filename().string() + "\n*INCLUDE, INPUT=\"" +
      more.path.string() +
      "\"\n*elset,elset=hard\nlater\n*element,type=s4,elset=eall\n1,1,2,\n5,4\n*element,type=s4\n2,"
      "2,3,6,6\n3,2,6,5,5\n"
      "*element,type=spring1\n4,3\n*elset,elset=later,generate\n2,30\n*nset,nset=ends\n1\n*nset,"
      "nset=left\nends,4\n"
      "*nset,nset=ends\n3\n*surface,name=right\n2,s4\n*surface,name=other\n1,s6\n";
  const ScratchFile file(deck, ".inp");
  expect_bar(file.path, 2, {"left", "right", "hard"});
}

TEST(mesh_exports, TheSidesOfAbaqusSolids) {
  // Each element's sides, as the corners that the manual of Abaqus lists, in a node set.
  const std::vector<std::tuple<std::string, std::string, std::vector<std::string>>> kinds{
      {"DC3D4", "1,2,4,5", {"1,2,4", "1,5,2", "2,5,4", "4,5,1"}},
      {"C3D6H", "1,2,4,5,6,8", {"1,2,4", "5,8,6", "1,5,6,2", "2,6,8,4", "4,8,5,1"}},
      {"C3D8R",
       "1,2,3,4,5,6,7,8",
       {"1,2,3,4", "5,8,7,6", "1,5,6,2", "2,6,7,3", "3,7,8,4", "4,8,5,1"}},
      // A prism and a tetrahedron, as collapsed bricks.
      {"C3D8", "1,2,4,4,5,6,8,8", {"1,2,4", "5,8,6", "1,5,6,2", "2,6,8,4"}},
      {"C3D8", "1,2,4,4,5,5,5,5", {"1,2,4"}}};
  for (const auto &[type, corners, sides] : kinds)
    for (std::size_t s = 0; s < sides.size(); ++s) {
      const std::string deck = join({"*NODE\n1,0,0,0\n2,2,0,0\n3,2,3,0\n4,0,3,0\n",
                                     "5,0,0,5\n6,2,0,5\n7,2,3,5\n8,0,3,5\n*ELEMENT,TYPE=", type,
                                     "\n1,", corners, "\n*NSET,NSET=nodes\n", sides[s],
                                     "\n*SURFACE,NAME=side\n1,S", std::to_string(s + 1), "\n"},
                                    "");
      const ScratchFile file(deck, ".inp");
      const Problem problem =
          read_problem(parameters_of(linear_everywhere(3) + from_file(file.path)));
      EXPECT_EQ(problem.mesh.boundaries.find("side", {}), problem.mesh.boundaries.find("nodes", {}))
          << deck;
    }
}

TEST(mesh_exports, ATiltedMeshIsTurned) {
  const std::string deck = "*Node\n1, 0, 0, 0\n2, 1, 0, 0\n3, 1, .6, .8\n4, 0, .6, .8\n*Element, "
                           "type=S4R\n1, 1, 2, 3, 4\n";
  const std::string unv = "    -1\n  2411\n1 1 1 11\n0 0 0\n2 1 1 11\n1 0 0\n3 1 1 11\n1 .6 .8\n4 "
                          "1 1 11\n0 .6 .8\n    -1\n"
                          "    -1\n  2412\n1 94 1 1 7 4\n1 2 3 4\n    -1\n";
  const std::string vtk =
      "# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_GRID\nDIMENSIONS 2 2 1\n"
      "POINTS 4 double\n0 0 0 1 0 0 0 .6 .8 1 .6 .8\n";
  const std::string ucd = "4 1 0 0 0\n1 0 0 0\n2 1 0 0\n3 1 .6 .8\n4 0 .6 .8\n1 1 quad 1 2 3 4\n";
  for (const auto &[content, ending] :
       {std::pair(deck, ".inp"), {unv, ".unv"}, {vtk, ".VTK"}, {ucd, ".ucd"}}) {
    SCOPED_TRACE(content);
    const ScratchFile file(content, ending);
    expect_linear(linear_everywhere(2) + from_file(file.path), 2);
  }
}

TEST(mesh_exports, NamesThatCouldBeLost) {
  const std::string squares = "# vtk DataFile Version 4.2\n\nASCII\nDATASET "
                              "STRUCTURED_POINTS\nDIMENSIONS 3 2 1\nCELL_DATA 2\n";
  EXPECT_SAYS(summary_of(squares + "SCALARS Set-1_Set-2 int\n0 1\n", ".vtk"),
              "region Set-1: area 1\n  region Set-2: area 1");
  EXPECT_SAYS(summary_of(replaced(assembly, "name=tip", "name=steel"), ".inp", 2, separate),
              "region Steel: area 2");
  EXPECT_SAYS(summary_of(assembly + "*Node\n1, 5, 5\n*Element, type=B21\n1, 1, A-1.1\n", ".inp", 2,
                         separate),
              "left out, as at (5, 5, 0)");
}

TEST(mesh_exports, VtkGridsWithoutPoints) {
  const std::string head = "# vtk DataFile Version 4.2\ngrid\nASCII\nDATASET ";
  for (const std::string body :
       {"STRUCTURED_POINTS\nDIMENSIONS 3 2 2\nORIGIN 0 0 0\nSPACING .5 1 1\n",
        "RECTILINEAR_GRID\nDIMENSIONS 2 3 2\nX_COORDINATES 2 float\n0 1\nY_COORDINATES 3 float\n0 "
        ".25 1\nZ_COORDINATES 2 int\n0 1\n"}) {
    const ScratchFile file(head + body, ".vtk");
    expect_linear(linear_everywhere(3) + from_file(file.path), 3);
  }
}

TEST(mesh_exports, TheFormatsOfGridIn) {
  const ScratchFile ucd(
      "6 4 0 0 0\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 0\n1 1 quad 1 2 5 4\n"
      "2 2 quad 2 3 6 5\n3 7 line 1 4\n4 8 line 3 6\n",
      ".inp");
  expect_bar(ucd.path, 2, {"7", "8", "2"});
  const std::string xda =
      "DEAL 003:003\n1\n4\n\n\n\n\n\n\n\n\n0 1 2 3\n0 0 7\n1 0 7\n1 1 Z\n0 1 Z\n";
  const std::string points = "TITLE = \"a square\"\nVARIABLES = \"X\", \"Y\", \"Z\"\nZONE N=4, "
                             "E=1, F=FEPOINT, ET=QUADRILATERAL\n"
                             "0 0 7\n1 0 7\n1 1 @\n0 1 @\n1 2 3 4\n";
  const std::string block =
      "VARIABLES = \"X\" \"Y\" \"Z\"\nZONE I=2, J=2, F=BLOCK\n0 1 0 1\n0 0 1 1\n7 7 @ @\n";
  for (const auto &[content, ending] :
       {std::pair(replaced(xda, "Z", "@"), ".xda"), {points, ".dat"}, {block, ".plt"}}) {
    SCOPED_TRACE(content);
    EXPECT_SAYS(refusal_of(replaced(content, "@", "8"), 2, {}, ending),
                "must lie in a plane z = constant");
    const ScratchFile file(replaced(content, "@", "7"), ending);
    expect_linear(linear_everywhere(2) + from_file(file.path), 2);
  }
  EXPECT_SAYS(refusal_of(replaced(points + "ZONE N=4\n", "@", "7"), 2, {}, ".dat"),
              "several zones");
  EXPECT_SAYS(refusal_of("3 1 0 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n1 1 tri 1 2 3\n", 2, {}, ".ucd"),
              "meshio convert -i avsucd");
}

TEST(mesh_exports, AnotherFormatIsNamedWithItsRemedy) {
  const std::vector<std::array<std::string, 4>> cases{
      {"$ Created by Gmsh\nGRID    1", ".bdf", "a Nastran mesh", "meshio convert"},
      {"\x89HDF\r\n", ".med", "a MED mesh", "gmsh"},
      {"(1 \"meshio\")", ".msh", "an ANSYS Fluent mesh", "meshio convert -i ansys"},
      {"MeshVersionFormatted 2", ".mesh", "a Medit mesh", "meshio convert"},
      {"* FLAC3D grid", ".f3grid", "a FLAC3D mesh", "meshio convert"},
      {"<?xml version=\"1.0\"?><Xdmf/>", ".xdmf", "an XDMF mesh", "meshio convert"},
      {"*KEYWORD\n*NODE\n", ".inp", "an LS-DYNA deck", "Export it"},
      {"\x1F\x8B\x08", ".msh", "compressed by gzip", "gunzip"},
      {"Point(1) = {0, 0, 0};", ".geo", "a Gmsh script", ".geo' -2 -o"},
      {"words", ".xyz", "nor its ending", ".exo, .inp, .msh"}};
  for (const auto &[content, ending, name, remedy] : cases) {
    const std::string message = refusal_of(content, 2, {}, ending);
    EXPECT_SAYS(message, name);
    EXPECT_SAYS(message, remedy);
    EXPECT_FALSE(contains(message, "damaged") || contains(message, "\n")) << message;
  }
}

TEST(mesh_exports, FaultsOfADeckNameTheirLine) {
  for (const auto &[pattern, by, message] : std::vector<std::array<std::string, 3>>{
           {"7, 1, 2, 3, 4", "7, 1, 2, 3, 5",
            "line 11: element 7 has the node 5, which is not defined"},
           {"7, 1, 2, 3, 4", "7, 1, 2, 3", "line 11: element 7 does not have the 4 nodes"},
           {"1.D0", "one", "line 8: expected a number, but found 'one'"},
           {"CPS4R", "C3D5", "'C3D5' cannot be used"},
           {", S4", ", S5", "line 38: an element with 4 corners has no side 's5'"},
           {"A-2.Set-1", "A-2.Set-2", "line 36: 'A-2.Set-2' is neither a number nor a set"},
           {"\\*Element,", "*Elgen\n*Element,", "line 10: '*Elgen' generates"},
           {"\\*End Assembly", "", "It is truncated"},
           {"\\*Step", "*Include, input=nowhere.inp", "line 41: cannot include 'nowhere.inp'"}})
    EXPECT_SAYS(refusal_of(replaced(assembly, pattern, by), 2, {}, ".inp"), message);
}

/// As Cubit writes it.
const std::string numbered =
    "*HEADING\n*NODE, NSET=ALLNODES\n1, 0, 0\n2, 1, 0\n3, 2, 0\n4, 0, 1\n5, 1, 1\n6, 2, 1\n"
    "*ELEMENT, TYPE=S4R, ELSET=EB1\n1, 1, 2, 5, 4\n*ELEMENT, TYPE=S4R, ELSET=EB2\n2, 2, 3, 6, 5\n"
    "*NSET, NSET=floor\n1, 2, 3\n*ELSET, ELSET=SS7_E4\n1\n*SURFACE, NAME=SS7\nSS7_E4, E4\n"
    "*SURFACE, NAME=SS8\n2, E2\n";

TEST(mesh_exports, DealIisNumbersKeepTheirMeaning) {
  for (const std::string &content :
       {numbered, replaced(numbered, "EB2", "other") +
                      "*ELSET, ELSET=E\n2\n*SOLID SECTION, ELSET=E, MATERIAL=Steel-2\n"}) {
    const ScratchFile file(content, ".inp");
    expect_bar(file.path, 2, {"7", "8", "2"},
               {"Boundary conditions/rest/Boundaries=0", "Mesh/Untagged=without a number"});
    expect_bar(file.path, 2, {"SS7", "SS8", "2"},
               {"Boundary conditions/rest/Boundaries=untagged, floor"});
  }
  EXPECT_SAYS(
      refusal_of(numbered, 2, {"Boundary conditions/value/Boundaries=SS7, SS8, untagged"}, ".inp"),
      "no boundary condition on: floor");
  // Up to release 0.2 this goal was over the floor too.
  const Settings over_zero{"Dimension=2", "Goal/Type=boundary integral", "Goal/Boundaries=0"};
  EXPECT_SAYS(refusal_of(numbered, 2, over_zero, ".inp"), "leave out the set 'floor'");
  const ScratchFile file(numbered, ".inp");
  for (const auto &[meaning, length] : {std::pair("in no set", 2), {"without a number", 4}})
    EXPECT_NEAR(run(from_file(file.path) + over_zero +
                    Settings{"Boundary conditions/all/Prescribe=flux",
                             "Boundary conditions/all/Value=1 - u",
                             std::string("Mesh/Untagged=") + meaning})[0]
                    .goal.value(),
                length, 1e-10);
}

/// 2 x 2 (x 2) boxes, each turned at random, and all mirrored or none.
std::string random_boxes(const std::string &ending, int dim, std::mt19937 &random) {
  const int n_nodes = power(3, dim);
  const int n_cells = power(2, dim);
  const int first = ending == ".vtk" ? 0 : 1;
  const std::string comma = ending == ".inp" ? ", " : " ";
  std::string text =
      ending == ".inp" ? "*NODE\n"
      : ending == ".unv"
          ? "-1\n2411\n"
          : "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS " +
                std::to_string(n_nodes) + " double\n";
  for (int n = 0; n < n_nodes; ++n) {
    text +=
        ending == ".vtk" ? "" : std::to_string(n + 1) + (ending == ".unv" ? " 1 1 11\n" : comma);
    for (int axis = 0; axis < 3; ++axis)
      text += exact_text(M_PI * (n / power(3, axis) % 3)) + (axis < 2 ? comma : "\n");
  }
  text += ending == ".inp"   ? (dim == 2 ? "*ELEMENT, TYPE=CPS4\n" : "*ELEMENT, TYPE=C3D8\n")
          : ending == ".unv" ? "-1\n-1\n2412\n"
                             : "CELLS " + std::to_string(n_cells) + " " +
                                   std::to_string(n_cells * (n_cells + 1)) + "\n";
  const unsigned is_mirrored = random() % 2;
  for (int cell = 0; cell < n_cells; ++cell) {
    const unsigned shift = random() % dim;
    unsigned flips = random() % n_cells;
    flips ^= (__builtin_popcount(flips) + is_mirrored + (dim == 2 ? shift : 0)) % 2;
    text += ending == ".vtk" ? std::to_string(n_cells) : std::to_string(cell + 1);
    text += ending != ".unv" ? "" : dim == 2 ? " 44 1 1 7 4\n" : " 115 1 1 7 8\n";
    for (int corner = 0; corner < n_cells; ++corner) {
      int node = first;
      for (int axis = 0; axis < dim; ++axis)
        node +=
            power(3, axis) * ((cell >> axis & 1) +
                              ((corner ^ (corner >> 1 & 1) ^ flips) >> (axis + shift) % dim & 1));
      text += comma + std::to_string(node);
    }
    text += "\n";
  }
  if (ending == ".vtk")
    text += "CELL_TYPES " + std::to_string(n_cells) + "\n" +
            join(Settings(n_cells, dim == 2 ? "9" : "12"), " ") + "\n";
  return text + (ending == ".unv" ? "-1\n" : "");
}

TEST(mesh_exports, CellsAreTurnedAsTheFirstReleaseHadThem) {
  if (DEAL_II_VERSION_GTE(9, 5, 0))
    GTEST_SKIP() << "That release read them by deal.II 9.4.";
  std::mt19937 random(16);
  for (int trial = 0; trial < 48; ++trial) {
    const int dim = 2 + trial % 2;
    const std::string ending = Settings{".inp", ".unv", ".vtk"}[trial % 3];
    const ScratchFile file(random_boxes(ending, dim, random), ending);
    const Parameters parameters = parameters_of(linear_everywhere(dim) + from_file(file.path));
    EXPECT_NE(first_released_checksum(parameters, read_problem(parameters)), "")
        << content_of(file.path);
  }
  // A mesh that it shrank is another mesh.
  const ScratchFile tilted("*Node\n1, 0, 0, 0\n2, 1, 0, 0\n3, 1, .6, .8\n4, 0, .6, .8\n*Element, "
                           "type=S4R\n1, 1, 2, 3, 4\n",
                           ".inp");
  const Parameters parameters = parameters_of(linear_everywhere(2) + from_file(tilted.path));
  EXPECT_EQ(first_released_checksum(parameters, read_problem(parameters)), "");
}

} // namespace
