#include <dpgstar/base/memory.h>
#include <dpgstar/element/block_store.h>

#include <cmath>
#include <utility>

namespace dpgstar {

const CellClass &BlockStore::classify(const CellShape &shape, int order) {
  const Equation &equation = *statement.equation;
  const ReferenceElement &reference =
      references.try_emplace(order, equation.variables(), order, statement.settings.enrichment)
          .first->second;

  // Shapes count as equal if they agree to 12 digits.
  std::vector<double> key{static_cast<double>(order)};
  const double unit = std::ldexp(1.0, std::ilogb(1.1 * shape.extent()) - 40);
  for (const double coordinate : shape.nodes.reshaped())
    key.push_back(std::rint(coordinate / unit) * unit);

  Matrix coefficients;
  if (!equation.has_constant_coefficients()) {
    coefficients = equation.coefficients_at(
        shape.offsets_at(reference.grid).colwise() + shape.origin, shape.region);
    if (coefficients == coefficients.row(0).replicate(coefficients.rows(), 1))
      coefficients.conservativeResize(1, Eigen::NoChange);
  }
  // A cell that shares nothing is known by its place, behind a mark that no coefficient can be.
  if (coefficients.rows() > 1 || !statement.settings.share_blocks)
    key.insert(key.end(), {HUGE_VAL, shape.origin[0], shape.origin[1], shape.origin[2]});
  else
    key.insert(key.end(), coefficients.data(), coefficients.data() + coefficients.size());

  Stored &stored = classes[key];
  if (!stored.blocks) {
    if (equation.has_constant_coefficients())
      coefficients = equation.coefficients_at(shape.origin, shape.region);
    stored.blocks = std::make_unique<CellClass>(statement, reference, shape, coefficients,
                                                statement.settings.block_memory - kept_bytes);
    kept_bytes += stored.blocks->kept_bytes();
    ++formed;
    grow_heap_in_huge_pages();
  }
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
