#include "element/blocks/box_blocks.h"

#include "base/disjoint_sets.h"

#include <bitset>
#include <cmath>

namespace dpgstar {
namespace {

/// The map at the centre, with exact zeros, if the cell's edges run along the axes.
std::optional<MappedPoints> map_of_box(const CellShape &shape) {
  if (shape.degree > 1)
    return std::nullopt;
  const Position sides = shape.nodes.rightCols(1);
  CellShape box = shape;
  for (Index v = 0; v < box.nodes.cols(); ++v)
    for (int i = 0; i < shape.dim; ++i)
      box.nodes(i, v) = std::abs(shape.nodes(i, v)) < std::abs(sides[i]) / 2 ? 0 : sides[i];
  const Position misses = (box.nodes - shape.nodes).cwiseAbs().rowwise().maxCoeff();
  MappedPoints centre(box, cell_grid(shape.dim, {0.5}));
  if ((misses - 1e-13 * sides.cwiseAbs()).maxCoeff() > 0 ||
      (centre.jacobian.array() != 0).count() != 3)
    return std::nullopt;
  return centre;
}

/// Linear forms that are the same at all points, on the reference cell: a row per entry of the
/// jets.
Matrix on_reference_cell(const Variables &variables, const MappedPoints &map, Jets forms) {
  Index width = 0;
  for (Matrix &entry : forms)
    if (entry.size() > 0) {
      entry = entry.topRows(1).eval();
      width = entry.cols();
    }
  forms = pull_back(variables, map, forms);
  Matrix rows = Matrix::Zero(variables.n_jets(), width);
  for (Index jet = 0; jet < rows.rows(); ++jet)
    if (forms[jet].size() > 0)
      rows.row(jet) = forms[jet];
  return rows;
}

/// The forms of a box. Fields and the terms of the norm are alike here: each is a column, and gets
/// a series.
class BoxCell {
public:
  BoxCell(const CellClass &cell, const MappedPoints &map, const CellForm &form)
      : variables(cell.formulation.variables()), reference(cell.reference), dim(variables.dim),
        orders(cell.orders), blocks(reference.tests.blocks()),
        n_blocks(static_cast<int>(blocks.size())) {
    const double volume = map.determinant[0];
    const Matrix terms =
        on_reference_cell(variables, map, cell.formulation.norm->terms(cell, form));
    inner.resize(terms.rows(), variables.n_fields() + terms.cols());
    inner << volume * on_reference_cell(variables, map, form.adjoint), std::sqrt(volume) * terms;
    for (int face = 0; face < 2 * dim; ++face) {
      const Matrix area = map.area_vectors(face);
      Matrix &own = faces.emplace_back(
          on_reference_cell(variables, map, cell.formulation.face_form.at(area)));
      for (int k = 0; k < own.cols(); ++k) {
        // A flux's dofs are per reference area already, and a tangential trace's along the
        // reference axes.
        own.col(k) *= variables.is_flux(k) ? 1 : area.norm();
        if (const int axis = variables.interface_components[k].axis; axis == dim - 1)
          own.middleCols(k - axis, dim) =
              product(own.middleCols(k - axis, dim),
                      Matrix(map.inverse.reshaped(3, 3)).topLeftCorner(dim, dim));
      }
    }
    offsets.resize(n_blocks + inner.cols() + variables.n_interfaces());
    for (int axis = 0; axis < dim; ++axis)
      find_symmetry(axis);
  }

  bool has_symmetry() const { return mirrors != 0; }

  BoxBlocks split() const {
    std::vector<BoxBlocks::Group> groups(8);
    // For each column of `inner`, the place in its group of each term of its series.
    std::vector<std::vector<int>> places(inner.cols());
    std::array<int, 8> n_roots{};

    for (int c = 0; c < inner.cols(); ++c)
      for (int mode = 0; mode < power(size_of(c), dim); ++mode) {
        const Degrees degrees = degrees_of(dim, size_of(c), mode);
        const unsigned g = group_of(n_blocks + c, degrees);
        const int top = size_of(c) - 1;
        if (!is_in_use(degrees, {top, top, top}, is_field(c) ? orders.fields : orders.interfaces)) {
          places[c].push_back(-1);
        } else if (is_field(c)) {
          places[c].push_back(static_cast<int>(groups[g].fields.size()));
          groups[g].fields.push_back(c * power(size_of(c), dim) + mode);
        } else {
          places[c].push_back(n_roots[g]++);
        }
      }
    std::vector<std::vector<Test>> tests(groups.size());
    for (int b = 0; b < n_blocks; ++b)
      for (int i = 0; i < blocks[b].size; ++i) {
        const Degrees &top = blocks[b].degrees;
        const Degrees degrees = degrees_of({top[0] + 1, top[1] + 1, top[2] + 1}, i);
        if (!is_in_use(degrees, top, orders.interfaces))
          continue;
        groups[group_of(b, degrees)].tests.push_back(blocks[b].first + i);
        tests[group_of(b, degrees)].push_back({&blocks[b], degrees});
      }
    const auto basis = std::make_shared<BlockMatrix::Basis>(interface_basis(groups));

    BoxBlocks result{{}, basis};
    for (std::size_t g = 0; g < groups.size(); ++g) {
      BoxBlocks::Group &group = groups[g];
      if (group.tests.empty())
        continue;
      const auto n_tests = static_cast<Index>(group.tests.size());
      group.root.setZero(n_roots[g], n_tests);
      group.columns.setZero(n_tests,
                            static_cast<Index>(group.fields.size() + group.interfaces.size()));
      for (Index i = 0; i < n_tests; ++i)
        for_each_inner_entry(tests[g][i], [&](int c, int mode, double value) {
          if (const int place = places[c][mode]; place >= 0)
            (is_field(c) ? group.columns(i, place) : group.root(place, i)) += value;
        });
      set_interface_columns(tests[g], *basis, group);
      result.groups.push_back(std::move(group));
    }
    return result;
  }

private:
  struct Test {
    const TestBasis::Block *block;
    Degrees degrees;
  };

  /// For a polynomial of a basis that has the degrees `top` at the highest of these orders.
  bool is_in_use(const Degrees &degrees, const Degrees &top, const AxisOrders &own) const {
    for (int axis = 0; axis < dim; ++axis)
      if (degrees[axis] > top[axis] + own[axis] - own.highest())
        return false;
    return true;
  }
  bool is_field(int column) const { return column < variables.n_fields(); }
  int size_of(int column) const {
    return 1 + (is_field(column) ? reference.field_degree : reference.test_degree);
  }
  int item_of_interface(int component) const {
    return n_blocks + static_cast<int>(inner.cols()) + component;
  }
  unsigned group_of(int item, const Degrees &degrees) const {
    return ((degrees[0] % 2 + 2 * (degrees[1] % 2) + 4 * (degrees[2] % 2)) ^ offsets[item]) &
           mirrors;
  }

  /// What the forms couple has the same parity, or across a derivative the other. The axis has a
  /// mirror if that leads to no contradiction.
  void find_symmetry(int axis) {
    DisjointSets parities(offsets.size());
    bool fits = true;
    for (int b = 0; b < n_blocks; ++b) {
      for (const TestBasis::Term &term : blocks[b].terms)
        for (int c = 0; c < inner.cols(); ++c)
          if (inner(term.jet, c) != 0)
            fits = parities.join(b, n_blocks + c, term.derivative == axis) && fits;
      for (int k = 0; k < variables.n_interfaces(); ++k)
        for (int face = 0; face < 2 * dim; ++face)
          if (const double own = faces[face](blocks[b].terms[0].jet, k); own != 0) {
            const double mirrored =
                faces[face / 2 == axis ? face ^ 1 : face](blocks[b].terms[0].jet, k);
            fits = parities.join(b, item_of_interface(k), mirrored != own) &&
                   std::abs(mirrored) == std::abs(own) && fits;
          }
    }
    mirrors |= fits ? 1U << axis : 0;
    for (int item = 0; item < static_cast<int>(offsets.size()); ++item)
      offsets[item] |= parities.first_of(item).second ? 1U << axis : 0;
  }

  /// Calls visit(column, term of its series, coefficient). The bases are orthonormal.
  template <typename Visit>
  void for_each_inner_entry(const Test &test, const Visit &visit) const {
    for (const auto &[jet, axis] : test.block->terms)
      for (int c = 0; c < inner.cols(); ++c) {
        if (inner(jet, c) == 0)
          continue;
        const auto add = [&, n = size_of(c), factor = inner(jet, c)](const Degrees &at,
                                                                     double value) {
          if (at[0] < n && at[1] < n && at[2] < n)
            visit(c, at[0] + n * (at[1] + n * at[2]), factor * value);
        };
        Degrees degrees = test.degrees;
        if (axis < 0)
          add(degrees, 1);
        else
          for (--degrees[axis]; degrees[axis] >= 0; degrees[axis] -= 2)
            add(degrees, 2 * std::sqrt((2.0 * degrees[axis] + 1) * (2 * test.degrees[axis] + 1)));
      }
  }

  /// The image of each interface dof in the mirror of an axis.
  std::vector<int> images_in(int axis) const {
    const InterfaceLayout &layout = reference.interfaces;
    std::vector<int> images(layout.size());
    for (int k = 0; k < variables.n_interfaces(); ++k) {
      const auto n = static_cast<int>(layout.axis_nodes(k, axis).size());
      for (int face = 0; face < 2 * dim; ++face) {
        const std::vector<int> &dofs = layout.on_face(k, face);
        const int fastest = axes_of(face_part(dim, face)).axis[0];
        const int stride =
            axis == fastest ? 1 : static_cast<int>(layout.axis_nodes(k, fastest).size());
        for (int i = 0; i < static_cast<int>(dofs.size()); ++i)
          images[dofs[i]] = face / 2 == axis ? layout.on_face(k, face ^ 1)[i]
                                             : dofs[i + (n - 1 - 2 * (i / stride % n)) * stride];
      }
    }
    return images;
  }

  /// The sums of each dof's images, with all signs. It enters them into their groups.
  BlockMatrix::Basis interface_basis(std::vector<BoxBlocks::Group> &groups) const {
    const InterfaceLayout &layout = reference.interfaces;
    std::array<std::vector<int>, 3> images;
    for (int axis = 0; axis < dim; ++axis)
      images[axis] = images_in(axis);
    BlockMatrix::Basis basis(layout.size(), layout.size());
    basis.reserve(Eigen::VectorXi::Constant(layout.size(), 8));
    for (int dof = 0, k = 0, row = 0; dof < layout.size(); ++dof) {
      k += dof == layout.first(k) + layout.size(k) ? 1 : 0;
      // Each image, with the mirrors that lead to it. A dof in a mirror's plane is even about it.
      std::vector<std::pair<int, unsigned>> orbit{{dof, 0}};
      for (int axis = 0; axis < dim; ++axis)
        if (((mirrors >> axis) & 1U) != 0 && images[axis][dof] != dof) {
          for (std::size_t i = 0, n = orbit.size(); i < n; ++i)
            orbit.emplace_back(images[axis][orbit[i].first], orbit[i].second | 1U << axis);
        }
      if (std::min_element(orbit.begin(), orbit.end())->first < dof)
        continue;
      for (const auto &[ignored, odd] : orbit) {
        for (const auto &[image, axes] : orbit)
          basis.insert(row, image) =
              (std::bitset<3>(odd & axes).count() % 2 == 0 ? 1 : -1) / std::sqrt(orbit.size());
        groups[(odd ^ offsets[item_of_interface(k)]) & mirrors].interfaces.push_back(row++);
      }
    }
    basis.makeCompressed();
    return basis;
  }

  /// Within a group all images of a dof add the same, so one stands for all.
  void set_interface_columns(const std::vector<Test> &tests, const BlockMatrix::Basis &basis,
                             BoxBlocks::Group &group) const {
    const InterfaceLayout &layout = reference.interfaces;
    const Matrix ends = legendre_values(reference.test_degree, {0, 1});
    const Matrix weighted =
        gauss_rule(static_cast<int>(reference.nodes.size())).weights.asDiagonal() *
        legendre_values(reference.test_degree, reference.nodes);
    std::vector<std::pair<Index, double>> column_of(layout.size(), {-1, 0});
    for (std::size_t j = 0; j < group.interfaces.size(); ++j) {
      const BlockMatrix::Basis::InnerIterator first(basis, group.interfaces[j]);
      column_of[first.col()] = {static_cast<Index>(group.fields.size() + j), 1 / first.value()};
    }
    for (int k = 0; k < variables.n_interfaces(); ++k) {
      for (int face = 0; face < 2 * dim; ++face) {
        const PartAxes axes = axes_of(face_part(dim, face));
        std::array<Matrix, 2> moments;
        for (int a = 0; a < axes.count; ++a)
          moments[a] = transposed_product(
              weighted, lagrange_values(layout.axis_nodes(k, axes.axis[a]), reference.nodes));
        const std::vector<int> &dofs = layout.on_face(k, face);
        for (Index node = 0; node < static_cast<Index>(dofs.size()); ++node) {
          const auto [column, factor] = column_of[dofs[node]];
          for (std::size_t i = 0; i < tests.size() && column >= 0; ++i) {
            const auto &[block, degrees] = tests[i];
            group.columns(static_cast<Index>(i), column) +=
                factor * faces[face](block->terms[0].jet, k) * ends(face % 2, degrees[face / 2]) *
                moments[0](degrees[axes.axis[0]], node % moments[0].cols()) *
                (dim == 3 ? moments[1](degrees[axes.axis[1]], node / moments[0].cols()) : 1);
          }
        }
      }
    }
  }

  const Variables &variables;
  const ReferenceElement &reference;
  int dim;
  CellOrders orders;
  const std::vector<TestBasis::Block> &blocks;
  int n_blocks;
  /// A row per entry of the jets. The columns are the fields and then the norm's terms, and on a
  /// face the interface components.
  Matrix inner;
  std::vector<Matrix> faces;
  /// A bit for each axis that has a mirror.
  unsigned mirrors = 0;
  /// For the blocks of tests, the columns of `inner` and the interface components: a bit for each
  /// axis along which their even functions are in the odd group.
  std::vector<unsigned> offsets;
};

} // namespace

std::optional<BoxBlocks> box_blocks(const CellClass &cell, const CellForm &form) {
  const ElementSettings &settings = cell.formulation.settings;
  // Below this, the dense factors are as quick.
  constexpr Index least_tests = 175;
  if (cell.reference.tests.size() < least_tests || cell.reference.order < 2 ||
      settings.form != WeakForm::ultraweak || settings.local_conservation ||
      settings.enrichment == 0 || settings.test_pieces > 1 ||
      !cell.formulation.norm->has_known_scales() || cell.linearized_at().size() > 0 ||
      cell.coefficient_values().rows() > 1)
    return std::nullopt;
  const std::optional<MappedPoints> map = map_of_box(cell.shape);
  if (!map)
    return std::nullopt;
  const BoxCell box(cell, *map, form);
  return box.has_symmetry() ? std::optional(box.split()) : std::nullopt;
}

} // namespace dpgstar
