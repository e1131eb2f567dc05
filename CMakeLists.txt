cmake_minimum_required(VERSION 3.22)
project(dpgstar VERSION 0.3.0 DESCRIPTION "Goal-oriented DPG finite elements" LANGUAGES C CXX)

option(DPGSTAR_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(DPGSTAR_DEBUG_TESTS "Also test against deal.II's debug library" ON)
option(DPGSTAR_WARNINGS_AS_ERRORS "Refuse warnings in source/" OFF)
option(DPGSTAR_UNITY "Compile the files of a folder together, which shortens a cold build" ON)
option(DPGSTAR_NATIVE "Use all vector instructions of this machine" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, RelWithDebInfo or Debug" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -ftree-vectorize")
set(CMAKE_CXX_FLAGS_RELWITHDEBINFO "${CMAKE_CXX_FLAGS_RELEASE} -g")
# Inside a project that has no build type.
if(NOT CMAKE_BUILD_TYPE)
  string(APPEND CMAKE_CXX_FLAGS " ${CMAKE_CXX_FLAGS_RELEASE}")
endif()

include(GNUInstallDirs)
include(cmake/dependencies.cmake)

# The files that include deal.II's meshes or solvers. They share a precompiled header, and the
# tests compile them a second time against deal.II's debug library.
set(deal_ii_sources
    source/base/environment.cc
    source/formats/grid_in_reader.cc
    source/linear/krylov.cc
    source/mesh/mesh.cc
    source/mesh/tabulate_cells.cc
    source/geometries/triangulation.cc
    source/spaces/spaces.cc
    source/view/cycle_view.cc)
list(TRANSFORM deal_ii_sources PREPEND ${PROJECT_SOURCE_DIR}/)
file(GLOB_RECURSE plain_sources CONFIGURE_DEPENDS source/*.cc)
list(REMOVE_ITEM plain_sources ${deal_ii_sources} ${PROJECT_SOURCE_DIR}/source/main.cc)

function(dpgstar_add_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_link_libraries(${name} PUBLIC dpgstar_internal)
  target_compile_options(${name} PRIVATE -Wall -Wextra -Wpedantic -fno-semantic-interposition
                                         $<$<BOOL:${DPGSTAR_WARNINGS_AS_ERRORS}>:-Werror>)
  # GCC 13 suspects every function that takes a temporary and returns a reference.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
    target_compile_options(${name} PRIVATE -Wno-dangling-reference)
  endif()
  target_compile_definitions(${name} PRIVATE DPGSTAR_VERSION="${PROJECT_VERSION}")
endfunction()

# The files of a folder use the same templates, so they are compiled as one. Their local names must
# therefore differ, but for the `registered` of a plugin.
function(dpgstar_compile_by_folder target)
  foreach(file ${ARGN})
    get_filename_component(folder ${file} DIRECTORY)
    get_filename_component(folder ${folder} NAME)
    set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${DPGSTAR_UNITY} UNITY_BUILD_MODE GROUP
                        UNITY_BUILD_CODE_BEFORE_INCLUDE "#include <boost/preprocessor/cat.hpp>\n#define registered BOOST_PP_CAT(registered_, __COUNTER__)")
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()

dpgstar_add_objects(dpgstar_plain ${plain_sources})
dpgstar_compile_by_folder(dpgstar_plain ${plain_sources})
target_compile_definitions(dpgstar_plain PRIVATE ${build_definitions})
target_precompile_headers(dpgstar_plain PRIVATE <Eigen/Geometry> <mpi.h> <algorithm> <filesystem>
                          <functional> <map> <memory> <optional> <set> <sstream> <string>)

dpgstar_add_objects(dpgstar_deal_ii ${deal_ii_sources})
target_compile_definitions(dpgstar_deal_ii PRIVATE ${build_definitions})
set(deal_ii_headers <Eigen/Core> <deal.II/distributed/tria.h> <deal.II/dofs/dof_handler.h>)
target_precompile_headers(dpgstar_deal_ii PRIVATE ${deal_ii_headers})

# Shared, so that the linker keeps the plugins, to which nothing refers.
add_library(dpgstar SHARED $<TARGET_OBJECTS:dpgstar_plain> $<TARGET_OBJECTS:dpgstar_deal_ii>)
add_library(dpgstar::dpgstar ALIAS dpgstar)
set_target_properties(dpgstar PROPERTIES VERSION ${PROJECT_VERSION})
target_include_directories(dpgstar INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
if(build_definitions STREQUAL "DEBUG")
  target_compile_definitions(dpgstar INTERFACE DEBUG)
endif()
# OpenBLAS must come first: deal.II brings GSL, whose CBLAS is many times slower.
target_link_libraries(dpgstar PRIVATE ${DPGSTAR_openblas_LIBRARY} $<BUILD_INTERFACE:dpgstar_internal>
                              PUBLIC dpgstar::dependencies PRIVATE ${deal_ii_library})
# From 9.5 on, deal.II's target would also define NDEBUG in a program that wants its assertions.
target_link_libraries(dpgstar INTERFACE $<LINK_ONLY:${deal_ii_library}>)
# Else a program's unoptimized copies of Eigen's functions would replace the library's.
target_link_options(dpgstar PRIVATE LINKER:-Bsymbolic-functions)

dpgstar_add_objects(dpgstar_main source/main.cc)
add_executable(dpgstar_program $<TARGET_OBJECTS:dpgstar_main>)
add_executable(dpgstar::program ALIAS dpgstar_program)
target_link_libraries(dpgstar_program PRIVATE dpgstar)
set_target_properties(dpgstar_program PROPERTIES OUTPUT_NAME dpgstar EXPORT_NAME program)

include(cmake/install.cmake)

if(DPGSTAR_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
