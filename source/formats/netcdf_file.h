#pragma once

#include <map>
#include <string>
#include <vector>

namespace dpgstar {

struct NetcdfVariable {
  /// The length of its last dimension.
  std::size_t row_length = 0;
  /// Its numbers, or the codes of its letters.
  std::vector<double> values;
  /// The text of the attribute that was asked for.
  std::string attribute;
};

/// The variables whose names begin in one of these ways, from the bytes of a netCDF file of any
/// kind. Throws a DataError.
std::map<std::string, NetcdfVariable> read_netcdf(const std::string &bytes,
                                                  const std::vector<std::string> &beginnings,
                                                  const std::string &attribute);

} // namespace dpgstar
