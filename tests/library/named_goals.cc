// Several goals in one run, expressions as goals, inner surfaces and bodies of revolution.

#include "support/runs.h"

#include <gtest/gtest.h>

#include <cmath>

using namespace dpgstar;

namespace {

const std::string several = "goals/several.prm";
const std::string layers = "goals/inner-surface.prm";

RunOutcome outcome_of(const Settings &settings, const std::string &file = "") {
  return run_adaptively(RunSetup(parameters_of(settings, file)), MPI_COMM_WORLD);
}

Settings goal(const std::string &name, const Settings &entries) {
  Settings settings;
  for (const std::string &entry : entries)
    settings.push_back(join({"Goals", name, entry}, "/"));
  return settings;
}

/// Every ± of the goal covers its error, and the last is below the tolerance.
void expect_holds(const Records &records, const std::string &column, double exact,
                  double tolerance) {
  for (const CycleRecord &record : records)
    if (const auto row = record.by_name(); row.count(column + "_bound") > 0) {
      EXPECT_LE(std::abs(row.at(column) - exact), row.at(column + "_bound") + 1e-14)
          << column << " in cycle " << record.cycle;
    }
  const auto last = records.back().by_name();
  ASSERT_EQ(last.count(column + "_bound"), 1U) << column;
  EXPECT_LE(last.at(column + "_bound"), tolerance) << column;
}

void expect_the_plates_goals(const Records &records, double tolerance, double of_centre) {
  const double average = 2 * std::tanh(M_PI / 2) / (M_PI * M_PI);
  const double centre = std::sinh(M_PI / 2) / std::sinh(M_PI);
  expect_holds(records, "goal_average", average, tolerance * average);
  expect_holds(records, "goal_energy", M_PI / (4 * std::tanh(M_PI)), tolerance * 0.79);
  expect_holds(records, "goal_centre", centre, of_centre * centre);
  expect_holds(records, "goal_ratio", centre / average, tolerance * centre / average);
}

/// u = sin(pi x) sin(pi y), without a goal.
Settings sine() {
  return sine_problem(2) + Settings{"Goal/Type=none", "Mesh/Subdivisions=2, 2"};
}

TEST(named_goals, EachReachesItsOwnToleranceOnAnyRanks) {
  const RunOutcome outcome = outcome_of({}, several);
  EXPECT_TRUE(outcome.reached_tolerance) << outcome.conclusion;
  expect_the_plates_goals(outcome.cycles, 1e-6, 1e-8);
}

TEST(named_goals, EveryMarkingAndSolverServesThem) {
  const Settings loose{"Adaptivity/Relative tolerance=1e-3",
                       "Goals/centre/Relative tolerance=1e-4"};
  for (const Settings &choice : {Settings{"Adaptivity/Marking=gmr1"},
                                 Settings{"Adaptivity/Marking=gmr2", "Adaptivity/Refinement=h"},
                                 Settings{"Adaptivity/Marking=smr"}, Settings{"Solver/Type=cg"},
                                 Settings{"Discretization/Formulation=primal"}}) {
    SCOPED_TRACE(choice[0]);
    expect_the_plates_goals(run(loose + choice, several), 1e-3, 1e-4);
  }
}

TEST(named_goals, OneAloneHasTheHistoryOfGoal) {
  const Settings common = sine() + Settings{"Adaptivity/Relative tolerance=1e-5"};
  const Records unnamed = run(common + Settings{"Goal/Type=point", "Goal/Point=0.3, 0.4"});
  const Records named = run(common + goal("a b", {"Type=point", "Point=0.3, 0.4"}));
  ASSERT_EQ(named.size(), unnamed.size());
  for (std::size_t c = 0; c < named.size(); ++c) {
    EXPECT_EQ(named[c].dofs, unnamed[c].dofs);
    EXPECT_EQ(named[c].extra("goal_a_b"), unnamed[c].goal);
    EXPECT_EQ(named[c].extra("goal_a_b_bound"), unnamed[c].goal_bound);
  }
}

TEST(named_goals, TheMarkingLeavesAGoalThatIsReached) {
  const Settings common =
      sine() + Settings{"Adaptivity/Refinement=h"} +
      goal("near", {"Type=point", "Point=0.3, 0.4", "Variable=sigma", "Relative tolerance=1e-5"});
  const auto dofs_with = [&](const std::string &tolerance) {
    return run(common + goal("far", {"Type=point", "Point=0.8, 0.9", "Variable=sigma",
                                     "Relative tolerance=" + tolerance}))
        .back()
        .dofs;
  };
  EXPECT_LT(dofs_with("0.1"), dofs_with("1e-5"));
}

TEST(named_goals, AnExpressionThatIsLinearGivesTheLinearGoal) {
  const Settings common =
      sine() + Settings{"Adaptivity/Cycles=2", "Adaptivity/Estimate goal error=true",
                        "Goal/Point=0.3, 0.5", "Goal/Boundaries=xmin, ymax"};
  for (const auto &[type, variable] :
       {std::pair("point", "u"), {"integral", "u"}, {"boundary integral", "flux"}}) {
    const Settings both = common + Settings{std::string("Goal/Type=") + type};
    const CycleRecord linear =
        run(both + Settings{std::string("Goal/Variable=") + variable, "Goal/Weight=1 + y"}).back();
    const CycleRecord found =
        run(both + Settings{std::string("Goal/Expression=(1 + y)*") + variable}).back();
    EXPECT_NEAR(*found.goal, *linear.goal, 1e-12) << type;
    EXPECT_NEAR(*found.dual_goal, *linear.goal, 1e-9) << type;
    EXPECT_NEAR(*found.eta_dual, *linear.eta_dual, 1e-5 * *linear.eta_dual) << type;
    EXPECT_NEAR(*found.goal_error_estimate, *linear.goal_error_estimate, 1e-11) << type;
  }
}

TEST(named_goals, TheBoundCoversAnEnergyWhoseDerivativeVanishes) {
  const Records records =
      run(sine() + goal("misfit", {"Type=integral", "Expression=(u - sin(pi*x)*sin(pi*y))^2"}) +
          goal("at", {"Type=point", "Point=0.3, 0.4", "Expression=(u - sin(pi*x)*sin(pi*y))^2"}) +
          Settings{"Adaptivity/Tolerance=1e-12", "Adaptivity/Relative tolerance=1e-3"});
  expect_holds(records, "goal_misfit", 0, 1e-12);
  expect_holds(records, "goal_at", 0, 1e-12);
}

TEST(named_goals, KinksMeansAndFieldsOnABoundaryOnAnyRanks) {
  const Records records = run(
      sine() + goal("kink", {"Type=integral", "Expression=abs(sigma_x + sigma_y)"}) +
      goal("strip", {"Type=mean", "Expression=u^2", "Weight=if(x < 0.3, 5, 0)"}) +
      goal("rim", {"Type=mean", "Boundaries=all", "Expression=flux*(sigma_x*nx + sigma_y*ny)"}) +
      goal("area", {"Type=integral", "Expression=1"}) +
      Settings{"Adaptivity/Relative tolerance=1e-3", "Mesh/Subdivisions=3, 2"});
  expect_holds(records, "goal_kink", 2, 2e-3);
  expect_holds(records, "goal_strip", 0.25 - std::sin(0.6 * M_PI) / (2.4 * M_PI), 1.3e-4);
  expect_holds(records, "goal_rim", M_PI * M_PI / 2, 5e-3);
  expect_holds(records, "goal_area", 1, 1e-12);
}

TEST(named_goals, AnIntegrandThatNoPointSeesHasNoBound) {
  const Records records = run(sine() + Settings{"Goal/Type=integral", "Goal/Expression=u > 2",
                                                "Adaptivity/Tolerance=1", "Adaptivity/Cycles=3"});
  EXPECT_FALSE(records.back().goal_bound);
}

TEST(named_goals, VonMisesAtTheBore) {
  expect_holds(run({}, "goals/von-mises.prm"), "goal", std::sqrt(48.16) / 3, 2.4e-6);
}

TEST(named_goals, AConstantHidesNoFieldOfAnotherCase) {
  const Records records =
      run(linear_problem(2) + Settings{"Equation/Constants=U=7", "Goal/Type=point",
                                       "Goal/Point=0.25, 0.2", "Goal/Expression=U*u",
                                       "Adaptivity/Cycles=0"});
  EXPECT_NEAR(*records[0].goal, 6.3, 1e-10);
  EXPECT_NEAR(*records[0].goal_error, 0, 1e-10);
}

TEST(named_goals, ACombinationHasNoBoundAcrossAPole) {
  const auto bound = [](const std::string &text, double a, double b) {
    return GoalCombination({"", text, ""}, {}, {"a", "b"})
        .bound(Eigen::Vector2d(a, b), Eigen::Vector2d(0.1, 0.2));
  };
  EXPECT_NEAR(bound("a - b", 1, 1).value(), 0.3, 1e-14);
  EXPECT_NEAR(bound("(a - b)^2", 1, 1).value(), 0.09, 1e-14);
  EXPECT_NEAR(bound("a/b", 1, 1).value(), 1.1 / 0.8 - 1, 1e-14);
  EXPECT_NEAR(bound("max(a, b)", 1, 0.95).value(), 0.15, 1e-14);
  for (const double b : {1e-6, 0.013, 0.11, 0.199}) {
    EXPECT_FALSE(bound("a/b", 1, b)) << b;
    EXPECT_FALSE(bound("a/b^2", 1, b)) << b;
    EXPECT_FALSE(bound("1/(a - b)", 1, 1 + b)) << b;
    EXPECT_FALSE(bound("a*sqrt(b)", 1, b)) << b;
  }
}

TEST(named_goals, AnInnerSurfaceHasTwoSidesOnAnyRanks) {
  const double heat = 20 / (11 * std::sinh(M_PI / 2));
  const Settings above{"Type=boundary integral", "Boundaries=contact", "Side=upper"};
  for (const std::string marking : {"estimate", "gmr1"}) {
    const Records records =
        run(goal("back", above + Settings{"Variable=flux"}) +
                goal("field", above + Settings{"Expression=sigma_y*ny"}) +
                goal("trace", above + Settings{"Weight=ny"}) +
                goal("half", above + Settings{"Variable=flux", "Weight=if(x < 0.3, 1, 0)"}) +
                Settings{"Adaptivity/Marking=" + marking, "Adaptivity/Relative tolerance=1e-3"},
            layers);
    expect_holds(records, "goal", heat, 1e-3);
    expect_holds(records, "goal_back", -heat, 1e-3);
    expect_holds(records, "goal_field", -heat, 1e-3);
    expect_holds(records, "goal_trace", -2 / (11 * M_PI * std::cosh(M_PI / 2)), 1e-3);
    expect_holds(records, "goal_half", -heat * (1 - std::cos(0.3 * M_PI)) / 2, 1e-3);
  }
}

TEST(named_goals, IntegralsAreOverTheBodyOfRevolution) {
  // u = y solves the plane equation and the axisymmetric one alike.
  const CycleRecord found = run(
      Settings{"Dimension=2", "Mesh/Coordinates=axisymmetric", "Mesh/Lower corner=1, 0",
               "Mesh/Upper corner=2, 1", "Boundary conditions/all/Value=y", "Adaptivity/Cycles=0"} +
      goal("volume", {"Type=integral"}) + goal("square", {"Type=integral", "Expression=u^2"}) +
      goal("radius", {"Type=mean", "Expression=x"}) +
      goal("lid", {"Type=boundary integral", "Boundaries=ymax", "Variable=flux"}) +
      goal("at", {"Type=point", "Point=1.5, 0.25"}))[0];
  for (const auto &[name, exact] : {std::pair("volume", 1.5 * M_PI),
                                    {"square", M_PI},
                                    {"radius", 14.0 / 9},
                                    {"lid", 3 * M_PI},
                                    {"at", 0.25}})
    EXPECT_NEAR(*found.extra(std::string("goal_") + name), exact, 1e-10) << name;
}

TEST(named_goals, WhatCannotWorkIsRefused) {
  const Settings point{"Type=point", "Point=0.5, 0.5"};
  const auto expect_refused = [](const Settings &settings, const std::string &file,
                                 const std::string &words) {
    const std::string message = refusal([&] { run(settings, file); });
    EXPECT_TRUE(contains(message, words)) << message;
  };
  for (const auto &[settings, words] : std::vector<std::pair<Settings, std::string>>{
           {goal("error", point), "goal_error is taken"},
           {goal("centre bound", point), "goal_centre_bound is taken"},
           {goal("a-b", point), "a goal's name is of letters"},
           {goal("empty", {"Tolerance=1"}), "a tolerance, but no type"},
           {goal("energy", {"Expression=stress_xx"}), "It may name: u, sigma_x, sigma_y."},
           {goal("centre", {"Weight=nx"}), "cannot read the expression"},
           {goal("average", {"Variable=sigma"}), "such as sigma_x"},
           {goal("average", {"Weight=x - 0.5"}), "there is no mean"},
           {goal("ratio", {"Expression=ratio + 1"}), "It may name: average, energy, centre."},
           {{"Equation/Constants=centre=1"}, "both a goal and a constant"},
           {{"Constraints/a/Type=mean"}, "only for goals"}})
    expect_refused(settings, several, words);
  expect_refused({"Goal/Side="}, layers, "Set Goal/Side");
  expect_refused({"Goal/Side=lower, upper"}, layers, "on both sides");
  expect_refused({"Goal/Boundaries=top"}, layers, "does not touch");
  const Settings star = sine() + Settings{"Discretization/Method=dpg*"};
  expect_refused(star + goal("a", point), "", "a named goal is not for this method");
  expect_refused(star + Settings{"Goal/Type=mean"}, "", "a mean as the goal is not for this");
}

} // namespace
