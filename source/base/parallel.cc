#include "base/communication.h"
#include "base/memory.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/parallel.h>

#include <cmath>

namespace dpgstar {
namespace {

double reduce(double value, MPI_Op operation, MPI_Comm comm) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, comm);
  return value;
}

} // namespace

int rank_of(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int size_of(MPI_Comm comm) {
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

double global_sum(double value, MPI_Comm comm) {
  return reduce(value, MPI_SUM, comm);
}

DenseVector global_sum(DenseVector values, MPI_Comm comm) {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                comm);
  return values;
}

double global_max(double value, MPI_Comm comm) {
  return reduce(value, MPI_MAX, comm);
}

double global_min(double value, MPI_Comm comm) {
  return reduce(value, MPI_MIN, comm);
}

bool on_any_rank(bool value, MPI_Comm comm) {
  return global_max(value ? 1 : 0, comm) > 0;
}

double global_norm(const DenseVector &values, MPI_Comm comm) {
  return std::sqrt(global_sum(values.squaredNorm(), comm));
}

void collectively(MPI_Comm comm, const std::function<void()> &work) {
  // The first character tells the kind of failure.
  std::string failure;
  try {
    work();
  } catch (const DataError &error) {
    failure = std::string("i") + error.what();
  } catch (const InputError &error) {
    failure = std::string("i") + error.what();
  } catch (const std::bad_alloc &) {
    failure = "mout of memory.";
  } catch (const OutOfMemory &error) {
    failure = std::string("m") + error.what();
  } catch (const std::exception &error) {
    failure = std::string("r") + error.what();
  } catch (...) {
    failure = "rsomething was thrown that is no std::exception.";
  }
  const int first =
      static_cast<int>(global_min(failure.empty() ? size_of(comm) : rank_of(comm), comm));
  if (first == size_of(comm))
    return;
  failure = broadcast(failure, first, comm);
  if (failure.front() == 'i')
    throw InputError(failure.substr(1));
  if (failure.front() == 'm')
    throw OutOfMemory(failure.substr(1));
  throw RunError(failure.substr(1));
}

void on_first_rank(MPI_Comm comm, const std::function<void()> &work) {
  collectively(comm, [&] {
    if (rank_of(comm) == 0)
      work();
  });
}

} // namespace dpgstar
