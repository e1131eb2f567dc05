#pragma once

#include "discretization/piecewise_polynomial.h"

#include <filesystem>

namespace dpgstar {

/// What a picture of a cycle shows.
struct GraphicsContent {
  /// Each with the prefix of its variables' names.
  std::vector<std::pair<std::string, PiecewisePolynomial>> functions;
  /// A number per owned cell, by name. The order and the rank are added.
  std::vector<std::pair<std::string, DenseVector>> cell_data;
};

/// Writes solution-NN.pvtu with a piece from each rank, and solution.pvd, which lists `cycles`.
/// NN is the last of them. Collective.
void write_graphics(const std::filesystem::path &directory, const std::vector<int> &cycles,
                    const CellTable &table, const GraphicsContent &content);

} // namespace dpgstar
