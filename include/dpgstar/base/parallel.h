#pragma once

#include <dpgstar/base/types.h>

#include <mpi.h>

#include <functional>

namespace dpgstar {

/// This rank's number, and the number of ranks.
int rank_of(MPI_Comm comm);
int size_of(MPI_Comm comm);

/// These and all below are collective.
double global_sum(double value, MPI_Comm comm);
DenseVector global_sum(DenseVector values, MPI_Comm comm);
double global_max(double value, MPI_Comm comm);
double global_min(double value, MPI_Comm comm);
bool on_any_rank(bool value, MPI_Comm comm);
/// The Euclidean norm of a vector that is spread over the ranks.
double global_norm(const DenseVector &values, MPI_Comm comm);

/// Runs `work`, which must not communicate. If it throws on any rank, every rank throws the first
/// such message: an InputError for bad data, else a RunError. So no rank is left waiting.
void collectively(MPI_Comm comm, const std::function<void()> &work);

/// The same, for work that rank 0 does alone.
void on_first_rank(MPI_Comm comm, const std::function<void()> &work);

} // namespace dpgstar
