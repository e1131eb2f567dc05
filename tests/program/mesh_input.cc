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

TEST_F(mesh_input, PiecesThatTouchGetNoAnswerUntilTheFileSaysWhatIsMeant) {
  for (const std::string more : {"", "--set 'Mesh/Touching pieces=warn'"}) {
    const Result result = dpgstar(metres + more, 2);
    EXPECT_EQ(result.status, 2);
    EXPECT_EQ(
        occurrences(result.errors, "pieces that touch at (0.5, 5000000.5) without sharing nodes"),
        1)
        << result.errors;
  }
  EXPECT_EQ(dpgstar(metres + "--set 'Mesh/Touching pieces=separate'").status, 0);
}

TEST_F(mesh_input, AStoredStudyResumesOnTheShapeThatItHad) {
  std::filesystem::copy(source_path("tests/data/stored-polygon"), directory / "old",
                        std::filesystem::copy_options::recursive);
  const std::string study = "old/study.prm --set Adaptivity/Cycles=2 --set Mesh/File=" +
                            source_path("tests/data/shapes/cable.msh").string();
  const auto answer = [](const Result &result) {
    return result.out.substr(result.out.rfind("goal = "), 15);
  };
  const Result resumed = dpgstar(study + " --resume --output old", 2);
  ASSERT_TRUE(contains(resumed.out, "resumed after cycle 1")) << resumed.errors;
  EXPECT_TRUE(contains(resumed.out, "goes on with its Curved boundaries = as meshed"));
  EXPECT_EQ(answer(resumed),
            answer(dpgstar(study + " --set 'Mesh/Curved boundaries=as meshed' --output meshed")));

  const Result round = dpgstar(study + " --output new");
  EXPECT_TRUE(contains(round.out, "Note: inner: a circle of radius 0.0005.\n"));
  EXPECT_NE(answer(round), answer(resumed));
  EXPECT_EQ(answer(dpgstar(study + " --output new --resume")), answer(round));
  EXPECT_EQ(
      dpgstar(study + " --set 'Mesh/Curved boundaries=as meshed' --output new --resume").status, 2);
}

TEST_F(mesh_input, AnOpenShapeEndsTheRunAlsoWhenItIsResumed) {
  const std::string wing = "study.prm --output out --set Mesh/File=" +
                           source_path("tests/data/shapes/aerofoil.msh").string();
  const Result first = dpgstar(wing);
  EXPECT_EQ(first.status, 3);
  EXPECT_TRUE(contains(first.errors, "where the mesh leaves the true shape open")) << first.errors;
  const std::string history = read("out/history.csv");
  EXPECT_EQ(dpgstar(wing + " --resume").errors, first.errors);
  EXPECT_EQ(read("out/history.csv"), history);
}

TEST_F(mesh_input, ATableThatHasChangedIsAnotherProblem) {
  const std::string study =
      merged +
      "--set Equation/Tables/Wärme/File=q.csv --set 'Equation/Tables/Wärme/Columns=x, Quelle' "
      "--set 'Equation/Source=Wärme(x)' --set Goals/Wärmestrom/Type=integral --resume";
  write("q.csv", "x;\xDC"
                 "brig;Quelle\n0;;1,5\n0,5;7;\n1;;1,5\n");
  const Result first = dpgstar(study);
  // 1.5 times the torsion of a square.
  EXPECT_TRUE(contains(first.out, "\nWärmestrom = 0.052716")) << first.out << first.errors;
  write("q.csv", "x,Quelle\r\n0,1.5\r\n1,1.5\r\n");
  EXPECT_EQ(dpgstar(study).status, 0);
  write("q.csv", "x,Quelle\n0,1.5\n1,2\n");
  EXPECT_TRUE(contains(dpgstar(study).errors, "it is of another problem: the table wärme"));
}

TEST_F(mesh_input, AFileWithoutItsGeometryIsNotTakenForABox) {
  EXPECT_TRUE(
      contains(dpgstar("/dev/null --set Mesh/File=halves.inp").errors, "set Mesh/Geometry = file"));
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
