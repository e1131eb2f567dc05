#pragma once

#include <vector>

namespace dpgstar {

/// The tridiagonal matrix of Lanczos's method. Its eigenvalues approach the operator's outer ones
/// from within.
class LanczosMatrix {
public:
  /// From a step of CG: its length, and the share of the direction before that it kept.
  void add(double length, double ratio);
  /// A row by its entries: the diagonal one, and the one before that.
  void add_row(double on_diagonal, double before);

  bool empty() const { return diagonal.empty(); }
  /// In ascending order.
  std::vector<double> eigenvalues() const;

private:
  std::vector<double> diagonal;
  std::vector<double> beside;
  double last_length = 1;
};

} // namespace dpgstar
