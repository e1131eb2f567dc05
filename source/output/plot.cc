#include "output/plot.h"

#include "base/text.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

namespace dpgstar {
namespace {

constexpr double left = 72;
constexpr double right = 540;
constexpr double top = 40;
constexpr double bottom = 360;
constexpr std::size_t most_curves = 40;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const char *colour_of(std::size_t index) {
  static const std::array colours{"#D55E00", "#0072B2", "#009E73", "#CC79A7",
                                  "#E69F00", "#56B4E9", "#000000", "#999999"};
  return colours[index % colours.size()];
}

std::vector<std::pair<double, double>> logarithms(const Plot::Curve &curve) {
  std::vector<std::pair<double, double>> points;
  for (const auto &[x, y] : curve.points)
    if (x > 0 && y > 0)
      points.emplace_back(std::log10(x), std::log10(y));
  return points;
}

/// From `start` to `end` on the page.
struct Axis {
  double start;
  double end;
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  double step = 1;

  void include(double value) {
    lowest = std::min(lowest, value);
    highest = std::max(highest, value);
  }

  /// Widens it to whole steps: decades, or 1, 2 or 5 times a power of ten.
  void round_off(bool is_logarithmic) {
    if (is_logarithmic) {
      lowest = std::floor(lowest);
      highest = std::floor(highest) + 1;
      step = 1 + std::floor((highest - lowest) / 10);
      return;
    }
    const double least = std::max({(highest - lowest) / 8, 1e-5 * std::abs(highest), 1e-100});
    const double unit = std::pow(10, std::floor(std::log10(least)));
    step = unit * (least <= unit ? 1 : least <= 2 * unit ? 2 : least <= 5 * unit ? 5 : 10);
    lowest = step * std::floor(lowest / step);
    highest = std::max(step * std::ceil(highest / step), lowest + step);
  }

  double place(double value) const {
    return start + (end - start) * (value - lowest) / (highest - lowest);
  }

  std::vector<double> ticks() const {
    std::vector<double> values;
    for (int i = 0; i * step <= highest - lowest + 1e-6 * step; ++i)
      values.push_back(std::abs(lowest + i * step) < 1e-6 * step ? 0 : lowest + i * step);
    return values;
  }
};

class Drawing {
public:
  Drawing() { body << std::fixed, body.precision(1); }

  void text(double x, double y, const char *anchor, const std::string &markup,
            const char *more = "") {
    body << "<text x='" << x << "' y='" << y << "' text-anchor='" << anchor << "' " << more << '>'
         << markup << "</text>";
  }
  void line(const std::vector<std::pair<double, double>> &points, const char *colour, double width,
            bool dashed = false) {
    body << "<polyline fill='none' stroke='" << colour << "' stroke-width='" << width
         << (dashed ? "' stroke-dasharray='6 4" : "") << "' points='";
    for (const auto &[x, y] : points)
      body << x << ',' << y << ' ';
    body << "'/>";
  }
  void dot(double x, double y, const char *colour) {
    body << "<circle cx='" << x << "' cy='" << y << "' r='2.8' fill='" << colour << "'/>";
  }

  std::string svg(double height) const {
    return "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 860 " + exact_text(height) +
           "' width='860' font-family='sans-serif' font-size='13'><rect width='100%' height='100%' "
           "fill='white'/>" +
           body.str() + "</svg>\n";
  }

private:
  std::ostringstream body;
};

std::string tick_label(double value, bool is_logarithmic) {
  return formatted(is_logarithmic ? "10<tspan dy='-6' font-size='10'>%.0f</tspan>" : "%.6g", value);
}

/// Cuts the middle out of a long label, between two UTF-8 characters.
std::string shortened(const std::string &label) {
  if (label.size() <= 42)
    return label;
  const auto boundary = [&](std::size_t at) {
    while (at > 0 && (label[at] & 0xC0) == 0x80)
      --at;
    return at;
  };
  return label.substr(0, boundary(20)) + "…" + label.substr(boundary(label.size() - 20));
}

} // namespace

std::string escaped(const std::string &text) {
  std::string result;
  for (const char letter : text)
    if (std::string("<>&\"'").find(letter) != std::string::npos)
      result += "&#" + std::to_string(letter) + ";";
    else
      result += letter >= 0 && letter < ' ' && letter != '\n' && letter != '\t' ? ' ' : letter;
  return result;
}

double Plot::Curve::slope() const {
  const std::vector<std::pair<double, double>> all = logarithms(*this);
  const std::size_t first = all.size() < 4 ? 0 : all.size() / 2;
  DenseVector x(all.size() - first);
  DenseVector y(x.size());
  for (Index i = 0; i < x.size(); ++i)
    std::tie(x[i], y[i]) = all[first + i];
  if (x.size() < 2)
    return NAN;
  x.array() -= x.mean();
  return x.dot(y) / x.dot(x);
}

std::string Plot::svg() const {
  Axis x{left, right};
  Axis y{bottom, top};
  const auto coordinates = [&](const Curve &curve) {
    return is_logarithmic ? logarithms(curve) : curve.points;
  };
  const std::size_t n_curves = std::min(curves.size(), most_curves);
  for (std::size_t c = 0; c < n_curves; ++c)
    for (const auto &[abscissa, ordinate] : coordinates(curves[c])) {
      x.include(abscissa);
      y.include(ordinate);
    }
  if (x.lowest > x.highest)
    return "";

  x.round_off(is_logarithmic);
  y.round_off(is_logarithmic);

  Drawing drawing;
  drawing.text(left, 24, "start", escaped(title), "font-size='15' font-weight='bold'");
  drawing.text((left + right) / 2, bottom + 44, "middle", escaped(x_label));
  drawing.text(-(top + bottom) / 2, 20, "middle", escaped(y_label), "transform='rotate(-90)'");
  for (const double tick : x.ticks()) {
    drawing.line({{x.place(tick), top}, {x.place(tick), bottom}}, "#ddd", 1);
    drawing.text(x.place(tick), bottom + 22, "middle", tick_label(tick, is_logarithmic));
  }
  for (const double tick : y.ticks()) {
    drawing.line({{left, y.place(tick)}, {right, y.place(tick)}}, "#ddd", 1);
    drawing.text(left - 8, y.place(tick) + 4, "end", tick_label(tick, is_logarithmic));
  }
  double row = top + 8;
  for (std::size_t c = 0; c < n_curves; ++c, row += 20) {
    const char *colour = colour_of(curves[c].colour);
    std::vector<std::pair<double, double>> points = coordinates(curves[c]);
    for (auto &[abscissa, ordinate] : points) {
      abscissa = x.place(abscissa);
      ordinate = y.place(ordinate);
      if (is_logarithmic)
        drawing.dot(abscissa, ordinate, colour);
    }
    drawing.line(points, colour, 2, curves[c].dashed);
    drawing.line({{right + 16, row}, {right + 44, row}}, colour, 2, curves[c].dashed);
    drawing.text(right + 50, row + 4, "start", escaped(shortened(curves[c].label)));
  }
  if (curves.size() > n_curves)
    drawing.text(right + 50, row + 4, "start",
                 std::to_string(curves.size() - n_curves) + " more in history.csv");
  return drawing.svg(std::max(bottom + 56, row + 20));
}

} // namespace dpgstar
