#include "support/runs.h"

#include "input/parameter_file.h"
#include "study/strategy.h"

#include <dpgstar/base/errors.h>

#include <gtest/gtest.h>

#include <cmath>

using namespace dpgstar;

Settings operator+(Settings first, const Settings &second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Parameters parameters_of(const Settings &settings, const std::string &file) {
  std::vector<Entry> entries;
  if (!file.empty())
    entries = ParameterFile(source_path("parameters/" + file), content_of).entries;
  for (const std::string &setting : settings) {
    const Entry entry = parse_override(setting);
    entries.erase(std::remove_if(entries.begin(), entries.end(),
                                 [&](const Entry &old) { return old.path == entry.path; }),
                  entries.end());
    entries.push_back(entry);
  }
  for (const Entry &chosen : chosen_strategy(entries))
    entries.push_back(chosen);
  return {all_declarations(), entries, file};
}

Records run(const Settings &settings, const std::string &file, MPI_Comm comm) {
  return run_adaptively(RunSetup(parameters_of(settings, file)), comm).cycles;
}

Settings sine_problem(int dim) {
  const Settings common{"Boundary conditions/walls/Value=0", "Goal/Type=integral"};
  if (dim == 2)
    return common + Settings{"Dimension=2", "Equation/Source=2*pi^2*sin(pi*x)*sin(pi*y)",
                             "Equation/Exact solution=sin(pi*x)*sin(pi*y); pi*cos(pi*x)*sin(pi*y); "
                             "pi*sin(pi*x)*cos(pi*y)"};
  return common + Settings{"Dimension=3", "Equation/Source=3*pi^2*sin(pi*x)*sin(pi*y)*sin(pi*z)",
                           "Equation/Exact solution=sin(pi*x)*sin(pi*y)*sin(pi*z); "
                           "pi*cos(pi*x)*sin(pi*y)*sin(pi*z);"
                           "pi*sin(pi*x)*cos(pi*y)*sin(pi*z); pi*sin(pi*x)*sin(pi*y)*cos(pi*z)"};
}

Settings linear_problem(int dim) {
  const std::string u = dim == 2 ? "1 + 2*x - 3*y" : "1 + 2*x - 3*y + z/2";
  Settings settings{"Dimension=" + std::to_string(dim),
                    "Equation/Exact solution=" + u + (dim == 2 ? "; 2; -3" : "; 2; -3; 0.5"),
                    "Boundary conditions/value/Boundaries=xmin, ymax",
                    "Boundary conditions/value/Value=" + u};
  const std::vector<std::pair<std::string, std::string>> fluxes{
      {"xmax", "2"}, {"ymin", "3"}, {"zmin", "-0.5"}, {"zmax", "0.5"}};
  for (int i = 0; i < 2 * dim - 2; ++i) {
    const std::string section = "Boundary conditions/" + fluxes[i].first;
    settings =
        settings + Settings{section + "/Boundaries=" + fluxes[i].first, section + "/Prescribe=flux",
                            section + "/Value=" + fluxes[i].second};
  }
  return settings;
}

double last_rate(const Records &records, const std::function<double(const CycleRecord &)> &error) {
  return std::log2(error(records[records.size() - 2]) / error(records.back()));
}

double slope(const Records &records, std::size_t n,
             const std::function<double(const CycleRecord &)> &error) {
  DenseVector x(n);
  DenseVector y(n);
  for (Index i = 0; i < x.size(); ++i) {
    const CycleRecord &record = records.at(records.size() - n + i);
    x[i] = std::log(record.dofs);
    y[i] = std::log(error(record));
  }
  x.array() -= x.mean();
  return x.dot(y) / x.dot(x);
}

std::function<double(const CycleRecord &)> error_of(const std::string &field) {
  return [field](const CycleRecord &record) { return record.errors.at(field); };
}

double error_u(const CycleRecord &record) {
  return record.errors.at("u");
}

double error_sigma(const CycleRecord &record) {
  return record.errors.at("sigma");
}

void expect_same(const Records &found, const Records &expected, double tolerance) {
  ASSERT_EQ(found.size(), expected.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    const auto values = found[i].columns({"u", "sigma"});
    const auto wanted = expected[i].columns({"u", "sigma"});
    for (std::size_t c = 0; c < values.size(); ++c) {
      const std::string &name = values[c].first;
      SCOPED_TRACE(name + " in cycle " + std::to_string(i));
      EXPECT_EQ(values[c].second.has_value(), wanted[c].second.has_value());
      const double size =
          contains(name, "goal") ? expected[i].goal.value_or(0) : wanted[c].second.value_or(0);
      if (name != "seconds" && name != "iterations")
        EXPECT_NEAR(values[c].second.value_or(0), wanted[c].second.value_or(0),
                    name == "cells" || name == "dofs" ? 0 : tolerance * std::abs(size));
    }
  }
}

std::string refusal(const std::function<void()> &work) {
  try {
    work();
  } catch (const InputError &error) {
    return error.what();
  } catch (const DataError &error) {
    return error.what();
  }
  return "accepted";
}
