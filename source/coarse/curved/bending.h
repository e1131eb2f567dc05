#pragma once

#include "coarse/cell_parts.h"
#include "coarse/cell_shape.h"
#include "coarse/curved/locus.h"
#include "coarse/straight_cell.h"

#include <functional>

// How cells move onto the surfaces that their vertices, edges and faces lie on.
namespace dpgstar {

/// By part. Null for one that lies on no surface.
using PartLoci = std::array<const Locus *, max_parts>;

/// Gives the move onto a locus from a point, and how far it may reach.
using MoveOnto = std::function<Position(const Locus &, const Position &, double)>;

/// How far the points of a grid move from `base`. The edges go first, and then the faces. Each move
/// vanishes on its part's rim and fades linearly across the cell, so two cells agree on what they
/// share.
Positions moves_at(const CellShape &base, const PartLoci &loci, const Grid &grid,
                   const MoveOnto &move_onto);

/// Adds the moves of the vertices that splitting has put at the centres of edges, faces and cells.
/// They follow their sides as in a quadratic simplex, which keeps thin cells untangled.
/// `settle(centre, point, reach)` then gives the further move onto a surface.
void move_centres(int dim, const std::vector<Position> &points,
                  const std::vector<CellVertices> &cells, std::size_t n_given_vertices,
                  const std::vector<bool> &is_on_surface,
                  const std::function<Position(int, const Position &, double)> &settle,
                  std::vector<Position> &moves);

} // namespace dpgstar
