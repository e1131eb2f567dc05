#include "input/declarations.h"
#include "support/runs.h"

#include <dpgstar/equations/pointwise_equation.h>
#include <dpgstar/estimators/cell_indicator.h>

#include <gtest/gtest.h>

namespace {

using namespace dpgstar;

enum class Slip { none, loaded_face, curved_face, loaded_cell, root, missing_field, twin };
Slip slip = Slip::none;
/// The reaction is (u - threshold)^3 above it, and nothing below.
double threshold = 0;
double own_weight = 1;

/// -div grad u + reaction = f, with no coefficient and no scales.
struct Cubic : PointwiseEquation<2, Cubic> {
  using PointwiseEquation::PointwiseEquation;

  double norm_weight(double /*aspect*/) const override { return own_weight; }

  const Unknown<0> u = field<0>("u");
  const Unknown<1> sigma = field<1>(slip == Slip::twin ? "u" : "sigma");
  const Unknown<0> u_hat = trace("u", u);
  const Unknown<0> sigma_n = flux("flux", u_hat);
  const H1Test<0> v = h1_test<0>("v");
  const HdivTest<1> tau = hdiv_test<1>("tau");

  int material(const CoefficientValues<2> & /*at*/) const { return 0; }

  template <typename Number>
  Number cell_form(const TrialValues<2, Number> &trial, const TestValues<2> &test,
                   int /*material*/) const {
    using std::sqrt;
    Number form = trial[sigma] * (test[tau] + test.gradient(v));
    if (slip == Slip::missing_field)
      return form;
    if (const Number excess = trial[u] - threshold; excess > 0)
      form += excess * excess * excess * test[v];
    if (slip == Slip::root)
      form += sqrt(trial[sigma] * trial[sigma]) * test[v];
    return form + trial[u] * test.divergence(tau) + (slip == Slip::loaded_cell ? 1 : 0);
  }

  double face_form(const TrialValues<2, double> &trial, const TestValues<2> &test,
                   const dealii::Tensor<1, 2> &n) const {
    const double extra = slip == Slip::loaded_face   ? 1
                         : slip == Slip::curved_face ? std::pow(trial[u_hat], 4)
                                                     : 0;
    return (extra - trial[sigma_n]) * test[v] - trial[u_hat] * (test[tau] * n);
  }
};

std::vector<GoalTerm> terms;
MarkingRule rule;
CellIndicator indicator;

const bool registered =
    Equations::add({"cubic", "", {}, make_plane_equation<Cubic>}) &&
    Goals::add({"mine", "", {}, goal_of_terms([](const auto &...) { return terms; })}) &&
    MarkingRules::add({"mine", "", {}, [](const auto &...) { return rule; }}) &&
    DualIndicators::add(
        {"mine", "", {}, indicator_by_cell([](const auto &...) { return indicator; })});

std::vector<double> one(const GoalPoint & /*point*/) {
  return {1};
}

std::string failure(const Settings &settings) {
  try {
    run(sine_problem(2) + Settings{"Mesh/Initial refinements=1", "Adaptivity/Cycles=0"} + settings);
  } catch (const std::runtime_error &error) {
    return error.what();
  }
  return "none";
}

TEST(plugins, AnEquationGetsItsRateAndItsEstimate) {
  const Records records =
      run(sine_problem(2) +
          Settings{"Equation/Name=cubic", "Adaptivity/Cycles=4",
                   "Equation/Source=2*pi^2*sin(pi*x)*sin(pi*y) + (sin(pi*x)*sin(pi*y))^3",
                   "Adaptivity/Estimate goal error=true"});
  EXPECT_NEAR(last_rate(records, error_sigma), 2, 0.05);
  EXPECT_NEAR(records.back().goal_error_estimate.value() / records.back().goal_error.value(), 1,
              0.1);
}

TEST(plugins, ANonlinearityBeyondAThresholdIsFound) {
  threshold = 5;
  const Records records = run(
      sine_problem(2) +
      Settings{
          "Equation/Name=cubic", "Adaptivity/Cycles=3", "Discretization/Order=3",
          "Equation/Exact solution=10*sin(pi*x)*sin(pi*y)",
          "Equation/Source=20*pi^2*sin(pi*x)*sin(pi*y) + max(10*sin(pi*x)*sin(pi*y) - 5, 0)^3"});
  threshold = 0;
  EXPECT_NEAR(records.back().goal.value(), 40 / (M_PI * M_PI), 1e-4);
}

TEST(plugins, AnEquationsNormWeightHoldsInAStretchedNormToo) {
  own_weight = 0.25;
  const RunSetup setup(parameters_of(sine_problem(2) + Settings{"Equation/Name=cubic"}));
  const NormStretch stretch{DenseVector::Constant(3, 8), DenseVector::Constant(2, 8)};
  EXPECT_EQ(setup.formulation().norm_weight, 0.25);
  EXPECT_EQ(setup.formulation(stretch).norm_weight, 0.25);
  own_weight = 1;
}

TEST(plugins, ASlipInAStatementIsRefused) {
  for (const auto &[kind, cause] :
       {std::pair(Slip::loaded_face, "must be linear"),
        std::pair(Slip::curved_face, "must be linear"),
        std::pair(Slip::loaded_cell, "must be linear"),
        std::pair(Slip::root, "derivative is not finite"),
        std::pair(Slip::missing_field, "'u' does not appear"), std::pair(Slip::twin, "'u' twice"),
        std::pair(Slip::none, "none")}) {
    slip = kind;
    EXPECT_PRED2(contains, failure({"Equation/Name=cubic"}), cause);
  }
}

TEST(plugins, SmallAGoalSumsItsTermsOnAnyRanks) {
  // The integrals of u, of x sigma_x, and of n_x times the flux on x = 0. The last
  // two are zero: one by its weight, and one by the boundary condition.
  terms = {{"u", one},
           {"sigma",
            [](const GoalPoint &at) -> std::vector<double> {
              return {at.position.x(), 0};
            }},
           {"flux", [](const GoalPoint &at) { return std::vector{at.normal.x()}; }, "xmin"},
           {"u", one},
           {"u", [](const GoalPoint &) { return std::vector{0.0}; }},
           {"u", one, "xmin"}};
  const double exact = 3 * (4 / (M_PI * M_PI) + 2);
  const CycleRecord record =
      run(sine_problem(2) + Settings{"Goal/Type=mine", "Goal/Weight=3", "Discretization/Order=4",
                                     "Mesh/Initial refinements=2", "Adaptivity/Cycles=0"})[0];
  EXPECT_NEAR(record.goal.value(), exact, 1e-5);
  EXPECT_NEAR(record.dual_goal.value(), record.goal.value(), 1e-9);
  EXPECT_NEAR(record.goal.value() + record.goal_error.value(), exact, 1e-11);
}

TEST(plugins, ABadGoalIsRefusedOnAnyRanks) {
  const std::vector<std::pair<std::vector<GoalTerm>, std::string>> faults{
      {{}, "has no terms"},
      {{{"w", one}}, "'w'"},
      {{{"u", {}}}, "has no weight"},
      {{{"sigma", one}}, "'sigma' needs 2"},
      {{{"flux", one, "roof"}}, "roof"},
      {{{"u", one, "xmin"}}, "is prescribed there"},
      {{{"u", [](const GoalPoint &at) { return std::vector{std::sqrt(0.9 - at.position.x())}; }}},
       "not finite at the point"}};
  for (const auto &[bad, cause] : faults) {
    terms = bad;
    EXPECT_TRUE(contains(failure({"Goal/Type=mine"}), cause)) << cause;
  }
  terms = {{"flux", one, "xmin"}};
  EXPECT_TRUE(
      contains(failure({"Goal/Type=mine", "Discretization/Method=ll*"}), "needs Method = dpg"));
}

TEST(plugins, AnIndicatorSeesWhatTheExplicitOneDoesOnAnyRanks) {
  indicator = [](const DualCell &dual) {
    return std::sqrt(dual.weights.dot(dual.residual.rowwise().squaredNorm()) + dual.squared_jumps);
  };
  const Settings gmr{"Adaptivity/Marking=gmr1", "Adaptivity/Cycles=2"};
  expect_same(run(gmr + Settings{"Adaptivity/Dual indicator=mine"}, bar), run(gmr, bar), 1e-10);

  // For this weight the influence function's v is the sine itself, up to a pollution by alpha.
  indicator = [](const DualCell &dual) {
    const Eigen::ArrayXXd sines = (M_PI * dual.points.topRows(2).transpose().array()).sin();
    const DenseVector exact = sines.rowwise().prod();
    return std::sqrt(dual.weights.dot((dual.influence_function.col(0) - exact).cwiseAbs2()));
  };
  EXPECT_LT(run(sine_problem(2) + Settings{"Adaptivity/Dual indicator=mine", "Adaptivity/Cycles=3",
                                           "Goal/Weight=2*pi^2*sin(pi*x)*sin(pi*y)"})
                .back()
                .eta_dual.value(),
            1e-3);

  indicator = [](const DualCell &dual) { return dual.cell.centre.sum() > 1.4 ? NAN : 1; };
  EXPECT_TRUE(contains(failure({"Adaptivity/Dual indicator=mine"}), "around (0.75, 0.75)"));
}

TEST(plugins, AMarkingRuleScoresOrMarksOnAnyRanks) {
  const auto nearness = [](const Indicators &of) {
    DenseVector scores(of.cells.size());
    for (Index c = 0; c < scores.size(); ++c)
      scores[c] = std::pow(of.cells[c].size / of.cells[c].centre.norm(), 4);
    return scores;
  };
  const Settings settings =
      sine_problem(2) + Settings{"Adaptivity/Marking=mine", "Adaptivity/Cycles=4"};
  // Either way, only the cell at the origin is split.
  rule = {nearness, false};
  EXPECT_EQ(run(settings).back().cells, 13);
  rule = {};
  rule.marks = [&](const Indicators &of) { return select_greedy(nearness(of), 0.9, of.comm); };
  EXPECT_EQ(run(settings).back().cells, 13);

  EXPECT_TRUE(contains(failure({"Adaptivity/Marking=mine", "Goal/Type=none"}), "needs a goal"));
  rule = {[](const Indicators &of) -> DenseVector { return -of.primal; }};
  EXPECT_TRUE(contains(failure({"Adaptivity/Marking=mine"}), "negative or not finite"));
  rule = {[](const Indicators &) -> DenseVector { return DenseVector::Ones(9); }};
  EXPECT_TRUE(contains(failure({"Adaptivity/Marking=mine"}), "got 9 scores"));
}

TEST(plugins, ClashesAreRefused) {
  using Numbers = Registry<int()>;
  Numbers::add({"one", "", {}, {}});
  EXPECT_EQ(refusal(Numbers::names), "accepted");
  Numbers::add({"One", "", {}, {}});
  EXPECT_TRUE(contains(refusal(Numbers::names), "two plugins"));
  EXPECT_PRED2(contains, refusal(Numbers::names), "Give yours another one");
  EXPECT_PRED2(
      contains, refusal([] {
        merged({{"A/Mass", "1", Pattern::text(), ""}, {"A/Mass", "2", Pattern::text(), ""}});
      }),
      "A/Mass");

  EXPECT_PRED2(contains, refusal([] {
                 merged({{"A/b", "7", Pattern::real(0, 1), ""}});
               }),
               "the declared default");
  const Declaration first{"A/b", "1", Pattern::text(), "First."};
  EXPECT_EQ(merged({first, {"A/b", "1", Pattern::text(), "Second."}}).at(0).meaning,
            "First. Second.");
  EXPECT_TRUE(contains(refusal([&] {
                         merged({first, {"A/b", "2", Pattern::text(), ""}});
                       }),
                       "declared twice"));
}

} // namespace
