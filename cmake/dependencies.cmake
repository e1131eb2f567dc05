# Defines the target dpgstar_dependencies, and deal_ii_library and build_definitions for this build
# type. deal.II's own compiler flags are left out: their -g alone doubles the build time.

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT (DEAL_II_WITH_MPI AND DEAL_II_WITH_P4EST AND DEAL_II_WITH_TRILINOS))
  message(FATAL_ERROR "dpgstar needs a deal.II with MPI, p4est and Trilinos.")
endif()
include(${DEAL_II_TARGET_CONFIG})

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost REQUIRED COMPONENTS program_options)
find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)

add_library(dpgstar_dependencies INTERFACE)
foreach(library openblas dmumps metis muparser HYPRE spqr cholmod)
  find_library(DPGSTAR_${library}_LIBRARY ${library} REQUIRED)
  target_link_libraries(dpgstar_dependencies INTERFACE ${DPGSTAR_${library}_LIBRARY})
endforeach()
target_link_libraries(dpgstar_dependencies INTERFACE MPI::MPI_CXX Eigen3::Eigen
                                                     Boost::program_options PNG::PNG ZLIB::ZLIB)
find_path(DPGSTAR_HYPRE_INCLUDE_DIR HYPRE.h PATH_SUFFIXES hypre REQUIRED)
find_path(DPGSTAR_SPQR_INCLUDE_DIR SuiteSparseQR_C.h PATH_SUFFIXES suitesparse REQUIRED)
target_include_directories(dpgstar_dependencies SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS}
                                                                 ${DPGSTAR_HYPRE_INCLUDE_DIR}
                                                                 ${DPGSTAR_SPQR_INCLUDE_DIR})
target_compile_definitions(dpgstar_dependencies INTERFACE ${DEAL_II_USER_DEFINITIONS})
target_link_options(dpgstar_dependencies INTERFACE -Wl,--as-needed)
# GNU ld takes 40 s over the 200 libraries that deal.II brings.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold DPGSTAR_HAS_GOLD)
if(DPGSTAR_HAS_GOLD)
  add_link_options(-fuse-ld=gold)
endif()
if(DPGSTAR_NATIVE)
  target_compile_options(dpgstar_dependencies INTERFACE -march=native)
endif()

if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(deal_ii_library ${DEAL_II_TARGET_DEBUG})
  set(build_definitions DEBUG)
else()
  set(deal_ii_library ${DEAL_II_TARGET_RELEASE})
  set(build_definitions NDEBUG)
endif()
