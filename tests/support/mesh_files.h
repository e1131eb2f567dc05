#pragma once

#include "support/runs.h"

/// A file that is there for as long as the object is.
struct ScratchFile {
  explicit ScratchFile(const std::string &content, const std::string &ending = ".msh");
  ScratchFile(const ScratchFile &) = delete;
  ScratchFile &operator=(const ScratchFile &) = delete;
  ~ScratchFile() { std::filesystem::remove(path); }

  std::filesystem::path path;
};

Settings from_file(const std::filesystem::path &path);
/// The linear solution, with its value on every boundary.
Settings linear_everywhere(int dim);
/// The integral of 1 + 2x - 3y (+ z/2) over the unit box tells that the domain is right, too.
void expect_linear(const Settings &settings, int dim);
/// Why that problem is refused on a file with this content, or "accepted".
std::string refusal_of(const std::string &content, int dim = 2, const Settings &more = {},
                       const std::string &ending = ".msh");
/// What --check prints of the file: warnings, notes and sizes.
std::string summary_of(const std::string &content, const std::string &ending, int dim = 2,
                       const Settings &more = {});

/// A file in Gmsh's format 2.2 with these lines.
std::string msh(const std::vector<std::string> &nodes, const std::vector<std::string> &elements);

#define EXPECT_SAYS(message, piece) EXPECT_PRED2(contains, message, piece)
