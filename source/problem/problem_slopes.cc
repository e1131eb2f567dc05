#include "problem/problem_slopes.h"

#include "base/text.h"
#include "equations/coefficients.h"
#include "forms/affine_face_form.h"
#include "formulas/calculus.h"
#include "formulas/spelling.h"
#include "formulas/vocabulary.h"

#include <dpgstar/base/errors.h>

#include <algorithm>

namespace dpgstar {
namespace {

std::vector<std::string> words_in(const std::string &text) {
  std::vector<std::string> words;
  for (std::size_t at = 0; (at = end_of_run(text, at, false)) < text.size();
       at += words.back().size())
    words.push_back(text.substr(at, end_of_run(text, at) - at));
  return words;
}

/// For a derivative that is not finite.
Entry blamed(Entry asking, const Entry &of) {
  asking.path += ", in the derivative of " + of.path;
  return asking;
}

bool is_computed(const Expression &expression) {
  return expression.computed().count > 0;
}

/// A step in a constant that changes none of the formulas by more than 1e-4 of its size in the
/// domain. Nothing if none has a size and changes.
std::optional<double> small_step(const Formulas &formulas, const Formula &constant,
                                 const CoarseMesh &mesh) {
  const Program values(formulas);
  const Program slopes(derivatives(formulas, constant));
  const Matrix normal = oblique_normal(mesh.dim()).transpose();
  Eigen::ArrayXd sizes = Eigen::ArrayXd::Zero(static_cast<Index>(formulas.size()));
  Eigen::ArrayXd rates = sizes;
  const auto largest = [](const Matrix &all) -> Eigen::ArrayXd {
    return all.array().isFinite().select(all.cwiseAbs(), 0).colwise().maxCoeff();
  };
  for (std::size_t c = 0; c < mesh.cells().size(); c += 1 + mesh.cells().size() / 200) {
    const CellShape shape = mesh.shape(static_cast<int>(c), 2);
    const Positions points =
        shape.offsets_at(cell_grid(mesh.dim(), sample_nodes(mesh))).colwise() + shape.origin;
    const Inputs inputs = Inputs(points, shape.region).add(normal);
    sizes = sizes.max(largest(values(inputs)));
    rates = rates.max(largest(slopes(inputs)));
  }
  const auto counts = sizes > 0 && rates > 0;
  return counts.any() ? std::optional(1e-4 * counts.select(sizes / rates, HUGE_VAL).minCoeff())
                      : std::nullopt;
}

/// Of a part of the problem that has no formula.
Expression difference(const ProblemSlopes::Neighbours &near,
                      const std::function<const Expression &(const Problem &)> &part) {
  const Expression &any = part(*near.lower);
  const auto values = [=](const auto &...where) -> Matrix {
    const Matrix higher = part(*near.higher)(where...);
    const Matrix change = higher - part(*near.lower)(where...);
    return (change.array().abs() <= 1e-13 * higher.array().abs()).select(0, change / near.distance);
  };
  return {any.entry(),
          near.lower->dim(),
          {},
          {any.n_components(), values, any.uses_arguments(), any.computed().guide}};
}

std::shared_ptr<const Expression> guide_of(const std::vector<Expression> &expressions) {
  Formulas all;
  for (const Expression &expression : expressions) {
    const Formulas &own = expression.computed().guide->formulas();
    all.insert(all.end(), own.begin(), own.end());
  }
  return all.empty() ? nullptr : std::make_shared<const Expression>(expressions[0].with(all));
}

} // namespace

ProblemSlopes::ProblemSlopes(const Problem &problem, const Parameters &parameters,
                             std::vector<Varied> varied)
    : varied(std::move(varied)), source(problem.source.with({})), coefficients(source),
      problem(&problem), parameters(&parameters) {
  Formulas slopes;
  for (const auto &[name, entry] : this->varied) {
    const std::size_t c = constants.size();
    constants.push_back(find_constant(problem.symbols, name, entry));
    check_entries(c);
    check_jumps(c);
    // The data must still balance.
    if (!problem.free_modes.empty())
      neighbours(c);
    int column = 0;
    for (const Expression &coefficient : problem.equation->all_coefficients())
      for (const Formula &slope : derivatives(coefficient.formulas(), constants[c])) {
        if (!slope.is(0)) {
          slopes.push_back(slope);
          in_coefficients.emplace_back(c, column);
        }
        ++column;
      }
    differentiate_boundary(c);
  }
  coefficients = Expression(this->varied.front().entry, problem.dim(), slopes);
  differentiate_source();
}

void ProblemSlopes::refuse(std::size_t constant, const std::string &cause) const {
  varied[constant].entry.refuse("there is no sensitivity to '" + varied[constant].name +
                                "', since " + cause);
}

ProblemSlopes::Neighbours ProblemSlopes::neighbours(std::size_t constant) const {
  if (known.count(constant) > 0)
    return known.at(constant);
  Formulas all = problem->exact_fields.given.formulas();
  const auto add = [&](const Expression &data) {
    all.insert(all.end(), data.formulas().begin(), data.formulas().end());
  };
  add(problem->source);
  for (const Expression &coefficient : problem->equation->all_coefficients())
    add(coefficient);
  for (const BoundaryConditions::Condition &condition : problem->boundary_conditions.all())
    add(condition.value);
  const double size = std::abs(constants[constant].value());
  const double step =
      small_step(all, constants[constant], problem->mesh).value_or(1e-4 * (size > 0 ? size : 1));
  const auto at = [&](double change) {
    return std::make_shared<const Problem>(
        problem->with_symbols(nudged(problem->symbols, constants[constant], change)));
  };
  const std::string cause = "the problem has no solution for a slightly different value. ";
  try {
    return known[constant] = {at(-step), at(step), 2 * step};
  } catch (const InputError &error) {
    refuse(constant, cause + error.what());
  } catch (const DataError &error) {
    refuse(constant, cause + error.what());
  }
}

ProblemSlopes::Neighbours ProblemSlopes::for_goal(std::size_t constant,
                                                  const Formulas &weight) const {
  // Only a mean is not linear in its weight. Else a long step has the least round-off.
  const double step = small_step(weight, constants[constant], problem->mesh)
                          .value_or(std::max(1.0, std::abs(constants[constant].value())));
  const auto at = [&](double change) {
    const auto copy = std::make_shared<Problem>(*problem);
    copy->symbols = nudged(problem->symbols, constants[constant], change);
    return copy;
  };
  return {at(-step), at(step), 2 * step};
}

bool ProblemSlopes::mentions(const std::string &text, std::size_t constant) const {
  const Vocabulary &words = Vocabulary::of(problem->symbols);
  std::set<std::string> followers;
  const auto has_follower = [&](const std::string &any) {
    for (const std::string &word : words_in(any)) {
      if (followers.count(word) +
              followers.count(word.substr(0, word.find_last_not_of("0123456789") + 1)) >
          0)
        return true;
      for (const auto &[name, formula] : words.constants)
        if ((words.constants.count(word) > 0 ? name == word : folded(name) == folded(word)) &&
            depend_on({formula}, constants[constant]))
          return true;
    }
    return false;
  };
  for (const Vocabulary::Definition &definition : words.definitions)
    if (has_follower(definition.entry.value))
      followers.insert(definition.name);
  return has_follower(text);
}

/// For the entries that are read once, as plain numbers.
void ProblemSlopes::check_entries(std::size_t constant) const {
  const Equation &equation = *problem->equation;
  std::set<std::string> untraced;
  for (const Declaration &declaration :
       Equations::get((*parameters)["Equation/Name"].value).declarations)
    if (declaration.pattern.description.empty() && !declaration.pattern.is_path)
      untraced.insert(declaration.path);
  for (const Expression &coefficient : equation.all_coefficients())
    untraced.erase(coefficient.entry().path);
  const bool is_in_own_source = depend_on(equation.own_source(), constants[constant]);
  for (const Entry &entry : parameters->given()) {
    const std::string name = entry.path.substr(entry.path.rfind('/') + 1);
    if (name == "Geometry" || name == "File" || name == "Boundaries" ||
        !parameters->was_read(entry.path) || !mentions(entry.value, constant))
      continue;
    if (starts_with(entry.path, "Mesh/"))
      refuse(constant, "it moves the geometry, in " + entry.origin() + ".");
    if (starts_with(entry.path, "Boundary conditions/") && name == "Value" &&
        !parameters->beside(entry, "Periodic with").value.empty())
      refuse(constant, "it changes a periodic pair's jump, in " + entry.origin() + ".");
    if (untraced.count(entry.path) > 0 && !is_in_own_source)
      refuse(constant, "the equation takes it as a plain number, in " + entry.origin() + ".");
  }
}

void ProblemSlopes::refuse_jump(const Formulas &formulas, const Entry &entry,
                                std::size_t constant) const {
  if (jump_with(formulas, constants[constant]))
    refuse(constant,
           "it moves a jump, in " + entry.origin() + ". Write a mere kink with min, max or abs.");
}

void ProblemSlopes::refuse_jump_in_unknowns(const Formulas &formulas, const Entry &entry,
                                            std::size_t constant, int first, int end) const {
  for (int i = first; i < end; ++i)
    if (jump_with(formulas, Formula::argument(i)))
      refuse(constant, "it moves a jump that depends on the unknowns, in " + entry.origin() +
                           ". Write a mere kink with min, max or abs.");
}

void ProblemSlopes::check_jumps(std::size_t constant) const {
  const auto check = [&](const Formulas &formulas, const Entry &entry, int first, int count) {
    refuse_jump(formulas, entry, constant);
    refuse_jump_in_unknowns(formulas, entry, constant, first, first + count);
  };
  for (const Expression &coefficient : problem->equation->all_coefficients())
    refuse_jump(coefficient.formulas(), coefficient.entry(), constant);
  const Expression &data = is_computed(problem->source) ? problem->exact_solution : problem->source;
  refuse_jump(data.formulas(), data.entry(), constant);
  if (const Laws *laws = problem->equation->laws())
    check(laws->statement(), (*parameters)["Equation/Name"], 0, problem->variables().n_fields());
  for (const BoundaryConditions::Condition &condition : problem->boundary_conditions.all())
    refuse_jump(condition.value.formulas(), condition.value.entry(), constant);
  for (const BoundaryConditions::Impedance &wall : problem->boundary_conditions.impedances())
    check(wall.value.formulas(), wall.value.entry(), problem->dim(),
          problem->variables().n_interfaces());
}

void ProblemSlopes::differentiate_source() {
  const Expression &whole = problem->source;
  Formulas formulas;
  std::vector<Expression> differences;
  for (std::size_t c = 0; c < constants.size(); ++c) {
    if (!is_computed(whole) && !depend_on(whole.formulas(), constants[c]))
      continue;
    in_source.push_back(c);
    for (const Formula &slope : derivatives(whole.formulas(), constants[c]))
      formulas.push_back(slope);
    if (is_computed(whole))
      differences.push_back(difference(
          neighbours(c), [](const Problem &near) -> const Expression & { return near.source; }));
  }
  source = Expression(blamed(varied.front().entry, whole.entry()), problem->dim(), formulas,
                      {static_cast<int>(differences.size()) * whole.n_components(),
                       [differences](const Positions &points, int region, const Matrix &) {
                         return side_by_side(differences, points, region);
                       },
                       false, guide_of(differences)});
  source_datum = datum_of_source(source);
}

void ProblemSlopes::differentiate_boundary(std::size_t constant) {
  const BoundaryConditions &own = problem->boundary_conditions;
  const BoundaryConditions slope = own.slope(constants[constant], [&](std::size_t index) {
    return difference(neighbours(constant), [index](const Problem &near) -> const Expression & {
      return near.boundary_conditions.all()[index].value;
    });
  });
  bool moves = !slope.impedances().empty();
  bool is_carried = false;
  for (const BoundaryConditions::Condition &condition : slope.all()) {
    moves = moves || !condition.value.is_zero();
    is_carried = is_carried || condition.carrier;
  }
  for (const auto &[c, column] : in_coefficients)
    if (c == constant && is_carried && column < problem->dim())
      refuse(constant, "it changes what an inflow carries in. Prescribe the flux.");
  if (moves)
    boundaries.push_back({constant, slope, {problem->source.with({}), problem->equation, slope}});
}

} // namespace dpgstar
