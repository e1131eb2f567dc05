#pragma once

#include <dpgstar/base/dense.h>

#include <mpi.h>

#include <functional>
#include <string>
#include <vector>

namespace dpgstar {

int rank_of(MPI_Comm comm);
int size_of(MPI_Comm comm);

double global_sum(double value, MPI_Comm comm);
DenseVector global_sum(DenseVector values, MPI_Comm comm);
double global_max(double value, MPI_Comm comm);
double global_min(double value, MPI_Comm comm);
bool on_any_rank(bool value, MPI_Comm comm);
/// The sum over the ranks before this one.
int sum_of_lower_ranks(int value, MPI_Comm comm);
/// The Euclidean norm of a vector that is spread over the ranks.
double global_norm(const DenseVector &values, MPI_Comm comm);
std::string broadcast(std::string text, int root, MPI_Comm comm);
/// The ranks' lists one after another on rank 0, and nothing elsewhere.
template <typename Number>
std::vector<Number> gather_on_first_rank(const std::vector<Number> &values, MPI_Comm comm);

/// The reverse: each rank gets its `count` of the values that rank 0 has.
DenseVector scatter_from_first_rank(const DenseVector &values, Index count, MPI_Comm comm);

/// Rank 0 calls `take` with the bytes of each rank in turn. It must not throw.
void stream_to_first_rank(const std::string &bytes, MPI_Comm comm,
                          const std::function<void(const std::string &)> &take);

/// Runs `work`, which must not communicate. If it throws on any rank, every rank throws the first
/// such message: an InputError for bad data, else a RunError. So no rank is left waiting.
void collectively(MPI_Comm comm, const std::function<void()> &work);

/// The same, for work that rank 0 does alone.
void on_first_rank(MPI_Comm comm, const std::function<void()> &work);

} // namespace dpgstar
