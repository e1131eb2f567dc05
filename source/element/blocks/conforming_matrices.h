#pragma once

#include "element/cell_class.h"

// The blocks of a formulation whose trial functions are conforming. The columns are those of
// ConformingBasis: the bubbles, and then the interface dofs.
namespace dpgstar {

/// B without its face terms.
Matrix conforming_form_matrix(const CellClass &cell, const CellForm &form);

/// The Legendre coefficients of the fields that each trial function implies.
Matrix conforming_field_map(const CellClass &cell, const CellForm &form);

} // namespace dpgstar
