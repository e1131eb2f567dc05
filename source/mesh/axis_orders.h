#pragma once

#include "algebra/polynomials.h"

#include <algorithm>

namespace dpgstar {

/// An order for each reference axis of a cell. In 2D the third is the higher of the two, so that
/// nothing here needs the dimension.
class AxisOrders {
public:
  /// The same along all.
  AxisOrders(int order = 0) : along{order, order, order} {}
  AxisOrders(int dim, const Degrees &orders)
      : along{orders[0], orders[1], dim == 3 ? orders[2] : std::max(orders[0], orders[1])} {}

  int operator[](int axis) const { return along[axis]; }
  int lowest() const { return std::min({along[0], along[1], along[2]}); }
  int highest() const { return std::max({along[0], along[1], along[2]}); }
  bool is_isotropic() const { return lowest() == highest(); }
  /// The product of order + shift over the axes.
  int count(int dim, int shift) const {
    return (along[0] + shift) * (along[1] + shift) * (dim == 3 ? along[2] + shift : 1);
  }

  /// For a function that never falls.
  template <typename Function>
  AxisOrders mapped(const Function &function) const {
    return {3, {function(along[0]), function(along[1]), function(along[2])}};
  }
  AxisOrders operator+(int step) const {
    return mapped([step](int order) { return order + step; });
  }
  AxisOrders at_least(const AxisOrders &other) const {
    return {
        3,
        {std::max(along[0], other[0]), std::max(along[1], other[1]), std::max(along[2], other[2])}};
  }
  /// Along any axis.
  bool exceeds(const AxisOrders &other) const { return at_least(other) != other; }

  /// As one number, for messages and keys. That of a single order is the order itself.
  int code() const {
    return along[0] + base * ((along[0] ^ along[1]) + base * (along[0] ^ along[2]));
  }
  static AxisOrders from_code(int code) {
    const int first = code % base;
    return {3, {first, first ^ (code / base % base), first ^ (code / base / base % base)}};
  }

  bool operator==(const AxisOrders &other) const { return along == other.along; }
  bool operator!=(const AxisOrders &other) const { return along != other.along; }

private:
  static constexpr int base = 256;
  Degrees along;
};

} // namespace dpgstar
