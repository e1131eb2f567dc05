// -div F(u, grad u) = S(u, grad u) for each unknown, in ultraweak form with g = grad u:
//
//   cell:  F(u, g) . grad v - S(u, g) v + g . tau + u div tau
//   face:  - flux v - u_hat tau . n
//
// On a body of revolution, div F has the further term F_x / r.

#include "equations/general/principal_part.h"
#include "equations/general/system_form.h"
#include "equations/laws.h"
#include "input/entry_fault.h"

#include <algorithm>
#include <optional>

namespace dpgstar {
namespace {

using Unknown = SystemText::Unknown;

class General : public Equation, public Laws {
public:
  General(const Parameters &parameters, const Symbols &symbols)
      : system(std::make_shared<const SystemForm>(parameters, symbols)), dim(symbols.dim) {
    declared = system->text.variables;
    coefficients = system->coefficients;
    for (int c = 0; c < n_components() && !symbols.is_axisymmetric; ++c)
      declared.conserved.push_back(c);
    size.factors.setOnes(n_components());
  }

  bool is_nonlinear() const override { return !system->is_linear; }
  /// A vector would have terms of its own.
  bool knows_axisymmetry() const override {
    return n_components() == static_cast<int>(unknowns().size());
  }
  std::shared_ptr<const Equation> adjoint() const override { return nullptr; }
  Formulas own_source() const override { return system->data; }
  const Laws *laws() const override { return this; }
  int n_components() const final { return declared.n_interfaces() / 2; }
  const std::vector<Expression> &starts() const override { return system->text.starts; }
  const Formulas &statement() const override { return system->text.terms; }
  const Formulas &terms_with_unknowns() const override { return system->laws; }
  const Matrix &typical_state() const override { return size.typical; }

  Matrix pattern() const override {
    Matrix entries = Matrix::Zero(declared.n_jets(), declared.n_fields());
    for (const auto &[jet, field] : system->entries)
      entries(jet, field) = 1;
    return entries;
  }

  std::shared_ptr<const Equation> with_sizes(const SolutionSizes &sizes) const override {
    const auto copy = std::make_shared<General>(*this);
    copy->size = sizes;
    return copy;
  }

  Matrix face_form_for(const Position &normal) const override {
    const int m = n_components();
    Matrix form = Matrix::Zero(declared.n_interfaces(), declared.n_jets());
    for (int c = 0; c < m; ++c) {
      form(m + c, jet_of(c)) = -1;
      form.row(c).segment(jet_of(m + c), dim) = -normal.head(dim);
    }
    return form;
  }

  Matrix form_values_at(const Positions &points, const Matrix &values,
                        const Matrix &state) const override {
    return system->values({points, values, state});
  }

  Matrix form_slope_at(const Positions &points, const Matrix &values, const Matrix &rate,
                       const Matrix &state) const override {
    Matrix sum = Matrix::Zero(points.cols(), declared.n_jets());
    for (int k = 0; k < rate.cols(); ++k)
      if (!rate.col(k).isZero(0))
        sum += rate.col(k).replicate(points.cols() / rate.rows(), 1).asDiagonal() *
               system->slope({points, values, state}, k);
    return sum;
  }

  CellForm cell_form_at(const Positions &points, const Matrix &values, double length,
                        const Matrix &state) const override {
    const SystemForm::Where where{points, values, state};
    const Index n = points.cols();
    CellForm form{system->adjoint(where), Matrix(n, declared.n_fields()),
                  Matrix(n, declared.n_tests()),
                  Matrix::Zero(state.size() > 0 ? n : 0, declared.n_jets())};
    if (system->is_linear && is_sized())
      check_type(where, form.adjoint);
    const bool is_guided = !system->is_linear && is_sized();
    const Jets typical = is_guided ? typical_adjoint(points, values) : Jets();
    for (const Unknown &unknown : unknowns()) {
      if (is_guided)
        mend(unknown, where, typical, form.adjoint);
      set_scales(unknown, where, typical, length, form);
    }
    if (!system->is_linear && state.size() > 0) {
      form.offset = -system->values(where);
      system->check_finite(where, form.offset);
      for (int jet = 0; jet < declared.n_jets(); ++jet)
        form.offset.col(jet) +=
            form.adjoint[jet].cwiseProduct(state.replicate(n / state.rows(), 1)).rowwise().sum();
    }
    return form;
  }

  Matrix diffusions_at(const Positions &points, const Matrix &values,
                       const Matrix &state) const override {
    const Jets adjoint = system->adjoint({points, values, state});
    Matrix diffusions(points.cols(), n_components());
    for (Index q = 0; q < diffusions.rows(); ++q)
      for (int c = 0; c < diffusions.cols(); ++c)
        diffusions(q, c) = PrincipalPart(declared, adjoint, q).diffusion_of(c, 1);
    return diffusions;
  }

  void check_ellipticity(const Positions &points, const Matrix &values,
                         const std::vector<Matrix> &states,
                         std::vector<int> &signs) const override {
    std::vector<Jets> adjoints;
    adjoints.reserve(states.size());
    for (const Matrix &state : states)
      adjoints.push_back(system->adjoint({points, values, state}));
    for (Index q = 0; q < points.cols(); ++q) {
      const auto is_elliptic = [&](const Jets &adjoint) { return !fault_in(adjoint, q, signs); };
      if (std::none_of(adjoints.begin(), adjoints.end(), is_elliptic))
        refuse(fault_in(adjoints[0], q, signs).value(), {points, values, states[0]}, q);
    }
  }

  void check_solution(const Positions &points, const Matrix &values, const Matrix &fields,
                      double slack) const override {
    const SystemForm::Where where{points, values, fields};
    if (system->has_tables)
      system->check_finite(where, system->values(where, slack), slack);
    const Jets adjoint = system->adjoint(where);
    const Jets typical = typical_adjoint(points.leftCols(1), values.topRows(1));
    for (int c = 0; c < n_components(); ++c) {
      const int usual = PrincipalPart(declared, typical, 0).sign_of(c);
      Index q = 0;
      for (; q < points.cols(); ++q)
        if (const int sign = PrincipalPart(declared, adjoint, q).sign_of(c);
            sign != PrincipalPart::indefinite && sign * usual >= 0)
          break;
      if (q == points.cols())
        refuse({c, "falls in some direction as the gradient grows"}, where, q / 2);
    }
  }

private:
  /// Why a component is not elliptic.
  struct Fault {
    int component;
    std::string cause;
  };

  const std::vector<Unknown> &unknowns() const { return system->text.unknowns; }
  bool is_sized() const { return size.typical.size() > 0; }
  int jet_of(int test) const { return test * (dim + 1); }
  int gradient_of(int component) const { return n_components() + component * dim; }

  /// With one row if the coefficients have one.
  Jets typical_adjoint(const Positions &points, const Matrix &values) const {
    return system->adjoint(
        {points.leftCols(std::max<Index>(values.rows(), 1)), values, size.typical});
  }

  [[noreturn]] void refuse(const Fault &fault, const SystemForm::Where &where, Index q) const {
    throw EntryFault<DataError>(system->text.owner_of(fault.component).flux,
                                "the equation is not elliptic " + system->place_text(where, q) +
                                    ": this flux " + fault.cause + ".");
  }

  /// Sets `signs` at the first point that has none.
  std::optional<Fault> fault_in(const Jets &adjoint, Index q, std::vector<int> &signs) const {
    const PrincipalPart part(declared, adjoint, q);
    std::vector<int> found(n_components());
    for (int c = 0; c < n_components(); ++c) {
      found[c] = part.sign_of(c);
      if (found[c] == 0)
        return Fault{c, "does not depend on its unknown's derivative in some direction, so the "
                        "unknown is not determined"};
      if (found[c] == PrincipalPart::indefinite)
        return Fault{c, "grows with the gradient in one direction, and falls in another"};
      if (!signs.empty() && signs[c] != found[c])
        return Fault{c, "has another sign than elsewhere"};
    }
    if (!part.has_regular_symbol())
      return Fault{n_components() - 1, "and the others do not determine all unknowns"};
    signs = found;
    return std::nullopt;
  }

  /// Of a linear equation, for the places that were not seen before the run.
  void check_type(const SystemForm::Where &where, const Jets &adjoint) const {
    for (int c = 0; c < n_components(); ++c) {
      int last = 0;
      for (Index q = 0; q < where.points.cols(); ++q) {
        const int sign = PrincipalPart(declared, adjoint, q).sign_of(c);
        if (sign == PrincipalPart::indefinite || sign * last < 0)
          refuse({c, "changes its sign"}, where, q);
        last = sign == 0 ? last : sign;
      }
    }
  }

  /// Newton's method cannot start where a flux has no slope or an infinite one, as that of the
  /// p-Laplacian at zero. Another slope there changes the steps, but not where they end.
  void mend(const Unknown &unknown, const SystemForm::Where &where, const Jets &typical,
            Jets &adjoint) const {
    const int last = unknown.first + unknown.count;
    for (Index q = 0; q < where.points.cols(); ++q) {
      const Index t = typical[0].rows() > 1 ? q : 0;
      const PrincipalPart usual(declared, typical, t);
      const double diffusion = usual.diffusion_of(unknown.first, unknown.count);
      const double ratio =
          PrincipalPart(declared, adjoint, q).diffusion_of(unknown.first, unknown.count) /
          diffusion;
      const bool is_at_rest =
          where.state.size() == 0 || where.state.row(where.state.rows() > 1 ? q : 0)
                                         .segment(gradient_of(unknown.first), unknown.count * dim)
                                         .isZero(0);
      const bool replaces = !std::isfinite(ratio) || (is_at_rest && (ratio < 1e-4 || ratio > 1e8));
      const double added = replaces ? 1 : ratio < 1e-10 ? 1e-10 : 0;
      for (int jet = jet_of(unknown.first); jet < jet_of(last); ++jet) {
        auto row = adjoint[jet].row(q);
        if (!row.allFinite())
          row = row.array().isFinite().select(row, typical[jet].row(t));
        const int c = jet / (dim + 1);
        if (jet == jet_of(c) || added == 0 || !std::isfinite(diffusion))
          continue;
        if (replaces)
          row.segment(gradient_of(unknown.first), unknown.count * dim).setZero();
        row[gradient_of(c) + jet - jet_of(c) - 1] +=
            std::copysign(added * diffusion, usual(c, 0, c, 0));
      }
    }
  }

  /// |b| length + |c| length^2, for the terms b . grad u and c u of an unknown in its own equation.
  double lower_order(const Unknown &unknown, const Jets &adjoint, Index q, double length,
                     double over_r) const {
    double advection = 0;
    double reaction = 0;
    for (int c = unknown.first; c < unknown.first + unknown.count; ++c) {
      const auto source = adjoint[jet_of(c)].row(q) + over_r * adjoint[jet_of(c) + 1].row(q);
      double squares = source.segment(gradient_of(c), dim).squaredNorm();
      for (int d = 1; d <= dim; ++d)
        squares += std::pow(adjoint[jet_of(c) + d](q, c), 2);
      advection = std::max(advection, std::sqrt(squares));
      reaction = std::max(reaction, std::abs(source[c]));
    }
    return (advection + reaction * length) * length;
  }

  /// Makes every term of the norms an energy of the first unknown, whatever the units.
  void set_scales(const Unknown &unknown, const SystemForm::Where &where, const Jets &typical,
                  double length, CellForm &form) const {
    const int first = unknown.first;
    const int count = unknown.count;
    DenseVector diffusion(where.points.cols());
    for (Index q = 0; q < diffusion.size(); ++q) {
      diffusion[q] = PrincipalPart(declared, form.adjoint, q).diffusion_of(first, count);
      if (typical.empty())
        continue;
      const double usual = PrincipalPart(declared, typical, typical[0].rows() > 1 ? q : 0)
                               .diffusion_of(first, count);
      diffusion[q] = std::min(std::max(diffusion[q], 1e-4 * usual), 1e4 * usual);
    }
    const double largest = diffusion.maxCoeff() > 0 ? diffusion.maxCoeff() : 1;
    const double factor = size.factors[first];
    for (Index q = 0; q < diffusion.size(); ++q) {
      const Matrix &values = where.coefficients;
      const double r = system->is_axisymmetric ? values(values.rows() > 1 ? q : 0, Eigen::last) : 0;
      // It may vanish at a point.
      const double a = diffusion[q] > 0 ? diffusion[q] : 1e-8 * largest;
      const double root =
          std::sqrt(a + lower_order(unknown, form.adjoint, q, length, r > 0 ? 1 / r : 0));
      form.field_scales.row(q).segment(first, count).setConstant(factor * length / root);
      form.field_scales.row(q)
          .segment(gradient_of(first), count * dim)
          .setConstant(factor / std::sqrt(a));
      form.test_scales.row(q).segment(first, count).setConstant(factor * root / length);
      form.test_scales.row(q).segment(n_components() + first, count).setConstant(factor / root);
    }
  }

  std::shared_ptr<const SystemForm> system;
  int dim;
  SolutionSizes size;
};

const bool registered = Equations::add(
    {"general",
     "-div Flux = Source for each of Equation/Unknowns, with an unknown such as T and its "
     "gradient grad_T as the fields, and the interface variables T and T flux = Flux . n.",
     SystemText::declarations(), [](const Parameters &parameters, const Symbols &symbols) {
       return std::make_shared<General>(parameters, symbols);
     }});

} // namespace
} // namespace dpgstar
