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

Selection interior_within(int dim, const ReferenceElement &reference, const AxisOrders &orders) {
  std::vector<int> rows;
  for (int row = 0; row < reference.n_interior_dofs; ++row)
    if (const Degrees own = degrees_of(dim, reference.order, row);
        own[0] < orders[0] && own[1] < orders[1] && own[2] < orders[2])
      rows.push_back(row);
  return Selection(std::move(rows));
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

CellTiles::CellTiles(const CellClass &cell, const CellOrders &orders, const CellTiles *whole)
    : basis(cell.formulation.variables(), orders.interfaces + cell.formulation.settings.enrichment,
            n_test_functions(cell.walls)),
      field_degrees{orders.fields[0] - 1, orders.fields[1] - 1, orders.fields[2] - 1},
      tests_in_use(basis.indices_in(cell.reference.tests)),
      interior_in_use(interior_within(cell.shape.dim, cell.reference, orders.fields)),
      whole(whole) {
  const ReferenceElement &reference = cell.reference;
  const Variables &variables = cell.formulation.variables();
  const int dim = variables.dim;
  for (int t = 0; t < variables.n_tests(); ++t) {
    if (variables.test_spaces[t] != TestSpace::hcurl || variables.axis_of_test(t) == 0)
      tests.push_back({t, 0, basis.constant_of(t), 0});
    ++tests.back().n_members;
    of_test.push_back(static_cast<int>(tests.size()) - 1);
  }
  for (const TestBasis::Block &block : basis.blocks())
    tests[of_test[block.terms.front().jet / (dim + 1)]].size += block.size;
  const int per_field = orders.fields.count(dim, 0);
  for (int i = 0; i < variables.n_fields(); ++i)
    fields.push_back({i, 1, i * per_field, per_field});
  for (int k = 0; k < variables.n_interfaces(); ++k) {
    if (variables.interface_components[k].axis <= 0)
      interfaces.push_back({k, 0, reference.interfaces.first(k), 0});
    ++interfaces.back().n_members;
    interfaces.back().size += reference.interfaces.size(k);
  }

  if (whole != nullptr)
    faces = narrowed(whole->faces);
  else
    find_faces(cell);
}

FaceBlocks CellTiles::narrowed(FaceBlocks blocks) const {
  for (auto &[test, interface, values] : blocks)
    if (values) {
      std::vector<int> rows(tests[test].size);
      for (int i = 0; i < tests[test].size; ++i)
        rows[i] = tests_in_use[tests[test].first + i] - whole->tests[test].first;
      values = std::make_shared<const Matrix>(Selection(std::move(rows)).take(*values));
    }
  return blocks;
}

void CellTiles::find_faces(const CellClass &cell) {
  const ReferenceElement &reference = cell.reference;
  FaceBlocks all;
  for (int t = 0; t < static_cast<int>(tests.size()); ++t)
    for (int k = 0; k < static_cast<int>(interfaces.size()); ++k)
      all.push_back({t, k, nullptr});
  const auto on_cube = [&](double amplitude) {
    return integrate_faces(cell.formulation, reference, *this, all, [&](int face) {
      const int dim = cell.shape.dim;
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
  const ReferenceElement &reference = cell.reference;
  const auto find = [&](const CellOrders &orders, const CellTiles *whole) -> const CellTiles & {
    auto &known = reference.tiles[{orders.fields.code(), orders.interfaces.code()}];
    if (!known)
      known = std::make_shared<const CellTiles>(cell, orders, whole);
    return *known;
  };
  return find(cell.orders, &find({reference.order, reference.interfaces.order()}, nullptr));
}

FaceBlocks CellTiles::faces_of(const CellClass &cell) const {
  FaceBlocks result;
  FaceBlocks own;
  for (const FaceBlock &block : faces)
    (block.values ? result : own).push_back(block);
  if (own.empty())
    return result;
  std::vector<Matrix> values =
      integrate_faces(cell.formulation, cell.reference, whole != nullptr ? *whole : *this, own,
                      [&](int face) { return cell.face_points(face); });
  for (std::size_t b = 0; b < own.size(); ++b)
    own[b].values = std::make_shared<const Matrix>(std::move(values[b]));
  if (whole != nullptr)
    own = narrowed(std::move(own));
  result.insert(result.end(), own.begin(), own.end());
  return result;
}

} // namespace dpgstar
