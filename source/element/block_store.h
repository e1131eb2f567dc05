#pragma once

#include "element/cell_class.h"

#include <cmath>
#include <map>

namespace dpgstar {

/// What a cell's blocks depend on, besides the formulation.
struct CellTraits {
  const CellShape &shape;
  CellOrders orders;
  WeakWalls walls = {};
};

/// The classes of congruent cells of one run. It keeps a class from one cycle to the next, so the
/// blocks of cells that refinement did not touch are not formed again.
class BlockStore {
public:
  /// `memory` is as for set_memory.
  explicit BlockStore(Formulation formulation, double memory = HUGE_VAL);
  BlockStore(const BlockStore &) = delete;
  BlockStore &operator=(const BlockStore &) = delete;

  const Formulation &formulation() const { return statement; }
  /// The bytes of factors to keep, unless the user has chosen them. It drops those beyond.
  void set_memory(double bytes);
  double spare_memory() const { return memory - kept_bytes; }

  /// The class of a cell, formed if it is new. `is_passing` says that one solve is all that the
  /// caller wants of it.
  const CellClass &classify(const CellTraits &cell, bool is_passing = false);
  /// A cell of a nonlinear equation, linearized at its fields. It shares nothing, and must not
  /// outlive the store.
  std::shared_ptr<const CellClass> linearize(const CellTraits &cell, const DenseVector &state);

  /// Drops the classes that nobody has asked for since the last call.
  void forget_unused();
  /// How many classes this rank has formed.
  int n_formed() const { return formed; }

private:
  struct Stored {
    std::unique_ptr<const CellClass> blocks;
    bool used = false;
  };

  const ReferenceElement &reference_of(const CellTraits &cell);
  /// A row per quadrature point, or one if they are constant on the cell.
  Matrix coefficients_on(const CellShape &shape, const ReferenceElement &reference) const;
  std::unique_ptr<const CellClass> form(const CellTraits &cell, const Matrix &coefficients,
                                        const DenseVector &state);
  /// Unless the store keeps so many bytes already.
  void keep_factors(const CellClass &blocks, double most_bytes);

  Formulation statement;
  std::map<std::tuple<WeakForm, int, int, int>, ReferenceElement> references;
  std::map<std::vector<double>, Stored> classes;
  double memory = 0;
  double kept_bytes = 0;
  int formed = 0;
};

} // namespace dpgstar
