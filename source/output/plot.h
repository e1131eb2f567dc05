#pragma once

#include <string>
#include <vector>

namespace dpgstar {

/// Text as it must be written in HTML or SVG to stay text.
std::string escaped(const std::string &text);

/// Curves on logarithmic axes, where points that are not positive are left out, or on linear ones.
struct Plot {
  struct Curve {
    std::string label;
    /// Curves of one run have the same colour in every plot.
    std::size_t colour = 0;
    bool dashed = false;
    std::vector<std::pair<double, double>> points;

    /// The least-squares slope through the later half of the points, or NaN if they are too few.
    double slope() const;
  };

  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Curve> curves;
  bool is_logarithmic = true;

  /// Empty if there is no point to draw.
  std::string svg() const;
};

} // namespace dpgstar
