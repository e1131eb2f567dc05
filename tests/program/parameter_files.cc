#include "support/program.h"

#include <regex>

namespace {

class parameter_files : public ProgramTest {
protected:
  /// The history without its last columns, the time and the ±.
  std::string history_of(const std::string &content) const {
    write("a folder/my study.prm", content);
    const Result result = dpgstar("'a folder/my study.prm' --output out");
    EXPECT_EQ(result.status, 0) << result.errors;
    EXPECT_EQ(result.errors, "");
    return std::regex_replace(read("out/history.csv"), std::regex("(,[^,]*){2}\n"), "\n");
  }

  Result check(const std::string &content) const {
    write("f.prm", content);
    return dpgstar("--check f.prm");
  }
};

const std::string study =
    "# A study\nset Dimension = 2\nsubsection Mesh\n  set Geometry = file\n  set File = the "
    "meshes/a square.msh\nend\n"
    "subsection Equation\n  set Constants = k=0.5\n  set Source = -k * sin(pi*x)^2\nend\n"
    "subsection Boundary conditions\n  subsection walls\n    set Boundaries = all\n    set "
    "Prescribe = u\n  end\nend\n"
    "subsection Adaptivity\n  set Marking = smr\n  set Theta = 5e-1\n  set Cycles = 1\nend\n";

std::string with(const std::string &from, const std::string &to, const std::string &text = study) {
  return std::regex_replace(text, std::regex(from), to);
}

std::string utf16(const std::string &text, bool big_endian) {
  std::string bytes;
  for (const char letter : text)
    bytes += big_endian ? std::string{0, letter} : std::string{letter, 0};
  return bytes;
}

TEST_F(parameter_files, GiveTheSameResultHoweverTheyWereSaved) {
  write("a folder/the meshes/a square.msh",
        content_of(source_path("tests/data/meshes/square-41.msh")));
  std::string shouted = study;
  std::transform(shouted.begin(), shouted.end(), shouted.begin(), ::toupper);
  const std::string expected = history_of(study);
  const std::vector<std::string> forms{
      "\xEF\xBB\xBF" + study,
      "\xFF\xFE" + utf16(with("\n", "\r\n"), false),
      "\xFE\xFF" + utf16(study, true),
      study + "\x1A",
      with("A study", "Temp\xE9rature in \xB0"),
      with("\n", "\r\n"),
      with("\n", "\r"),
      with("  +| (?==)", "\t"),
      study.substr(0, study.size() - 1),
      with("THE MESHES/A SQUARE.MSH", "the meshes/a square.msh", shouted),
      with("-", "−"),
      with("-k", "\x96k"),
      with("\\^", "**"),
      with(" = ", "\u00A0=\u00A0"),
      with("the meshes/a square.msh", "\"the meshes\\a square.msh\"")};
  for (const std::string &form : forms)
    EXPECT_EQ(history_of(form), expected) << form;
  // The copy in the output directory finds the mesh from anywhere.
  EXPECT_EQ(dpgstar("--check out/parameters.prm").status, 0);
}

const std::string walls =
    "subsection Boundary conditions\nsubsection walls\nset Value = 0\nend\nend\n";

TEST_F(parameter_files, ADecimalCommaIsNeverMisread) {
  for (const std::string line :
       {"Equation\nset Source = 0,5", "Equation\nset Source = max(0,5, x)",
        "Equation\nset Source = max(x,0,5)", "Equation\nset Source = sin(0,5)",
        "Equation\nset Source = 2*(0,5)", "Equation\nset Constants = a=0,5",
        "Mesh\nset Upper corner = 1,5, 2", "Adaptivity\nset Theta = 0,5"}) {
    const std::string section = "subsection " + line + "\nend\n";
    const Result result = check(section + walls);
    EXPECT_EQ(result.status, 2) << line;
    EXPECT_TRUE(contains(result.errors, "f.prm:2: ")) << result.errors;
  }
}

TEST_F(parameter_files, IncludesAreRelativeAndNoCycle) {
  write("parts/square.msh", content_of(source_path("tests/data/meshes/square-22.msh")));
  write("parts/mesh.prm", "set Geometry = file\nset File = square.msh\n");
  write("parts/base.prm", "set Dimension = 3\nsubsection Mesh\ninclude mesh.prm\nend\n" + walls);
  const Result result = check("include parts/base.prm\nset Dimension = 2\n");
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.errors, "");
  EXPECT_TRUE(contains(result.out, "the mesh has triangles"));
  write("parts/loop.prm", "\ninclude ../f.prm\n");
  EXPECT_TRUE(contains(check("include parts/loop.prm\n").errors,
                       "parts/loop.prm:2: the includes form a cycle"));
  EXPECT_TRUE(contains(check("\ninclude nothing.prm\n").errors,
                       "f.prm:2: nothing.prm: cannot read the file"));
}

TEST_F(parameter_files, EveryFaultIsReportedAtOnce) {
  const Result result = check("set Dimenson = 2\nnonsense\nsubsection Equation\nset Source = "
                              "sin(x\nset Exact solution = w\nend\n"
                              "subsection Adaptivity\nset Marking = {smr|gmr}\nend\n" +
                              walls);
  EXPECT_EQ(result.status, 2);
  for (const char *piece : {"f.prm:1: ", "Did you mean 'Dimension'?", "f.prm:2: ", "f.prm:4: ",
                            "f.prm:5: ", "f.prm:8: ", "Did you mean 'gmr1'?"})
    EXPECT_TRUE(contains(result.errors, piece)) << piece << " in " << result.errors;
  const Result deeper = check("subsection Discretization\nset Order = 7\nend\nsubsection Goal\nset "
                              "Type = point\nset Point = 2, 2, 2\nend\n" +
                              with("Value = 0", "Boundaries = xmni", walls));
  for (const char *piece : {"f.prm:2: ", "f.prm:6: ", "f.prm:10: "})
    EXPECT_TRUE(contains(deeper.errors, piece)) << piece << " in " << deeper.errors;
  // Also a fault of the last run alone, and one of the goal's weight.
  EXPECT_TRUE(contains(check("subsection Discretization\nset Order = {2|7}\nend\n" + walls).errors,
                       "the highest order in 3D"));
  EXPECT_TRUE(contains(
      check("subsection Goal\nset Type = integral\nset Weight = x > 2\nend\n" + walls).errors,
      "f.prm:3: Goal/Weight: the weight is zero"));
}

TEST_F(parameter_files, ARepeatedOrUnusedEntryGetsAWarning) {
  const Result result = check(
      "set Dimension = 3\nset dimension = 2\nsubsection Goal\nset Point = 0.5, 0.5\nend\n" + walls);
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(
      result.errors,
      "Warning: f.prm:2: Dimension: this entry is given twice, and replaces that of f.prm:1.\n"
      "Warning: f.prm:4: Goal/Point: no run uses this entry.\n");
}

TEST_F(parameter_files, InputBeyondTheLimitsIsRefused) {
  const std::string ten = "{0|1|2|3|4|5|6|7|8|9}";
  const std::vector<std::pair<std::string, std::string>> cases{
      {std::string(2'000'000, '#'), "larger than the limit of 1,000,000 bytes"},
      {with("x", "set Dimension = 2\n", std::string(3000, 'x')),
       "beyond the limit of 2000 entries"},
      {"subsection Equation\nset Source = " + with("x", ten, std::string(30, 'x')) + "\nend\n",
       "more than 1000 runs"},
      {"subsection Mesh\nset Subdivisions = 1e5, 1e5, 1e5\nend\n", "more than a million cells"},
      {"subsection Discretization\nset Order = 1000\nend\n", "from 1 to 8"}};
  for (const auto &[content, cause] : cases)
    EXPECT_TRUE(contains(check(content + walls).errors, cause)) << cause;
  EXPECT_TRUE(contains(dpgstar("/dev/zero").errors, "larger than the limit"));
}

TEST_F(parameter_files, LabelsStayText) {
  write("f.prm", "set Dimension = 2\nsubsection Mesh\nset Geometry = file\nset File = "
                 "{../m/a.msh|.._m/a.msh|=1+1|history.csv}\nend\n"
                 "subsection Adaptivity\nset Cycles = 0\nend\n" +
                     walls);
  shell("mkdir in && mv f.prm in");
  for (const char *name : {"m/a.msh", "in/.._m/a.msh", "in/=1+1", "in/history.csv"})
    write(name, content_of(source_path("tests/data/meshes/square-22.msh")));
  ASSERT_EQ(dpgstar("in/f.prm --output deep/out").status, 0);
  EXPECT_EQ(shell("ls deep").out, "out\n");
  EXPECT_EQ(shell("ls deep/out/*/solution.pvd | wc -l").out, "4\n");
  EXPECT_EQ(read_csv(directory / "deep/out/history.csv")[2].at("run"), "'=1+1");
}

} // namespace
