# Defines the target dpgstar_internal, which has all that the files in source/ need except deal.II's
# library, and deal_ii_library and build_definitions for this build type.

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
include(${CMAKE_CURRENT_LIST_DIR}/public_dependencies.cmake)
find_package(Boost REQUIRED CONFIG COMPONENTS program_options)
find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)

add_library(dpgstar_internal INTERFACE)
foreach(library openblas dmumps metis HYPRE spqr cholmod pugixml netcdf lz4 lzma magic icuuc)
  find_library(DPGSTAR_${library}_LIBRARY ${library} REQUIRED)
  target_link_libraries(dpgstar_internal INTERFACE ${DPGSTAR_${library}_LIBRARY})
endforeach()
target_link_libraries(dpgstar_internal INTERFACE dpgstar::dependencies Boost::program_options
                                                 PNG::PNG ZLIB::ZLIB)
find_path(DPGSTAR_HYPRE_INCLUDE_DIR HYPRE.h PATH_SUFFIXES hypre REQUIRED)
find_path(DPGSTAR_SPQR_INCLUDE_DIR SuiteSparseQR_C.h PATH_SUFFIXES suitesparse REQUIRED)
target_include_directories(dpgstar_internal SYSTEM INTERFACE ${DPGSTAR_HYPRE_INCLUDE_DIR}
                                                             ${DPGSTAR_SPQR_INCLUDE_DIR})
target_include_directories(dpgstar_internal INTERFACE ${PROJECT_SOURCE_DIR}/include
                                                      ${PROJECT_SOURCE_DIR}/source)
if(DPGSTAR_NATIVE)
  # The last -march counts, and CMake keeps a repeated flag in its first place.
  target_compile_options(dpgstar_internal INTERFACE ${dpgstar_deal_ii_flags} -march=native)
endif()

if(NOT TARGET "${DEAL_II_TARGET_RELEASE}" OR (CMAKE_BUILD_TYPE STREQUAL "Debug" AND TARGET "${DEAL_II_TARGET_DEBUG}"))
  set(deal_ii_library ${DEAL_II_TARGET_DEBUG})
  set(build_definitions DEBUG)
else()
  set(deal_ii_library ${DEAL_II_TARGET_RELEASE})
  set(build_definitions NDEBUG)
endif()
