#pragma once

#include <mpi.h>

#include <string>

namespace dpgstar {

/// The bytes that each rank can still take: what is left of `limit`, or for a limit of 0 its share
/// of what the machine and its control group have free. The least over the ranks.
double spare_memory(double limit, MPI_Comm comm);

/// Has the heap grow in large steps, and in huge pages where the system allows. Call it often while
/// much memory is taken in small pieces: page faults would else cost more than a cell's arithmetic.
void grow_heap_in_huge_pages();

/// Throws a RunError on all ranks if any needs more than is spare.
void require_memory(double needed, double spare, const std::string &purpose,
                    const std::string &advice, MPI_Comm comm);

} // namespace dpgstar
