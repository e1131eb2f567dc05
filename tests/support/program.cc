#include "support/program.h"

#include <sys/wait.h>

#include <fstream>

ProgramTest::ProgramTest() {
  std::string name = std::filesystem::temp_directory_path() / "dpgstar test XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw std::runtime_error("cannot make " + name);
  directory = name;
}

ProgramTest::~ProgramTest() {
  std::filesystem::remove_all(directory);
}

ProgramTest::Result ProgramTest::dpgstar(const std::string &arguments, int ranks) const {
  const std::string launcher = ranks > 1 ? "'" DPGSTAR_MPIEXEC "' -n " + std::to_string(ranks) : "";
  return shell("timeout 600 " + launcher + " '" DPGSTAR_PROGRAM "' " + arguments);
}

ProgramTest::Result ProgramTest::shell(const std::string &command) const {
  const int status = std::system(
      ("cd '" + directory.string() + "' && { " + command + "; } </dev/null >stdout 2>stderr")
          .c_str());
  return {WEXITSTATUS(status), read("stdout"), read("stderr")};
}

void ProgramTest::write(const std::string &name, const std::string &content) const {
  std::filesystem::create_directories((directory / name).parent_path());
  std::ofstream(directory / name, std::ios::binary) << content;
}

std::string shipped(const std::string &file) {
  return "'" + source_path("parameters/" + file).string() + "'";
}

int occurrences(const std::string &text, const std::string &piece) {
  int count = 0;
  for (std::size_t at = text.find(piece); at != std::string::npos; at = text.find(piece, at + 1))
    ++count;
  return count;
}
