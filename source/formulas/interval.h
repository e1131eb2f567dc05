#pragma once

#include <boost/numeric/interval.hpp>

#include <cmath>

namespace dpgstar {

/// Its ends are rounded like any number. That moves a switch by no more than the round-off of the
/// formula's own values does.
using Interval =
    boost::numeric::interval<double,
                             boost::numeric::interval_lib::policies<
                                 boost::numeric::interval_lib::save_state_nothing<
                                     boost::numeric::interval_lib::rounded_transc_exact<double>>,
                                 boost::numeric::interval_lib::checking_base<double>>>;

/// The whole line in place of an interval that has no number.
inline Interval or_whole(const Interval &x) {
  return x.lower() <= x.upper() ? x : Interval::whole();
}

inline Interval between(double a, double b) {
  return std::isunordered(a, b) ? Interval::whole() : Interval(std::min(a, b), std::max(a, b));
}

} // namespace dpgstar
