#include <dpgstar/base/environment.h>
#include <dpgstar/base/parallel.h>

#include <gtest/gtest.h>

int main(int argc, char **argv) {
  const dpgstar::Environment environment;
  if (dpgstar::rank_of(MPI_COMM_WORLD) > 0)
    GTEST_FLAG_SET(brief, true);
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
