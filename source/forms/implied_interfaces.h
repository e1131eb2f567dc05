#pragma once

#include <dpgstar/equations/equation.h>

// Integration by parts turns the derivatives in the cell form into boundary terms, and the face
// form must cancel those. That says what each interface variable is in terms of the fields: for
// Poisson, u and sigma . n. So no equation has to state it.
namespace dpgstar {

/// Takes the cell form at a point, an entry per jet, to the interface variables for a unit normal.
Matrix implied_interfaces(const Equation &equation, const Position &normal);

/// The interface variables that fields imply at the points of a face. All have a row per point.
Matrix interfaces_from_fields(const Equation &equation, const Positions &points, int region,
                              const Matrix &normals, const Matrix &fields);

/// L* at one point of a form: a row per entry of the jets and a column per field component.
Matrix adjoint_at(const CellForm &form, Index point);

} // namespace dpgstar
