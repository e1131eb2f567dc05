#pragma once

#include "discretization/discretization.h"
#include "mesh/mesh.h"

namespace dpgstar {

/// The fields of a solution, cell by cell.
CellFields fields_by_cell(const Discretization &discretization, const CellValues &fields);

CellValues fields_by_batch(const Discretization &discretization, const CellFields &fields);

/// Here and below, a cell of order p has fields of the degree p + `shift`.
CellFields zero_fields(const InterfaceSpace &space, int shift);

/// The projection of Problem::start. Collective.
CellFields start_fields(const InterfaceSpace &space, const Problem &problem, int shift);

/// The same functions on another mesh or at a higher order, which holds them exactly. The values of
/// each owned cell's source end with the fields of the cell that it comes from.
CellFields transfer_fields(const InterfaceSpace &space, const std::vector<Inheritance> &sources,
                           int shift = -1);

/// Fields on the cells of `space`, as sources for a space of another order on the same mesh.
std::vector<Inheritance> unrefined(const InterfaceSpace &space, std::vector<DenseVector> values);
/// The same functions on the same mesh at higher orders.
CellValues raised_fields(const Discretization &lower, const CellValues &fields,
                         const Discretization &higher);

/// The coefficients of a test function of a lower order, in the basis of a batch.
Matrix raised_tests(const Batch &batch, const Discretization &lower,
                    const CellValues &coefficients);

} // namespace dpgstar
