#pragma once

#include "algebra/dense.h"

#include <mpi.h>

#include <map>
#include <memory>
#include <vector>

namespace dpgstar {

/// Communication for items (cells or dofs) that are numbered rank by rank. A rank stores its own
/// items first and then its ghosts, the copies of other ranks' items. Every call is collective.
class GhostExchange {
public:
  GhostExchange(MPI_Comm comm, int n_owned, std::vector<int> ghosts);

  MPI_Comm comm() const { return communicator; }
  int n_owned() const { return owned; }
  int first_owned() const { return first; }
  int n_local() const { return owned + static_cast<int>(ghosts.size()); }
  int global_index(int local) const {
    return local < owned ? first + local : ghosts[local - owned];
  }

  /// Copies the owners' values to the ghosts. An item has `width` consecutive values.
  void update(double *values, int width = 1) const;
  /// Adds the ghosts' values to the owners'.
  void add_to_owners(double *values, int width = 1) const;
  /// Gives all copies of an item the largest of their values, which must not be negative.
  void take_maximum(double *values) const;

private:
  struct Plan;
  const Plan &plan(int width) const;
  bool is_needed() const;

  MPI_Comm communicator;
  int owned;
  int first;
  std::vector<int> ghosts;
  mutable std::map<int, std::shared_ptr<Plan>> plans;
};

} // namespace dpgstar
