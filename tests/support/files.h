#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

using Row = std::map<std::string, std::string>;

/// A file of the repository.
std::filesystem::path source_path(const std::string &relative);
std::string content_of(const std::filesystem::path &file);
/// The rows of a CSV file without quotes, by column name.
std::vector<Row> read_csv(const std::filesystem::path &file);
double number(const Row &row, const std::string &column);
bool contains(const std::string &text, const std::string &piece);
