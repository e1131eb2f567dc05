#pragma once

#include "support/files.h"

#include <gtest/gtest.h>

/// Runs the dpgstar program in a scratch directory of its own.
class ProgramTest : public testing::Test {
protected:
  struct Result {
    int status;
    std::string out;
    std::string errors;
  };

  ProgramTest();
  ~ProgramTest() override;

  /// `arguments` go through the shell.
  Result dpgstar(const std::string &arguments, int ranks = 1) const;
  Result shell(const std::string &command) const;
  void write(const std::string &name, const std::string &content) const;
  std::string read(const std::string &name) const { return content_of(directory / name); }
  bool exists(const std::string &name) const { return std::filesystem::exists(directory / name); }

  std::filesystem::path directory;
};

/// The path of a file under parameters/, quoted for the shell.
std::string shipped(const std::string &file);
/// A file whose goal is the integral of u, for -div grad u = 1 on the unit square.
inline const std::string torsion_of_square = R"(
set Dimension = 2
subsection Equation
  set Source = 1
end
subsection Boundary conditions
  subsection walls
    set Value = 0
  end
end
subsection Goal
  set Type = integral
end)";
int occurrences(const std::string &text, const std::string &piece);
