#pragma once

#include <dpgstar/base/parallel.h>

#include <string>
#include <vector>

namespace dpgstar {

/// The sum over the ranks before this one.
int sum_of_lower_ranks(int value, MPI_Comm comm);
std::string broadcast(std::string text, int root, MPI_Comm comm);
/// The ranks' lists one after another on rank 0, and nothing elsewhere.
template <typename Number>
std::vector<Number> gather_on_first_rank(const std::vector<Number> &values, MPI_Comm comm);

/// The same on every rank.
template <typename Number>
std::vector<Number> gather_on_all_ranks(const std::vector<Number> &values, MPI_Comm comm) {
  std::vector<Number> all = gather_on_first_rank(values, comm);
  const std::string bytes =
      broadcast({reinterpret_cast<const char *>(all.data()), all.size() * sizeof(Number)}, 0, comm);
  all.resize(bytes.size() / sizeof(Number));
  bytes.copy(reinterpret_cast<char *>(all.data()), bytes.size());
  return all;
}

/// The reverse: each rank gets its `count` of the values that rank 0 has.
DenseVector scatter_from_first_rank(const DenseVector &values, Index count, MPI_Comm comm);

/// Rank 0 calls `take` with the bytes of each rank in turn. It must not throw.
void stream_to_first_rank(const std::string &bytes, MPI_Comm comm,
                          const std::function<void(const std::string &)> &take);

} // namespace dpgstar
