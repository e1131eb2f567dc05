#include "support/files.h"

#include <fstream>
#include <sstream>

namespace {

std::vector<std::string> cells_of(const std::string &line) {
  std::vector<std::string> cells;
  std::istringstream stream(line + ",");
  for (std::string cell; std::getline(stream, cell, ',');)
    cells.push_back(cell);
  return cells;
}

} // namespace

std::filesystem::path source_path(const std::string &relative) {
  return std::filesystem::path(DPGSTAR_SOURCE_DIR) / relative;
}

std::string content_of(const std::filesystem::path &file) {
  const std::ifstream stream(file, std::ios::binary);
  if (!stream)
    throw std::runtime_error("cannot read " + file.string());
  std::ostringstream text;
  text << stream.rdbuf();
  return text.str();
}

std::vector<Row> read_csv(const std::filesystem::path &file) {
  std::istringstream stream(content_of(file));
  std::string line;
  std::getline(stream, line);
  const std::vector<std::string> names = cells_of(line);
  std::vector<Row> rows;
  while (std::getline(stream, line)) {
    const std::vector<std::string> cells = cells_of(line);
    rows.emplace_back();
    for (std::size_t c = 0; c < names.size(); ++c)
      rows.back()[names[c]] = cells.at(c);
  }
  return rows;
}

double number(const Row &row, const std::string &column) {
  return std::stod(row.at(column));
}

bool contains(const std::string &text, const std::string &piece) {
  return text.find(piece) != std::string::npos;
}
