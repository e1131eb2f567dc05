#include "stiffness/stiffness.h"

#include "base/memory.h"
#include "base/progress.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {

Stiffness::Stiffness(const NodalSpace &space, const PrimalForm &form, const DenseVector &state)
    : space(space), form(form), faces_of_pack(space.packs().size()) {
  collectively(space.discretization.comm(), [&] {
    PackFormer former(space, form);
    packs.reserve(space.packs().size());
    for (std::size_t p = 0; p < space.packs().size(); ++p) {
      report_progress(static_cast<double>(p), static_cast<double>(space.packs().size()));
      packs.push_back(former.form_on(p, state));
      grow_heap_in_huge_pages();
    }
    faces = lossy_faces(space, form, state);
  });
  for (int f = 0; f < static_cast<int>(faces.size()); ++f)
    faces_of_pack[space.place_of(faces[f].face.cell).first].push_back(f);
}

void Stiffness::apply_on(std::size_t pack, Lanes &values) const {
  static Lanes jets;
  static Lanes stresses;
  const PackForm &own = packs[pack];
  own.geometry.jets(values, jets);
  own.stiffness.apply(own.geometry.n_points(), jets, stresses);
  if (faces_of_pack[pack].empty())
    return own.geometry.integrate(stresses, values);
  own.geometry.integrate(stresses, jets);
  const std::size_t n = values.size() / space.n_components;
  for (const int f : faces_of_pack[pack]) {
    const int lane = space.place_of(faces[f].face.cell).second;
    const std::vector<int> &nodes = faces[f].face.nodes();
    for (const auto &[flux, trace, matrix] : faces[f].terms) {
      static DenseVector on_face;
      on_face.setZero(matrix.rows());
      for (Index j = 0; j < matrix.cols(); ++j)
        on_face += values[trace * n + nodes[j]][lane] * matrix.col(j);
      for (Index i = 0; i < matrix.rows(); ++i)
        jets[flux * n + nodes[i]][lane] -= on_face[i];
    }
  }
  values.swap(jets);
}

void Stiffness::apply(DenseVector &x, DenseVector &result, bool has_jumps) const {
  space.distribute(x, has_jumps);
  result.setZero(x.size());
  static Lanes values;
  for (std::size_t p = 0; p < packs.size(); ++p) {
    space.gather(p, x, values);
    apply_on(p, values);
    space.scatter(p, values, result);
  }
  space.condense(result);
}

void Stiffness::apply_constrained(DenseVector &x, DenseVector &result) const {
  apply(x, result);
  space.constrain(result);
}

DenseVector Stiffness::load(const FormData &data) const {
  DenseVector result = space.zeros();
  const CellTable &table = space.discretization.cells();
  collectively(table.comm(), [&] {
    PackFormer former(space, form);
    Lanes nodal;
    const auto subtract = [&](std::size_t pack, const PackGeometry &geometry, Lanes stresses) {
      geometry.integrate(stresses, nodal);
      for (Lane &value : nodal)
        value = -value;
      space.scatter(pack, nodal, result);
    };
    for (std::size_t p = 0; p < packs.size(); ++p) {
      if (!packs[p].offset.empty())
        subtract(p, packs[p].geometry, packs[p].offset);
      if (!data.source.is_zero()) {
        PackSource source = former.source_on(p, data.source, data.roughness);
        subtract(p, source.geometry, std::move(source.stresses));
      }
    }
    for (int c = 0; c < table.n_owned(); ++c)
      for (int f = 0; f < 2 * table.dim; ++f)
        if (!table.cells[c].has_neighbour(f)) {
          const NodalFace face(space, form, c, f);
          if (const Matrix fluxes = face.fluxes(data.boundary_values); !fluxes.isZero(0))
            face.add_to(result, face.integrals_of(fluxes));
        }
    for (const LossyFace &lossy : faces)
      lossy.face.add_to(result, lossy.offset);
  });
  space.condense(result);
  return result;
}

/// A node's function is a product along the axes, and so is the product of two of its jets.
void Stiffness::add_diagonal(std::size_t pack, Matrix &blocks) const {
  const PackGeometry &geometry = packs[pack].geometry;
  const PointMap &stiffness = packs[pack].stiffness;
  const int dim = space.dim;
  const int m = space.n_components;
  const Index n = geometry.n_points();
  const Index n_nodes = power(space.order(pack) + 1, dim);
  const Index n_pairs = m * (m + 1) / 2;
  static Lanes weights;
  static Lanes part;
  static Lanes sums;
  set_zeros(sums, n_pairs * n_nodes);
  part.resize(sums.size());
  // The entries of the reference jets are the value, and then the derivatives.
  for (int a = 0; a <= dim; ++a)
    for (int b = 0; b <= a; ++b) {
      weights.clear();
      for (std::size_t e = 0; e < stiffness.entries().size(); ++e) {
        const auto [row, column] = stiffness.entries()[e];
        const int i = row % m;
        const int j = column % m;
        for (const auto &[left, right] : {std::pair(a, b), std::pair(b, a)}) {
          if (j <= i && (left == 0) == (row < m) && (right == 0) == (column < m)) {
            if (weights.empty())
              set_zeros(weights, n_pairs * n);
            stiffness.add_weighted(e, n, geometry.factor(left, row / m),
                                   geometry.factor(right, column / m), 1 + dim * dim,
                                   &weights[(i * (i + 1) / 2 + j) * n]);
          }
          if (a == b)
            break;
        }
      }
      if (weights.empty())
        continue;
      std::array<const Matrix *, 3> tables{};
      for (int axis = 0; axis < dim; ++axis)
        tables[axis] =
            &geometry.tables()
                 .squares[static_cast<int>(a == axis + 1) + static_cast<int>(b == axis + 1)];
      sweep_all(dim, tables, n_pairs, weights.data(), part.data());
      for (std::size_t k = 0; k < sums.size(); ++k)
        sums[k] += part[k];
    }
  for (int node = 0; node < n_nodes; ++node)
    for (int lane = 0; lane < space.packs()[pack].size(); ++lane) {
      double *block = blocks.col(space.slot(pack, lane, node)).data();
      for (Index pair = 0; pair < n_pairs; ++pair)
        block[pair] += sums[pair * n_nodes + node][lane];
    }
}

Matrix Stiffness::diagonal_blocks() const {
  const int m = space.n_components;
  Matrix blocks = Matrix::Zero(m * (m + 1) / 2, space.n_slots());
  for (std::size_t p = 0; p < packs.size(); ++p)
    add_diagonal(p, blocks);
  for (const LossyFace &lossy : faces)
    for (const auto &[i, j, matrix] : lossy.terms)
      for (Index node = 0; node < matrix.rows() && j <= i; ++node)
        blocks(i * (i + 1) / 2 + j, lossy.face.slots()[node]) -= matrix(node, node);
  space.condense_blocks(blocks, true);
  return blocks;
}

} // namespace dpgstar
