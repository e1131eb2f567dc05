#include "base/memory.h"

#include "base/text.h"

#include <dpgstar/base/parallel.h>

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <fstream>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace dpgstar {
namespace {

/// The number after `key` in one of Linux's status files, or its first word for an empty key.
double read_number(const std::filesystem::path &path, const std::string &key, double otherwise) {
  std::ifstream file(path);
  for (std::string word; !key.empty() && file >> word && word != key;) {
  }
  double value = 0;
  return file >> value ? value : otherwise;
}

/// A batch queue or a container may set a limit on our control group, or on any above it.
double free_in_control_groups() {
  double least = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_v2 = starts_with(line, "0::");
    if (!is_v2 && line.find(":memory:") == std::string::npos)
      continue;
    for (std::filesystem::path group = line.substr(line.find(':', line.find(':') + 1) + 1);;
         group = group.parent_path()) {
      const std::filesystem::path folder =
          std::filesystem::path(is_v2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory") /
          group.relative_path();
      least =
          std::min(least, read_number(folder / (is_v2 ? "memory.max" : "memory.limit_in_bytes"), "",
                                      HUGE_VAL) -
                              read_number(folder / "memory.stat", is_v2 ? "anon" : "total_rss", 0));
      if (!group.has_relative_path())
        break;
    }
  }
  return least;
}

int ranks_on_this_machine(MPI_Comm comm) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const int size = size_of(machine);
  MPI_Comm_free(&machine);
  return size;
}

/// What the heap has taken from the system, and can hand out again.
double idle_heap() {
#ifdef __GLIBC__
  return static_cast<double>(mallinfo2().fordblks);
#else
  return 0;
#endif
}

/// ulimit -v and -d count the addresses that a process has, whether or not it has used them.
double free_under_ulimit() {
  double least = HUGE_VAL;
  for (const auto &[resource, key] : {std::pair(RLIMIT_AS, "VmSize:"), {RLIMIT_DATA, "VmData:"}})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      least = std::min(least, static_cast<double>(limit.rlim_cur) + idle_heap() -
                                  1024 * read_number("/proc/self/status", key, 0));
  return least;
}

double share_of_machine(MPI_Comm comm) {
  const double machine = 1024 * read_number("/proc/meminfo", "MemAvailable:", HUGE_VAL);
  return std::min(machine, free_in_control_groups()) / ranks_on_this_machine(comm);
}

double spare_memory_now(double limit, MPI_Comm comm) {
  const double spare = limit > 0 ? limit - resident_memory() : share_of_machine(comm);
  return global_min(std::min(spare, free_under_ulimit()), comm);
}

/// The next cycle would have to fetch freed pages again, which takes as long as to fill them.
constexpr int most_idle_bytes = 1 << 30;

} // namespace

double spare_memory(double limit, MPI_Comm comm) {
  if (const double spare = spare_memory_now(limit, comm); spare > 4.0 * most_idle_bytes)
    return spare;
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  return spare_memory_now(limit, comm);
}

void grow_heap_in_huge_pages() {
#ifdef __GLIBC__
  static char *const start = [] {
    mallopt(M_TOP_PAD, 32 << 20);
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, most_idle_bytes);
    char *top = static_cast<char *>(sbrk(0));
    return top - reinterpret_cast<std::uintptr_t>(top) % sysconf(_SC_PAGESIZE);
  }();
  static char *advised = start;
  if (char *top = static_cast<char *>(sbrk(0)); top != advised && top > start)
    madvise(start, (advised = top) - start, MADV_HUGEPAGE);
#endif
}

double resident_memory() {
  return 1024 * read_number("/proc/self/status", "RssAnon:", 0);
}

std::string gigabytes(double bytes) {
  const double count = std::max(bytes, 0.0) / 1e9;
  return (count < 10 ? formatted("%.2g", count) : grouped(std::round(count))) + " GB";
}

std::string shortage_text(double needed, double spare, const std::string &purpose) {
  return purpose + " needs about " + gigabytes(needed) + " a rank, and " + gigabytes(spare) +
         " are free";
}

void require_memory(double needed, double spare, const std::string &purpose,
                    const std::string &remedy, MPI_Comm comm) {
  needed = global_max(needed, comm);
  if (needed > spare)
    throw OutOfMemory(shortage_text(needed, spare, purpose) + (remedy.empty() ? "." : ". ") +
                      remedy);
}

} // namespace dpgstar
