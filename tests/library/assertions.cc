#include "base/assertion.h"
#include "spaces/spaces.h"
#include "support/runs.h"

#include <dpgstar/base/parallel.h>

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

std::string report_of(const std::function<void()> &work) {
  try {
    work();
  } catch (const std::logic_error &error) {
    return error.what();
  }
  return "none";
}

TEST(assertions, ABrokenPreconditionNamesItsPlaceAndItsInvariant) {
  const Matrix wide = Matrix::Ones(2, 3);
  EXPECT_EQ(report_of([&] { transposed_product(wide, wide); }), "none");
  const std::string report = report_of([&] { product(wide, wide); });
  EXPECT_PRED2(contains, report, "a fault in dpgstar itself, at dense.cc:");
  EXPECT_PRED2(contains, report, "the sizes in a matrix product agree");
  EXPECT_PRED2(contains, report_of([] { gauss_rule(0); }), "a Gauss rule has a point");
}

TEST(assertions, AVectorFromAnotherMeshIsReported) {
  const RunSetup setup(parameters_of(sine_problem(2)));
  const Mesh<2> mesh(setup.problem.mesh, 1, 2, MPI_COMM_WORLD);
  const Spaces<2> spaces(mesh, setup.problem);
  BlockStore store(setup.formulation());
  const Discretization discretization(setup.problem, spaces.interfaces(), store);
  const Load source = primal_load(discretization);
  const CondensedLoad load = CondensedLoad::of(discretization, {&source})[0];
  EXPECT_EQ(report_of([&] { load.recover(load.right_hand_side()); }), "none");
  EXPECT_PRED2(contains, report_of([&] { load.recover(DenseVector::Zero(3)); }),
               "an entry per local dof");
}

TEST(assertions, OneRanksFaultReachesAllOnAnyRanks) {
  MPI_Comm comm = MPI_COMM_WORLD;
  try {
    collectively(comm,
                 [&] { DPGSTAR_ASSERT(rank_of(comm) + 1 < size_of(comm), "a rank follows"); });
    FAIL() << "nothing was reported";
  } catch (const RunError &error) {
    EXPECT_PRED2(contains, error.what(), "It should hold that a rank follows.");
  }
}

} // namespace
