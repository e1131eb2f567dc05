// What would give a wrong number without a word is put right, or refused by name.

#include "linear/sparse_factorization.h"
#include "support/runs.h"

#include <dpgstar/equations/pointwise_equation.h>

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

enum class Face { plain, unit_length, normalized, cubed, even, gradient, divergence };
Face face = Face::plain;

/// -div grad u = f, with several face forms.
struct Faces : PointwiseEquation<2, Faces> {
  using PointwiseEquation::PointwiseEquation;

  const Unknown<0> u = field<0>("u");
  const Unknown<1> sigma = field<1>("sigma");
  const Unknown<0> u_hat = trace("u", u);
  const Unknown<0> sigma_n = flux("flux", u_hat);
  const H1Test<0> v = h1_test<0>("v");
  const HdivTest<1> tau = hdiv_test<1>("tau");

  int material(const CoefficientValues<2> & /*at*/) const { return 0; }

  template <typename Number>
  Number cell_form(const TrialValues<2, Number> &trial, const TestValues<2> &test,
                   int /*material*/) const {
    return trial[sigma] * (test[tau] + test.gradient(v)) + trial[u] * test.divergence(tau);
  }

  double face_form(const TrialValues<2, double> &trial, const TestValues<2> &test,
                   dealii::Tensor<1, 2> n) const {
    const double factor = face == Face::unit_length ? n * n
                          : face == Face::even      ? 1 + n[0] * n[0]
                                                    : 1;
    if (face == Face::normalized)
      n /= n.norm();
    for (int d = 0; d < 2 && face == Face::cubed; ++d)
      n[d] = std::pow(n[d], 3);
    const double extra = face == Face::gradient     ? test.gradient(v) * n
                         : face == Face::divergence ? test.divergence(tau)
                                                    : 0;
    return -factor * trial[sigma_n] * test[v] - trial[u_hat] * (test[tau] * n + extra);
  }
};

/// du/dx + u = f, with a statement for DPG* and a flux that has no trace.
struct Drift : PointwiseEquation<2, Drift> {
  using PointwiseEquation::PointwiseEquation;

  const Unknown<0> u = field<0>("u");
  const Unknown<0> outflow = flux<0>("flux");
  const H1Test<0> v = h1_test<0>("v");

  int material(const CoefficientValues<2> & /*at*/) const { return 0; }

  template <typename Number>
  Number cell_form(const TrialValues<2, Number> &trial, const TestValues<2> &test,
                   int /*material*/) const {
    return trial[u] * (test[v] - test.gradient(v)[0]);
  }

  double strong_form(const TrialValues<2, double> &trial, const TestValues<2> &test,
                     int /*material*/) const {
    return trial[u] * (test[v] + test.gradient(v)[0]);
  }

  double face_form(const TrialValues<2, double> &trial, const TestValues<2> &test,
                   const dealii::Tensor<1, 2> & /*n*/) const {
    return trial[outflow] * test[v];
  }
};

const bool registered = Equations::add({"faces", "", {}, make_plane_equation<Faces>}) &&
                        Equations::add({"drift", "", {}, make_plane_equation<Drift>});

/// The message of what `work` throws, or "accepted".
std::string failure(const std::function<void()> &work) {
  try {
    work();
  } catch (const std::runtime_error &error) {
    return error.what();
  }
  return "accepted";
}

const std::string skewed = "Mesh/Displacement=0.3*x*(1 - x)*y; 0.3*y*(1 - y)*x";

double error_with(Face kind, const Settings &more = {}) {
  face = kind;
  return error_u(run(linear_problem(2) +
                     Settings{"Equation/Name=faces", "Mesh/Subdivisions=2, 2",
                              "Discretization/Order=3", "Adaptivity/Cycles=0"} +
                     more)[0]);
}

TEST(guards, AFaceFormNeedsToBeAffineOnlyOnTheUnitNormalsOfTheMesh) {
  for (const Face kind : {Face::plain, Face::unit_length, Face::normalized})
    for (const std::string form : {"ultraweak", "primal"})
      EXPECT_LT(error_with(kind, {skewed, "Discretization/Formulation=" + form}), 1e-10)
          << static_cast<int>(kind) << form;
  EXPECT_LT(error_with(Face::cubed), 1e-10);
}

TEST(guards, AFaceFormThatIsNotAffineInTheNormalIsRefused) {
  EXPECT_PRED2(contains, refusal([] { error_with(Face::even); }), "affine in the normal");
  EXPECT_PRED2(contains, refusal([] { error_with(Face::cubed, {skewed}); }),
               "affine in the normal");
}

TEST(guards, AFaceFormWithDerivativesIsRefused) {
  EXPECT_PRED2(contains, refusal([] { error_with(Face::gradient); }), "a derivative of 'v'");
  EXPECT_PRED2(contains, refusal([] { error_with(Face::divergence); }), "a derivative of 'tau'");
}

TEST(guards, DpgStarRefusesAConditionWithoutAPartnerOnAnyRanks) {
  const Settings drift{
      "Dimension=2",           "Mesh/Subdivisions=2, 2",        "Equation/Name=drift",
      "Equation/Source=2 + x", "Equation/Exact solution=1 + x", "Boundary conditions/a/Value=1 + x",
      "Adaptivity/Cycles=0"};
  EXPECT_LT(error_u(run(drift)[0]), 1e-10);
  EXPECT_PRED2(contains, refusal([&] { run(drift + Settings{"Discretization/Method=dpg*"}); }),
               "'flux' has none");
}

TEST(guards, ConformingNewtonKeepsATightToleranceOrSaysThatItDidNot) {
  const auto solve = [](const Settings &more) {
    const RunSetup setup(parameters_of(
        Settings{"Discretization/Method=two stage", "Discretization/Enrichment=0",
                 "Discretization/Order=1", "Equation/Constants=l=1", "Adaptivity/Cycles=0"} +
            more,
        "newton-fosll-star/vorticity.prm"));
    Notes notes;
    PhaseTimes times;
    const RunOutcome outcome = run_adaptively(setup, MPI_COMM_WORLD, notes, times);
    return std::pair(static_cast<int>(outcome.cycles[0].newton_steps.value()),
                     notes.all + join(times.remarks(), " "));
  };
  const auto [steps, note] = solve({});
  EXPECT_PRED2(contains, note, "above Solver/Newton tolerance = 0.02");

  const std::string tight = "Solver/Newton tolerance=0.01";
  const auto [more_steps, no_note] = solve({tight});
  EXPECT_GT(more_steps, steps);
  EXPECT_EQ(no_note, "");
  EXPECT_PRED2(contains, solve({tight, "Solver/Newton steps=" + std::to_string(steps)}).second,
               "above Solver/Newton tolerance = 0.01");
}

TEST(guards, QrRefusesASingularSystemOnAnyRanks) {
  // Without the shift, x (1 - x) solves the homogeneous problem, and lies in the trial space.
  const auto solve = [](const std::string &shift, const std::string &precision) {
    return failure([&] {
      run({"Dimension=2", "Mesh/Initial refinements=2", "Discretization/Order=3",
           "Equation/Coefficients/Reaction=-2/(x*(1 - x)) + " + shift, "Equation/Source=1",
           "Boundary conditions/a/Boundaries=xmin, xmax",
           "Boundary conditions/b/Boundaries=ymin, ymax", "Boundary conditions/b/Prescribe=flux",
           "Adaptivity/Cycles=0", "Solver/Type=qr", "Solver/Precision=" + precision});
    });
  };
  EXPECT_PRED2(contains, solve("0", "double"), "singular");
  EXPECT_PRED2(contains, solve("0", "single"), "singular");
  EXPECT_EQ(solve("1e-9", "double"), "accepted");
  EXPECT_EQ(solve("0.1", "single"), "accepted");
}

TEST(guards, QrTakesAConditionNumberOf1e13ButNoMissingRank) {
  const auto factorize = [](const std::vector<CellRows<double>> &cells) {
    return failure([&] { sparse_qr(cells, 2); });
  };
  // The singular values are sqrt(2) and gap / sqrt(2).
  const auto columns_apart = [](double gap) {
    return CellRows<double>{{0, 1}, (Matrix(3, 2) << 1, 1, 0, gap, 0, 0).finished()};
  };
  EXPECT_EQ(factorize({columns_apart(2e-13)}), "accepted");
  EXPECT_PRED2(contains, factorize({columns_apart(1e-16)}), "singular");
  EXPECT_PRED2(contains, factorize({columns_apart(0)}), "singular");
  EXPECT_PRED2(contains, factorize({{{0, 1}, Matrix::Ones(1, 2)}}), "singular");
}

/// u = 1 enters through xmin, and its flux is also set to zero on these boundaries.
Records carry(const std::string &advection, const std::string &closed) {
  return run({"Dimension=2", "Equation/Name=transport",
              "Equation/Coefficients/Advection=" + advection, "Equation/Exact solution=1",
              "Boundary conditions/a/Boundaries=xmin", "Boundary conditions/a/Value=1",
              "Boundary conditions/b/Boundaries=" + closed, "Boundary conditions/b/Prescribe=flux",
              "Adaptivity/Cycles=0"});
}

TEST(guards, AFluxOnAnOutflowIsRefusedButNotOnAWall) {
  EXPECT_LT(error_u(carry("1; 0", "ymin, ymax")[0]), 1e-10);
  EXPECT_LT(error_u(carry("1; 1e-3*sin(pi)", "ymin, ymax")[0]), 1e-10);
  EXPECT_PRED2(contains, refusal([] { carry("1; 0", "ymin, xmax"); }), "leaves through 'xmax'");
  // Slowly, and through half of a face.
  EXPECT_PRED2(contains, refusal([] { carry("exp(-10*x); 0", "xmax"); }), "leaves through 'xmax'");
  EXPECT_PRED2(contains, refusal([] { carry("1; y*(2*x - 1)", "ymax"); }), "leaves through 'ymax'");
}

TEST(guards, AStressFluxOnAnOutflowIsRefusedButNotOnAWall) {
  const auto set_up = [](const std::string &closed) {
    return refusal([&] {
      const RunSetup setup(
          parameters_of({"Boundary conditions/no stress carried out/Boundaries=" + closed},
                        "cylinder/cylinder.inc"));
    });
  };
  EXPECT_EQ(set_up("symmetry, wall, cylinder"), "accepted");
  EXPECT_PRED2(contains, set_up("wall, outflow"), "'stress' leaves through 'outflow'");
}

} // namespace
