#include "output/picture.h"

#include "base/text.h"

#include <dpgstar/base/parallel.h>

#include <Eigen/LU>
#include <png.h>

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

constexpr int n_shades = 120;
const std::array<Position, 5> stops{
    Position(59, 76, 192), {141, 176, 254}, {236, 236, 230}, {244, 154, 123}, {180, 4, 38}};

/// Each rank paints its cells, cut into simplices, on the same grid of pixels.
class Canvas {
public:
  enum Layer { owner, order, value };

  Canvas(const CoarseMesh &domain, double height) : dim(domain.dim()), corner(domain.lower()) {
    const Position sides = domain.upper() - corner;
    const double size = std::max(sides.x() / 840, sides.y() / 420);
    columns = std::max(40, static_cast<int>(std::ceil(sides.x() / size)));
    rows = std::max(40, static_cast<int>(std::ceil(sides.y() / size)));
    pixel = {sides.x() / columns, sides.y() / rows, size};
    corner.z() = height;
    layers.setConstant(static_cast<Index>(rows) * columns, 3, -HUGE_VAL);
  }

  void paint(const CellTable &table, int c, const PiecewisePolynomial &function) {
    const CellShape &shape = table.shapes[c];
    const double margin = shape.degree > 1 ? shape.extent() / 4 : 0;
    const double level = corner.z() - shape.origin.z();
    if (dim == 3 && (shape.nodes.row(2).minCoeff() > level + margin ||
                     shape.nodes.row(2).maxCoeff() < level - margin))
      return;
    const int n = 1 + static_cast<int>(
                          std::clamp(shape.extent() / pixel.z() / 8, 1.0, dim == 2 ? 48.0 : 16.0));
    Nodes nodes(n);
    for (int i = 0; i < n; ++i)
      nodes[i] = i / (n - 1.0);
    const Grid grid = cell_grid(dim, nodes);
    const Positions points = pixel.cwiseInverse().asDiagonal() *
                             MappedPoints(shape, grid).positions(shape.origin - corner);
    const Variable &variable = function.variables.front();
    const Matrix components =
        product(legendre_table(dim, table.cells[c].order + function.shift, grid),
                function.coefficients[c].leftCols(variable.n_components));
    const DenseVector values = variable.n_components == 1
                                   ? DenseVector(components)
                                   : DenseVector(components.rowwise().norm());

    const std::array<double, 2> tags{static_cast<double>(table.exchange.global_index(c)),
                                     static_cast<double>(table.cells[c].order)};
    for (int first = 0; first < power(n, dim); ++first) {
      if (first % n == n - 1 || first / n % n == n - 1 || first / (n * n) == n - 1)
        continue;
      // Kuhn's simplices: one for each order in which to step along the axes.
      std::array<int, 3> steps{1, n, n * n};
      do
        paint_simplex(points, values,
                      {first, first + steps[0], first + steps[0] + steps[1], first + 1 + n + n * n},
                      tags);
      while (std::next_permutation(steps.begin(), steps.begin() + dim));
    }
  }

  void merge(MPI_Comm comm) {
    MPI_Reduce(rank_of(comm) == 0 ? MPI_IN_PLACE : layers.data(), layers.data(),
               static_cast<int>(layers.size()), MPI_DOUBLE, MPI_MAX, 0, comm);
  }

  Picture picture(Layer layer, bool with_edges, std::string caption) const {
    Picture result{std::move(caption), "", HUGE_VAL, -HUGE_VAL};
    for (const double number : layers.col(layer))
      if (std::isfinite(number)) {
        result.lowest = std::min(result.lowest, number);
        result.highest = std::max(result.highest, number);
      }
    std::vector<png_byte> shades(layers.rows(), 2 * n_shades);
    const double range = result.highest - result.lowest;
    for (int at = 0; at < layers.rows(); ++at) {
      const auto differs = [&](bool exists, int other) {
        return !exists || layers(other, owner) != layers(at, owner);
      };
      const bool on_edge = differs(at % columns + 1 < columns, at + 1) ||
                           differs(at + columns < layers.rows(), at + columns) ||
                           at % columns == 0 || at < columns;
      const double share = range > 1e-9 * std::abs(result.highest)
                               ? (layers(at, layer) - result.lowest) / range
                               : 0.5;
      if (std::isfinite(layers(at, layer)))
        shades[at] = std::lround(share * (n_shades - 1)) + (with_edges && on_edge ? n_shades : 0);
    }
    result.png = encode(shades);
    return result;
  }

private:
  void paint_simplex(const Positions &points, const DenseVector &values,
                     const std::array<int, 4> &vertices, const std::array<double, 2> &tags) {
    Eigen::Matrix3d edges = Eigen::Matrix3d::Identity();
    Position rises = Position::Zero();
    Position low = points.col(vertices[0]);
    Position high = low;
    for (int i = 0; i < dim; ++i) {
      edges.col(i) = points.col(vertices[i + 1]) - points.col(vertices[0]);
      rises[i] = values[vertices[i + 1]] - values[vertices[0]];
      low = low.cwiseMin(points.col(vertices[i + 1]));
      high = high.cwiseMax(points.col(vertices[i + 1]));
    }
    if (low.z() > 0 || high.z() < 0)
      return;
    const Eigen::Matrix3d inverse = edges.inverse();
    for (int y = std::max(0, static_cast<int>(low.y())); y < rows && y <= high.y(); ++y)
      for (int x = std::max(0, static_cast<int>(low.x())); x < columns && x <= high.x(); ++x) {
        const Position weights =
            inverse * (Position(x + 0.5, y + 0.5, 0) - points.col(vertices[0]));
        if (weights.minCoeff() >= -1e-9 && weights.sum() <= 1 + 1e-9)
          layers.row((rows - 1 - y) * columns + x) << tags[0], tags[1],
              values[vertices[0]] + rises.dot(weights);
      }
  }

  /// The palette is the colour scale, the same darkened for the edges, and white.
  std::string encode(const std::vector<png_byte> &shades) const {
    std::vector<png_byte> palette(3 * (2 * n_shades + 1), 255);
    for (int shade = 0; shade < 2 * n_shades; ++shade) {
      const double place = 3.999 * (shade % n_shades) / (n_shades - 1);
      const auto stop = static_cast<std::size_t>(place);
      const Position colour = (stops[stop] + (place - stop) * (stops[stop + 1] - stops[stop])) *
                              (shade < n_shades ? 1 : 0.35);
      for (int channel = 0; channel < 3; ++channel)
        palette[3 * shade + channel] = static_cast<png_byte>(colour[channel]);
    }
    png_image image{};
    image.version = PNG_IMAGE_VERSION;
    image.width = columns;
    image.height = rows;
    image.format = PNG_FORMAT_RGB_COLORMAP;
    image.colormap_entries = 2 * n_shades + 1;
    png_alloc_size_t size = 2 * shades.size() + 4096;
    std::string bytes(size, 0);
    if (png_image_write_to_memory(&image, bytes.data(), &size, 0, shades.data(), 0,
                                  palette.data()) == 0)
      throw std::runtime_error(std::string("cannot make a picture: ") + image.message);
    return bytes.substr(0, size);
  }

  int dim;
  Position corner;
  Position pixel;
  int columns = 0;
  int rows = 0;
  /// A row per pixel, from the top left, and a column per Layer. Minus infinity outside the mesh.
  Matrix layers;
};

} // namespace

std::string colour_scale() {
  std::vector<std::string> colours;
  colours.reserve(stops.size());
  for (const Position &stop : stops)
    colours.push_back("rgb" + point_text(stop, 3));
  return join(colours, ",");
}

std::vector<Picture> draw_pictures(const CellTable &table, const CoarseMesh &domain,
                                   const PiecewisePolynomial &function, double height) {
  // Just off the plane, which may well lie between two layers of cells.
  const double depth = domain.upper().z() - domain.lower().z();
  Canvas canvas(domain,
                height + (height < domain.upper().z() - 1e-6 * depth ? 1e-7 : -1e-7) * depth);
  collectively(table.comm(), [&] {
    for (int c = 0; c < table.n_owned(); ++c)
      canvas.paint(table, c, function);
  });
  canvas.merge(table.comm());
  const std::string where = table.dim == 3 ? " in the plane z = " + formatted("%g", height) : "";
  const Variable &variable = function.variables.front();
  std::vector<Picture> pictures;
  on_first_rank(table.comm(), [&] {
    pictures = {
        canvas.picture(Canvas::order, true, "The mesh and its order" + where),
        canvas.picture(Canvas::value, false,
                       (variable.n_components == 1 ? variable.name : "|" + variable.name + "|") +
                           where)};
  });
  return pictures;
}

} // namespace dpgstar
