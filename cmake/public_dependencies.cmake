# What the public headers need: the target dpgstar::dependencies, and deal.II's targets. Both the
# build and the installed package read this file.
# deal.II's own compiler flags are left out: their -g alone doubles the build time.

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT (DEAL_II_WITH_MPI AND DEAL_II_WITH_P4EST AND DEAL_II_WITH_TRILINOS))
  message(FATAL_ERROR "dpgstar needs a deal.II with MPI, p4est and Trilinos.")
endif()
if(NOT TARGET ${DEAL_II_TARGET_RELEASE})
  include(${DEAL_II_TARGET_CONFIG})
endif()
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)

add_library(dpgstar::dependencies INTERFACE IMPORTED)
target_link_libraries(dpgstar::dependencies INTERFACE MPI::MPI_CXX Eigen3::Eigen)
target_include_directories(dpgstar::dependencies INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_features(dpgstar::dependencies INTERFACE cxx_std_17)
# Eigen's allocator would else depend on -march, and a program frees what the library allocates.
target_compile_definitions(dpgstar::dependencies INTERFACE ${DEAL_II_USER_DEFINITIONS}
                                                           EIGEN_MAX_ALIGN_BYTES=64)
target_link_options(dpgstar::dependencies INTERFACE LINKER:--as-needed)

# GNU ld takes 40 s over the 200 libraries that deal.II brings.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold DPGSTAR_HAS_GOLD)
if(DPGSTAR_HAS_GOLD AND NOT CMAKE_EXE_LINKER_FLAGS MATCHES "-fuse-ld")
  target_link_options(dpgstar::dependencies INTERFACE -fuse-ld=gold)
endif()
