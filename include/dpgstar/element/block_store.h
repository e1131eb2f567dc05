#pragma once

#include <dpgstar/element/cell_class.h>

#include <map>

namespace dpgstar {

/// The classes of congruent cells of one run. It keeps a class from one cycle to the next, so the
/// blocks of cells that refinement did not touch are not formed again.
class BlockStore {
public:
  explicit BlockStore(Formulation formulation) : statement(std::move(formulation)) {}
  BlockStore(const BlockStore &) = delete;
  BlockStore &operator=(const BlockStore &) = delete;

  const Formulation &formulation() const { return statement; }
  /// The class of a cell, formed if it is new.
  const CellClass &classify(const CellShape &shape, int order);
  /// Drops the classes that nobody has asked for since the last call.
  void forget_unused();
  /// How many classes this rank has formed.
  int n_formed() const { return formed; }

private:
  struct Stored {
    std::unique_ptr<const CellClass> blocks;
    bool used = false;
  };

  Formulation statement;
  std::map<int, ReferenceElement> references;
  std::map<std::vector<double>, Stored> classes;
  double kept_bytes = 0;
  int formed = 0;
};

} // namespace dpgstar
