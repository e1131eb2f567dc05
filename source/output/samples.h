#pragma once

#include "condensed/condensation.h"
#include "discretization/piecewise_polynomial.h"
#include "mesh/sample_points.h"

#include <filesystem>

namespace dpgstar {

/// A line or a boundary along which the user wants the solution.
class SampleCurve {
public:
  static void declare(Declarations &declarations);
  /// The subsections of Output/Samples.
  static std::vector<SampleCurve> read(const Parameters &parameters, const Problem &problem);

  /// A row per point and a column per component, on every rank. An interface variable is NaN away
  /// from the boundary, and where `solution` is null.
  Matrix evaluate(const Discretization &discretization, const PiecewisePolynomial &fields,
                  const Solution *solution) const;

  /// Puts the rows of a cycle into the curve's file in a run's folder, after those of earlier
  /// cycles.
  void write(const std::filesystem::path &folder, int cycle, const Matrix &values) const;

  const std::string &name() const { return title; }
  const std::vector<SamplePoint> &points() const { return places; }

private:
  SampleCurve(const Parameters &parameters, const Problem &problem, std::string name);
  void choose_columns(const Entry &wanted, const Variables &variables);

  std::string title;
  int dim;
  std::vector<SamplePoint> places;
  std::vector<std::string> headers;
  /// Of each header: a component of the fields, or after those of the interface variables.
  std::vector<int> components;
};

/// What a file of samples holds: by column and cycle, the values against the distance.
using Profile = std::vector<std::pair<double, double>>;
using Profiles = std::vector<std::pair<std::string, std::map<int, Profile>>>;

/// Empty if the folder has no such file.
Profiles read_samples(const std::filesystem::path &folder, const std::string &name);

} // namespace dpgstar
