#include "forms/implied_interfaces.h"
#include "support/files.h"
#include "support/runs.h"

#include <dpgstar/equations/pointwise_equation.h>

#include <gtest/gtest.h>

#include <random>

namespace {

using namespace dpgstar;

/// -div grad u + c exp(u) = f. With c < 0 and f = 0 it is Bratu's problem.
template <int dim>
struct Exponential : PointwiseEquation<dim, Exponential<dim>> {
  using PointwiseEquation<dim, Exponential>::PointwiseEquation;

  const Unknown<0> u = this->template field<0>("u");
  const Unknown<1> sigma = this->template field<1>("sigma");
  const Unknown<0> u_hat = this->trace("u", u);
  const Unknown<0> sigma_n = this->flux("flux", u_hat);
  const H1Test<0> v = this->template h1_test<0>("v");
  const HdivTest<1> tau = this->template hdiv_test<1>("tau");
  const Coefficient<0> reaction = this->template coefficient<0>("Reaction");

  double material(const CoefficientValues<dim> &at) const { return at[reaction]; }

  template <typename Number>
  Number cell_form(const TrialValues<dim, Number> &trial, const TestValues<dim> &test,
                   double c) const {
    return trial[sigma] * (test[tau] + test.gradient(v)) + trial[u] * test.divergence(tau) +
           c * std::exp(trial[u]) * test[v];
  }

  double face_form(const TrialValues<dim, double> &trial, const TestValues<dim> &test,
                   const dealii::Tensor<1, dim> &n) const {
    return -trial[sigma_n] * test[v] - trial[u_hat] * (test[tau] * n);
  }

  void scale(double /*c*/, double /*length*/, Scales<dim> & /*scales*/) const {}
};

const bool registered =
    Equations::add({"exponential", "for the tests.", {}, make_equation<Exponential>});

const Settings square{"Dimension=2",
                      "Equation/Name=exponential",
                      "Mesh/Subdivisions=3, 3",
                      "Discretization/Order=3",
                      "Boundary conditions/walls/Value=0",
                      "Adaptivity/Cycles=2"};

TEST(newton, LinearizationAgreesWithFiniteDifferences) {
  std::mt19937 random(7);
  for (const std::string dim : {"2", "3"})
    for (const std::string name : {"navier-stokes", "viscoelastic", "exponential"}) {
      const Parameters parameters =
          parameters_of({"Equation/Coefficients/Mobility=0.3", "Equation/Coefficients/Density=2",
                         "Equation/Coefficients/Reaction=2"});
      const auto equation = Equations::get(name).make(parameters, {std::stoi(dim), {}});
      const Positions point = Position::Zero();
      const Matrix coefficients = equation->coefficients_at(point, 0);
      const Matrix state = Matrix::NullaryExpr(1, equation->variables().n_fields(), [&] {
        return std::normal_distribution<>()(random);
      });
      const CellForm form = equation->cell_form_at(point, coefficients, 1, state);
      const Matrix derivative = adjoint_at(form, 0);
      const auto value = [&](const Matrix &at) {
        return equation->form_values_at(point, coefficients, at);
      };
      for (Index i = 0; i < state.size(); ++i) {
        const Matrix step = 1e-5 * DenseVector::Unit(state.size(), i).transpose();
        EXPECT_LT(
            ((value(state + step) - value(state - step)).transpose() / 2e-5 - derivative.col(i))
                .norm(),
            1e-8)
            << name << i;
      }
      EXPECT_LT((product(state, derivative.transpose()) - form.offset - value(state)).norm(), 1e-13)
          << name;
    }
}

/// The first full step from zero would make u about 70, and exp(u) hopeless.
TEST(newton, SmallOvershootIsDampedOnAnyRanks) {
  const RunSetup setup(parameters_of(
      square + Settings{"Equation/Coefficients/Reaction=1",
                        "Equation/Source=16*pi^2*sin(pi*x)*sin(pi*y) + exp(8*sin(pi*x)*sin(pi*y))",
                        "Equation/Exact solution=8*sin(pi*x)*sin(pi*y)"}));
  Notes notes;
  PhaseTimes times;
  const Records records = run_adaptively(setup, MPI_COMM_WORLD, notes, times).cycles;
  EXPECT_PRED2(contains, join(times.remarks(), " "), "had to damp");
  EXPECT_GT(last_rate(records, error_u), 2.8);
  EXPECT_LT(records[0].newton_steps.value(), 20);
  // A later mesh starts from the solution on the one before.
  EXPECT_LE(records[2].newton_steps.value(), 3);
}

TEST(newton, GoalAndItsErrorEstimateUseTheLastLinearization) {
  for (const std::string solver : {"direct", "cg"}) {
    const Records records = run(
        square + Settings{"Equation/Coefficients/Reaction=-5",
                          "Equation/Exact solution=sin(pi*x)*sin(pi*y)",
                          "Equation/Source=2*pi^2*sin(pi*x)*sin(pi*y) - 5*exp(sin(pi*x)*sin(pi*y))",
                          "Goal/Type=integral", "Discretization/Order=2",
                          "Adaptivity/Estimate goal error=true", "Solver/Type=" + solver});
    EXPECT_NEAR(records.back().goal_error_estimate.value() / records.back().goal_error.value(), 1,
                0.1);
    EXPECT_NEAR(records.back().dual_goal.value(), records.back().goal.value(), 1e-9);
  }
}

/// Bratu's problem on the unit square has no solution beyond 6.81.
TEST(newton, AProblemWithoutASolutionFailsPlainlyOnAnyRanks) {
  try {
    run(square + Settings{"Equation/Coefficients/Reaction=-8"});
    FAIL() << "it found a solution";
  } catch (const RunError &error) {
    EXPECT_PRED2(contains, error.what(), "Gauss-Newton");
  }
  EXPECT_EQ(run(square + Settings{"Equation/Coefficients/Reaction=-6.5"}).size(), 3);
}

} // namespace
