#include "formats/netcdf_file.h"

#include "base/child_process.h"
#include "base/text.h"
#include "formats/cursor.h"
#include "formats/element_mesh.h"

#include <netcdf.h>
#include <netcdf_mem.h>

namespace dpgstar {
namespace {

const char *const unreadable = "the netCDF data cannot be read. The file is truncated or damaged.";

void check(int status) {
  if (status != NC_NOERR)
    throw DataError(unreadable);
}

void append_sized(std::string &message, const void *data, std::uint64_t n_bytes) {
  message.append(reinterpret_cast<const char *>(&n_bytes), sizeof(n_bytes));
  message.append(static_cast<const char *>(data), n_bytes);
}

/// `room` is how many values may yet be read.
NetcdfVariable variable_of(int file, int id, const std::string &attribute, double &room) {
  nc_type type = NC_NAT;
  int n_dimensions = 0;
  check(nc_inq_var(file, id, nullptr, &type, &n_dimensions, nullptr, nullptr));
  std::vector<int> dimensions(within_limit(n_dimensions, 10, "dimensions"));
  check(nc_inq_vardimid(file, id, dimensions.data()));
  NetcdfVariable variable;
  double count = 1;
  for (const int dimension : dimensions) {
    check(nc_inq_dimlen(file, dimension, &variable.row_length));
    count *= static_cast<double>(variable.row_length);
  }
  variable.values.resize(within_limit(count, room, "values"));
  room -= count;
  if (type == NC_CHAR) {
    std::string letters(variable.values.size(), 0);
    check(nc_get_var_text(file, id, letters.data()));
    std::copy(letters.begin(), letters.end(), variable.values.begin());
  } else if (count > 0) {
    check(nc_get_var_double(file, id, variable.values.data()));
  }
  std::size_t length = 0;
  if (nc_inq_att(file, id, attribute.c_str(), &type, &length) != NC_NOERR)
    return variable;
  if (char *text = nullptr; type == NC_STRING && length == 1) {
    check(nc_get_att_string(file, id, attribute.c_str(), &text));
    variable.attribute = text;
  } else if (std::array<char, 100> letters{}; length < letters.size()) {
    check(nc_get_att_text(file, id, attribute.c_str(), letters.data()));
    variable.attribute = letters.data();
  }
  return variable;
}

/// Each variable as its name, attribute, row length and values, each after its size.
std::string message_of(std::string bytes, const std::vector<std::string> &beginnings,
                       const std::string &attribute) {
  int file = 0;
  int n_variables = 0;
  // Compression gains far less than this on a mesh.
  double room = std::min(8 * max_mesh_nodes, 100 * static_cast<double>(bytes.size()));
  // From memory, since the library would take some paths for addresses, and pad a truncated file.
  check(nc_open_mem("mesh", NC_NOWRITE, bytes.size(), bytes.data(), &file));
  check(nc_inq_nvars(file, &n_variables));
  std::string message;
  for (int id = 0; id < n_variables; ++id) {
    std::array<char, NC_MAX_NAME + 1> letters{};
    check(nc_inq_varname(file, id, letters.data()));
    const std::string name = letters.data();
    if (!starts_with_any(name, beginnings))
      continue;
    try {
      const NetcdfVariable variable = variable_of(file, id, attribute, room);
      append_sized(message, name.data(), name.size());
      append_sized(message, variable.attribute.data(), variable.attribute.size());
      append_sized(message, &variable.row_length, sizeof(variable.row_length));
      append_sized(message, variable.values.data(), variable.values.size() * sizeof(double));
    } catch (const DataError &error) {
      throw DataError("in the variable " + in_quotes(name) + ": " + error.what());
    }
  }
  return message;
}

} // namespace

std::map<std::string, NetcdfVariable> read_netcdf(const std::string &bytes,
                                                  const std::vector<std::string> &beginnings,
                                                  const std::string &attribute) {
  // A damaged file can crash netCDF and HDF5, or make them loop. The first letter tells a result
  // from a refusal.
  const auto size = static_cast<double>(bytes.size());
  const std::optional<std::string> message = in_child_process(
      [&]() -> std::string {
        try {
          return '+' + message_of(bytes, beginnings, attribute);
        } catch (const DataError &error) {
          return '-' + std::string(error.what());
        }
      },
      1 + size / 2e5, 2e8 + 1000 * size);
  if (!message || message->front() == '-')
    throw DataError(message ? message->substr(1) : unreadable);

  std::map<std::string, NetcdfVariable> variables;
  Cursor in(*message);
  in.is_binary = true;
  const auto next = [&] { return in.take(in.read<std::uint64_t>()); };
  for (in.take(1); in.n_left() > 0;) {
    NetcdfVariable &variable = variables[std::string(next())];
    variable.attribute = next();
    next().copy(reinterpret_cast<char *>(&variable.row_length), sizeof(variable.row_length));
    const std::string_view values = next();
    variable.values.resize(values.size() / sizeof(double));
    values.copy(reinterpret_cast<char *>(variable.values.data()), values.size());
  }
  return variables;
}

} // namespace dpgstar
