// What a format's description says, where a reader could go wrong in silence.

#include "support/mesh_files.h"

#include <gtest/gtest.h>
#include <netcdf.h>

namespace {

using namespace dpgstar;

/// Three unit squares in a row.
std::string deck(const std::string &nodes, const std::string &last_cell, const std::string &rest) {
  return nodes +
         "\n1,0,0\n2,1,0\n3,2,0\n4,3,0\n5,0,1\n6,1,1\n7,2,1\n8,3,1\n*ELEMENT, "
         "TYPE=CPS4\n1,1,2,6,5\n2,2,3,7,6\n" +
         last_cell + "\n3,3,4,8,7\n" + rest;
}

TEST(mesh_sets, ADeckMayAbbreviateKeywordsAndOptions) {
  const std::string summary =
      summary_of(deck("*NOD", "*ELEM, TY=CPS4, ELS=last",
                      "*ELSE, EL=copper, GEN\n1, 3\n*ELSET, ELSET=ends,\ngen\n1, 3, 2\n"
                      "*SURF, NA=top, TYPE=EL\nends, S3\n*ELEMENT OUTPUT, anything=1\nS\n"),
                 ".inp");
  for (const char *line : {"region copper: area 3", "region ends: area 2", "region last: area 1",
                           "boundary top: length 2"})
    EXPECT_SAYS(summary, line);
  EXPECT_SAYS(
      summary_of("*NODE, SYS=C\n1,1,0\n2,2,0\n3,2,90\n4,1,90\n*ELEMENT, TYPE=CPS4\n1,1,2,3,4\n",
                 ".inp"),
      "area 1.5\n");
}

TEST(mesh_sets, ADeckHasNoOptionOrValueThatIsIgnored) {
  const std::string cell = "*ELEMENT, TYPE=CPS4";
  for (const auto &[content, fault] : std::vector<std::pair<std::string, std::string>>{
           {deck("*NODE, SCALE=2", cell, ""), "line 1: '*NODE' has the option 'SCALE', which"},
           {deck("*NODE, SYSTEM=P", cell, ""), "has the value 'P'"},
           {deck("*NODE", cell + ", OFFSET=4", ""), "line 13: '*ELEMENT' has the option 'OFFSET'"},
           {deck("*NODE", "*EL, TYPE=CPS4", ""), "could be short for"},
           {deck("*NODE", cell, "*ELSET, ELSET=a, GENERATE=NO\n1, 3\n"), "has the value 'NO'"},
           {deck("*NODE", cell, "*ELSET, ELSET=a, GENERATE\n1, 2, 1, 3\n"), "GENERATE needs"},
           {deck("*NODE", cell, "*NSET, NSET=a, IN\n1\n"), "instance or internal"},
           {deck("*NODE", cell, "*NSET, NSET=a, NSET=b\n1\n"), "twice"},
           {deck("*NODE", cell, "*SURFACE, NAME=a, TYPE=FACES\n1, S1\n"), "has the value 'FACES'"},
           {deck("*NODE", cell, "*IMPERFECTION\n1, 0.1\n"), "generates or moves"}})
    EXPECT_SAYS(refusal_of(content, 2, {}, ".inp"), fault);
}

TEST(mesh_sets, NamesMayHavePoints) {
  EXPECT_SAYS(
      summary_of(
          "*Part, name=\"P 1.5\"\n" + deck("*NODE", "**", "*Nset, nset=\"x=0.0\"\n1, 5\n") +
              "*End Part\n*Assembly\n*Instance, name=\"P 1.5-1\", part=\"P 1.5\"\n*End Instance\n"
              "*Nset, nset=left\n\"P 1.5-1\".\"x=0.0\"\n*End Assembly\n",
          ".inp"),
      "boundary left: length 1");
}

/// A square of side 2 in two triangles, which are the blocks 1 and 2, with these further variables.
std::string exodus(int n_coordinates, std::map<std::string, std::vector<double>> variables) {
  variables.insert({{"coordx", {0, 2, 2, 0}},
                    {"coordy", {0, 0, 2, 2}},
                    {"connect1", {1, 2, 3}},
                    {"connect2", {1, 3, 4}}});
  if (n_coordinates == 3)
    variables["coordz"] = {0, 0, 0, 0};
  const ScratchFile file("", ".exo");
  int id = 0;
  EXPECT_EQ(nc_create(file.path.c_str(), NC_CLOBBER, &id), NC_NOERR);
  for (const auto &[name, values] : variables) {
    int length = 0;
    int variable = 0;
    nc_def_dim(id, ("n_" + name).c_str(), values.size(), &length);
    nc_def_var(id, name.c_str(), NC_DOUBLE, 1, &length, &variable);
    nc_put_att_text(id, variable, "elem_type", 4, "TRI3");
    nc_enddef(id);
    nc_put_var_double(id, variable, values.data());
    nc_redef(id);
  }
  nc_close(id);
  return content_of(file.path);
}

TEST(mesh_sets, AnExodusTriangleInSpaceHasItsEdgesFromTheSideThree) {
  const auto sides = [](int n_coordinates, const std::vector<double> &of_second) {
    return exodus(n_coordinates, {{"elem_ss1", {1}},
                                  {"side_ss1", {1}},
                                  {"elem_ss2", std::vector<double>(of_second.size(), 1)},
                                  {"side_ss2", of_second}});
  };
  // The third side of the first triangle is the diagonal, unless the first two are its faces.
  EXPECT_SAYS(summary_of(sides(3, {3, 4}), ".exo"), "boundary 2: length 4\n");
  EXPECT_SAYS(summary_of(sides(3, {3, 4}), ".exo"), "boundary untagged (0): length 4\n");
  EXPECT_SAYS(summary_of(sides(2, {2, 3}), ".exo"), "boundary 1: length 2\n");
  EXPECT_SAYS(refusal_of(sides(3, {2, 3}), 2, {}, ".exo"), "both edges and whole faces");
}

TEST(mesh_sets, ANumberOfTwoSetsIsRefusedAndTheirNamesServe) {
  const std::string file = exodus(2, {{"node_ns1", {1, 3, 4}}});
  const auto with = [&](const std::string &region) {
    return refusal_of(file, 2, {"Equation/Coefficients/Reaction=0*in(" + region + ")"}, ".exo");
  };
  EXPECT_SAYS(with("1"), "1 could mean more than one set");
  EXPECT_SAYS(with("1"), "\"block_1\"");
  for (const std::string name : {"2", "block_1", "nodeset_1"})
    EXPECT_EQ(with(name), "accepted");
  const NamedSets sets("boundary", {{"2", 1, {0}}, {"wall", 2, {1}}});
  EXPECT_SAYS(refusal([&] { sets.find("2", {}); }), "\"2\", \"wall\"");
  EXPECT_EQ(sets.find("\"2\"", {}), std::set{0});
}

TEST(mesh_sets, VtksCellDataGoToLinesBeforePolygons) {
  const std::string summary = summary_of("# vtk DataFile Version 2.0\nstrip\nASCII\nDATASET "
                                         "POLYDATA\nPOINTS 4 float\n0 0 0 4 0 0 4 1 0 0 3 0\n"
                                         "POLYGONS 2 8\n3 0 1 2\n3 0 2 3\nLINES 1 3\n2 0 "
                                         "1\nCELL_DATA 3\nSCALARS material int\n5 8 9\n",
                                         ".vtk");
  for (const char *line : {"boundary 5: length 4", "region 8: area 2", "region 9: area 6"})
    EXPECT_SAYS(summary, line);
}

TEST(mesh_sets, VtksHiddenCellsAndPointsAreNoPartOfTheDomain) {
  const std::string grid =
      "# vtk DataFile Version 5.1\nrow\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 4 2 1\n";
  const std::string ghosts = "SCALARS vtkGhostType unsigned_char\n";
  EXPECT_SAYS(summary_of(grid + "CELL_DATA 3\n" + ghosts + "0 0 32\n", ".vtk"), "area 2\n");
  EXPECT_SAYS(summary_of(grid + "POINT_DATA 8\n" + ghosts + "0 0 2 0 0 0 0 0\n", ".vtk"),
              "area 1\n");
}

TEST(mesh_sets, VtksLagrangeHexahedronHasEitherOrderOfItsUprightEdges) {
  const std::string start =
      "# vtk DataFile Version 4.2\ncube\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 27 double\n"
      "0 0 0 2 0 0 2 2 0 0 2 0 0 0 2 2 0 2 2 2 2 0 2 2 1 0 0 2 1 0 1 2 0 0 1 0 1 0 2 2 1 2 1 2 "
      "2 0 1 2 ";
  for (const std::string uprights : {"0 0 1 2 0 1 2 2 1 0 2 1 ", "0 0 1 2 0 1 0 2 1 2 2 1 "}) {
    std::string cell = "27";
    for (int n = 0; n < 27; ++n)
      cell += " " + std::to_string(n);
    // The middle of the top is raised by 0.9, which adds 4/9 of that times the area.
    const std::string file =
        join({start, uprights, "0 1 1 2 1 1 1 0 1 1 2 1 1 1 0 1 1 2.9 1 1 1.45\nCELLS 1 28\n", cell,
              "\nCELL_TYPES 1\n72\n"},
             "");
    EXPECT_SAYS(summary_of(file, ".vtk", 3, {"Mesh/Curved boundaries=as meshed"}), "volume 9.6\n");
  }
}

} // namespace
