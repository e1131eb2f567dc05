// Guaranteed intervals on seeded random problems, whose exact goals come from quadrature of their
// exact solutions.

#include "bounds/flux_balance.h"
#include "bounds/goal_interval.h"
#include "bounds/lifting.h"
#include "spaces/spaces.h"
#include "support/conditions.h"
#include "support/meshes.h"

#include <algorithm>
#include <random>

namespace {

using namespace dpgstar;

class Draw {
public:
  explicit Draw(unsigned seed) : engine(seed) {}

  int below(int n) { return static_cast<int>(engine() % n); }
  double real(double low, double high) { return low + (high - low) * below(10001) / 1e4; }
  std::string number(double low, double high) { return "(" + exact_text(real(low, high)) + ")"; }
  std::string magnitude(double low, double high) {
    return exact_text(std::pow(10, real(low, high)));
  }
  /// A wave of up to this many radians along each axis, or else a polynomial.
  std::string function(int dim, double radians) {
    std::string phase = number(0, 3);
    for (int axis = 0; axis < dim; ++axis)
      phase += "+" + number(-radians, radians) + "*" + "xyz"[axis];
    const int kind = below(4);
    return kind == 0 ? "(" + phase + ")" : kind == 1 ? "(" + phase + ")^2" : "sin(" + phase + ")";
  }
  /// The upper triangle of a matrix whose diagonal dominates, times a factor.
  std::string matrix(int dim, const std::string &factor) {
    std::vector<std::string> entries;
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j)
        entries.push_back(factor + "*" + (i == j ? number(1, 5) : number(-0.45, 0.45)));
    return join(entries, "; ");
  }

private:
  std::mt19937 engine;
};

struct RandomProblem {
  Settings settings;
  std::optional<CoarseMesh> mesh;
};

/// The diffusion jumps along a mesh line, or varies smoothly on twisted cells, by up to 1e6.
RandomProblem material_and_mesh(Draw &draw, int dim, unsigned seed) {
  const std::string contrast = draw.below(3) == 0 ? "1e6" : draw.magnitude(0, 6);
  const std::string wave = draw.function(dim, 5);
  RandomProblem problem;
  std::string factor = "1";
  std::string solution = wave;
  if (const int kind = draw.below(4); kind < 2) {
    factor =
        draw.below(2) == 0 ? "if(x<0.5, 1, " + contrast + ")" : "if(x<0.5, " + contrast + ", 1)";
    solution = draw.number(-1, 1) + "+(x-0.5)*" + wave + "/" + factor;
    problem.settings = {dim == 2 ? "Mesh/Subdivisions=2, 1" : "Mesh/Subdivisions=2, 1, 1"};
    const double least = dim == 2 ? -0.45 : -0.2;
    if (kind == 1)
      problem.settings.push_back("Mesh/Displacement=(x-0.5)*y*" + draw.number(least, 1) + "; x*y*" +
                                 draw.number(least, 1) +
                                 (dim == 3 ? "; x*y*z*" + draw.number(least, 1) : ""));
  } else {
    problem.mesh = twisted_box(dim, seed, dim == 2 ? 1 + draw.below(3) : 1 + draw.below(2));
    factor = kind == 2 ? contrast + "^(x*y)" : "1";
  }
  problem.settings.push_back("Equation/Exact solution=" + solution);
  problem.settings.push_back("Equation/Coefficients/Diffusion=" +
                             (draw.below(2) == 0 ? factor : draw.matrix(dim, factor)));
  return problem;
}

Settings goal_of(Draw &draw, int dim) {
  const int kind = draw.below(4);
  std::string weight = draw.below(4) == 0 ? "1" : draw.function(dim, 5);
  for (int axis = 1; axis < dim && kind == 1; ++axis)
    weight += "; " + draw.function(dim, 5);
  if (kind < 2)
    return {"Goal/Type=integral", kind == 0 ? "Goal/Variable=u" : "Goal/Variable=sigma",
            "Goal/Weight=" + weight};
  return {"Goal/Type=boundary integral", kind == 2 ? "Goal/Variable=u" : "Goal/Variable=flux",
          "Goal/Boundaries=all", "Goal/Weight=" + weight};
}

std::string side_name(int side) {
  return "xyz"[side / 2] + std::string(side % 2 == 0 ? "min" : "max");
}

RandomProblem random_problem(int dim, unsigned seed) {
  Draw draw(seed);
  RandomProblem problem = material_and_mesh(draw, dim, seed);
  Settings &settings = problem.settings;
  settings = settings + goal_of(draw, dim) +
             Settings{"Dimension=" + std::to_string(dim), "Equation/Source=manufactured",
                      "Adaptivity/Error bound=guaranteed", "Solver/Type=cg"};
  if (const int kind = draw.below(4); kind < 2)
    settings.push_back("Equation/Coefficients/Reaction=" + draw.magnitude(-2, 4) +
                       (kind == 0 ? "" : "*x^2"));
  // One side has a heat loss, so there is one solution and no goal is prescribed.
  const int losing = draw.below(2 * dim);
  for (int side = 0; side < 2 * dim; ++side) {
    const std::string name = side_name(side);
    const int kind = side == losing ? 0 : draw.below(5);
    settings = settings + prescribe(name, kind < 2 ? "flux" : "u", "exact");
    if (kind == 0)
      settings.push_back("Boundary conditions/flux on " + name + "/Impedance=-" +
                         draw.magnitude(-3, 2) + (draw.below(2) == 0 ? "" : "*(1+x*y)"));
  }
  return problem;
}

/// A solid whose stiffness jumps or varies, clamped on one side. Each component on the other sides
/// is held or loaded.
RandomProblem random_solid(int dim, unsigned seed) {
  Draw draw(seed);
  const std::string contrast = draw.magnitude(0, 6);
  const bool jumps = draw.below(2) == 0;
  const std::string modulus = jumps ? "if(x<0.5, 1, " + contrast + ")" : "1+x*y";
  const auto vector = [&](int size, const auto &component) {
    std::vector<std::string> all(size);
    std::generate(all.begin(), all.end(), component);
    return join(all, "; ");
  };
  const auto displacement = [&] {
    const std::string wave = draw.function(dim, 4);
    return jumps ? "(x-0.5)*" + wave + "/" + modulus : wave;
  };
  RandomProblem problem;
  Settings &settings = problem.settings;
  settings = {"Dimension=" + std::to_string(dim),
              "Equation/Name=elasticity",
              "Equation/Coefficients/Young modulus=" + modulus,
              "Equation/Coefficients/Poisson ratio=" + draw.number(-0.3, 0.49),
              "Equation/Exact solution=" + vector(dim, displacement),
              "Equation/Source=manufactured",
              "Adaptivity/Error bound=guaranteed",
              "Solver/Type=cg"};
  if (jumps)
    settings.emplace_back(dim == 2 ? "Mesh/Subdivisions=2, 1" : "Mesh/Subdivisions=2, 1, 1");
  else
    problem.mesh = twisted_box(dim, seed, dim == 2 ? 2 : 1, dim == 2 ? 0.15 : 0.01);
  const int clamped = draw.below(2 * dim);
  for (int side = 0; side < 2 * dim; ++side) {
    std::vector<std::string> held(dim, "exact");
    std::vector<std::string> loaded(dim, "free");
    for (int i = 0; i < dim && side != clamped; ++i)
      if (draw.below(3) > 0)
        std::swap(held[i], loaded[i]);
    for (const auto &[variable, values] : {std::pair("displacement", held), {"traction", loaded}})
      if (std::count(values.begin(), values.end(), "exact") > 0)
        settings = settings + prescribe(side_name(side), variable, join(values, "; "));
  }
  const int kind = draw.below(4);
  const std::array<std::string, 4> variables{"displacement", "stress", "displacement", "traction"};
  settings = settings + Settings{kind < 2 ? "Goal/Type=integral" : "Goal/Type=boundary integral",
                                 "Goal/Variable=" + variables[kind],
                                 "Goal/Weight=" + vector(kind == 1 ? dim * (dim + 1) / 2 : dim,
                                                         [&] { return draw.function(dim, 4); })};
  if (kind >= 2)
    settings.emplace_back("Goal/Boundaries=all");
  return problem;
}

/// One problem on one random mesh.
template <int dim>
class Trial {
public:
  Trial(const RandomProblem &problem, unsigned seed)
      : parameters(parameters_of(problem.settings)), setup(parameters, problem.mesh),
        exact(setup.goal()->exact_value(setup.problem).value()),
        mesh(setup.problem.mesh, 0, std::max(lowest_order(), 1 + static_cast<int>(seed % 3)),
             MPI_COMM_WORLD),
        store(setup.formulation()) {
    if (seed % 7 != 0)
      refine_at_random(mesh, seed, std::max(lowest_order(), 1 + static_cast<int>(seed % 2)),
                       dim == 2 ? 4 : 2);
    spaces.emplace(mesh, setup.problem);
  }

  CycleResults solve(int step_limit) {
    CycleInput input{setup.problem, setup.waves,  spaces.value().interfaces(),
                     store,         setup.solver, times};
    input.solver.step_limit = step_limit;
    if (step_limit == 0)
      input.solver.type = SolverType::automatic;
    CycleResults results = setup.method->solve_and_estimate(input);
    results.record.write_goal_columns();
    return results;
  }

  bool lies_in(double lower, double upper) const {
    // The source of a solid has its modulus's derivative from a difference.
    const double slack = exact.uncertainty + (lowest_order() > 1 ? 1e-10 : 1e-13) * exact.magnitude;
    return lower - slack <= exact.value && exact.value <= upper + slack;
  }

  /// From the same steps as the method takes, less one.
  bool holds(bool with_oscillation, bool with_balancing, bool with_lifting) {
    const CycleResults results = solve(0);
    const Problem &problem = setup.problem;
    const RightHandSide data{problem.source, problem.boundary_conditions, problem.data};
    const DualData dual(problem, setup.goals()[0], parameters["Adaptivity/Error bound"]);
    const Media media(results.discretization());
    std::vector<Reconstruction> pairs = extend_traces(
        media, {{data, results.solution.interfaces},
                {dual.data(), results.goals[0].bounding_solution.value().interfaces}});
    EXPECT_TRUE(!with_balancing || balance_fluxes(media, 0, pairs));
    extend_fluxes(media, pairs);
    std::vector<CellTerms> terms =
        terms_of(media, pairs[0], lifting_norms(media, data, pairs[0]), pairs[1], dual);
    for (CellTerms &cell : terms)
      for (CellMisfit *misfit : {&cell.primal, &cell.dual}) {
        misfit->oscillation *= with_oscillation ? 1 : 0;
        misfit->further *= with_lifting ? 1 : 0;
      }
    const GoalInterval interval = interval_of(terms, MPI_COMM_WORLD);
    return lies_in(interval.centre - interval.half_width, interval.centre + interval.half_width);
  }

  Parameters parameters;
  RunSetup setup;
  Integral exact;

private:
  int lowest_order() const { return n_potentials(setup.problem) > 1 ? 2 : 1; }

  Mesh<dim> mesh;
  BlockStore store;
  std::optional<Spaces<dim>> spaces;
  PhaseTimes times;
};

/// Returns the half-width over the error of the goal, after a full solve.
template <int dim>
double expect_held(const RandomProblem &problem, unsigned seed) {
  SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + join(problem.settings, "\n"));
  Trial<dim> trial(problem, seed);
  double ratio = 0;
  for (const int step_limit : {1, 3, 10, 0}) {
    const CycleRecord record = trial.solve(step_limit).record;
    const double lower = record.extra("goal_lower").value_or(NAN);
    const double upper = record.extra("goal_upper").value_or(NAN);
    EXPECT_TRUE(trial.lies_in(lower, upper))
        << step_limit << " steps: " << exact_text(trial.exact.value) << " is not in "
        << exact_text(lower) << ", " << exact_text(upper);
    ratio = (upper - lower) / 2 / std::abs(trial.exact.value - record.goal.value());
  }
  return ratio;
}

/// Every fifth problem is in 3D. Returns the median of those ratios.
double expect_all_held(unsigned first, unsigned count,
                       RandomProblem (*make)(int, unsigned) = random_problem) {
  std::vector<double> ratios;
  for (unsigned seed = first; seed < first + count; ++seed)
    ratios.push_back(seed % 5 == 0 ? expect_held<3>(make(3, seed), seed)
                                   : expect_held<2>(make(2, seed), seed));
  std::sort(ratios.begin(), ratios.end());
  return ratios[ratios.size() / 2];
}

TEST(guaranteed_random, TheIntervalHoldsHoweverRoughlyCgSolves) {
  // An interval that is merely huge would hold too.
  EXPECT_LT(expect_all_held(11, 9), 100);
}

TEST(guaranteed_random, TheIntervalHoldsOnAnyRanks) {
  expect_all_held(1, 5);
}

TEST(guaranteed_random, TheIntervalOfASolidHoldsOnAnyRanks) {
  EXPECT_LT(expect_all_held(1, 4, random_solid), 1000);
}

/// The studies of doc/guaranteed.md.
TEST(guaranteed_random, AnAnisotropicJumpAlongTheFacesOfSkewedCellsHasAnInterval) {
  expect_held<2>(random_problem(2, 1013), 1013);
}

TEST(guaranteed_random, DISABLED_FiveHundredProblems) {
  std::cout << "Median of half-width / error: " << expect_all_held(1001, 500) << '\n';
}

TEST(guaranteed_random, DISABLED_AHundredSolids) {
  std::cout << "Median of half-width / error: " << expect_all_held(1001, 100, random_solid) << '\n';
}

/// Seed 0 leaves the one cell whole, at order 1.
Trial<2> on_one_cell(const std::string &solution, const Settings &further) {
  return {{Settings{"Dimension=2", "Equation/Exact solution=" + solution,
                    "Equation/Source=manufactured", "Goal/Type=integral",
                    "Adaptivity/Error bound=guaranteed"} +
               further,
           {}},
          0};
}

TEST(guaranteed_random, WithoutTheOscillationItFails) {
  // The cell sees neither the source nor the weight.
  const std::string wave = "sin(7*pi*x)*sin(7*pi*y)";
  Trial<2> trial = on_one_cell(wave, prescribe("all", "u", "0") + Settings{"Goal/Weight=" + wave});
  EXPECT_NEAR(trial.exact.value, 0.25, 1e-12);
  EXPECT_TRUE(trial.holds(true, true, true));
  EXPECT_FALSE(trial.holds(false, true, true));
}

TEST(guaranteed_random, WithoutTheBalancingItFails) {
  // With a short length in its norm, DPG lets the heat of a wire fade out.
  Trial<2> trial = on_one_cell(
      "x*(20-x/2)", prescribe("xmin", "u", "0") + prescribe("xmax, ymin, ymax", "flux", "0") +
                        Settings{"Mesh/Upper corner=20, 1", "Mesh/Subdivisions=20, 1",
                                 "Discretization/Length scale=1"});
  EXPECT_NEAR(trial.exact.value, 8000.0 / 3, 1e-9);
  EXPECT_TRUE(trial.holds(true, true, true));
  EXPECT_FALSE(trial.holds(true, false, true));
}

TEST(guaranteed_random, WithoutTheLiftingItFails) {
  // The values and the weight are zero at the vertices, so the traces are zero.
  const std::string wave = "sin(pi*x)*sinh(pi*y)";
  Trial<2> trial =
      on_one_cell(wave, prescribe("all", "u", "exact") +
                            Settings{"Goal/Type=boundary integral", "Goal/Variable=flux",
                                     "Goal/Boundaries=ymax", "Goal/Weight=sin(pi*x)"});
  EXPECT_NEAR(trial.exact.value, M_PI / 2 * std::cosh(M_PI), 1e-10);
  EXPECT_TRUE(trial.holds(true, true, true));
  EXPECT_FALSE(trial.holds(true, true, false));
}

} // namespace
