#pragma once

#include "formulas/formula.h"

#include <dpgstar/base/expression.h>

namespace dpgstar {

/// What a solid does across the plane of a 2D mesh.
enum class SolidModel { three_dimensional, plane_strain, plane_stress, axisymmetric };

SolidModel read_solid_model(const Parameters &parameters, const Symbols &symbols);

/// The compliance is (sigma - trace_share tr(sigma) I) / (2 mu).
inline double trace_share(SolidModel model, double nu) {
  return model == SolidModel::plane_strain ? nu : nu / (1 + nu);
}

/// The coefficients of a solid, at rest or vibrating.
Declarations solid_entries();

/// The source that an initial strain makes in elasticity: zeros for the balance of forces, then
/// minus the strain row by row, and last minus its hoop component. Empty if there is no strain.
Formulas initial_strain_source(const Entry &strain, const Expression &poisson_ratio,
                               SolidModel model, const Symbols &symbols);

} // namespace dpgstar
