#pragma once

#include "estimators/influence.h"

namespace dpgstar {

/// The coefficients' part of data_doubt, from the coefficients of the fields and of the influence
/// function. Collective.
DenseVector coefficient_doubt(const Discretization &discretization, const CellValues &fields,
                              const Influence &influence);

} // namespace dpgstar
