#include "element/blocks/cell_tiles.h"

#include "element/cell_class.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace dpgstar {
namespace {

using FaceBlocks = std::vector<CellTiles::FaceBlock>;

/// The face terms of the wanted blocks.
std::vector<Matrix> integrate_faces(const Formulation &formulation,
                                    const ReferenceElement &reference, const CellTiles &tiles,
                                    const FaceBlocks &wanted,
                                    const std::function<MappedPoints(int)> &points_on) {
  const Variables &variables = formulation.variables();
  std::vector<Matrix> blocks;
  for (const CellTiles::FaceBlock &block : wanted)
    blocks.emplace_back(
        Matrix::Zero(tiles.tests[block.test].size, tiles.interfaces[block.interface].size));
  for (int face = 0; face < 2 * variables.dim; ++face) {
    const MappedPoints points = points_on(face);
    Jets given = formulation.face_form.at(points.area_vectors(face));
    for (int jet = 0; jet < variables.n_jets(); ++jet)
      if (std::none_of(wanted.begin(), wanted.end(), [&](const CellTiles::FaceBlock &block) {
            return block.test == tiles.of_test[jet / (variables.dim + 1)];
          }))
        given[jet].resize(0, 0);
    const SparseForms forms =
        SparseForms(given).pulled_back(variables, points, reference.face_weights);
    for (std::size_t w = 0; w < wanted.size(); ++w) {
      const CellTiles::Tile &rows = tiles.tests[wanted[w].test];
      const CellTiles::Tile &columns = tiles.interfaces[wanted[w].interface];
      for (std::size_t b = 0; b < reference.tests.blocks().size(); ++b) {
        const TestBasis::Block &block = reference.tests.blocks()[b];
        for (const auto &[k, weights] : forms.by_jet[block.terms.front().jet]) {
          if (!rows.has_row(block.first) || !columns.has_member(k))
            continue;
          const auto [dofs, trial] = reference.face_basis(variables, k, face, points);
          const Matrix integrals =
              transposed_product(reference.face_test_values[face][b], weights.asDiagonal() * trial);
          for (Index j = 0; j < integrals.cols(); ++j)
            blocks[w].col(dofs[j] - columns.first).segment(block.first - rows.first, block.size) +=
                integrals.col(j);
        }
      }
    }
  }
  return blocks;
}

/// The unit cube, with its vertices moved in no pattern by up to so much.
CellShape shaken_cube(int dim, double amplitude) {
  Positions vertices = Positions::Zero(3, power(2, dim));
  for (int v = 0; v < vertices.cols(); ++v)
    for (int i = 0; i < dim; ++i)
      vertices(i, v) = ((v >> i) & 1) + amplitude * std::sin(power(1 + i + 3 * v, 2));
  return CellShape::through(dim, 1, vertices);
}

} // namespace

CellTiles::CellTiles(const Formulation &formulation, const ReferenceElement &reference) {
  const Variables &variables = formulation.variables();
  const int dim = variables.dim;
  for (int t = 0; t < variables.n_tests(); ++t) {
    if (variables.test_spaces[t] != TestSpace::hcurl || variables.axis_of_test(t) == 0)
      tests.push_back({t, 0, reference.tests.constant_of(t), 0});
    ++tests.back().n_members;
    of_test.push_back(static_cast<int>(tests.size()) - 1);
  }
  for (const TestBasis::Block &block : reference.tests.blocks())
    tests[of_test[block.terms.front().jet / (dim + 1)]].size += block.size;
  const auto per_field = static_cast<int>(reference.n_field_dofs());
  for (int i = 0; i < variables.n_fields(); ++i)
    fields.push_back({i, 1, i * per_field, per_field});
  for (int k = 0; k < variables.n_interfaces(); ++k) {
    if (variables.interface_components[k].axis <= 0)
      interfaces.push_back({k, 0, reference.interfaces.first(k), 0});
    ++interfaces.back().n_members;
    interfaces.back().size += reference.interfaces.size(k);
  }

  FaceBlocks all;
  for (int t = 0; t < static_cast<int>(tests.size()); ++t)
    for (int k = 0; k < static_cast<int>(interfaces.size()); ++k)
      all.push_back({t, k, nullptr});
  const auto on_cube = [&](double amplitude) {
    return integrate_faces(formulation, reference, *this, all, [&](int face) {
      return MappedPoints(shaken_cube(dim, amplitude), face_grid(dim, face, reference.nodes));
    });
  };
  std::vector<Matrix> plain = on_cube(0);
  const std::vector<Matrix> shaken = on_cube(0.1);
  for (std::size_t b = 0; b < all.size(); ++b) {
    if (shaken[b].isZero(0))
      continue;
    faces.push_back(all[b]);
    if (plain[b].isApprox(shaken[b], 1e-12))
      faces.back().values = std::make_shared<const Matrix>(std::move(plain[b]));
  }
}

const CellTiles &CellTiles::of(const CellClass &cell) {
  if (!cell.reference.tiles)
    cell.reference.tiles = std::make_shared<const CellTiles>(cell.formulation, cell.reference);
  return *cell.reference.tiles;
}

FaceBlocks CellTiles::faces_of(const CellClass &cell) const {
  FaceBlocks result;
  FaceBlocks own;
  for (const FaceBlock &block : faces)
    (block.values ? result : own).push_back(block);
  if (own.empty())
    return result;
  std::vector<Matrix> values = integrate_faces(cell.formulation, cell.reference, *this, own,
                                               [&](int face) { return cell.face_points(face); });
  for (std::size_t b = 0; b < own.size(); ++b)
    result.push_back(
        {own[b].test, own[b].interface, std::make_shared<const Matrix>(std::move(values[b]))});
  return result;
}

} // namespace dpgstar
