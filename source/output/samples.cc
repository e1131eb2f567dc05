#include "output/samples.h"

#include "base/files.h"
#include "base/text.h"
#include "condensed/point_evaluation.h"
#include "input/entry_fault.h"

#include <dpgstar/base/parallel.h>

#include <fnmatch.h>

#include <algorithm>
#include <sstream>

namespace dpgstar {
namespace {

const std::string section = "Output/Samples";

std::filesystem::path file_of(const std::filesystem::path &folder, const std::string &name) {
  return folder / ("samples-" + name + ".csv");
}

std::vector<std::string> lines_of(const std::filesystem::path &file) {
  std::vector<std::string> lines;
  std::istringstream text(std::filesystem::exists(file) ? read_file(file) : "");
  for (std::string line; std::getline(text, line);)
    lines.push_back(line);
  return lines;
}

} // namespace

void SampleCurve::declare(Declarations &declarations) {
  declarations.insert(
      declarations.end(),
      {{section + "/*/Boundaries", "", Pattern::text(),
        "In 2D, the boundaries to sample along: names or ids, separated by commas."},
       {section + "/*/Line", "", Pattern::text(),
        "Or the two ends of a line, such as '0, 0; 1, 0.5'."},
       {section + "/*/Points", "201", Pattern::integer(2, 100000), "How many, equally spaced."},
       {section + "/*/Variables", "", Pattern::text(),
        "Fields, interface variables or components such as stress_xx, separated by commas. Empty: "
        "all."}});
}

std::vector<SampleCurve> SampleCurve::read(const Parameters &parameters, const Problem &problem) {
  std::vector<SampleCurve> curves;
  for (const std::string &name : parameters.subsections(section))
    if (SampleCurve curve(parameters, problem, name); !curve.places.empty())
      curves.push_back(std::move(curve));
  return curves;
}

SampleCurve::SampleCurve(const Parameters &parameters, const Problem &problem, std::string name)
    : title(std::move(name)), dim(problem.dim()) {
  const auto entry = [&](const char *last) {
    return parameters[section + "/" + title + "/" + last];
  };
  const Entry boundaries = entry("Boundaries");
  const Entry line = entry("Line");
  const Entry &given = line.value.empty() ? boundaries : line;
  if (given.value.empty())
    return;
  if (title.size() > 100 || fnmatch("*[!A-Za-z0-9_ .+-]*", title.c_str(), 0) == 0)
    given.refuse("the subsection's name becomes a file name, so use only letters, digits, spaces "
                 "and . + - _ in it.");
  if (line.value.empty()) {
    if (dim == 3)
      boundaries.refuse("in 3D a boundary is no curve. Give a Line that lies on it.");
    places = points_on_boundaries(problem.mesh,
                                  problem.mesh.boundaries.find_all(boundaries.value, boundaries),
                                  entry("Points").integer());
  } else {
    if (!boundaries.value.empty())
      line.refuse("give either a Line or Boundaries.");
    std::vector<Position> ends;
    for (const std::string &end : split(line.value, ';'))
      ends.push_back(problem.symbols.point({line.path, end, line.location}));
    if (ends.size() != 2 || ends[0] == ends[1])
      line.refuse("a line needs two different points, separated by ';'.");
    places = points_on_line(problem.mesh, ends[0], ends[1], entry("Points").integer());
    if (places.empty())
      refuse_place(line, "the line is outside the mesh.");
  }
  choose_columns(entry("Variables"), problem.variables());
}

void SampleCurve::choose_columns(const Entry &wanted, const Variables &variables) {
  const std::vector<std::string> words = split(folded(wanted.value), ',');
  const auto is_wanted = [&](const std::string &name) {
    return std::count(words.begin(), words.end(), folded(name)) > 0;
  };
  const bool has_interfaces = std::any_of(places.begin(), places.end(),
                                          [](const SamplePoint &point) { return point.face >= 0; });
  std::set<std::string> known;
  for (const std::vector<Variable> *family : {&variables.fields, &variables.interfaces})
    for (const Variable &variable : *family)
      for (int c = 0; c < variable.n_components; ++c) {
        const bool is_field = family == &variables.fields;
        std::string header = (is_field ? "" : "interface_") + variable.component_name(c);
        std::replace(header.begin(), header.end(), ' ', '_');
        known.insert({folded(variable.name), folded(variable.component_name(c)), folded(header)});
        if ((is_field || has_interfaces) &&
            (words.empty() || is_wanted(variable.name) || is_wanted(variable.component_name(c)) ||
             is_wanted(header))) {
          headers.push_back(header);
          components.push_back((is_field ? 0 : variables.n_fields()) + variable.first + c);
        }
      }
  for (const std::string &word : words)
    if (known.count(word) == 0)
      wanted.refuse("the equation has no variable or component '" + word + "'." +
                    suggestion(word, {known.begin(), known.end()}));
  if (headers.empty())
    wanted.refuse(
        "interface variables are sampled on the boundary, which this line does not touch.");
}

Matrix SampleCurve::evaluate(const Discretization &discretization,
                             const PiecewisePolynomial &fields, const Solution *solution) const {
  const CellTable &table = discretization.cells();
  const Variables &variables = discretization.problem.variables();
  Matrix values = Matrix::Zero(static_cast<Index>(places.size()),
                               variables.n_fields() + variables.n_interfaces());
  for_each_owned_point(table, places, [&](Index i, int cell, const Position &reference) {
    const Grid grid = point_grid(reference);
    values.row(i).head(variables.n_fields()) =
        product(legendre_table(dim, table.cells[cell].order + fields.shift, grid),
                fields.coefficients[cell]);
    if (solution != nullptr && places[i].face >= 0)
      values.row(i).tail(variables.n_interfaces()) =
          interfaces_on(discretization, *solution, cell, places[i].face, grid);
    else
      values.row(i).tail(variables.n_interfaces()).setConstant(NAN);
  });
  values.reshaped() = global_sum(values.reshaped(), table.comm());
  return values(Eigen::all, components);
}

void SampleCurve::write(const std::filesystem::path &folder, int cycle,
                        const Matrix &values) const {
  const std::string header =
      std::string("cycle,distance,x,y,") + (dim == 3 ? "z," : "") + join(headers, ",");
  std::string text = header + "\n";
  const std::vector<std::string> old = lines_of(file_of(folder, title));
  for (std::size_t i = 1; i < old.size() && old[0] == header; ++i)
    if (std::strtol(old[i].c_str(), nullptr, 10) < cycle)
      text.append(old[i]).append("\n");
  for (Index i = 0; i < values.rows(); ++i) {
    std::vector<std::string> row{std::to_string(cycle), exact_text(places[i].distance)};
    for (int axis = 0; axis < dim; ++axis)
      row.push_back(exact_text(places[i].position[axis]));
    for (const double value : values.row(i))
      row.push_back(std::isfinite(value) ? exact_text(value) : "");
    text.append(join(row, ",")).append("\n");
  }
  std::filesystem::create_directories(folder);
  write_file(file_of(folder, title), text);
}

Profiles read_samples(const std::filesystem::path &folder, const std::string &name) {
  const std::vector<std::string> lines = lines_of(file_of(folder, name));
  const std::vector<std::string> headers = split(lines.empty() ? "" : lines[0], ',');
  const std::size_t first = headers.size() > 4 && headers[4] == "z" ? 5 : 4;
  Profiles profiles;
  for (std::size_t c = first; c < headers.size(); ++c)
    profiles.push_back({headers[c], {}});
  for (std::size_t i = 1; i < lines.size(); ++i) {
    const std::vector<std::string> row = split(lines[i], ',');
    const auto number = [&](std::size_t c) { return std::strtod(row[c].c_str(), nullptr); };
    for (std::size_t c = first; c < std::min(row.size(), headers.size()); ++c)
      if (!row[c].empty())
        profiles[c - first].second[static_cast<int>(number(0))].emplace_back(number(1), number(c));
  }
  return profiles;
}

} // namespace dpgstar
