#pragma once

#include "element/cell_class.h"
#include "element/reference_element.h"

#include <memory>
#include <vector>

namespace dpgstar {

/// How G and B of all cells of the same orders fall into blocks. A tile is a scalar function, a
/// vector in H(div) or H(curl), or a tangential trace: the map to the cell mixes nothing of
/// different ones. Their rows and columns count only the polynomials that those orders have.
struct CellTiles {
  struct Tile {
    bool has_member(int member) const {
      return member >= first_member && member < first_member + n_members;
    }
    bool has_row(int row) const { return row >= first && row < first + size; }

    /// Its test functions, or its components.
    int first_member;
    int n_members;
    /// Its rows or columns of B.
    int first;
    int size;
  };

  /// A block of B's face terms that is not zero.
  struct FaceBlock {
    int test;
    int interface;
    /// Null if it depends on the cell's shape. A pairing of a trace with its dual, such as that of
    /// u with tau . n, does not.
    std::shared_ptr<const Matrix> values;
  };

  /// `whole` is null if the orders are the reference element's, and else has the tiles of those.
  CellTiles(const CellClass &cell, const CellOrders &orders, const CellTiles *whole);
  /// Those of a cell's reference element, made when first asked for.
  static const CellTiles &of(const CellClass &cell);

  /// `faces`, all with their values on this cell.
  std::vector<FaceBlock> faces_of(const CellClass &cell) const;

  TestBasis basis;
  Degrees field_degrees;
  /// The places of the test functions and the interior unknowns among the reference element's.
  Selection tests_in_use;
  Selection interior_in_use;

  std::vector<Tile> tests;
  std::vector<Tile> fields;
  std::vector<Tile> interfaces;
  /// The tile of each test function.
  std::vector<int> of_test;
  std::vector<FaceBlock> faces;

private:
  void find_faces(const CellClass &cell);
  /// Blocks of `whole` without the other tests' rows.
  std::vector<FaceBlock> narrowed(std::vector<FaceBlock> blocks) const;

  const CellTiles *whole;
};

} // namespace dpgstar
