#include <dpgstar/study/program.h>

int main(int argc, char **argv) {
  return dpgstar::run_program(argc, argv);
}
