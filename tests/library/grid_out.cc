// The VTU files in which deal.II's GridOut keeps a triangulation.

#include "support/mesh_files.h"

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_out.h>
#include <deal.II/grid/tria.h>

#include <gtest/gtest.h>

namespace {

/// With u = 0 and 1 on the sides of ids 0 and 1, and no flux elsewhere, u is x.
TEST(grid_out, ItsVtuKeepsTheBoundaryIds) {
  dealii::Triangulation<2> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 2, 0, 1, true);
  dealii::GridOut writer;
  writer.set_flags(dealii::GridOutFlags::Vtu(true));
  std::ostringstream text;
  writer.write_vtu(triangulation, text);
  const ScratchFile file(text.str(), ".vtu");
  const Settings settings{"Dimension=2",
                          "Boundary conditions/cold/Boundaries=0",
                          "Boundary conditions/hot/Boundaries=1",
                          "Boundary conditions/hot/Value=1",
                          "Boundary conditions/rest/Boundaries=2, 3",
                          "Boundary conditions/rest/Prescribe=flux",
                          "Goal/Type=integral",
                          "Goal/Weight=x"};
  EXPECT_NEAR(run(from_file(file.path) + settings)[0].goal.value(), 1.0 / 3, 1e-10);
}

} // namespace
