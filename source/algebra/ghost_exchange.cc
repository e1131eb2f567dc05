#include "algebra/ghost_exchange.h"

#include "base/assertion.h"
#include "base/communication.h"

#include <dpgstar/base/parallel.h>

#include <Epetra_BlockMap.h>
#include <Epetra_Import.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>

namespace dpgstar {

struct GhostExchange::Plan {
  Plan(MPI_Comm comm, int n_owned, const std::vector<int> &ghosts, int width)
      : owned_map(-1, n_owned, width, 0, Epetra_MpiComm(comm)),
        ghost_map(-1, static_cast<int>(ghosts.size()), ghosts.data(), width, 0, owned_map.Comm()),
        import(ghost_map, owned_map) {}

  /// Moves values towards the ghosts for Insert, else towards the owners.
  void move(double *values, Epetra_CombineMode mode) const {
    // Epetra refuses a null pointer, which is what a rank without items has.
    double nothing = 0;
    double *start = values == nullptr ? &nothing : values;
    Epetra_Vector owned_values(View, owned_map, start);
    Epetra_Vector ghost_values(View, ghost_map, start + owned_map.NumMyPoints());
    if (mode == Insert)
      ghost_values.Import(owned_values, import, mode);
    else
      owned_values.Export(ghost_values, import, mode);
  }

  Epetra_BlockMap owned_map;
  Epetra_BlockMap ghost_map;
  Epetra_Import import;
};

GhostExchange::GhostExchange(MPI_Comm comm, int n_owned, std::vector<int> ghosts)
    : communicator(comm), owned(n_owned), first(sum_of_lower_ranks(n_owned, comm)),
      ghosts(std::move(ghosts)) {}

const GhostExchange::Plan &GhostExchange::plan(int width) const {
  DPGSTAR_ASSERT(width >= 1, "an item to exchange has a number");
  std::shared_ptr<Plan> &known = plans[width];
  if (!known)
    known = std::make_shared<Plan>(communicator, owned, ghosts, width);
  return *known;
}

bool GhostExchange::is_needed() const {
  return size_of(communicator) > 1 || !ghosts.empty();
}

void GhostExchange::update(double *values, int width) const {
  if (is_needed())
    plan(width).move(values, Insert);
}

void GhostExchange::add_to_owners(double *values, int width) const {
  if (is_needed())
    plan(width).move(values, Add);
}

void GhostExchange::take_maximum(double *values) const {
  if (is_needed())
    plan(1).move(values, AbsMax);
  update(values);
}

} // namespace dpgstar
