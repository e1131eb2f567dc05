#pragma once

#include <dpgstar/equations/equation.h>
#include <dpgstar/equations/point_values.h>

namespace dpgstar {

class TestNorm;

/// The choices of Discretization/Test norm. A program makes its own by make_test_norm.
using TestNorms = Registry<std::shared_ptr<const TestNorm>(const Parameters &, const Symbols &,
                                                           const Variables &)>;

/// What a norm may know of a cell. It does not tell the place: congruent cells share their
/// matrices, so whatever varies in space must be a coefficient.
struct NormCell {
  /// Its area in 2D.
  double volume;
  /// The longest side of its bounding box.
  double size;
  /// Its volume over its largest face.
  double thickness;
  /// The order p of its trial space.
  int order;
};

/// The integrand of a test norm at a point: a sum of weighted squares.
class Squares {
public:
  /// Adds weight * value^2. The value is linear in the test functions, and the weight does not
  /// depend on them.
  void add(double weight, double value) { roots.push_back(std::sqrt(weight) * value); }

  /// Adds that of each entry of a vector or a matrix.
  template <int rank, int dim>
  void add(double weight, const dealii::Tensor<rank, dim> &value) {
    for (int i = 0; i < dim; ++i)
      add(weight, value[i]);
  }

  /// Not public interface.
  std::vector<double> roots;
};

/// The part of a PointwiseNorm that knows no dimension. It is not public interface.
class NormStatement {
public:
  /// The numbers behind TestValues and NormPoint.
  struct Sample {
    const double *jets;
    const double *adjoint;
    const double *coefficients;
    Position point;
    NormCell cell;
  };

  NormStatement(const Parameters &parameters, const Symbols &symbols, const Variables &variables);
  virtual ~NormStatement() = default;

  virtual void evaluate(const Sample &sample, Squares &norm) const = 0;

  /// Discretization/Test norm, which the norm's faults are blamed on.
  Entry choice;
  std::vector<Expression> coefficients;

protected:
  int find_test(const std::string &name, TestSpace space, int rank, int part) const;
  int find_field(const std::string &name, int rank, int part) const;
  Entry find_entry(const std::string &path) const;

  // Valid only while the statement's members are being declared.
  const Parameters *parameters;
  const Symbols *symbols;
  const Variables *variables;
};

/// All that a norm sees at a point besides the test functions. `at[coefficient]` is a value.
template <int dim>
class NormPoint : public CoefficientValues<dim> {
public:
  NormPoint(const std::vector<Expression> &expressions, const NormStatement::Sample &sample)
      : CoefficientValues<dim>(expressions, sample.coefficients, sample.point), cell(sample.cell),
        of_fields(sample.adjoint) {}

  /// The part of L* v that multiplies this field in the cell form, or in its linearization.
  template <int rank>
  auto adjoint(Unknown<rank> field) const {
    return from_components<dim, rank, double>(
        [&](int c) { return of_fields[field.first + c] * (is_mirrored(dim, rank, c) ? 0.5 : 1); });
  }

  const NormCell cell;

private:
  const double *of_fields;
};

/// The base of a test norm that is stated pointwise, for the ultraweak form. A statement names what
/// it needs as data members, through the protected functions below, and overrides add_terms.
/// Step 6 of the tutorial is the example.
template <int dim>
class PointwiseNorm : public NormStatement {
public:
  using NormStatement::NormStatement;

  /// The squared norm on a cell is the integral of what this adds. It must be positive for every
  /// test function but zero, and must not communicate.
  virtual void add_terms(const TestValues<dim> &test, const NormPoint<dim> &at,
                         Squares &norm) const = 0;

protected:
  /// The equation's test function of this name. Here and below, the `part` 1 is the imaginary one
  /// of a complex variable.
  template <int rank>
  H1Test<rank> h1_test(const std::string &name, int part = 0) const {
    return {find_test(name, TestSpace::h1, rank, part)};
  }

  template <int rank>
  HdivTest<rank> hdiv_test(const std::string &name, int part = 0) const {
    return {find_test(name, TestSpace::hdiv, rank, part)};
  }

  template <int rank>
  HcurlTest<rank> hcurl_test(const std::string &name, int part = 0) const {
    return {find_test(name, rank == 0 ? TestSpace::h1 : TestSpace::hcurl, rank, part)};
  }

  /// The equation's field of this name, for NormPoint::adjoint.
  template <int rank>
  Unknown<rank> field(const std::string &name, int part = 0) const {
    return {find_field(name, rank, part)};
  }

  /// The expression in this entry: a coefficient of the equation, such as
  /// "Equation/Coefficients/Diffusion", or an entry that the norm's plugin declares.
  template <int rank>
  Coefficient<rank> coefficient(const std::string &path) {
    return append_coefficient<dim, rank>(coefficients, find_entry(path), *symbols);
  }

private:
  void evaluate(const Sample &sample, Squares &norm) const final {
    add_terms({sample.jets}, {coefficients, sample}, norm);
  }
};

/// The norm that a statement defines.
std::shared_ptr<const TestNorm> test_norm_of(std::shared_ptr<const NormStatement> statement);

/// Makes the statement in the dimension of the run: the function to give to TestNorms::add.
template <template <int> class Statement>
std::shared_ptr<const TestNorm> make_test_norm(const Parameters &parameters, const Symbols &symbols,
                                               const Variables &variables) {
  if (symbols.dim == 2)
    return test_norm_of(std::make_shared<Statement<2>>(parameters, symbols, variables));
  return test_norm_of(std::make_shared<Statement<3>>(parameters, symbols, variables));
}

} // namespace dpgstar
