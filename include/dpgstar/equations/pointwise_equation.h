#pragma once

#include <dpgstar/equations/dual_number.h>
#include <dpgstar/equations/equation.h>
#include <dpgstar/equations/point_values.h>

namespace dpgstar {

/// The base of an equation that is stated pointwise. `Statement` declares its variables as data
/// members, through the protected functions below, and has these member functions:
///
///     Material material(const CoefficientValues<dim> &) const;   // of any type
///     template <typename Number>
///     Number cell_form(const TrialValues<dim, Number> &, const TestValues<dim> &,
///                      const Material &) const;
///     double face_form(const TrialValues<dim, double> &, const TestValues<dim> &,
///                      const dealii::Tensor<1, dim> &normal) const;
///
/// Both forms are linear in the test functions. The cell form may be nonlinear in the fields, and
/// the face form is linear in the interface variables. The source acts on the test functions in
/// their order. For Method = dpg*, a statement also has `strong_form`, like `cell_form`: the PDE
/// itself, with the test functions in the place of the fields, against the fields as multipliers.
/// Step 3 of the tutorial is the example.
template <int dim, typename Statement>
class PointwiseEquation : public Equation {
public:
  PointwiseEquation(const Parameters &parameters, const Symbols &symbols)
      : parameters(&parameters), symbols(&symbols), seeks_best_fields(symbols.seeks_best_fields) {
    declared.dim = dim;
  }

  CellForm cell_form_at(const Positions &points, const Matrix &values, double length,
                        const Matrix &state) const final {
    const Index n_points = points.cols();
    CellForm form{Jets(declared.n_jets(), Matrix(n_points, declared.n_fields())),
                  Matrix::Ones(n_points, declared.n_fields()),
                  Matrix::Ones(n_points, declared.n_tests()),
                  Matrix(state.size() > 0 ? n_points : 0, declared.n_jets())};
    const Matrix units = unit_vectors();

    for_each_point(points, values, state, [&](Index q, const auto &material, const double *fields) {
      Scales<dim> scales{form.field_scales.row(q), form.test_scales.row(q), seeks_best_fields};
      statement().scale(material, length, scales);
      if (fields != nullptr)
        return linearize(q, material, fields, units, form);
      for (int i = 0; i < declared.n_fields(); ++i)
        for (int j = 0; j < declared.n_jets(); ++j)
          form.adjoint[j](q, i) =
              cell_entry(TrialValues<dim, double>{&units(0, i)}, {&units(0, j)}, material);
    });
    return form;
  }

  Matrix form_values_at(const Positions &points, const Matrix &values,
                        const Matrix &state) const final {
    Matrix form(points.cols(), declared.n_jets());
    const Matrix units = unit_vectors();
    for_each_point(points, values, state, [&](Index q, const auto &material, const double *fields) {
      for (int j = 0; j < declared.n_jets(); ++j)
        form(q, j) = cell_entry(TrialValues<dim, double>{fields}, {&units(0, j)}, material);
    });
    return form;
  }

  Matrix face_form_for(const Position &normal) const final {
    const auto direction = TrialValues<dim, double>{normal.data()}[Unknown<1>{0}];
    const Matrix units = unit_vectors();
    Matrix form(declared.n_interfaces(), declared.n_jets());
    for (int k = 0; k < form.rows(); ++k)
      for (int j = 0; j < form.cols(); ++j)
        form(k, j) = statement().face_form({&units(0, k)}, {&units(0, j)}, direction);
    // Integration by parts turns the sign of the face terms.
    return is_adjoint ? -form : form;
  }

  bool has_linear_forms(const Positions &point, const Matrix &values) const final {
    const DenseVector any =
        DenseVector::LinSpaced(unit_vectors().rows(), -0.7, 1.9).array() + M_1_PI;
    const DenseVector jets = any.head(declared.n_jets());
    const auto agree = [](double whole, const DenseVector &terms) {
      return !(std::abs(whole - terms.sum()) > 1e-10 * terms.lpNorm<1>());
    };
    const Position normal = Position(2, 3, dim == 3 ? 6 : 0).normalized();
    bool is_linear = agree(
        statement().face_form({any.data()}, {jets.data()},
                              TrialValues<dim, double>{normal.data()}[Unknown<1>{0}]),
        (any.head(declared.n_interfaces()).asDiagonal() * face_form_for(normal) * jets.asDiagonal())
            .reshaped());
    const Matrix state = any.head(declared.n_fields()).transpose();
    const DenseVector terms = form_values_at(point, values, state).transpose().cwiseProduct(jets);
    for_each_point(point, values, state, [&](Index, const auto &material, const double *fields) {
      is_linear = is_linear && agree(cell_entry({fields}, {jets.data()}, material), terms);
    });
    return is_linear;
  }

  std::shared_ptr<const Equation> adjoint() const final {
    if constexpr (HasStrongForm<Statement>::value) {
      const auto copy = std::make_shared<Statement>(statement());
      copy->is_adjoint = !is_adjoint;
      return copy;
    }
    return nullptr;
  }

  /// A statement hides this to give its variables' sizes, so that results do not depend on the
  /// units. `length` is the problem's length scale.
  template <typename Material>
  void scale(const Material & /*material*/, double /*length*/, Scales<dim> & /*scales*/) const {}

protected:
  /// An unknown in L2.
  template <int rank>
  Unknown<rank> field(const std::string &name) {
    return {append(declared.fields, name, rank)};
  }

  /// The trace of a field on the faces.
  template <int rank>
  Unknown<rank> trace(const std::string &name, Unknown<rank> of) {
    for (int c = 0; c < n_components(dim, rank); ++c)
      declared.interface_components.push_back({InterfaceKind::trace, of.first + c, -1});
    return {append(declared.interfaces, name, rank)};
  }

  /// What leaves a cell through a face, per area. A boundary may prescribe it or leave it open.
  template <int rank>
  Unknown<rank> flux(const std::string &name) {
    declared.interface_components.resize(declared.n_interfaces() + n_components(dim, rank),
                                         {InterfaceKind::flux, -1, -1});
    return {append(declared.interfaces, name, rank)};
  }

  /// The same, where each boundary must prescribe either it or its partner trace.
  template <int rank>
  Unknown<rank> flux(const std::string &name, Unknown<rank> partner) {
    const Unknown<rank> result = flux<rank>(name);
    for (int c = 0; c < n_components(dim, rank); ++c) {
      declared.interface_components[partner.first + c].partner = result.first + c;
      declared.interface_components[result.first + c].partner = partner.first + c;
    }
    return result;
  }

  /// The part of a field along the faces. The face form may have only its cross product with the
  /// normal.
  template <int rank>
  Unknown<rank> tangential_trace(const std::string &name, Unknown<rank> of) {
    static_assert(rank == 1 || (rank == 0 && dim == 2));
    if constexpr (rank == 0)
      return trace(name, of);
    for (int c = 0; c < dim; ++c)
      declared.interface_components.push_back({InterfaceKind::tangential, of.first + c, -1, c});
    return {append(declared.interfaces, name, rank)};
  }
  /// The same, where each boundary must prescribe either it or its partner. An impedance goes with
  /// this one.
  template <int rank>
  Unknown<rank> tangential_trace(const std::string &name, Unknown<rank> of, Unknown<1> partner) {
    const Unknown<rank> result = tangential_trace(name, of);
    for (int c = dim - 1; c >= 0; --c) {
      declared.interface_components[partner.first + c].partner = result.first + rank * c;
      declared.interface_components[result.first + rank * c].partner = partner.first + c;
    }
    return result;
  }

  /// A test function with a value and a gradient.
  template <int rank>
  H1Test<rank> h1_test(const std::string &name) {
    return {append_test(name, TestSpace::h1, rank, n_components(dim, rank))};
  }

  /// A test function with a value and a divergence.
  template <int rank>
  HdivTest<rank> hdiv_test(const std::string &name) {
    return {append_test(name, TestSpace::hdiv, rank, n_components(dim, rank - 1))};
  }

  /// A test function with a value and a curl.
  template <int rank>
  HcurlTest<rank> hcurl_test(const std::string &name) {
    static_assert(rank == 1 || (rank == 0 && dim == 2));
    return {append_test(name, rank == 0 ? TestSpace::h1 : TestSpace::hcurl, rank,
                        n_components(dim, rank))};
  }

  /// Says that this function tests a conservation law, which Local conservation holds on each cell.
  template <int rank>
  H1Test<rank> conserved(H1Test<rank> v) {
    for (int c = 0; c < n_components(dim, rank); ++c)
      declared.conserved.push_back(v.index + c);
    return v;
  }

  /// The entry of this name in Equation/Coefficients.
  template <int rank>
  Coefficient<rank> coefficient(const std::string &name) {
    return append_coefficient<dim, rank>(coefficients,
                                         (*parameters)["Equation/Coefficients/" + name], *symbols);
  }

  /// For ComplexEquation: the first of two scalars, of which the second may be left out for 0.
  Coefficient<0> coefficient_of_two_parts(const std::string &name) {
    Entry entry = (*parameters)["Equation/Coefficients/" + name];
    if (Expression(entry, *symbols).n_components() == 1)
      entry.value += "; 0";
    const Coefficient<1> both = append_coefficient<2, 1>(coefficients, entry, *symbols);
    return {both.index, both.first};
  }

private:
  template <typename, typename = void>
  struct HasStrongForm : std::false_type {};
  template <typename Type>
  struct HasStrongForm<Type, std::void_t<decltype(&Type::strong_form)>> : std::true_type {};

  template <typename Material>
  double cell_entry(const TrialValues<dim, double> &trial, const TestValues<dim> &test,
                    const Material &material) const {
    if constexpr (HasStrongForm<Statement>::value)
      if (is_adjoint)
        return statement().strong_form(trial, test, material);
    return statement().cell_form(trial, test, material);
  }

  /// Calls visit(q, material, fields), with null for the fields if there is no state.
  template <typename Visit>
  void for_each_point(const Positions &points, const Matrix &values, const Matrix &state,
                      const Visit &visit) const {
    const Matrix values_by_point = values.transpose();
    const Matrix state_by_point = state.transpose();
    const auto at = [](const Matrix &by_point, Index q) {
      return by_point.size() == 0 ? nullptr : &by_point(0, by_point.cols() == 1 ? 0 : q);
    };
    for (Index q = 0; q < points.cols(); ++q)
      visit(q, statement().material({coefficients, at(values_by_point, q), points.col(q)}),
            at(state_by_point, q));
  }

  /// By automatic differentiation, for as many fields at a time as a DualNumber has room for.
  template <typename Material>
  void linearize(Index q, const Material &material, const double *state, const Matrix &units,
                 CellForm &form) const {
    for (int first = 0; first < declared.n_fields(); first += n_derivatives) {
      const int count = std::min(n_derivatives, declared.n_fields() - first);
      std::vector<DualNumber> fields(state, state + declared.n_fields());
      for (int i = 0; i < count; ++i)
        fields[first + i].fastAccessDx(i) = 1;
      for (int j = 0; j < declared.n_jets(); ++j) {
        const DualNumber value = statement().cell_form(TrialValues<dim, DualNumber>{fields.data()},
                                                       {&units(0, j)}, material);
        if (first == 0)
          form.offset(q, j) = -value.val();
        for (int i = 0; i < count; ++i) {
          form.adjoint[j](q, first + i) = value.dx(i);
          form.offset(q, j) += value.dx(i) * state[first + i];
        }
      }
    }
  }

  static int append(std::vector<Variable> &family, const std::string &name, int rank) {
    const int first = family.empty() ? 0 : family.back().first + family.back().n_components;
    family.push_back({name, first, n_components(dim, rank)});
    for (int i = 0; i < dim && rank != 0; ++i)
      for (int j = rank == symmetric ? i : 0; j < (rank == 1 ? 1 : dim); ++j)
        family.back().suffixes.push_back(std::string{"xyz"[i], "xyz"[j]}.substr(0, std::abs(rank)));
    return first;
  }

  int append_test(const std::string &name, TestSpace space, int rank, int n_functions) {
    append(declared.tests, name, rank);
    declared.test_spaces.resize(declared.n_tests() + n_functions, space);
    return declared.n_tests() - n_functions;
  }

  /// A bilinear form at two unit vectors is an entry of its matrix.
  Matrix unit_vectors() const {
    const int size = std::max({declared.n_fields(), declared.n_interfaces(), declared.n_jets()});
    return Matrix::Identity(size, size);
  }

  const Statement &statement() const { return static_cast<const Statement &>(*this); }

  bool is_adjoint = false;
  // Valid only while the statement's members are being declared.
  const Parameters *parameters;
  const Symbols *symbols;
  bool seeks_best_fields;
};

/// Makes the statement in the dimension of the run: the function to give to Equations::add.
template <template <int> class Statement>
std::shared_ptr<const Equation> make_equation(const Parameters &parameters,
                                              const Symbols &symbols) {
  if (symbols.dim == 2)
    return std::make_shared<Statement<2>>(parameters, symbols);
  return std::make_shared<Statement<3>>(parameters, symbols);
}

/// The same for a statement that exists only in 2D.
template <typename Statement>
std::shared_ptr<const Equation> make_plane_equation(const Parameters &parameters,
                                                    const Symbols &symbols) {
  if (symbols.dim != 2)
    parameters["Equation/Name"].refuse("this equation is two-dimensional. Set Dimension = 2.");
  return std::make_shared<Statement>(parameters, symbols);
}

} // namespace dpgstar
