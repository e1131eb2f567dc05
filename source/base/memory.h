#pragma once

#include <dpgstar/base/errors.h>

#include <mpi.h>

#include <string>

namespace dpgstar {

/// A lack of memory, known to every rank. Its message says what did not fit. The run adds the
/// advice, which depends on the cycle.
class OutOfMemory : public RunError {
public:
  using RunError::RunError;
};

/// The bytes that each rank can still take: what is left of `limit`, or for a limit of 0 its share
/// of what the machine and its control group have free. It is no more than ulimit -v and -d leave.
/// The least over the ranks.
double spare_memory(double limit, MPI_Comm comm);

/// Has the heap grow in large steps, and in huge pages where the system allows. Call it often while
/// much memory is taken in small pieces: page faults would else cost more than a cell's arithmetic.
void grow_heap_in_huge_pages();

/// The bytes of data that this rank has in memory.
double resident_memory();

/// Such as "0.35 GB".
std::string gigabytes(double bytes);

/// Says that `purpose` needs more than is spare.
std::string shortage_text(double needed, double spare, const std::string &purpose);

/// Throws an OutOfMemory on all ranks if any needs more than is spare. `remedy` is a sentence on
/// what helps this purpose alone, or empty.
void require_memory(double needed, double spare, const std::string &purpose,
                    const std::string &remedy, MPI_Comm comm);

} // namespace dpgstar
