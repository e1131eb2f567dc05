#include "element/blocks/cell_matrices.h"
#include "support/meshes.h"
#include "support/runs.h"

#include <dpgstar/element/pointwise_norm.h>

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

enum class Slip { none, no_v, no_tau, no_terms, negative, squared, absolute, affine };
Slip slip = Slip::none;

/// The graph norm of Poisson's equation with A = 1, b = 0 and c = 0, written out.
template <int dim>
struct Laplace : PointwiseNorm<dim> {
  using PointwiseNorm<dim>::PointwiseNorm;

  const H1Test<0> v = this->template h1_test<0>("v");
  const HdivTest<1> tau = this->template hdiv_test<1>("tau");
  const Coefficient<0> mass = this->template coefficient<0>("Discretization/Mass");
  /// DPG* has the equation itself in the place of L*.
  const double sign = (*this->parameters)["Discretization/Method"].value == "dpg*" ? -1 : 1;

  void add_terms(const TestValues<dim> &test, const NormPoint<dim> &at,
                 Squares &norm) const override {
    if (slip == Slip::no_terms)
      return;
    norm.add(1, test.divergence(tau));
    norm.add(1, test.gradient(v) + (slip == Slip::no_tau ? 0.0 : sign) * test[tau]);
    if (slip != Slip::no_tau)
      norm.add(slip == Slip::negative ? -1 : 1, test[tau]);
    if (slip != Slip::no_v && at[mass] != 0)
      norm.add(at[mass], slip == Slip::squared    ? test[v] * test[v]
                         : slip == Slip::absolute ? std::abs(test[v])
                         : slip == Slip::affine   ? test[v] + 1
                                                  : test[v]);
  }
};

/// Every weight is one of the cell's sizes.
template <int dim>
struct Sized : Laplace<dim> {
  using Laplace<dim>::Laplace;

  void add_terms(const TestValues<dim> &test, const NormPoint<dim> &at,
                 Squares &norm) const override {
    norm.add(at.cell.volume, test[this->v]);
    norm.add(at.cell.size, test.gradient(this->v));
    norm.add(at.cell.thickness, test[this->tau]);
    norm.add(at.cell.order, test.divergence(this->tau));
  }
};

/// The graph norm of acoustics where all coefficients are 1, from L*.
template <int dim>
struct Sound : PointwiseNorm<dim> {
  Sound(const Parameters &parameters, const Symbols &symbols, const Variables &variables)
      : PointwiseNorm<dim>(parameters, symbols, variables) {
    for (const int part : {0, 1})
      parts.push_back({this->template field<0>("pressure", part),
                       this->template field<1>("velocity", part),
                       this->template h1_test<0>(variables.tests[0].name, part),
                       this->template hdiv_test<1>(variables.tests[1].name, part)});
  }

  void add_terms(const TestValues<dim> &test, const NormPoint<dim> &at,
                 Squares &norm) const override {
    for (const auto &[pressure, velocity, q, w] : parts) {
      norm.add(1, at.adjoint(pressure));
      norm.add(1, at.adjoint(velocity));
      norm.add(1, test[q]);
      norm.add(1, test[w]);
    }
  }

  std::vector<std::tuple<Unknown<0>, Unknown<1>, H1Test<0>, HdivTest<1>>> parts;
};

const Declarations own{{"Discretization/Mass", "1", Pattern::text(), "For the tests."}};
const bool registered = TestNorms::add({"laplace", "", own, make_test_norm<Laplace>}) &&
                        TestNorms::add({"undeclared", "", {}, make_test_norm<Laplace>}) &&
                        TestNorms::add({"sized", "", own, make_test_norm<Sized>}) &&
                        TestNorms::add({"sound", "", {}, make_test_norm<Sound>});

Settings with_norm(const std::string &name) {
  return {"Discretization/Test norm=" + name};
}

TEST(test_norms, SmallTheGraphNormWrittenOutGivesTheLibrarysResultsOnAnyRanks) {
  for (const int dim : {2, 3})
    for (const std::string method : {"dpg", "dpg*"}) {
      const Settings settings =
          sine_problem(dim) + Settings{"Discretization/Method=" + method, "Solver/Type=direct",
                                       "Discretization/Length scale=1", "Adaptivity/Marking=gmr1",
                                       dim == 2 ? "Adaptivity/Cycles=3" : "Adaptivity/Cycles=0"};
      const auto run_with = [&](const std::string &name) {
        return run_adaptively(
                   RunSetup(parameters_of(settings + with_norm(name)), twisted_box(dim, 5)),
                   MPI_COMM_WORLD)
            .cycles;
      };
      expect_same(run_with("laplace"), run_with("graph"), 1e-9);
    }
}

TEST(test_norms, TheGramMatrixHasTheIntegralsOfTheTerms) {
  const RunSetup setup(
      parameters_of(sine_problem(2) + with_norm("sized") + Settings{"Mesh/Upper corner=3, 0.5"}));
  BlockStore store(setup.formulation());
  const CellClass &cell = store.classify({setup.problem.mesh.shape(0, 1), 2});
  const DenseVector diagonal = cell.factors()->gram_matrix().diagonal();
  // The basis is orthonormal on the reference cell, and starts with 1 and sqrt(3) (2 x / 3 - 1).
  const double area = 1.5;
  EXPECT_NEAR(diagonal[0], area * area, 1e-12);
  EXPECT_NEAR(diagonal[1], area * (area + 3 * 12 / 9.0), 1e-12);
  // Piola's map makes those of tau 2 e_x times the same.
  const int tau = cell.reference.tests.blocks()[1].first;
  EXPECT_NEAR(diagonal[tau], 4 * area * 0.5, 1e-12);
  EXPECT_NEAR(diagonal[tau + 1], 4 * area * (0.5 + 2 * 12 / 9.0), 1e-12);
}

TEST(test_norms, ANormSeesTheAdjointAndBothPartsOfAComplexEquation) {
  const auto gram_of = [](const std::string &name) {
    const RunSetup setup(
        parameters_of(with_norm(name) + Settings{"Dimension=2", "Equation/Name=acoustics",
                                                 "Equation/Coefficients/Angular frequency=1",
                                                 "Boundary conditions/a/Prescribe=pressure"}));
    BlockStore store(setup.formulation());
    return store.classify({setup.problem.mesh.shape(0, 1), 2}).factors()->gram_matrix();
  };
  EXPECT_LT((gram_of("sound") - gram_of("graph")).norm(), 1e-11);
}

TEST(test_norms, CellsShareTheirBlocksOnlyWhereTheNormsCoefficientsAgreeOnAnyRanks) {
  const Settings settings = sine_problem(2) + with_norm("laplace") +
                            Settings{"Mesh/Initial refinements=2", "Adaptivity/Cycles=0"};
  // The last two have a term at only some of a cell's points. One of them repeats in each cell.
  for (const auto &[mass, n_classes] :
       {std::pair("50", 1), std::pair("if(x < 0.5, 1, 50)", 2), std::pair("1 + 50*x*y", 16),
        std::pair("50*(sin(8*pi*x) > 0)", 1), std::pair("50*x*(sin(8*pi*x) > 0)", 4)}) {
    const Settings weighted = settings + Settings{std::string("Discretization/Mass=") + mass};
    const Records records = run(weighted);
    expect_same(records, run(weighted + Settings{"Solver/Share blocks=false"}), 1e-10);
    EXPECT_GT(std::abs(error_u(records[0]) / error_u(run(settings)[0]) - 1), 1e-4) << mass;

    const RunSetup setup(parameters_of(weighted));
    const Mesh<2> mesh(setup.problem.mesh, 2, 2, MPI_COMM_SELF);
    BlockStore store(setup.formulation());
    for (const CellShape &shape : mesh.cells().shapes)
      store.classify({shape, 2});
    EXPECT_EQ(store.n_formed(), n_classes) << mass;
  }
}

TEST(test_norms, ThereIsAnEstimateButNoBound) {
  const Settings settings =
      sine_problem(2) + Settings{"Adaptivity/Estimate goal error=true", "Adaptivity/Cycles=4"};
  EXPECT_TRUE(run(settings).back().goal_bound);
  Notes notes;
  PhaseTimes times;
  const CycleRecord last = run_adaptively(RunSetup(parameters_of(settings + with_norm("laplace"))),
                                          MPI_COMM_WORLD, notes, times)
                               .cycles.back();
  EXPECT_NEAR(last.goal_error_estimate.value() / last.goal_error.value(), 1, 0.05);
  EXPECT_FALSE(last.goal_bound);
  EXPECT_PRED2(contains, notes.all, "no ± under the test norm 'laplace'");
  for (const std::string entry : {"Tolerance", "Relative tolerance"})
    EXPECT_PRED2(contains, refusal([&] {
                   run(settings + with_norm("laplace") + Settings{"Adaptivity/" + entry + "=0.1"});
                 }),
                 "a tolerance needs the ±");
}

std::string fault(const Settings &more) {
  return refusal([&] {
    run(sine_problem(2) + with_norm("laplace") +
        Settings{"Mesh/Initial refinements=1", "Adaptivity/Cycles=0"} + more);
  });
}

TEST(test_norms, ASlipInANormIsRefusedOnAnyRanks) {
  for (const auto &[kind, cause] :
       {std::pair(Slip::no_v, "for some 'v' that is not zero"),
        std::pair(Slip::no_tau, "for some 'tau' that is not zero"),
        std::pair(Slip::no_terms, "not positive definite"), std::pair(Slip::negative, "negative"),
        std::pair(Slip::squared, "must be linear"), std::pair(Slip::absolute, "must be linear"),
        std::pair(Slip::affine, "must be linear"), std::pair(Slip::none, "accepted")}) {
    slip = kind;
    EXPECT_PRED2(contains, fault({}), cause);
  }
  EXPECT_PRED2(contains, fault({"Discretization/Mass=x < 0.5 | y < 0.5"}),
               "not positive definite on the cell around (0.75, 0.75)");
}

TEST(test_norms, ANormForAnotherEquationIsRefused) {
  EXPECT_PRED2(contains, fault(with_norm("sound")),
               "'pressure' is not one of the equation's fields");
  EXPECT_PRED2(contains, fault(with_norm("undeclared")), "reads Discretization/Mass");
  EXPECT_PRED2(contains, refusal([] {
                 run(with_norm("laplace") + Settings{"Adaptivity/Marking=smr"},
                     "elasticity/bracket.prm");
               }),
               "'v' to have 1 components, but the equation's has");
}

} // namespace
