#include "conditions/problem_data.h"

namespace dpgstar {
namespace {

PointFunction function_of(const Expression &expression) {
  return [expression](const Positions &points, const Matrix &, int region) {
    return expression(points, region);
  };
}

} // namespace

Datum datum_of_source(const Expression &source) {
  return source.is_constant() ? Datum()
                              : Datum(function_of(source), Guide::of(source), Datum::Kind::density);
}

ProblemData::ProblemData(const Expression &source, const std::shared_ptr<const Equation> &equation,
                         const BoundaryConditions &conditions)
    : source(datum_of_source(source)) {
  if (!equation->has_constant_coefficients())
    coefficients = {[equation](const Positions &points, const Matrix &, int region) {
                      return equation->coefficients_at(points, region);
                    },
                    Guide::of(equation->all_coefficients()), Datum::Kind::coefficient};
  for (const BoundaryConditions::Condition &condition : conditions.all()) {
    Datum &datum = boundary_values.emplace_back();
    Guide guide = Guide::of(condition.value);
    if (condition.carrier)
      guide += Guide::of(equation->all_coefficients());
    if (!condition.value.is_constant())
      datum = {[condition](const Positions &points, const Matrix &normals, int region) -> Matrix {
                 return condition.at(points, normals, region);
               },
               guide,
               equation->variables().is_flux(condition.component) ? Datum::Kind::density
                                                                  : Datum::Kind::trace,
               condition.boundary_ids};
  }
  for (const BoundaryConditions::Impedance &wall : conditions.impedances()) {
    Datum &datum = walls.emplace_back();
    if (wall.varies())
      datum = {[wall](const Positions &points, const Matrix &areas, int region) {
                 return wall.coefficients_at(points, areas.rowwise().normalized(), region);
               },
               Guide::of(wall.law ? wall.law->coefficients() : wall.value),
               Datum::Kind::coefficient, wall.boundary_ids};
  }
}

} // namespace dpgstar
