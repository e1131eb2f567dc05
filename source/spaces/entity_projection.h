#pragma once

#include "quadrature/datum.h"
#include "spaces/interface_space.h"

namespace dpgstar {

/// Gets an entity's grid in its cell, the points there, and on a face the area vectors.
using EntityData = std::function<DenseVector(const Grid &, const Positions &, const Matrix &)>;

/// The dofs of one component on an owned entity, in the entity's order. A flux is the L2
/// projection. A trace takes the data at the vertices, and keeps its moments against Q(p-2) on each
/// edge and face.
DenseVector project(const CellTable &table, const InterfaceSpace::Block &block, InterfaceKind kind,
                    const EntityData &data);

/// The same for a tangential trace, from each component of the vector. Along each direction it is
/// the projection of a flux, and across it that of a trace. The data are sampled as for the given
/// kind.
DenseVector project_tangential(
    const CellTable &table, const InterfaceSpace::Block &block,
    const std::function<DenseVector(int, InterfaceKind, const Grid &, const Positions &)> &data);

/// Makes the samples for that projection give the true moments of a rough datum. Those of a trace
/// also lie on a face's edges, which have moments of their own.
void improve(const Datum &datum, const CellPart &entity, int order, InterfaceKind kind,
             DenseVector &samples);

} // namespace dpgstar
