#pragma once

#include "estimators/influence.h"

namespace dpgstar {

/// The coefficients' part of data_doubt, from the coefficients of the fields and of the influence
/// function. Collective.
DenseVector coefficient_doubt(const Discretization &discretization, const CellValues &fields,
                              const Influence &influence);

/// A conforming formulation has a column per jet of its trial functions. This has one per field, at
/// the first point alone.
CellForm in_terms_of_fields(CellForm form);

} // namespace dpgstar
