#include <dpgstar/base/environment.h>
#include <dpgstar/study/command_line.h>

int main(int argc, char **argv) {
  const dpgstar::Environment environment;
  return dpgstar::run_command_line({argv + 1, argv + argc}, MPI_COMM_WORLD);
}
