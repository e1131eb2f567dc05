#include "element/block_store.h"

#include "base/memory.h"
#include "equations/coefficients.h"

#include <cmath>
#include <utility>

namespace dpgstar {
namespace {

/// A row per quadrature point, or one if the values are constant on the cell.
Matrix condensed_rows(const Matrix &values) {
  return values.topRows(values == values.row(0).replicate(values.rows(), 1) ? 1 : values.rows());
}

Positions points_of(const CellShape &shape, const ReferenceElement &reference) {
  return shape.offsets_at(reference.grid).colwise() + shape.origin;
}

/// Shapes count as equal if they agree to 12 digits, and to 10 of their shortest edge. A curved one
/// has hundreds of coordinates and seldom a twin, so a hash of 64 bits stands for all but a few.
void append_shape(const CellShape &shape, std::vector<double> &key) {
  const double size = std::min(shape.extent(), 128 * shape.shortest_edge());
  const double unit = std::ldexp(1.0, std::ilogb(1.1 * size) - 40);
  // Adding zero turns -0 into 0.
  const Positions rounded = (shape.nodes.array() / unit).rint() * unit + 0.0;
  const Index n_kept = 3L << shape.dim;
  key.insert(key.end(), rounded.data() + rounded.size() - n_kept, rounded.data() + rounded.size());
  if (shape.degree == 1)
    return;
  const std::uint64_t hash = std::hash<std::string_view>()(
      {reinterpret_cast<const char *>(rounded.data()), rounded.size() * sizeof(double)});
  key.insert(key.end(),
             {-HUGE_VAL, static_cast<double>(hash >> 32U), static_cast<double>(hash & UINT32_MAX)});
}

} // namespace

BlockStore::BlockStore(Formulation formulation, double memory) : statement(std::move(formulation)) {
  set_memory(memory);
}

void BlockStore::set_memory(double bytes) {
  memory = statement.settings.block_memory.value_or(bytes);
  for (auto at = classes.begin(); at != classes.end() && kept_bytes > memory; ++at)
    if (const auto &blocks = at->second.blocks) {
      kept_bytes -= blocks->kept_bytes();
      blocks->drop_factors();
    }
}

void BlockStore::keep_factors(const CellClass &blocks, double most_bytes) {
  if (!blocks.keeps_factors() && blocks.formulation.settings.has_blocks() &&
      kept_bytes < most_bytes) {
    blocks.keep_factors();
    kept_bytes += blocks.kept_bytes();
  }
  blocks.forget_form();
}

const ReferenceElement &BlockStore::reference_of(const CellTraits &cell) {
  const Formulation &own = statement.in_region(cell.shape.region);
  const int n_on_walls = n_test_functions(cell.walls);
  const int order = cell.orders.fields.highest();
  const int interface_order = cell.orders.interfaces.highest();
  return references
      .try_emplace({own.settings.form, order, interface_order, n_on_walls}, own, order,
                   interface_order, n_on_walls)
      .first->second;
}

Matrix BlockStore::coefficients_on(const CellShape &shape,
                                   const ReferenceElement &reference) const {
  const Equation &equation = *statement.equation;
  if (equation.has_constant_coefficients())
    return equation.coefficients_at(shape.origin, shape.region);
  return condensed_rows(equation.coefficients_at(points_of(shape, reference), shape.region));
}

std::unique_ptr<const CellClass>
BlockStore::form(const CellTraits &cell, const Matrix &coefficients, const DenseVector &state) {
  auto blocks =
      std::make_unique<const CellClass>(statement.in_region(cell.shape.region), reference_of(cell),
                                        cell.shape, cell.orders, cell.walls, coefficients, state);
  ++formed;
  grow_heap_in_huge_pages();
  return blocks;
}

std::shared_ptr<const CellClass> BlockStore::linearize(const CellTraits &cell,
                                                       const DenseVector &state) {
  std::shared_ptr<const CellClass> result(
      form(cell, coefficients_on(cell.shape, reference_of(cell)), state).release(),
      [this](const CellClass *blocks) {
        kept_bytes -= blocks->kept_bytes();
        delete blocks;
      });
  keep_factors(*result, memory);
  return result;
}

const CellClass &BlockStore::classify(const CellTraits &cell, bool is_passing) {
  const CellShape &shape = cell.shape;
  const ReferenceElement &reference = reference_of(cell);
  std::vector<double> key{1.0 * cell.orders.fields.code(), 1.0 * cell.orders.interfaces.code(),
                          static_cast<double>(statement.in_region(shape.region).settings.form)};
  append_shape(shape, key);

  const bool varies = !statement.equation->has_constant_coefficients();
  const Matrix coefficients = varies ? coefficients_on(shape, reference) : Matrix();
  const std::vector<Expression> &expressions = statement.norm->coefficients();
  const Matrix of_norm =
      are_constant(expressions)
          ? Matrix()
          : condensed_rows(side_by_side(expressions, points_of(shape, reference), shape.region));
  const auto append = [&](const Matrix &values) {
    key.insert(key.end(), values.data(), values.data() + values.size());
  };
  // A cell that shares nothing is known by its place, behind a mark that no coefficient can be.
  if (!statement.settings.share_blocks)
    key.insert(key.end(), {HUGE_VAL, shape.origin[0], shape.origin[1], shape.origin[2]});
  append(coefficients);
  key.push_back(HUGE_VAL);
  append(of_norm);
  for (const auto &[face, impedance] : cell.walls) {
    key.insert(key.end(), {HUGE_VAL, 1.0 * face, 1.0 * impedance->fluxes[0]});
    const MappedPoints points(shape, face_grid(shape.dim, face, reference.nodes));
    append(impedance->value(points.positions(shape.origin), shape.region,
                            points.area_vectors(face).rowwise().normalized()));
  }

  Stored &stored = classes[key];
  const bool is_new = !stored.blocks;
  if (is_new)
    stored.blocks = form(cell, varies ? coefficients : coefficients_on(shape, reference), {});
  // To keep factors for one solve of one cell saves only a part of their second forming.
  constexpr double most_for_passing = 5e8;
  const bool is_spared = is_new && is_passing && !statement.settings.block_memory;
  keep_factors(*stored.blocks, is_spared ? std::min(memory, most_for_passing) : memory);
  stored.used = true;
  return *stored.blocks;
}

void BlockStore::forget_unused() {
  for (auto at = classes.begin(); at != classes.end();)
    if (std::exchange(at->second.used, false)) {
      ++at;
    } else {
      kept_bytes -= at->second.blocks ? at->second.blocks->kept_bytes() : 0;
      at = classes.erase(at);
    }
}

} // namespace dpgstar
