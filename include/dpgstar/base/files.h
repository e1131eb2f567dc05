#pragma once

#include <filesystem>
#include <string>

namespace dpgstar {

/// The whole file. Throws a DataError that names the file and the cause.
std::string read_file(const std::filesystem::path &path);

/// Replaces the file in one step, so that a reader never meets half of it.
void write_file(const std::filesystem::path &path, const std::string &content);

} // namespace dpgstar
