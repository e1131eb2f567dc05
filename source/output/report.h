#pragma once

#include "output/history.h"
#include "output/picture.h"
#include "output/samples.h"

#include <filesystem>

namespace dpgstar {

/// A run's newest pictures.
struct RunPictures {
  int cycle = 0;
  std::vector<Picture> pictures;
};

/// By the name of the curve.
using RunSamples = std::map<std::string, Profiles>;

/// Writes report.html, which needs no other file and no network, and each of its plots as SVG.
/// `pictures` and `samples` have an element for each run of the history.
void write_report(const std::filesystem::path &directory, const std::string &title,
                  const History &history, const std::vector<RunPictures> &pictures,
                  const std::vector<RunSamples> &samples, const std::string &parameter_text);

} // namespace dpgstar
