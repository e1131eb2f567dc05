#pragma once

#include <dpgstar/equations/equation.h>
#include <dpgstar/equations/point_values.h>

namespace dpgstar {

/// The base of an equation that is stated pointwise. `Statement` declares its variables as data
/// members, through the protected functions below, and has these member functions:
///
///     Material material(const CoefficientValues<dim> &) const;   // any type
///     Number cell_form(const TrialValues<dim, Number> &, const TestValues<dim> &, const Material
///     &) const; double face_form(const TrialValues<dim, double> &, const TestValues<dim> &,
///     normal) const; void scale(const Material &, double length, Scales<dim> &) const;
///
/// Both forms are linear in the test functions. The source acts on the first test function.
/// For Method = dpg*, a statement also has `strong_form`, like `cell_form`: the PDE itself, with
/// the test functions in the place of the fields, against the fields as multipliers.
/// source/equations/poisson.cc is the example.
template <int dim, typename Statement>
class PointwiseEquation : public Equation {
public:
  PointwiseEquation(const Parameters &parameters, const Symbols &symbols)
      : parameters(&parameters), symbols(&symbols) {
    declared.dim = dim;
  }

  CellForm cell_form_at(const Positions &points, const Matrix &values, double length) const final {
    const Index n_points = points.cols();
    CellForm form{Jets(declared.n_jets(), Matrix(n_points, declared.n_fields())),
                  Matrix::Ones(n_points, declared.n_fields()),
                  Matrix::Ones(n_points, declared.n_tests())};
    const Matrix by_point = values.transpose();
    const Matrix units = unit_vectors();
    for (Index q = 0; q < n_points; ++q) {
      const auto material =
          statement().material({coefficients, by_point.col(q).data(), points.col(q)});
      Scales<dim> scales{form.field_scales.row(q), form.test_scales.row(q)};
      statement().scale(material, length, scales);
      for (int i = 0; i < declared.n_fields(); ++i)
        for (int j = 0; j < declared.n_jets(); ++j)
          form.adjoint[j](q, i) =
              cell_entry(TrialValues<dim, double>{&units(0, i)}, {&units(0, j)}, material);
    }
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

  std::shared_ptr<const Equation> adjoint() const final {
    if constexpr (HasStrongForm<Statement>::value) {
      const auto copy = std::make_shared<Statement>(statement());
      copy->is_adjoint = !is_adjoint;
      return copy;
    }
    return nullptr;
  }

protected:
  /// An unknown in L2.
  template <int rank>
  Unknown<rank> field(const std::string &name) {
    return {append(declared.fields, name, power_of_dim(rank))};
  }

  /// The trace of a field on the faces.
  template <int rank>
  Unknown<rank> trace(const std::string &name, Unknown<rank> of) {
    for (int c = 0; c < power_of_dim(rank); ++c)
      declared.interface_components.push_back({InterfaceKind::trace, of.first + c, -1});
    return {append(declared.interfaces, name, power_of_dim(rank))};
  }

  /// The outward normal component of a field. A boundary prescribes either it or its partner trace.
  template <int rank>
  Unknown<rank> flux(const std::string &name, Unknown<rank + 1> of, Unknown<rank> partner) {
    for (int c = 0; c < power_of_dim(rank); ++c) {
      declared.interface_components[partner.first + c].partner = declared.n_interfaces();
      declared.interface_components.push_back(
          {InterfaceKind::flux, of.first + c * dim, partner.first + c});
    }
    return {append(declared.interfaces, name, power_of_dim(rank))};
  }

  H1Test h1_test(const std::string &name) { return {append_test(name, TestSpace::h1, 1)}; }
  HdivTest hdiv_test(const std::string &name) { return {append_test(name, TestSpace::hdiv, dim)}; }

  /// The entry Equation/Coefficients/<name>.
  template <int rank>
  Coefficient<rank> coefficient(const std::string &name) {
    const Entry entry = (*parameters)["Equation/Coefficients/" + name];
    const int given = Expression(entry, *symbols).n_components();
    const bool short_form =
        rank == 2 ? given == 1 || given == dim || given == dim * (dim + 1) / 2 : entry.value == "0";
    int first = 0;
    for (const Expression &earlier : coefficients)
      first += earlier.n_components();
    coefficients.emplace_back(entry, *symbols, short_form ? given : power_of_dim(rank));
    return {static_cast<int>(coefficients.size()) - 1, first};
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

  static constexpr int power_of_dim(int rank) {
    return rank == 0 ? 1 : dim * power_of_dim(rank - 1);
  }

  static int append(std::vector<Variable> &family, const std::string &name, int n_components) {
    const int first = family.empty() ? 0 : family.back().first + family.back().n_components;
    family.push_back({name, first, n_components});
    return first;
  }

  int append_test(const std::string &name, TestSpace space, int n_components) {
    append(declared.tests, name, n_components);
    declared.test_spaces.push_back(space);
    return declared.n_tests() - 1;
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
};

/// Makes the statement in the dimension of the run: the function to give to Equations::add.
template <template <int> class Statement>
std::shared_ptr<const Equation> make_equation(const Parameters &parameters,
                                              const Symbols &symbols) {
  if (symbols.dim == 2)
    return std::make_shared<Statement<2>>(parameters, symbols);
  return std::make_shared<Statement<3>>(parameters, symbols);
}

} // namespace dpgstar
