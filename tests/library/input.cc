#include "base/text.h"
#include "input/parameter_file.h"
#include "study/parameter_listing.h"
#include "study/study_plan.h"
#include "support/runs.h"

#include <gtest/gtest.h>

#include <random>

namespace {

using namespace dpgstar;

const std::string walls =
    "subsection Boundary conditions\n subsection walls\n  set Value = 0\n end\nend\n";

StudyPlan plan_of(const std::string &text) {
  return {parse_parameter_file(text, "f.prm"), "f.prm"};
}

std::vector<std::string> labels_of(const StudyPlan &plan) {
  std::vector<std::string> labels;
  labels.reserve(plan.runs.size());
  for (const PlannedRun &run : plan.runs)
    labels.push_back(run.label);
  return labels;
}

double value_of(const std::string &text) {
  return Expression({"E", text, "f"}, Symbols::read(3, {"C", "a=2, b=a*pi", "f"}),
                    1)(Position(1, 2, 3), 0)(0, 0);
}

TEST(input, Expressions) {
  EXPECT_DOUBLE_EQ(value_of("b + x*y^z"), 2 * M_PI + 8);
  EXPECT_DOUBLE_EQ(value_of("-y^2"), -4);
  EXPECT_DOUBLE_EQ(value_of("if (x < 1 | y >= 2, log(exp(a)), 0)"), 2);
  EXPECT_DOUBLE_EQ(value_of("x > 0 && y > 5 ? 1 : pow(y, 3)"), 8);
  EXPECT_DOUBLE_EQ(value_of("atan2(y, x)"), std::atan2(2, 1));
  for (const char *broken : {"0,5", "x = 1", "sin(x", "2 x", "w", "1/0", "", "x; y", "sqrt(-x)"})
    EXPECT_TRUE(contains(refusal([&] { value_of(broken); }), "f: E: ")) << broken;
}

TEST(input, EachFaultNamesItsLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"set Dimenson = 2\n",
       "f.prm:1: Dimenson: there is no entry 'Dimenson' here. Did you mean 'Dimension'?"},
      {"\nset Dimension = 4\n", "f.prm:2: Dimension: '4' is not a whole number from 2 to 3"},
      {"set Order = 2\n", "belongs at Discretization/Order"},
      {"subsection Mash\nset Geometry = box\nend\n",
       "no subsection 'Mash' here. Did you mean 'Mesh'?"},
      {"subsection Mesh\nset Geometry = boxx\nend\n",
       "f.prm:2: Mesh/Geometry: 'boxx' is not one of"},
      {"subsection Mesh\nset Upper corner = 1, 1\nend\n",
       "f.prm:2: Mesh/Upper corner: expected 3 numbers"},
      {"subsection Mesh\nset Upper corner = 1, 0, 1\nend\n", "must exceed"},
      {"subsection Mesh\nset Subdivisions = 1, 1.5, 1\nend\n", "whole numbers"},
      {"subsection Mesh\nset Initial refinements = 12\nend\n", "The limit is"},

      {"end\n", "f.prm:1: this 'end' closes no subsection"},
      {"Dimension = 2\n", "f.prm:1: cannot read 'Dimension = 2'"},
      {"set Dimension = {2|3\n", "f.prm:1: Dimension: the braces do not match"},
      {"subsection Equation\n# note\nset Source = 1 + \\\n sin(x\nend\n",
       "f.prm:3: Equation/Source: cannot read the expression"},
      {"set Dimension = 2\nsubsection Equation\nset Source = z\nend\n",
       "f.prm:3: Equation/Source: cannot read the expression 'z'"},
      {"subsection Equation\nset Source = log(x - 0.5)\nend\n",
       "f.prm:2: Equation/Source: the value is not finite at the point (0.069"},
      {"subsection Equation\nset Exact solution = x; 1\nend\n", "sigma has 3"},
      {"subsection Equation\nset Constants = a=0,5\nend\n",
       "f.prm:2: Equation/Constants: cannot read '5'"},
      {"subsection Adaptivity\nset Marking = gmr1\nend\n",
       "f.prm:2: Adaptivity/Marking: goal-oriented marking needs a goal"},
      {"subsection Adaptivity\nset Theta = 0,5\nend\n", "write a decimal point"},
      {"subsection Goal\nset Type = integral\nset Variable = sigm\nend\n", "Did you mean 'sigma'?"},
      {"subsection Boundary conditions\nsubsection walls\nset Boundaries = xmin, xmax, 2, ymax, "
       "zmin\nend\nend\n",
       "f.prm:3: Boundary conditions/walls/Boundaries: no boundary condition on: zmax."},
      {"subsection Boundary conditions\nsubsection a\nset Boundaries = left\nend\nend\n",
       "no boundary 'left'. It has: xmin, xmax"},
      {"subsection Boundary conditions\nsubsection a\nset Boundaries = ymin\nset Prescribe = "
       "flux\nend\nend\n",
       "'ymin' has two conditions"}};
  for (const auto &fault : faults) {
    const std::string message = refusal([&] { plan_of(fault.first + walls); });
    EXPECT_TRUE(contains(message, fault.second)) << message;
  }
  EXPECT_TRUE(contains(refusal([] { plan_of("subsection Mesh"); }),
                       "f.prm:1: Mesh: this subsection has no 'end'"));
  EXPECT_TRUE(contains(refusal([] { plan_of(""); }),
                       "f.prm: Mesh/Geometry: no boundary condition on: xmin"));
}

const std::string varied = "subsection Adaptivity\nset Marking = {smr|gmr1}\nset Dual indicator = "
                           "{explicit|explicit h1}\nend\n"
                           "subsection Goal\nset Type = integral\nend\nset Dimension = {2|3}\n" +
                           walls;

TEST(input, AlternativesMakeTheirProductLessWhatCannotDiffer) {
  const std::vector<std::string> expected{"smr 2",
                                          "smr 3",
                                          "gmr1 explicit 2",
                                          "gmr1 explicit 3",
                                          "gmr1 explicit h1 2",
                                          "gmr1 explicit h1 3"};
  EXPECT_EQ(labels_of(plan_of(varied)), expected);
  EXPECT_EQ(labels_of(plan_of(walls)), std::vector<std::string>{"default"});
  const StudyPlan bars = plan_of(
      walls + "subsection Equation\nset Source = {if(x < 1 | y < 1, 1, 0)|x || y|1/2}\nend\n");
  EXPECT_EQ(labels_of(bars),
            (std::vector<std::string>{"if(x < 1 | y < 1, 1, 0)", "x || y", "1/2"}));
  EXPECT_EQ(bars.runs[2].folder, "1_2");
}

TEST(input, TheWrittenParametersRepeatTheStudy) {
  const StudyPlan first = plan_of(varied);
  const StudyPlan second = plan_of(first.parameter_text());
  EXPECT_EQ(labels_of(second), labels_of(first));
  EXPECT_EQ(second.parameter_text(), first.parameter_text());
  EXPECT_EQ(plan_of(default_parameter_text()).runs.size(), 1);
}

TEST(input, NumbersReadBackExactly) {
  std::mt19937 random(1);
  for (int i = 0; i < 1000; ++i) {
    const double value = std::ldexp(std::normal_distribution(0.0, 1.0)(random), i / 5 - 100);
    EXPECT_EQ(std::stod(exact_text(value)), value);
  }
  EXPECT_EQ(exact_text(100000), "100000");
}

} // namespace
