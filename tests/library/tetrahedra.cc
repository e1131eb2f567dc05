// DPG on split tetrahedra: CG, and the norm that is tried on the first mesh.

#include "support/conditions.h"
#include "support/mesh_files.h"

#include <random>

namespace {

using namespace dpgstar;

/// A duct of the section 1 x 1 in 72 tetrahedra. Its ends are the boundaries 1 and 2, and its
/// walls 3.
std::string duct(double length) {
  const Degrees sizes{4, 3, 3};
  std::mt19937 random(7);
  std::vector<std::string> nodes;
  for (int n = 0; n < 36; ++n) {
    std::string &line = nodes.emplace_back(std::to_string(n + 1) + " ");
    for (int axis = 0; axis < 3; ++axis) {
      const int last = sizes[axis] - 1;
      const int i = degrees_of(sizes, n)[axis];
      const double shift =
          i % last == 0 ? 0 : 0.4 * std::generate_canonical<double, 32>(random) - 0.2;
      line += exact_text((i + shift) / last * (axis == 0 ? length : 1)) + " ";
    }
  }
  std::vector<std::string> elements;
  const auto add = [&](const std::string &head, const std::vector<int> &corners) {
    std::string &line = elements.emplace_back(std::to_string(elements.size() + 1) + " " + head);
    for (const int corner : corners)
      line += " " + std::to_string(corner + 1);
  };
  for (int box = 0; box < 12; ++box) {
    const Degrees at = degrees_of({3, 2, 2}, box);
    std::array steps{1, 4, 12};
    do {
      std::vector<int> corners{at[0] + 4 * at[1] + 12 * at[2]};
      for (const int step : steps)
        corners.push_back(corners.back() + step);
      add("4 2 9 9", corners);
      for (const std::vector<int> &face : {std::vector(corners.begin(), corners.end() - 1),
                                           std::vector(corners.begin() + 1, corners.end())})
        for (int axis = 0; axis < 3; ++axis)
          if (const int i = degrees_of(sizes, face[0])[axis];
              i % (sizes[axis] - 1) == 0 && i == degrees_of(sizes, face[2])[axis])
            add(axis > 0 ? "2 2 3 3" : i == 0 ? "2 2 1 1" : "2 2 2 2", face);
    } while (std::next_permutation(steps.begin(), steps.end()));
  }
  return msh(nodes, elements);
}

const Settings one_solve{"Discretization/Method=dpg", "Adaptivity/Cycles=0"};

/// The mean of u is that of the plane problem, 1 / c + length / 2.
Settings cooled(double c) {
  return prescribe("1", "flux", "1") + impedance_wall("2", "flux", "0", exact_text(-1 / c)) +
         prescribe("3", "flux", "0") + Settings{"Goal/Type=mean", "Goal/Variable=u"};
}

TEST(tetrahedra, CgConvergesWhereOnlyCoolingHoldsTheTemperatureOnAnyRanks) {
  const ScratchFile file(duct(0.4));
  for (const std::string norm : {"graph", "standard"}) {
    const CycleRecord record =
        run(from_file(file.path) + cooled(0.1) + one_solve +
            Settings{"Solver/Type=cg", "Discretization/Test norm=" + norm})[0];
    EXPECT_NEAR(record.goal.value(), 10.2, 1e-6) << norm;
    EXPECT_LT(record.iterations, 100) << norm;
  }
}

/// A square duct's profile, without its higher harmonics, enters it and leaves by an open end.
Settings flow() {
  return prescribe("1", "velocity", "sin(pi*y)*sin(pi*z); 0; 0") + prescribe("3", "velocity", "0") +
         prescribe("2", "traction", "0") +
         Settings{"Equation/Name=navier-stokes", "Equation/Coefficients/Density=0",
                  "Goal/Type=mean", "Goal/Expression=velocity_x"};
}

TEST(tetrahedra, CgConvergesOnAFlowWithAnOpenEnd) {
  const ScratchFile file(duct(1.2));
  const Settings settings =
      from_file(file.path) + flow() + one_solve + Settings{"Discretization/Test norm=standard"};
  EXPECT_NEAR(run(settings + Settings{"Solver/Type=cg"})[0].goal.value(),
              run(settings + Settings{"Solver/Type=direct"})[0].goal.value(), 1e-7);
}

TEST(tetrahedra, TheStandardNormIsTakenOnlyWhereItServesOnAnyRanks) {
  const auto notes_of = [](double length, const Settings &more = {}) {
    const ScratchFile file(duct(length));
    Notes notes;
    PhaseTimes times;
    const Settings request{"Adaptivity/Relative tolerance=1e-3", "Equation/Source=1",
                           "Goal/Type=mean", "Goal/Variable=u"};
    const RunSetup setup(parameters_of(from_file(file.path) + prescribe("1", "u", "0") +
                                       prescribe("2, 3", "flux", "0") + one_solve + request +
                                       more));
    // u = x (length - x / 2)
    EXPECT_NEAR(run_adaptively(setup, MPI_COMM_WORLD, notes, times).cycles[0].goal.value() /
                    (length * length / 3),
                1, 1e-3)
        << length;
    return notes.all;
  };
  const std::string taken = "the standard test norm serves";
  EXPECT_SAYS(notes_of(1.5), taken);
  EXPECT_FALSE(contains(notes_of(1.5, {"Discretization/Test norm=graph"}), taken));
  EXPECT_FALSE(contains(notes_of(30), taken));
}

} // namespace
