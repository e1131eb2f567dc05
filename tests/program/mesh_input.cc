// What the program says of a mesh, and what it writes of one.

#include "support/program.h"

namespace {

class mesh_input : public ProgramTest {
protected:
  mesh_input() {
    write("study.prm",
          "set Dimension = 2\nsubsection Mesh\n set Geometry = file\n set File = halves.inp\nend\n"
          "subsection Boundary conditions\n subsection all\n  set Value = 0\n end\nend\n"
          "subsection Equation\n set Source = 1\nend\nsubsection Goal\n set Type = integral\nend\n"
          "subsection Adaptivity\n set Relative tolerance = 1e-5\nend\n");
    // A square metre in millimetres, 5,000 km from the origin, in two halves.
    write("halves.inp", "*NODE\n1, 0, 5e9\n2, 500, 5e9\n3, 500, 5000001000\n4, 0, 5000001000\n"
                        "5, 500, 5e9\n6, 1000, 5e9\n7, 1000, 5000001000\n8, 500, 5000001000\n"
                        "*ELEMENT, TYPE=DC2D4, ELSET=plate\n1, 1, 2, 3, 4\n2, 5, 6, 7, 8\n*NSET, "
                        "NSET=left\n1, 4\n");
  }

  const std::string metres = "study.prm --set Mesh/Scale=1e-3 --output out ";
  const std::string merged = metres + "--set 'Mesh/Touching pieces=merge' ";
};

TEST_F(mesh_input, CheckDescribesTheMesh) {
  const Result result = dpgstar(merged + "--check");
  EXPECT_EQ(result.errors, "");
  EXPECT_EQ(result.out,
            "Note: touching pieces are merged at 2 nodes.\n"
            "The mesh has 2 cells. Its bounding box is from (0, 5000000) to (1, 5000001).\n"
            "  boundary untagged (0): length 3\n  boundary left: length 1\n  region plate: area 1\n"
            "study.prm is in order: 1 run.\n");
}

TEST_F(mesh_input, TheWarningOfTouchingPiecesStandsBesideTheAnswer) {
  const std::string warning =
      "Warning: The mesh has pieces that touch at (0.5, 5000000.5) without sharing nodes";
  const Result result = dpgstar(metres, 2);
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(occurrences(result.errors, warning), 1) << result.errors;
  EXPECT_TRUE(contains(result.out, warning));
  EXPECT_TRUE(contains(
      result.out,
      "Mesh/Touching pieces = merge to join them, or separate if that is meant.\ngoal = "));
  EXPECT_TRUE(contains(read("out/report.html"), "without sharing nodes"));
}

TEST_F(mesh_input, GraphicsKeepTheirDigitsFarFromTheOrigin) {
  ASSERT_EQ(dpgstar(merged).status, 0);
  const Row last = read_csv(directory / "out/history.csv").back();
  EXPECT_NEAR(number(last, "goal"), 0.0351442537, number(last, "goal_bound"));
  // The picture is itself a mesh, whose cells have their own points.
  shell("cp out/default/solution-*.0.vtu picture.vtu");
  const Result result = dpgstar(
      "study.prm --check --set Mesh/File=picture.vtu --set 'Mesh/Touching pieces=separate'");
  EXPECT_TRUE(contains(result.out, "from (0, 5000000) to (1, 5000001)"))
      << result.out << result.errors;
  EXPECT_TRUE(contains(result.out, "region untagged (0): area 1\n")) << result.out;
}

TEST_F(mesh_input, AMeshFarFromTheOriginCannotChangeUnderACheckpoint) {
  ASSERT_EQ(dpgstar(merged).status, 0);
  shell("sed -i 's/^7, 1000, 5000001000/7, 1000, 5000000990/' halves.inp");
  EXPECT_TRUE(contains(dpgstar(merged + "--resume").errors, "it is of another problem: the mesh"));
}

} // namespace
