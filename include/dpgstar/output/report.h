#pragma once

#include <dpgstar/output/history.h>
#include <dpgstar/output/picture.h>

#include <filesystem>

namespace dpgstar {

/// A run's newest pictures.
struct RunPictures {
  int cycle = 0;
  std::vector<Picture> pictures;
};

/// Writes report.html, which needs no other file and no network, and each of its plots as SVG.
/// `pictures` has an element for each run of the history.
void write_report(const std::filesystem::path &directory, const std::string &title,
                  const History &history, const std::vector<RunPictures> &pictures,
                  const std::string &parameter_text);

} // namespace dpgstar
