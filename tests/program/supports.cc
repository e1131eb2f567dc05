// The shipped files with a frame, a periodic pair or a free body.

#include "support/program.h"

namespace {

using supports = ProgramTest;

TEST_F(supports, ResumeOnOtherRanksAsAnUnbrokenRun) {
  for (const char *file : {"elasticity/tube-on-rollers.prm", "elasticity/free-plate.prm",
                           "poisson/periodic-cell.prm", "elasticity/sphere-axisymmetric.prm"}) {
    SCOPED_TRACE(file);
    const std::string study = shipped(file) +
                              " --set 'Adaptivity/Relative tolerance=0' --set Output/Graphics=none"
                              " --set Adaptivity/Marking=gmr1 --set Adaptivity/Refinement=hp"
                              " --set Discretization/Order=2 --set Adaptivity/Cycles=";
    ASSERT_EQ(dpgstar(study + "2 --output whole").status, 0);
    ASSERT_EQ(dpgstar(study + "1 --output parts").status, 0);
    ASSERT_EQ(dpgstar(study + "2 --resume --output parts", 2).status, 0);
    const Row whole = read_csv(directory / "whole/history.csv").at(2);
    const Row parts = read_csv(directory / "parts/history.csv").at(2);
    EXPECT_EQ(parts.at("dofs"), whole.at("dofs"));
    EXPECT_NEAR(number(parts, "goal") / number(whole, "goal"), 1, 1e-8);
    shell("rm -r whole parts");
  }
}

} // namespace
