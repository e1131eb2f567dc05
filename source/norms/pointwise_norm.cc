// Turns a user's statement into a TestNorm.

#include "base/text.h"
#include "element/cell_class.h"
#include "equations/coefficients.h"
#include "forms/implied_interfaces.h"

#include <dpgstar/element/pointwise_norm.h>

#include <algorithm>

namespace dpgstar {
namespace {

/// The first component of a variable, or of one part of a complex one.
int first_component(const std::vector<Variable> &family, const std::string &family_name,
                    const Entry &name, int size, int part) {
  const Variable &variable = find_variable(family, name, family_name);
  const int n_parts = variable.is_complex() ? 2 : 1;
  if (variable.n_components != n_parts * size)
    name.refuse("this norm takes '" + name.value + "' to have " + std::to_string(size) +
                " components, but the equation's has " +
                std::to_string(variable.n_components / n_parts) + ".");
  if (part < 0 || part >= n_parts)
    name.refuse("this norm asks for a part that '" + name.value + "' does not have.");
  return variable.first + part * size;
}

class StatedNorm : public TestNorm {
public:
  explicit StatedNorm(std::shared_ptr<const NormStatement> statement)
      : statement(std::move(statement)) {}

  Jets terms(const CellClass &cell, const CellForm &form) const override {
    const Positions points = cell.points().positions(cell.shape.origin);
    const Matrix values = side_by_side(coefficients(), points, cell.shape.region).transpose();
    const NormCell sizes{cell.weights().sum(), cell.shape.extent(), thickness(cell),
                         cell.reference.order};
    Jets terms(form.adjoint.size(), Matrix(points.cols(), 0));
    for (Index q = 0; q < points.cols(); ++q) {
      const Matrix here =
          terms_at({nullptr, nullptr, values.data() + q * values.rows(), points.col(q), sizes},
                   adjoint_at(form, q % form.test_scales.rows()), cell.shape.dim);
      // A statement may have more terms at some points than at others.
      for (Index jet = 0; jet < here.cols(); ++jet) {
        if (here.rows() > terms[jet].cols())
          terms[jet].conservativeResizeLike(Matrix::Zero(points.cols(), here.rows()));
        terms[jet].row(q).head(here.rows()) = here.col(jet);
      }
    }
    return terms;
  }

  const std::vector<Expression> &coefficients() const override { return statement->coefficients; }
  bool has_known_scales() const override { return false; }
  std::string origin() const override { return statement->choice.origin(); }

private:
  /// A row per term and a column per entry of the jets: a linear form at a unit vector is one of
  /// its coefficients. One more evaluation tells whether the terms are linear.
  Matrix terms_at(NormStatement::Sample sample, const Matrix &adjoint, int dim) const {
    const auto refuse = [&](const std::string &fault) {
      throw DataError(origin() + ": " + fault + " at the point " + point_text(sample.point, dim) +
                      ".");
    };
    Squares squares;
    const auto roots_for = [&](const DenseVector &jets) -> DenseVector {
      const DenseVector of_fields = adjoint.transpose().lazyProduct(jets);
      sample.jets = jets.data();
      sample.adjoint = of_fields.data();
      squares.roots.clear();
      statement->evaluate(sample, squares);
      return DenseVector::Map(squares.roots.data(), static_cast<Index>(squares.roots.size()));
    };
    // Both signs occur for each entry of the jets, so that an absolute value shows.
    const DenseVector any = -DenseVector::LinSpaced(adjoint.rows(), 0.7, 1.9).cwiseSqrt();
    const DenseVector whole = roots_for(any);
    if (!whole.allFinite())
      refuse("a weight of this norm is negative, or a term is not finite,");
    Matrix terms(whole.size(), any.size());
    bool is_linear = true;
    for (Index jet = 0; jet < any.size() && is_linear; ++jet) {
      const DenseVector roots = roots_for(DenseVector::Unit(any.size(), jet));
      is_linear = roots.size() == whole.size();
      if (is_linear)
        terms.col(jet) = roots;
    }
    if (!is_linear || !((terms.lazyProduct(any) - whole).norm() <= 1e-12 * terms.norm()))
      refuse("each term of a norm must be linear in the test functions, since the library squares "
             "it. One is not");
    return terms;
  }

  std::shared_ptr<const NormStatement> statement;
};

} // namespace

NormStatement::NormStatement(const Parameters &parameters, const Symbols &symbols,
                             const Variables &variables)
    : choice(parameters["Discretization/Test norm"]), parameters(&parameters), symbols(&symbols),
      variables(&variables) {}

int NormStatement::find_test(const std::string &name, TestSpace space, int rank, int part) const {
  const int first =
      first_component(variables->tests, "test functions", {choice.path, name, choice.location},
                      n_components(variables->dim, rank), part);
  const int test = variables->value_jets()[first] / (variables->dim + 1);
  if (variables->test_spaces[test] != space)
    choice.refuse("this norm takes '" + name + "' to be in " +
                  (space == TestSpace::h1     ? "H1"
                   : space == TestSpace::hdiv ? "H(div)"
                                              : "H(curl)") +
                  ", but the equation's is not.");
  return test;
}

int NormStatement::find_field(const std::string &name, int rank, int part) const {
  return first_component(variables->fields, "fields", {choice.path, name, choice.location},
                         n_components(variables->dim, rank), part);
}

Entry NormStatement::find_entry(const std::string &path) const {
  // Else the entry would count as one that cannot change the run.
  if (!parameters->was_read(path))
    choice.refuse("this norm reads " + path +
                  ", which is neither a coefficient of this equation nor an entry of its own.");
  return (*parameters)[path];
}

std::shared_ptr<const TestNorm> test_norm_of(std::shared_ptr<const NormStatement> statement) {
  return std::make_shared<StatedNorm>(std::move(statement));
}

} // namespace dpgstar
