#include "estimators/face_jumps.h"

#include "base/communication.h"
#include "element/evaluation.h"

#include <dpgstar/base/parallel.h>

#include <Eigen/LU>

#include <tuple>

namespace dpgstar {
namespace {

/// What each cell tells its neighbours: per face and interface component, the face form's
/// coefficient at the cell's own Gauss points. For a trace it is per reference area.
class FaceSamples {
public:
  explicit FaceSamples(const DualProblem &dual)
      : dim(dual.discretization.cells().dim),
        n_components(dual.discretization.variables().n_interfaces()) {
    const Discretization &discretization = dual.discretization;
    double widest = 0;
    for (const Batch &batch : discretization.batches())
      widest = std::max(widest, static_cast<double>(batch.reference().face_weights.size()));
    width = static_cast<Index>(global_max(widest, discretization.comm()));
    data.setZero(start(2 * dim, 0), discretization.cells().n_local());
    discretization.for_each_batch(
        [&](std::size_t b, const Batch &batch) { fill(batch, dual.influence_function[b]); });
    subtract_inner_weights(dual);
    discretization.cells().exchange.update(data.data(), static_cast<int>(data.rows()));
    if (discretization.cells().is_periodic)
      add_periodic_sides(discretization.cells());
  }

  /// The side of a face that is in one column of these samples.
  struct Side {
    int cell;
    int face;
    Entity entity;
  };

  /// The other side of a periodic face.
  const Side &across(const CellTable &table, int cell, int face) const {
    const Entity entity = table.cells[cell].entities[face_part(dim, face)];
    const std::vector<Side> &both = periodic_sides.at(table.periodic.at(entity.id).name);
    return both[both[0].entity.outward_sign(both[0].face) == entity.outward_sign(face) ? 1 : 0];
  }

  int n_nodes(int cell) const { return static_cast<int>(data(0, cell)); }
  /// The scale of an interface component in the cell.
  double scale(int cell, int component) const { return data(1 + component, cell); }
  /// A row per point and a column per component.
  auto on_face(int cell, int face) const {
    return Matrix::Map(&data(start(face, 0), cell), power(n_nodes(cell), dim - 1), n_components,
                       Eigen::OuterStride<>(width));
  }

private:
  Index start(int face, int component) const {
    return 1 + n_components + (face * n_components + component) * width;
  }

  /// A goal on a face that has a neighbour is the jump that the influence function should have.
  void subtract_inner_weights(const DualProblem &dual) {
    for (const auto &[where, weights] : dual.density.faces)
      if (const auto [cell, face] = where;
          dual.discretization.cells().cells[cell].has_neighbour(face)) {
        const DenseVector areas = dual.discretization.class_of(cell)
                                      .face_points(face)
                                      .area_vectors(face)
                                      .rowwise()
                                      .norm();
        for (int k = 0; k < n_components; ++k)
          data.col(cell).segment(start(face, k), areas.size()) -=
              !dual.discretization.variables().is_flux(k)
                  ? DenseVector(weights.col(k).cwiseProduct(areas))
                  : weights.col(k);
      }
  }

  /// Every rank gets a further column for each periodic face.
  void add_periodic_sides(const CellTable &table) {
    std::vector<double> all;
    for (int c = 0; c < table.n_owned(); ++c)
      for (int face = 0; face < 2 * dim; ++face)
        if (((table.cells[c].joined >> face) & 1U) != 0) {
          const Entity entity = table.cells[c].entities[face_part(dim, face)];
          const std::array<int, 4> &name = table.periodic.at(entity.id).name;
          all.insert(all.end(), name.begin(), name.end());
          all.insert(all.end(), {1.0 * face, 1.0 * entity.frame});
          all.insert(all.end(), data.col(c).begin(), data.col(c).end());
        }
    all = gather_on_all_ranks(all, table.comm());
    const auto sides = Matrix::Map(all.data(), 6 + data.rows(),
                                   static_cast<Index>(all.size()) / (6 + data.rows()));
    const auto first = static_cast<int>(data.cols());
    data.conservativeResize(Eigen::NoChange, first + sides.cols());
    data.rightCols(sides.cols()) = sides.bottomRows(data.rows());
    for (int s = 0; s < sides.cols(); ++s) {
      const Eigen::VectorXi head = sides.col(s).head(6).cast<int>();
      periodic_sides[{head[0], head[1], head[2], head[3]}].push_back(
          {first + s, head[4], {0, static_cast<unsigned>(head[5])}});
    }
  }

  void fill(const Batch &batch, const Matrix &coefficients) {
    const CellClass &cell = *batch.blocks;
    const Variables &variables = cell.formulation.variables();
    data(0, batch.cells).setConstant(static_cast<double>(cell.reference.nodes.size()));
    for (int k = 0; k < n_components; ++k)
      data(1 + k, batch.cells)
          .setConstant(cell.interface_scales()[k] /
                       (variables.is_trace(k) ? cell.formulation.length : 1));
    for (int face = 0; face < 2 * dim; ++face) {
      const MappedPoints &points = cell.face_points(face);
      const Matrix areas = points.area_vectors(face);
      const Jets forms = cell.formulation.face_form.at(areas);
      const Jets jets = face_test_jets(cell, face, coefficients);
      for (int k = 0; k < n_components; ++k) {
        Matrix values = apply_form(forms, k, jets);
        if (!variables.is_flux(k))
          values.array().colwise() *= areas.rowwise().norm().array();
        data(Eigen::seqN(start(face, k), points.size()), batch.cells) = values;
      }
    }
  }

  int dim;
  int n_components;
  Index width = 0;
  Matrix data;
  std::map<std::array<int, 4>, std::vector<Side>> periodic_sides;
};

/// A face of a cell at the points of a Gauss rule.
struct FaceGeometry {
  FaceGeometry(const CellShape &shape, int face, int n_nodes) : nodes(gauss_rule(n_nodes).points) {
    const MappedPoints points(shape, face_grid(shape.dim, face, nodes));
    areas = points.area_vectors(face).rowwise().norm();
    weights = tensor_power(gauss_rule(n_nodes).weights, shape.dim - 1).cwiseProduct(areas);
    diameter = std::pow(weights.sum(), 1.0 / (shape.dim - 1));
    height =
        tensor_power(gauss_rule(n_nodes).weights, shape.dim - 1).col(0).dot(points.determinant) /
        weights.sum();
    const Matrix normals = points.area_vectors(face).rowwise().normalized();
    const PartAxes axes = axes_of(face_part(shape.dim, face));
    for (int a = 0; a < axes.count; ++a) {
      const Matrix gradient = points.inverse.middleCols(3L * axes.axis[a], 3);
      coordinate_gradients.emplace_back(
          gradient - gradient.cwiseProduct(normals).rowwise().sum().asDiagonal() * normals);
    }
  }

  double integrate_square(const DenseVector &values) const {
    return weights.dot(values.cwiseAbs2());
  }

  /// Along the face, a row per point.
  Matrix gradient_of(const DenseVector &values) const {
    const Index n = static_cast<Index>(nodes.size());
    if (derivative.size() == 0)
      derivative = lagrange_derivatives(nodes, nodes);
    const auto table = values.reshaped(n, values.size() / n);
    Matrix gradient =
        derivative.lazyProduct(table).eval().reshaped().asDiagonal() * coordinate_gradients[0];
    if (coordinate_gradients.size() == 2)
      gradient += table.lazyProduct(derivative.transpose()).eval().reshaped().asDiagonal() *
                  coordinate_gradients[1];
    return gradient;
  }

  double integrate_squared_gradient(const DenseVector &values) const {
    return weights.dot(gradient_of(values).rowwise().squaredNorm());
  }

  const Nodes &nodes;
  DenseVector areas;
  DenseVector weights;
  double diameter;
  /// Of the cell over the face.
  double height;
  /// The tangential gradient of each of the face's coordinates.
  std::vector<Matrix> coordinate_gradients;
  mutable Matrix derivative;
};

/// Interpolates samples on a face of one cell to the Gauss points of a face of another.
class FaceTransfer {
public:
  /// `mine` is the entity in the frame of the target, or of its parent if `halves` is not -1. Then
  /// its bits say which half of the parent's face the target has, along each of its axes.
  const Matrix &matrix(int dim, Entity mine, int halves, int n_to, Entity theirs, int n_from) {
    Matrix &result = known[{unsigned{mine.frame}, halves, n_to, unsigned{theirs.frame}, n_from}];
    if (result.size() > 0)
      return result;
    const Nodes &to = gauss_rule(n_to).points;
    result.resize(power(n_to, dim - 1), power(n_from, dim - 1));
    for (int q = 0; q < result.rows(); ++q) {
      std::array<double, 2> point{to[q % n_to], to[q / n_to]};
      for (int a = 0; a < 2; ++a) {
        point[a] = halves < 0 ? point[a] : in_parent(point[a], halves, a);
        point[a] = mine.is_flipped(a) ? 1 - point[a] : point[a];
      }
      if (mine.is_swapped() != theirs.is_swapped())
        std::swap(point[0], point[1]);
      std::vector<Matrix> factors(dim - 1);
      for (int a = 0; a < dim - 1; ++a)
        factors[a] = lagrange_values(gauss_rule(n_from).points,
                                     {theirs.is_flipped(a) ? 1 - point[a] : point[a]});
      result.row(q) = tensor_product(factors);
    }
    return result;
  }

private:
  std::map<std::tuple<unsigned, int, int, unsigned, int>, Matrix> known;
};

class JumpIntegrator {
public:
  JumpIntegrator(const DualProblem &dual, JumpNorm norm)
      : dual(dual), table(dual.discretization.cells()), variables(dual.discretization.variables()),
        norm(norm), samples(dual), sides(table.n_entities) {
    for (int c = 0; c < table.n_local(); ++c)
      for (int face = 0; face < 2 * table.dim; ++face) {
        std::array<CellFace, 2> &pair =
            sides[table.cells[c].entities[face_part(table.dim, face)].id];
        pair[pair[0].exists() ? 1 : 0] = CellFace{c, face};
      }
  }

  /// The whole squared jump on each face of each cell, except where the other side is finer.
  Matrix by_face() {
    Matrix squares = Matrix::Zero(2L * table.dim, table.n_local());
    dual.discretization.for_each_batch([&](std::size_t, const Batch &batch) {
      geometries.clear();
      for (const int c : batch.cells)
        for (int face = 0; face < 2 * table.dim; ++face)
          squares(face, c) =
              table.cells[c].has_neighbour(face) ? interior(c, face) : boundary(c, face);
    });
    table.exchange.update(squares.data(), 2 * table.dim);
    return squares;
  }

private:
  const FaceGeometry &geometry(int c, int face, int n_nodes) {
    return geometries.try_emplace({face, n_nodes}, table.shapes[c], face, n_nodes).first->second;
  }

  /// For a jump that is per area, also that of a trace.
  double measure(const FaceGeometry &face, int component, const DenseVector &jump) const {
    // A slender cell turns a jump into energy by its height. Up to an aspect of 4, the face's size
    // does as well.
    const double h = std::clamp(face.diameter, face.height / 4, 4 * face.height);
    if (variables.is_trace(component))
      return std::min(h, face.diameter) * face.integrate_square(jump);
    if (norm == JumpNorm::l2)
      return face.integrate_square(jump) / h;
    return face.diameter * face.diameter / h *
           (face.integrate_square(jump / dual.discretization.formulation.length) +
            face.integrate_squared_gradient(jump));
  }

  double boundary(int c, int face) {
    const FaceGeometry &points = geometry(c, face, samples.n_nodes(c));
    const BoundaryConditions &conditions = dual.discretization.problem.boundary_conditions;
    const int id = table.cells[c].boundary_ids[face];
    Matrix jumps = samples.on_face(c, face);
    for (int k = 0; k < variables.n_interfaces(); ++k)
      if (!variables.is_flux(k))
        jumps.col(k).array() /= points.areas.array();
    if (const auto weight = dual.density.faces.find({c, face}); weight != dual.density.faces.end())
      jumps -= weight->second;
    const MappedPoints &mapped = dual.discretization.class_of(c).face_points(face);
    const CellShape &shape = table.shapes[c];
    // Through an impedance, a trace also meets what its flux does.
    for (const BoundaryConditions::Impedance &wall : conditions.impedances())
      if (wall.boundary_ids.count(id) > 0)
        for (const auto &[flux, trace, values] : wall.admittance(
                 variables, mapped.positions(shape.origin), mapped.area_vectors(face), shape.region,
                 wall.is_nonlinear()
                     ? dual.discretization.traces_of_state(
                           c, face_grid(table.dim, face,
                                        dual.discretization.class_of(c).reference.nodes))
                     : Matrix()))
          jumps.col(trace) += values.cwiseProduct(jumps.col(flux));
    for (const int j : conditions.open_components(id, *dual.discretization.problem.equation))
      add_open_side(c, face, j, jumps);
    for (const BoundaryConditions::Frame &frame : conditions.frames())
      if (frame.boundary_ids.count(id) > 0)
        turn(frame, c, face, jumps);

    double sum = 0;
    for (int k = 0; k < variables.n_interfaces(); ++k)
      if (conditions.find_on_face(id, k, shape, face) < 0 &&
          conditions.find_in_frame(id, k) == conditions.find(id, k))
        sum += std::pow(samples.scale(c, k), 2) * measure(points, k, jumps.col(k));
    return sum;
  }

  /// As with an impedance, the trace meets what a component of the flux has of it by the SlopeTerm.
  /// That operator is symmetric.
  void add_open_side(int c, int face, int j, Matrix &jumps) {
    const int dim = table.dim;
    const Equation &equation = *dual.discretization.problem.equation;
    const MappedPoints &mapped = dual.discretization.class_of(c).face_points(face);
    const Matrix normals = mapped.area_vectors(face).rowwise().normalized();
    const SlopeTerm term = equation.slope_term().value();
    const DenseVector factor =
        equation.coefficients_at(mapped.positions(table.shapes[c].origin), table.shapes[c].region)
            .col(term.coefficient);
    const Matrix gradient = geometry(c, face, samples.n_nodes(c)).gradient_of(jumps.col(dim + j));
    for (Index q = 0; q < normals.rows(); ++q)
      for (int i = 0; i < dim; ++i)
        jumps(q, i) += factor[q] * term.matrix(normals.row(q), gradient.row(q))(i, j);
  }

  /// Takes the jumps on a boundary face into its frame.
  void turn(const BoundaryConditions::Frame &frame, int c, int face, Matrix &jumps) {
    const int dim = table.dim;
    const Matrix normals =
        dual.discretization.class_of(c).face_points(face).area_vectors(face).rowwise().normalized();
    for (Index q = 0; q < normals.rows(); ++q)
      for (const int first : {frame.trace, frame.flux})
        jumps.row(q).segment(first, dim) = product(Matrix(jumps.row(q).segment(first, dim)),
                                                   normal_axes(normals.row(q), dim).transpose());
  }

  double interior(int c, int face) {
    const int dim = table.dim;
    const Cell &cell = table.cells[c];
    const int part = face_part(dim, face);
    const Entity entity = cell.ruler(dim, part);
    const CellFace side = sides[entity.id][sides[entity.id][0] == CellFace{c, face} ? 1 : 0];
    const bool is_periodic = cell.boundary_ids[face] != interior_face;
    if (!side.exists() && !is_periodic)
      return 0;
    const auto [other, other_face, theirs] =
        is_periodic ? samples.across(table, c, face)
                    : FaceSamples::Side{side.cell, side.face,
                                        table.cells[side.cell].entities[face_part(dim, side.face)]};
    const PartAxes axes = axes_of(part);
    const int halves = cell.hangs(part) ? ((cell.child >> axes.axis[0]) & 1) +
                                              2 * ((cell.child >> axes.axis[1]) & 1)
                                        : -1;
    const int n = std::max(samples.n_nodes(c), samples.n_nodes(other));
    const FaceGeometry &points = geometry(c, face, n);
    const Matrix outside = transfer.matrix(dim, entity, halves, n, theirs, samples.n_nodes(other))
                               .lazyProduct(samples.on_face(other, other_face));
    Matrix inside = samples.on_face(c, face);
    if (n != samples.n_nodes(c))
      inside = product(transfer.matrix(dim, entity, -1, n, entity, samples.n_nodes(c)), inside);

    double sum = 0;
    const double share = cell.hangs(part) ? 2.0 / power(2, dim) : 1;
    for (int k = 0; k < variables.n_interfaces(); ++k) {
      // A trace is the same from both sides, and a flux changes its sign.
      const DenseVector jump =
          !variables.is_flux(k)
              ? DenseVector((inside.col(k) + share * outside.col(k)).cwiseQuotient(points.areas))
              : DenseVector(inside.col(k) - outside.col(k));
      // The smaller scale keeps the indicator robust where the coefficients jump.
      sum += std::pow(std::min(samples.scale(c, k), samples.scale(other, k)), 2) *
             measure(points, k, jump);
    }
    return sum;
  }

  const DualProblem &dual;
  const CellTable &table;
  const Variables &variables;
  JumpNorm norm;
  FaceSamples samples;
  /// By entity: the cells that have this face.
  std::vector<std::array<CellFace, 2>> sides;
  FaceTransfer transfer;
  /// Of the batch at hand, by face and number of nodes.
  std::map<std::pair<int, int>, FaceGeometry> geometries;
};

} // namespace

DenseVector squared_jumps(const DualProblem &dual, JumpNorm norm) {
  const CellTable &table = dual.discretization.cells();
  const int dim = table.dim;
  const Matrix squares = JumpIntegrator(dual, norm).by_face();
  std::vector<double> from_finer(table.n_entities);
  for (int c = 0; c < table.n_local(); ++c)
    for (int face = 0; face < 2 * dim; ++face)
      if (table.cells[c].hangs(face_part(dim, face)))
        from_finer[table.cells[c].ruler(dim, face_part(dim, face)).id] += squares(face, c);
  DenseVector shares = DenseVector::Zero(table.n_owned());
  for (int c = 0; c < table.n_owned(); ++c)
    for (int face = 0; face < 2 * dim; ++face) {
      const Cell &cell = table.cells[c];
      shares[c] += (cell.has_neighbour(face) ? 0.5 : 1) *
                   (squares(face, c) + from_finer[cell.entities[face_part(dim, face)].id]);
    }
  return shares;
}

} // namespace dpgstar
