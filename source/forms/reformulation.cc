#include "forms/reformulation.h"

#include "algebra/dense.h"
#include "base/assertion.h"
#include "forms/affine_face_form.h"
#include "forms/implied_interfaces.h"

#include <dpgstar/base/errors.h>

#include <Eigen/QR>

#include <algorithm>
#include <numeric>

namespace dpgstar {
namespace {

class Reformulation : public Equation {
public:
  Reformulation(std::shared_ptr<const Equation> equation, WeakForm form, const Matrix &pattern)
      : Equation(*equation), original(std::move(equation)), dim(declared.dim) {
    pair_tests_with_interfaces();
    for (int k = 0; k < declared.n_interfaces(); ++k)
      if (form == WeakForm::strong || declared.is_trace(k) == (form != WeakForm::mixed))
        declared.conforming.push_back(k);
    if (form == WeakForm::strong)
      declare_strong_tests(pattern);
    else if (form == WeakForm::mixed)
      declare_mixed_tests(pattern);
    else
      declare_primal_tests();
    integrate_by_parts();
  }

  CellForm cell_form_at(const Positions &points, const Matrix &values, double length,
                        const Matrix &state) const override {
    const CellForm ultraweak = original->cell_form_at(points, values, length, state);
    const Matrix zeros = Matrix::Zero(points.cols(), by_parts.cols());
    CellForm form{Jets(declared.n_jets(), zeros), ultraweak.field_scales,
                  Matrix::Ones(points.cols(), declared.n_tests())};
    form.fields.assign(declared.n_fields(), zeros);
    for (Index q = 0; q < points.cols(); ++q) {
      const DenseVector field_scales = ultraweak.field_scales.row(q);
      const Matrix adjoint = adjoint_at(ultraweak, q) * field_scales.asDiagonal();
      const DenseVector weights = equation_weights(adjoint, length);
      const Matrix fields = scaled_fields(adjoint, weights, field_scales);
      for (int i = 0; i < declared.n_fields(); ++i)
        form.fields[i].row(q) = field_scales[i] * fields.row(i);

      const Matrix residual = product(adjoint, fields) - by_parts;
      for (int t = 0; t < declared.n_tests(); ++t) {
        form.test_scales(q, t) = 1 / weights[tested[t]];
        for (int entry = 0; entry <= (declared.test_spaces[t] == TestSpace::l2 ? 0 : dim); ++entry)
          form.adjoint[t * (dim + 1) + entry].row(q) = residual.row(tested[t] + entry);
      }
    }
    return form;
  }

  Matrix form_values_at(const Positions & /*points*/, const Matrix & /*values*/,
                        const Matrix & /*state*/) const override {
    fail_assertion(__FILE__, __LINE__, "a conforming formulation is linear, and is given no state");
  }

  Matrix face_form_for(const Position &normal) const override {
    Matrix form = Matrix::Zero(declared.n_interfaces(), declared.n_jets());
    const Matrix ultraweak = original->face_form_for(normal);
    for (Index t = 0; t < declared.n_tests(); ++t)
      if (declared.test_spaces[t] != TestSpace::l2)
        form.middleCols(t * (dim + 1), dim + 1) = ultraweak.middleCols(tested[t], dim + 1);
    return form;
  }

  double norm_weight(double aspect) const override { return original->norm_weight(aspect); }

  std::shared_ptr<const Equation> adjoint() const override { return nullptr; }

private:
  /// Interface component k is `factor` times the coefficient of a derivative of test function
  /// `test`.
  struct Pair {
    int test;
    double factor;
  };

  void pair_tests_with_interfaces() {
    if (!has_conforming_forms(*original))
      throw DataError("this equation has only the ultraweak form: the others need one test "
                      "function for each trace and each flux.");
    const Matrix implied = implied_interfaces(*original, Position::UnitX());
    for (int k = 0; k < declared.n_interfaces(); ++k) {
      Index jet = 0;
      implied.row(k).cwiseAbs().maxCoeff(&jet);
      const int test = static_cast<int>(jet) / (dim + 1);

      pairs.push_back({test, implied(k, jet)});
    }
  }

  /// The jets of a test function and of its trial function mirror each other: the value of one
  /// meets the derivative of the other.
  void integrate_by_parts() {
    by_parts.setZero(original->variables().n_jets(), trial_functions(declared).n_jets());
    for (std::size_t f = 0; f < declared.conforming.size(); ++f) {
      const int k = declared.conforming[f];
      for (int entry = 0; entry <= dim; ++entry)
        by_parts(pairs[k].test * (dim + 1) + (entry + (declared.is_trace(k) ? dim : 1)) % (dim + 1),
                 static_cast<Index>(f) * (dim + 1) + entry) = 1 / pairs[k].factor;
    }
  }

  void declare_primal_tests() {
    const Variables &all = original->variables();
    for (int jet = 0; jet < all.n_jets(); ++jet)
      if (all.test_spaces[jet / (dim + 1)] == TestSpace::hdiv)
        determining.push_back(jet);
      else if (all.is_value(jet))
        tested.push_back(jet);
    differentiated = all_fields();
    const int n = all.tests.front().n_components;
    if (static_cast<int>(determining.size()) != all.n_fields() ||
        static_cast<int>(tested.size()) != n || tested.front() != 0)
      throw DataError("this equation has no primal form: its first test function must be the only "
                      "one in H1, and the others must determine the fields.");
    declared.tests.resize(1);
    declared.test_spaces.resize(n);
  }

  void declare_strong_tests(const Matrix &pattern) {
    const Variables &all = original->variables();
    tested = all.value_jets();
    for (int jet = 0; jet < all.n_jets(); ++jet)
      if (!all.is_value(jet))
        determining.push_back(jet);
    for (const int i : all_fields())
      (DenseVector(pattern(determining, i)).isZero(0) ? undifferentiated : differentiated)
          .push_back(i);
    declared.test_spaces.assign(tested.size(), TestSpace::l2);
    for (int &test : declared.conserved)
      test = all.value_index(test);
    test_mismatches(pattern);
  }

  void declare_mixed_tests(const Matrix &pattern) {
    std::vector<int> divergences;
    for (int t = 0; t < declared.n_tests(); ++t) {
      tested.push_back(t * (dim + 1));
      if (declared.test_spaces[t] == TestSpace::hdiv) {
        divergences.push_back(tested.back() + dim);
        continue;
      }
      declared.test_spaces[t] = TestSpace::l2;
      for (int axis = 0; axis < dim; ++axis)
        determining.push_back(tested.back() + 1 + axis);
    }
    for (const int i : all_fields())
      (DenseVector(pattern(determining, i)).isZero(0) ||
               !DenseVector(pattern(divergences, i)).isZero(0)
           ? declared.broken
           : differentiated)
          .push_back(i);
    test_mismatches(pattern);
  }

  /// Where the trial functions have more components than the fields, as for a symmetric stress,
  /// their mismatch is tested too.
  void test_mismatches(const Matrix &pattern) {
    const int n_values = declared.value_index(declared.n_tests());
    int count = 0;
    for (const int jet : determining)
      for (const int i : differentiated)
        if (pattern(jet, i) != 0 && (pattern(determining, i).array() != 0).count() > 1 &&
            std::count(tested.begin(), tested.end(), jet) == 0) {
          tested.push_back(jet);
          declared.tests.push_back({"mismatch_" + std::to_string(count), n_values + count, 1});
          declared.test_spaces.push_back(TestSpace::l2);
          ++count;
        }
  }

  std::vector<int> all_fields() const {
    std::vector<int> fields(declared.n_fields());
    std::iota(fields.begin(), fields.end(), 0);
    return fields;
  }

  /// Makes each pointwise equation an energy, by the size of a flux for fields of their scale.
  /// For Poisson with A = 1 and a length scale of 1, all are 1.
  DenseVector equation_weights(const Matrix &adjoint, double length) const {
    DenseVector weights(adjoint.rows());
    for (int k = 0; k < declared.n_interfaces(); ++k)
      if (!declared.is_trace(k)) {
        const int first = pairs[k].test * (dim + 1);
        const double size = adjoint.middleRows(first + 1, dim).rowwise().norm().maxCoeff();
        weights.segment(first, dim + 1).setConstant(1 / size);
        weights[first] *= length;
        const int partner = pairs[declared.interface_components[k].partner].test * (dim + 1);
        weights.segment(partner, dim + 1).setConstant(size);
        weights[partner + dim] /= length;
      }
    return weights;
  }

  /// Some of the fields from some of the equations, by least squares.
  static Matrix solve(const Matrix &adjoint, const DenseVector &weights,
                      const std::vector<int> &rows, const std::vector<int> &fields,
                      const Matrix &right_hand_sides) {
    const DenseVector scales = weights(rows);
    if (rows.size() < fields.size())
      throw DataError("the trial functions of this formulation do not determine this equation's "
                      "fields. Use the ultraweak one.");
    const Eigen::HouseholderQR<Matrix> factors(Matrix(scales.asDiagonal() * adjoint(rows, fields)));
    // Each pivot is what remains of its column, once the columns before it are taken out.
    for (Index i = 0; i < factors.cols(); ++i)
      if (!(std::abs(factors.matrixQR()(i, i)) >
            1e-14 * factors.matrixQR().col(i).head(i + 1).norm()))
        throw DataError(
            "with these coefficients the trial functions do not determine the fields, "
            "as at a Poisson ratio of 1/2. Use the ultraweak or the mixed formulation.");
    return factors.solve(Matrix(scales.asDiagonal() * right_hand_sides(rows, Eigen::all)));
  }

  /// The fields over their scales, with a column per jet of the trial functions. One that no
  /// derivative meets, such as the strong form's rotation, is the one that leaves the least
  /// residual.
  Matrix scaled_fields(const Matrix &adjoint, const DenseVector &weights,
                       const DenseVector &scales) const {
    Matrix fields = Matrix::Zero(adjoint.cols(), by_parts.cols());
    auto function = static_cast<Index>(declared.conforming.size());
    for (const int i : declared.broken)
      fields(i, function++ * (dim + 1)) = 1 / scales[i];
    fields(differentiated, Eigen::all) =
        solve(adjoint, weights, determining, differentiated,
              declared.broken.empty() ? by_parts : Matrix(by_parts - product(adjoint, fields)));
    if (!undifferentiated.empty())
      fields(undifferentiated, Eigen::all) =
          solve(adjoint, weights, tested, undifferentiated, by_parts - product(adjoint, fields));
    return fields;
  }

  std::shared_ptr<const Equation> original;
  int dim;
  std::vector<Pair> pairs;
  /// X in the pointwise equations L* u = X w + f: a row per test jet, and a column per jet of w.
  Matrix by_parts;
  /// The equations that give the fields, and the first one of each new test function.
  std::vector<int> determining;
  std::vector<int> tested;
  std::vector<int> differentiated;
  std::vector<int> undifferentiated;
};

} // namespace

bool has_conforming_forms(const Equation &equation) {
  const Variables &variables = equation.variables();
  const Matrix face_form = AffineFaceForm(equation).at(oblique_normal(variables.dim));
  for (int k = 0; k < variables.n_interfaces(); ++k)
    if (variables.interface_components[k].partner < 0 || variables.is_tangential(k) ||
        (face_form.row(k).array() != 0).count() != (variables.is_trace(k) ? variables.dim : 1))
      return false;
  return variables.n_tests() == variables.n_interfaces();
}

Variables trial_functions(const Variables &variables) {
  Variables functions;
  functions.dim = variables.dim;
  for (const int k : variables.conforming)
    functions.test_spaces.push_back(variables.is_trace(k) ? TestSpace::h1 : TestSpace::hdiv);
  functions.test_spaces.insert(functions.test_spaces.end(), variables.broken.size(), TestSpace::l2);
  return functions;
}

std::shared_ptr<const Equation> reformulate(std::shared_ptr<const Equation> equation, WeakForm form,
                                            const Matrix &pattern) {
  if (form == WeakForm::ultraweak || form == WeakForm::symmetric || form == WeakForm::none)
    return equation;
  return std::make_shared<Reformulation>(std::move(equation), form, pattern);
}

} // namespace dpgstar
