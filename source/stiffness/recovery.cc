#include "stiffness/recovery.h"

#include "algebra/decompositions.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// The normals of two faces on a smooth roller differ a little. That holds no second direction.
constexpr double least_mass = 1e-4;

/// From pulled-back stresses along an axis to the flux dofs of the face at either end, and across
/// it to those dofs' nodes. Both divide by the weights that the stresses carry.
struct FluxTables {
  static const FluxTables &of(int order, int n_points, bool is_transposed) {
    static std::map<std::tuple<int, int, bool>, FluxTables> all;
    FluxTables &tables = all[{order, n_points, is_transposed}];
    if (tables.across.size() > 0)
      return tables;
    const GaussRule &rule = gauss_rule(n_points);
    const auto finished = [&](const Matrix &table) -> Matrix {
      const Matrix own = table * rule.weights.cwiseInverse().asDiagonal();
      return is_transposed ? own.transpose() : own;
    };
    return tables = {{finished(-lagrange_values(rule.points, {0})),
                      finished(lagrange_values(rule.points, {1}))},
                     finished(nodal_projection(order, rule))};
  }

  std::array<const Matrix *, 3> for_face(int face) const {
    std::array<const Matrix *, 3> tables{&across, &across, &across};
    tables[face / 2] = &ends[face % 2];
    return tables;
  }

  std::array<Matrix, 2> ends;
  Matrix across;
};

/// A flux dof is the least-squares fit to the faces that have it. With these weights, which are
/// per area of the face that rules, the normal equations are diagonal.
template <typename Visit>
void for_each_fitted_term(const NodalSpace &space, const NodalFace &face, const Visit &visit) {
  const bool hangs =
      space.discretization.cells().cells[face.cell].hangs(face_part(space.dim, face.face));
  face.for_each_flux_term([&](int node, int c, int dof, double weight) {
    visit(node, c, dof, weight,
          face.flux_weights()[node] * (hangs ? 1 << (space.dim - 1) : 1) *
              face.inverse_weight(node, weight));
  });
}

void add_to_all_copies(const GhostExchange &exchange, DenseVector &dofs) {
  exchange.add_to_owners(dofs.data());
  exchange.update(dofs.data());
}

/// With its ghosts.
DenseVector on_interfaces(const Load &load, const Discretization &on) {
  DenseVector dofs = DenseVector::Zero(on.space.exchange().n_local());
  for (std::size_t b = 0; b < load.interfaces.size(); ++b)
    if (load.interfaces[b].size() > 0)
      on.scatter(on.batches()[b], load.interfaces[b], dofs.data());
  add_to_all_copies(on.space.exchange(), dofs);
  return dofs;
}

} // namespace

Matrix Recovery::HeldFace::times_masses(Matrix values) const {
  for (Index node = 0; node < values.rows(); ++node)
    values.row(node) = values.row(node)
                           .lazyProduct(masses.col(node).reshaped(values.cols(), values.cols()))
                           .eval();
  return values;
}

Recovery::Recovery(const Stiffness &stiffness, bool has_inner_fluxes)
    : stiffness(stiffness), space(stiffness.space), open_faces(space.packs().size()),
      inverse_weights(DenseVector::Zero(space.discretization.space.exchange().n_local())) {
  const CellTable &table = space.discretization.cells();
  for (int c = 0; c < table.n_owned(); ++c)
    for (int face = 0; face < 2 * space.dim; ++face)
      if (has_inner_fluxes || table.cells[c].boundary_ids[face] != interior_face)
        add_face(c, face);
  add_to_all_copies(space.discretization.space.exchange(), inverse_weights);
  inverse_weights = (inverse_weights.array() > 0).select(inverse_weights.cwiseInverse(), 0);
  keep_free(inverse_weights);
  invert_masses();
}

void Recovery::add_face(int cell, int f) {
  const Problem &problem = stiffness.form.problem;
  const Cell &own = space.discretization.cells().cells[cell];
  const std::vector<int> &traces = stiffness.form.traces;
  const int id = own.boundary_ids[f];
  if (!own.has_neighbour(f) &&
      (id == problem.mesh.axis_id || std::none_of(traces.begin(), traces.end(), [&](int k) {
         return problem.boundary_conditions.find_in_frame(id, k) >= 0;
       })))
    return;
  const NodalFace &face =
      open_faces[space.place_of(cell).first].emplace_back(space, stiffness.form, cell, f);
  for_each_fitted_term(space, face, [&](int, int, int dof, double weight, double share) {
    inverse_weights[dof] += share * weight;
  });
  if (!own.has_neighbour(f))
    held_faces.push_back(held_face(face));
}

Recovery::HeldFace Recovery::held_face(const NodalFace &face) const {
  const Problem &problem = stiffness.form.problem;
  const BoundaryConditions &conditions = problem.boundary_conditions;
  const std::vector<int> &traces = stiffness.form.traces;
  const Matrix areas =
      MappedPoints(face.shape(), face_grid(space.dim, face.face, lobatto_points(face.order())))
          .area_vectors(face.face);
  const DenseVector weights = face.integrals_of(DenseVector::Ones(face.flux_weights().size()));
  std::vector<int> prescribed;
  std::copy_if(traces.begin(), traces.end(), std::back_inserter(prescribed),
               [&](int k) { return conditions.find_in_frame(face.boundary_id(), k) >= 0; });
  HeldFace held{face, Matrix(power(space.n_components, 2), areas.rows())};
  Matrix projection;
  for (Index node = 0; node < areas.rows(); ++node) {
    if (node == 0 || !conditions.frames().empty())
      projection =
          normal_matrix(Matrix(conditions.axes(face.boundary_id(), areas.row(node).normalized(),
                                               problem.variables())(prescribed, traces)));
    held.masses.col(node) = weights[node] * areas.row(node).norm() * projection.reshaped();
  }
  return held;
}

void Recovery::invert_masses() {
  const int m = space.n_components;
  Matrix masses = Matrix::Zero(m * m, space.n_slots());
  for (const HeldFace &held : held_faces)
    masses(Eigen::all, held.face.slots()) += held.masses;
  space.condense_blocks(masses, false);
  for (int node = 0; node < masses.cols(); ++node)
    if (const Matrix *free = space.projection_at(node);
        free != nullptr && !masses.col(node).isZero(0)) {
      const Matrix held = Matrix::Identity(m, m) - *free;
      const Matrix mass = held.lazyProduct(masses.col(node).reshaped(m, m)).lazyProduct(held);
      const Spectrum modes = eigenpairs(mass);
      const Eigen::ArrayXd sizes = modes.values;
      const DenseVector inverses =
          (sizes.abs() > least_mass * masses.col(node).norm()).select(sizes.inverse(), 0);
      inverse_masses[node] =
          (modes.vectors * inverses.asDiagonal()).lazyProduct(modes.vectors.transpose());
    }
}

DenseVector Recovery::divide_by_masses(const DenseVector &vector) const {
  const Index m = space.n_components;
  DenseVector result = space.zeros();
  for (const auto &[node, inverse] : inverse_masses)
    result.segment(node * m, m) = inverse.lazyProduct(vector.segment(node * m, m));
  space.distribute(result);
  return result;
}

void Recovery::keep_free(DenseVector &dofs) const {
  const std::vector<bool> &is_free = space.discretization.boundary.is_free;
  for (Index dof = 0; dof < dofs.size(); ++dof)
    if (!is_free[dof])
      dofs[dof] = 0;
}

void Recovery::add_fluxes(std::size_t pack, const PackGeometry &geometry, Lanes &stresses,
                          DenseVector &sums) const {
  const FluxTables &tables = FluxTables::of(space.order(pack), geometry.n_along_axis(), false);
  const Index n = power(space.order(pack), space.dim - 1);
  geometry.pull_back(stresses);
  std::array<Lanes, 6> fluxes;
  for (const NodalFace &face : open_faces[pack]) {
    Lanes &own = fluxes[face.face];
    if (own.empty()) {
      own.resize(n * space.n_components);
      sweep_all(space.dim, tables.for_face(face.face), space.n_components,
                &stresses[(1 + face.face / 2) * space.n_components * geometry.n_points()],
                own.data());
    }
    const int lane = space.place_of(face.cell).second;
    for_each_fitted_term(space, face, [&](int node, int c, int dof, double, double share) {
      sums[dof] += share * own[c * n + node][lane];
    });
  }
}

bool Recovery::jets_of(const DenseVector &on_stresses, std::size_t pack,
                       const PackGeometry &geometry, Lanes &jets) const {
  const Index n = power(space.order(pack), space.dim - 1);
  const Index size = space.n_components * geometry.n_points();
  std::array<Lanes, 6> weights;
  bool has_any = false;
  for (const NodalFace &face : open_faces[pack])
    for_each_fitted_term(space, face, [&](int node, int c, int dof, double, double share) {
      if (on_stresses[dof] == 0)
        return;
      if (weights[face.face].empty())
        set_zeros(weights[face.face], n * space.n_components);
      weights[face.face][c * n + node][space.place_of(face.cell).second] +=
          share * on_stresses[dof];
      has_any = true;
    });
  if (!has_any)
    return false;
  const FluxTables &tables = FluxTables::of(space.order(pack), geometry.n_along_axis(), true);
  set_zeros(jets, size * (space.dim + 1));
  Lanes part(size);
  for (int face = 0; face < 2 * space.dim; ++face)
    if (!weights[face].empty()) {
      sweep_all(space.dim, tables.for_face(face), space.n_components, weights[face].data(),
                part.data());
      for (Index i = 0; i < size; ++i)
        jets[(1 + face / 2) * size + i] += part[i];
    }
  geometry.push_forward(jets);
  return true;
}

void Recovery::add_reactions(const DenseVector &reaction, DenseVector &fluxes) const {
  DenseVector known = space.zeros();
  for (const HeldFace &held : held_faces)
    held.face.add_to(known, held.face.integrals_of(held.face.fluxes(fluxes)));
  space.condense(known);
  const DenseVector lacking = divide_by_masses(reaction - known);
  for (const HeldFace &held : held_faces)
    held.face.add_fluxes(held.face.flux_with(held.times_masses(held.face.values(lacking))), fluxes);
  keep_free(fluxes);
}

Solution Recovery::solution(const DenseVector &u, const DenseVector &reaction,
                            const FormData &data) const {
  const Discretization &discretization = space.discretization;
  const int n_fields = discretization.variables().n_fields();
  Solution result{DenseVector::Zero(inverse_weights.size()), {}, {}};
  for (const Batch &batch : discretization.batches())
    result.fields.emplace_back(n_fields * batch.reference().n_field_dofs(), batch.size());
  collectively(discretization.comm(), [&] {
    PackFormer former(space, stiffness.form);
    Lanes nodal;
    Lanes jets;
    Lanes values;
    Lanes moments;
    for (std::size_t p = 0; p < space.packs().size(); ++p) {
      const PackForm &form = stiffness.on(p);
      const PackGeometry &geometry = form.geometry;
      space.gather(p, u, nodal);
      geometry.jets(nodal, jets);
      form.fields.apply(geometry.n_points(), jets, values);
      geometry.unweigh(values);
      moments.resize(static_cast<std::size_t>(n_fields) * power(space.order(p) + 1, space.dim));
      sweep_all(space.dim, geometry.tables().moments, n_fields, values.data(), moments.data());
      if (!open_faces[p].empty()) {
        form.stiffness.apply(geometry.n_points(), jets, values);
        for (std::size_t i = 0; i < form.offset.size(); ++i)
          values[i] += form.offset[i];
        add_fluxes(p, geometry, values, result.interfaces);
      }
      // Further components, such as an initial strain, are in the equations that give the fields.
      if (data.source.n_components() > space.n_components) {
        PackSource source = former.source_on(p, data.source, data.roughness);
        add_fluxes(p, source.geometry, source.stresses, result.interfaces);
        values.resize(moments.size());
        sweep_all(space.dim, source.geometry.tables().moments, n_fields, source.fields.data(),
                  values.data());
        for (std::size_t i = 0; i < moments.size(); ++i)
          moments[i] += values[i];
      }
      store_by_batch(space.packs()[p], moments, discretization, result.fields);
    }
  });
  DenseVector &dofs = result.interfaces;
  add_to_all_copies(discretization.space.exchange(), dofs);
  dofs.array() *= inverse_weights.array();
  add_reactions(reaction, dofs);
  dofs += data.boundary_values;
  for (const LossyFace &lossy : stiffness.lossy())
    lossy.face.add_fluxes(
        lossy.face.flux_with(lossy.integrals_for(lossy.face.values(u)) + lossy.offset), dofs);
  space.to_interfaces(u, dofs);
  discretization.space.exchange().update(dofs.data());
  return result;
}

NodalGoal Recovery::goal(const Load &load, const Discretization &on) const {
  NodalGoal result{{}, space.zeros(), on_interfaces(load, on)};
  DenseVector &weights = result.on_stresses;
  result.load = space.from_interfaces(weights);
  result.load.tail(result.load.size() - space.n_owned()).setZero();
  for (const LossyFace &lossy : stiffness.lossy())
    if (const Matrix own = lossy.face.flux_load(weights); !own.isZero(0))
      lossy.face.add_to(result.load, lossy.integrals_for(lossy.face.values_for(own)));

  keep_free(weights);
  for (const HeldFace &held : held_faces)
    held.face.add_to(result.prescribed,
                     held.times_masses(held.face.values_for(held.face.flux_load(weights))));
  space.condense(result.prescribed);
  result.prescribed = -divide_by_masses(result.prescribed);
  for (const HeldFace &held : held_faces) {
    const Matrix own = held.face.weights_of(held.face.values(result.prescribed));
    held.face.for_each_flux_term(
        [&](int node, int c, int dof, double weight) { weights[dof] += weight * own(node, c); });
  }
  weights.array() *= inverse_weights.array();

  Lanes moments;
  Lanes values;
  Lanes stresses;
  for (std::size_t p = 0; p < space.packs().size(); ++p) {
    const PackForm &form = stiffness.on(p);
    const PackGeometry &geometry = form.geometry;
    const auto add = [&] {
      geometry.integrate(stresses, values);
      space.scatter(p, values, result.load);
    };
    if (jets_of(weights, p, geometry, values)) {
      form.stiffness.apply(geometry.n_points(), values, stresses);
      add();
    }
    moments.clear();
    for (int lane = 0; lane < space.packs()[p].size(); ++lane)
      if (const auto [b, column] = on.place_of(space.packs()[p].cells[lane]);
          part_of(load.fields, b).size() > 0) {
        if (moments.empty())
          set_zeros(moments, load.fields[b].rows());
        set_lane(moments, lane, load.fields[b].col(column));
      }
    if (moments.empty())
      continue;
    const int n_fields = on.variables().n_fields();
    values.resize(n_fields * geometry.n_points());
    sweep_all(space.dim, geometry.tables().moments_transposed, n_fields, moments.data(),
              values.data());
    geometry.unweigh(values);
    form.fields.apply_transposed(geometry.n_points(), values, stresses);
    add();
  }
  space.condense(result.load);
  return result;
}

DenseVector Recovery::by_boundary_values(const Load &load, const Discretization &on,
                                         DenseVector influence) const {
  DenseVector slopes = on_interfaces(load, on);
  DenseVector image;
  stiffness.apply(influence, image);
  space.to_interfaces(goal(load, on).load - image, slopes);
  const CellTable &table = on.cells();
  for (int c = 0; c < table.n_owned(); ++c)
    for (int f = 0; f < 2 * table.dim; ++f)
      if (!table.cells[c].has_neighbour(f)) {
        const NodalFace face(space, stiffness.form, c, f);
        const Matrix own = face.weights_of(face.values(influence));
        face.for_each_flux_term(
            [&](int node, int k, int dof, double weight) { slopes[dof] += weight * own(node, k); });
      }
  slopes.tail(slopes.size() - on.space.exchange().n_owned()).setZero();
  return slopes;
}

} // namespace dpgstar
