#include "view/postprocessing.h"

#include "base/lone_failure.h"
#include "base/text.h"

#include <dpgstar/base/parallel.h>
#include <dpgstar/output/cycle_record.h>

#include <algorithm>
#include <cmath>

namespace dpgstar {
namespace {

const char *const entry_path = "Output/Postprocessors";

bool has(const std::vector<std::string> &names, const std::string &name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

Pattern list_of(const Pattern &choice) {
  const bool has_none = choice.description == Pattern::choice({}).description;
  return {"a list with commas", [=](const std::string &text) {
            if (has_none && !trim(text).empty())
              throw std::invalid_argument(
                  "this program has no postprocessors. Run the program that adds '" + text + "'.");
            std::vector<std::string> names;
            for (const std::string &word : split(text, ','))
              add_once(names, choice.normalize(word));
            return join(names, ", ");
          }};
}

/// Why the history cannot have this column, or nothing.
std::string fault_of(const std::string &column, const std::vector<std::string> &taken) {
  if (column.empty() || end_of_run(column, 0) < column.size())
    return "is not of letters, digits and '_'";
  // A checkpoint must bring it back as what it was.
  if (column == "run" || has(taken, column) ||
      CycleRecord::from_names({{column, 1}}).extras.empty())
    return "is taken";
  return "";
}

/// Refuses what the history could not hold, and a sum that was left at one rank's share.
void check(const std::string &who, const std::vector<std::string> &columns,
           const Postprocessor::Values &values, MPI_Comm comm) {
  collectively(comm, [&] {
    for (const auto &[column, value] : values)
      if (!has(columns, column) || !std::isfinite(value))
        throw RunError(join({who, " gave a value for '", column, "' that is not ",
                             has(columns, column) ? "finite." : "among its columns."},
                            ""));
  });
  for (const std::string &column : columns) {
    const double value = values.count(column) > 0 ? values.at(column) : HUGE_VAL;
    const double lowest = global_min(value, comm);
    if (global_max(value, comm) > lowest + 1e-12 * std::abs(lowest))
      throw RunError(join({who, " gave values for '", column,
                           "' that differ from rank to rank. Is a sum over the ranks missing?"},
                          ""));
  }
}

} // namespace

void Postprocessing::declare(Declarations &declarations) {
  const std::size_t first = declarations.size();
  Postprocessors::declare(
      declarations, entry_path, "",
      "Those to call after each cycle, of the ones that your own program adds.");
  declarations[first].pattern = list_of(declarations[first].pattern);
}

Postprocessing::Postprocessing(const Parameters &parameters, const Symbols &symbols,
                               std::vector<std::string> taken) {
  const Entry list = parameters[entry_path];
  for (const std::string &name : split(list.value, ',')) {
    const Postprocessor &made =
        chosen.emplace_back(name, Postprocessors::get(name).make(parameters, symbols)).second;
    if (symbols.dim == 2 ? !made.in_2d : !made.in_3d)
      list.refuse("'" + name + "' does not work in " + std::to_string(symbols.dim) + "D.");
    for (const std::string &column : made.columns) {
      if (const std::string fault = fault_of(column, taken); !fault.empty())
        list.refuse(
            join({"'", name, "' has the column '", column, "', whose name ", fault, "."}, ""));
      taken.push_back(column);
    }
  }
}

std::vector<std::string> Postprocessing::columns() const {
  std::vector<std::string> all;
  for (const auto &[name, postprocessor] : chosen)
    all.insert(all.end(), postprocessor.columns.begin(), postprocessor.columns.end());
  return all;
}

template <int dim>
Postprocessor::Values Postprocessing::run(const CycleView<dim> &view,
                                          const std::filesystem::path &folder,
                                          MPI_Comm comm) const {
  on_first_rank(comm, [&] { std::filesystem::create_directories(folder); });
  Postprocessor::Values all;
  for (const auto &named : chosen) {
    const std::string who = "the postprocessor '" + named.first + "'";
    const Postprocessor &postprocessor = named.second;
    Postprocessor::Values values;
    collectively_or_abort(comm, who, [&] {
      values = std::get<dim - 2>(std::tie(postprocessor.in_2d, postprocessor.in_3d))(view, folder);
    });
    check(who, postprocessor.columns, values, comm);
    all.merge(values);
  }
  return all;
}

template Postprocessor::Values Postprocessing::run(const CycleView<2> &,
                                                   const std::filesystem::path &, MPI_Comm) const;
template Postprocessor::Values Postprocessing::run(const CycleView<3> &,
                                                   const std::filesystem::path &, MPI_Comm) const;

} // namespace dpgstar
