#include "linear/lanczos.h"

#include <cmath>

extern "C" void dsterf_(const int *, double *, double *, int *);

namespace dpgstar {

void LanczosMatrix::add(double length, double ratio) {
  add_row(1 / length + ratio / last_length, std::sqrt(ratio) / last_length);
  last_length = length;
}

void LanczosMatrix::add_row(double on_diagonal, double before) {
  diagonal.push_back(on_diagonal);
  beside.push_back(before);
}

std::vector<double> LanczosMatrix::eigenvalues() const {
  std::vector<double> values = diagonal;
  std::vector<double> work = beside;
  const auto size = static_cast<int>(values.size());
  int info = 0;
  dsterf_(&size, values.data(), work.data() + 1, &info);
  return values;
}

} // namespace dpgstar
