#include <dpgstar/base/errors.h>
#include <dpgstar/base/files.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>

namespace dpgstar {

std::string read_file(const std::filesystem::path &path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    throw DataError(path.string() + ": cannot read the file: it is a directory");
  const std::ifstream file(path, std::ios::binary);
  if (!file)
    throw DataError(path.string() + ": cannot read the file: " + std::strerror(errno));
  std::ostringstream content;
  content << file.rdbuf();
  return content.str();
}

void write_file(const std::filesystem::path &path, const std::string &content) {
  const std::filesystem::path partial = path.string() + ".partial";
  std::ofstream file(partial, std::ios::binary);
  file << content;
  file.close();
  std::error_code error(file ? 0 : errno, std::generic_category());
  if (file)
    std::filesystem::rename(partial, path, error);
  if (!file || error) {
    const std::string cause = error.message();
    std::filesystem::remove(partial, error);
    throw std::runtime_error(path.string() + ": cannot write the file: " + cause);
  }
}

} // namespace dpgstar
