#pragma once

#include "element/cell_class.h"

#include <map>

namespace dpgstar {

/// What a cell's blocks depend on, besides the formulation.
struct CellTraits {
  const CellShape &shape;
  int order;
  int interface_order = order;
  WeakWalls walls = {};
};

/// The classes of congruent cells of one run. It keeps a class from one cycle to the next, so the
/// blocks of cells that refinement did not touch are not formed again.
class BlockStore {
public:
  explicit BlockStore(Formulation formulation) : statement(std::move(formulation)) {}
  BlockStore(const BlockStore &) = delete;
  BlockStore &operator=(const BlockStore &) = delete;

  const Formulation &formulation() const { return statement; }
  /// The class of a cell, formed if it is new.
  const CellClass &classify(const CellTraits &cell);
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

  Formulation statement;
  std::map<std::tuple<WeakForm, int, int, int>, ReferenceElement> references;
  std::map<std::vector<double>, Stored> classes;
  double kept_bytes = 0;
  int formed = 0;
};

} // namespace dpgstar
