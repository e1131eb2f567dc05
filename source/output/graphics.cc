#include "output/graphics.h"

#include "base/communication.h"
#include "base/files.h"
#include "base/text.h"
#include "output/vtu_writer.h"

#include <dpgstar/base/parallel.h>

namespace dpgstar {
namespace {

/// Each cell is drawn as `n` small ones along each axis, with points of its own.
void add_cells(const CellTable &table, int n, const Grid &grid, VtuPiece &piece) {
  for (const CellShape &shape : table.shapes) {
    const auto first = static_cast<int>(piece.points.values.size() / 3);
    const Positions points = shape.offsets_at(grid).colwise() + shape.origin;
    piece.points.values.insert(piece.points.values.end(), points.data(),
                               points.data() + points.size());
    for (int small = 0; small < power(n, table.dim); ++small)
      for (int corner = 0; corner < 1 << table.dim; ++corner) {
        const int v = corner ^ ((corner >> 1) & 1); // VTK goes round a face, and we go across.
        int point = first;
        for (int axis = 0; axis < table.dim; ++axis)
          point += (small / power(n, axis) % n + ((v >> axis) & 1)) * power(n + 1, axis);
        piece.corners.push_back(point);
      }
  }
}

/// A vector is one array of three components. Any other variable has an array per component.
void add_function(const CellTable &table, const Grid &grid, const std::string &prefix,
                  const PiecewisePolynomial &function, VtuPiece &piece) {
  const std::size_t first = piece.point_data.size();
  std::vector<std::pair<int, int>> columns;
  for (const Variable &variable : function.variables) {
    const bool is_vector = variable.n_components == table.dim && variable.suffixes.front() == "x";
    for (int c = 0; c < (is_vector ? 1 : variable.n_components); ++c) {
      piece.point_data.push_back(
          {prefix + (is_vector ? variable.name : variable.component_name(c)), is_vector ? 3 : 1});
      columns.emplace_back(variable.first + c, is_vector ? table.dim : 1);
    }
  }
  std::map<int, Matrix> bases;
  for (int c = 0; c < table.n_owned(); ++c) {
    Matrix &basis = bases[table.cells[c].order];
    if (basis.size() == 0)
      basis = legendre_table(table.dim, table.cells[c].order + function.shift, grid);
    const Matrix values = product(basis, function.coefficients[c]);
    for (std::size_t a = 0; a < columns.size(); ++a) {
      VtuPiece::Array &array = piece.point_data[first + a];
      for (Index q = 0; q < values.rows(); ++q)
        for (int i = 0; i < array.n_components; ++i)
          array.values.push_back(i < columns[a].second ? values(q, columns[a].first + i) : 0);
    }
  }
}

VtuPiece piece_of(const CellTable &table, int n, bool has_axis_orders,
                  const GraphicsContent &content) {
  Nodes nodes(n + 1);
  for (int i = 0; i <= n; ++i)
    nodes[i] = static_cast<double>(i) / n;
  const Grid grid = cell_grid(table.dim, nodes);
  VtuPiece piece{table.dim};
  add_cells(table, n, grid, piece);
  for (const auto &[prefix, function] : content.functions)
    add_function(table, grid, prefix, function, piece);

  DenseVector orders(table.n_owned());
  for (int c = 0; c < table.n_owned(); ++c)
    orders[c] = table.cells[c].order;
  auto cell_data = content.cell_data;
  cell_data.emplace_back("order", orders);
  if (has_axis_orders) {
    for (int c = 0; c < table.n_owned(); ++c)
      orders[c] = table.cells[c].orders.lowest();
    cell_data.emplace_back("lowest_order", orders);
  }
  cell_data.emplace_back("rank", DenseVector::Constant(table.n_owned(), rank_of(table.comm())));
  for (const auto &[name, values] : cell_data) {
    std::vector<double> &all = piece.point_data.emplace_back(VtuPiece::Array{name, 1}).values;
    for (int c = 0; c < table.n_owned(); ++c)
      all.insert(all.end(), power(n + 1, table.dim), values[c]);
  }
  return piece;
}

std::string base_name(int cycle) {
  return formatted("solution-%02.0f", cycle);
}

} // namespace

void write_graphics(const std::filesystem::path &directory, const std::vector<int> &cycles,
                    const CellTable &table, const GraphicsContent &content) {
  MPI_Comm comm = table.comm();
  int highest = 1;
  for (const Cell &cell : table.cells)
    highest = std::max(highest, cell.order);
  // Enough points to show the fields' degree.
  const int n = std::max(1, static_cast<int>(global_max(highest, comm)) - 1);
  const auto file_of = [&](int rank) {
    return base_name(cycles.back()) + "." + std::to_string(rank) + ".vtu";
  };
  std::vector<std::string> files;
  for (const int rank :
       gather_on_first_rank(std::vector<int>(table.n_owned() > 0 ? 1 : 0, rank_of(comm)), comm))
    files.push_back(file_of(rank));

  on_first_rank(comm, [&] { std::filesystem::create_directories(directory); });
  const bool has_axis_orders = table.has_axis_orders();
  std::string record;
  collectively(comm, [&] {
    const VtuPiece piece = piece_of(table, n, has_axis_orders, content);
    record = piece.record(files);
    if (table.n_owned() > 0)
      write_file(directory / file_of(rank_of(comm)), piece.text());
  });
  on_first_rank(comm, [&] {
    write_file(directory / (base_name(cycles.back()) + ".pvtu"), record);
    std::vector<std::pair<int, std::string>> steps(cycles.size());
    for (std::size_t i = 0; i < cycles.size(); ++i)
      steps[i] = {cycles[i], base_name(cycles[i]) + ".pvtu"};
    write_file(directory / "solution.pvd", series_record(steps));
  });
}

} // namespace dpgstar
