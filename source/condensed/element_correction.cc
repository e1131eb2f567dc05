#include "condensed/element_correction.h"

#include "spaces/element_functions.h"

namespace dpgstar {
namespace {

/// Those of Brezzi, Douglas and Marini: lambda_i grad lambda_j x grad lambda_k, for each corner i
/// of each triangle ijk. They hold enough fields without divergence, on curved tetrahedra too.
class TriangleFluxes {
public:
  TriangleFluxes(const CoarseMesh &mesh, const ElementFunctions &functions)
      : mesh(mesh), functions(functions) {
    for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c)
      if (mesh.simplex_of(c) == c)
        for_each(c, [&](const std::array<int, 3> &name, int, int, int) { numbers.add(name); });
  }

  int size() const { return numbers.size(); }

  /// Outwards and per reference area, at a point in the coarse cell's coordinates on a face of a
  /// box.
  void add_values(const CoarseBox &box, int face, const Position &point,
                  ElementFunctions::Terms &terms) const {
    if (mesh.simplex_of(box.cell) < 0)
      return;
    const Eigen::Vector4d values = functions.barycentric(box.cell, point);
    // They are linear along each axis.
    const auto slopes_along = [&](int axis) -> Eigen::Vector4d {
      return functions.barycentric(box.cell, point + box.side(axis) * Position::Unit(axis)) -
             values;
    };
    const Eigen::Vector4d a = slopes_along((face / 2 + 1) % 3);
    const Eigen::Vector4d b = slopes_along((face / 2 + 2) % 3);
    for_each(box.cell, [&](const std::array<int, 3> &name, int i, int j, int k) {
      if (const double value = values[i] * (a[j] * b[k] - b[j] * a[k]);
          std::abs(value) > 1e-12 * a.norm() * b.norm())
        terms.emplace_back(numbers.find(name), face % 2 == 0 ? -value : value);
    });
  }

private:
  template <typename Visit>
  void for_each(int cell, const Visit &visit) const {
    const std::array<int, 4> corners = functions.corners_of(cell);
    for (int i = 0; i < 4; ++i)
      for (int j = 0; j < 4; ++j)
        for (int k = 0; k < 4; ++k)
          if (i != j && i != k && corners[j] < corners[k])
            visit({corners[i], corners[j], corners[k]}, i, j, k);
  }

  const CoarseMesh &mesh;
  const ElementFunctions &functions;
  Numbering<std::array<int, 3>> numbers;
};

SparseRows prolongation_of_elements(const Discretization &discretization) {
  const InterfaceSpace &space = discretization.space;
  const Variables &variables = space.variables();
  const ElementFunctions functions(discretization.problem.mesh, false);
  const TriangleFluxes fluxes(discretization.problem.mesh, functions);
  std::vector<int> firsts{0};
  for (int k = 0; k < variables.n_interfaces(); ++k)
    firsts.push_back(firsts.back() + (variables.is_trace(k) ? functions.size() : fluxes.size()));

  std::vector<Eigen::Triplet<double>> entries;
  ElementFunctions::Terms terms;
  space.for_each_segment([&](const InterfaceSpace::Block &block, int k, int first, int count) {
    if (block.cell < 0)
      return;
    const Cell &cell = space.cells().cells[block.cell];
    const InterfaceKind kind = variables.interface_components[k].kind;
    const Grid grid = block.grid(kind);
    const Degrees sizes{static_cast<int>(grid[0].size()), static_cast<int>(grid[1].size()),
                        static_cast<int>(grid[2].size())};
    for (int node = 0; node < count; ++node) {
      Position point;
      for (int axis = 0; axis < 3; ++axis)
        point[axis] = cell.box.at(axis, grid[axis][degrees_of(sizes, node)[axis]]);
      terms.clear();
      int sign = 1;
      if (kind == InterfaceKind::trace) {
        functions.add_values(cell.box.cell, point, terms);
      } else {
        fluxes.add_values(cell.box, face_of_part(3, block.part), point, terms);
        sign = cell.entities[block.part].outward_sign(face_of_part(3, block.part));
      }
      space.for_each_turned_term(
          first + space.node_on(block, kind, node), [&](int unknown, double share) {
            if (discretization.boundary.is_free[unknown])
              for (const auto &[function, value] : terms)
                entries.emplace_back(unknown, firsts[k] + function, sign * share * value);
          });
    }
  });
  SparseRows owned(space.exchange().n_owned(), firsts.back());
  owned.setFromTriplets(entries.begin(), entries.end());
  SparseRows all(space.exchange().n_local(), owned.cols());
  for (Index row = 0; row < owned.rows(); ++row) {
    all.startVec(row);
    for (SparseRows::InnerIterator entry(owned, row); entry; ++entry)
      all.insertBack(row, entry.col()) = entry.value();
  }
  add_ghost_rows(space.exchange(), all);
  all.finalize();
  return all;
}

/// P^T S P, cell by cell. The cells of one tetrahedron have the same functions, and share a block.
ReplicatedFactors::Blocks coarse_blocks(const Discretization &discretization,
                                        const SparseRows &prolongation) {
  ReplicatedFactors::Blocks blocks;
  for (int c = 0; c < discretization.cells().n_owned(); ++c) {
    const auto [dofs, matrix] = discretization.space.restrict_matrix(
        c, discretization.class_of(c).condensed(), discretization.boundary.is_free);
    std::vector<int> own;
    for (const int dof : dofs)
      for (SparseRows::InnerIterator entry(prolongation, dof); entry; ++entry)
        own.push_back(static_cast<int>(entry.col()));
    std::sort(own.begin(), own.end());
    own.erase(std::unique(own.begin(), own.end()), own.end());
    if (own.empty())
      continue;
    Matrix values = Matrix::Zero(matrix.rows(), static_cast<Index>(own.size()));
    for (Index row = 0; row < values.rows(); ++row)
      for (SparseRows::InnerIterator entry(prolongation, dofs[row]); entry; ++entry)
        values(row, std::lower_bound(own.begin(), own.end(), entry.col()) - own.begin()) =
            entry.value();
    Matrix block = transposed_product(values, product(matrix, values));
    if (!blocks.empty() && blocks.back().unknowns == own)
      blocks.back().values += block;
    else
      blocks.push_back({std::move(own), std::move(block)});
  }
  return blocks;
}

} // namespace

bool ElementCorrection::suits(const Discretization &discretization) {
  return has_tetrahedra(discretization.problem.mesh) &&
         !discretization.variables().has_tangential_traces();
}

ElementCorrection::ElementCorrection(const Discretization &discretization, double memory_limit)
    : n_owned(discretization.space.exchange().n_owned()),
      prolongation(prolongation_of_elements(discretization)),
      factors(coarse_blocks(discretization, prolongation),
              std::vector<bool>(prolongation.cols(), true), discretization.comm(), memory_limit) {}

void ElementCorrection::add(const DenseVector &residual, DenseVector &result) const {
  result.head(n_owned) +=
      prolongation.topRows(n_owned) *
      factors.solve(prolongation.topRows(n_owned).transpose() * residual.head(n_owned));
}

} // namespace dpgstar
