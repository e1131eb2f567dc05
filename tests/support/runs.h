#pragma once

#include "base/text.h"
#include "run/adaptive_loop.h"
#include "support/files.h"

/// Overrides, as for --set.
using Settings = std::vector<std::string>;
using Records = std::vector<dpgstar::CycleRecord>;

Settings operator+(Settings first, const Settings &second);

/// The entries of a file under parameters/, or of none, with these overrides.
dpgstar::Parameters parameters_of(const Settings &settings, const std::string &file = "");
Records run(const Settings &settings, const std::string &file = "", MPI_Comm comm = MPI_COMM_WORLD);

/// u is the product of sin(pi x_i) on the unit square or cube, and the goal is its integral.
Settings sine_problem(int dim);
/// u = 1 + 2x - 3y + z/2, prescribed on xmin and ymax, and its flux elsewhere.
Settings linear_problem(int dim);
inline const std::string bar = "poisson/smr-vs-gmr.prm";

/// The order in h between the last two cycles of uniform refinement.
double last_rate(const Records &records,
                 const std::function<double(const dpgstar::CycleRecord &)> &error);
/// The least-squares slope of log(error) against log(dofs), over the last `n` cycles.
double slope(const Records &records, std::size_t n,
             const std::function<double(const dpgstar::CycleRecord &)> &error);
/// The error of a field.
std::function<double(const dpgstar::CycleRecord &)> error_of(const std::string &field);
double error_u(const dpgstar::CycleRecord &record);
double error_sigma(const dpgstar::CycleRecord &record);

/// Expects the same meshes, and the same values to a relative tolerance.
void expect_same(const Records &found, const Records &expected, double tolerance);

/// Collects the notes of a run.
struct Notes : dpgstar::RunObserver {
  void note(const std::string &text) override { all += text; }
  std::string all;
};

/// The message of the InputError that `work` throws, or "accepted".
std::string refusal(const std::function<void()> &work);
