find_package(GTest REQUIRED)
find_package(Python3 3.10 REQUIRED)

add_library(test_settings INTERFACE)
target_link_libraries(test_settings INTERFACE GTest::gtest)
target_include_directories(test_settings INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_settings INTERFACE DPGSTAR_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# The work is in the library, so the tests themselves need only compile quickly.
target_compile_options(test_settings INTERFACE -O0)

add_library(test_files OBJECT support/files.cc)
target_link_libraries(test_files PUBLIC test_settings)

file(GLOB library_tests CONFIGURE_DEPENDS library/*.cc)
add_library(library_test_objects OBJECT ${library_tests} support/main.cc support/meshes.cc support/mesh_files.cc
            support/runs.cc)
target_link_libraries(library_test_objects PUBLIC test_settings dpgstar_internal)
target_compile_definitions(library_test_objects PRIVATE ${build_definitions})
target_precompile_headers(library_test_objects PRIVATE <gtest/gtest.h> <Eigen/Core> <mpi.h> <random> <filesystem>)

add_executable(library_tests)
target_link_libraries(library_tests PRIVATE library_test_objects test_files dpgstar)

file(GLOB program_tests CONFIGURE_DEPENDS program/*.cc)
add_executable(program_tests ${program_tests} support/program.cc)
target_link_libraries(program_tests PRIVATE test_files GTest::gtest_main)
target_precompile_headers(program_tests PRIVATE <gtest/gtest.h> <filesystem>)
target_compile_definitions(program_tests PRIVATE DPGSTAR_PROGRAM="$<TARGET_FILE:dpgstar_program>"
                                                 DPGSTAR_MPIEXEC="${MPIEXEC_EXECUTABLE}")
add_dependencies(program_tests dpgstar_program)

# Open MPI refuses root, and more ranks than cores, unless it is told otherwise. Version 5 reads PRTE_*.
set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none)

function(dpgstar_add_test name ranks)
  if(ranks GREATER 1)
    set(launcher ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks})
  endif()
  add_test(NAME ${name} COMMAND ${launcher} ${ARGN})
  # An mpiexec that ends can remove the scratch directory of one that starts, so no two tests share one.
  set(scratch ${CMAKE_CURRENT_BINARY_DIR}/mpi/${name})
  file(MAKE_DIRECTORY ${scratch})
  list(APPEND mpi_environment OMPI_MCA_orte_tmpdir_base=${scratch} PRTE_MCA_prte_tmpdir_base=${scratch})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${mpi_environment}" PROCESSORS ${ranks} TIMEOUT 900
                                          FAIL_REGULAR_EXPRESSION "PASSED  . 0 tests")
endfunction()

# A file is one CTest test, named like its suite. A case whose name ends in OnAnyRanks also runs on
# 2 and 3 ranks, and one that starts with Small also against deal.II's debug library.
foreach(file ${library_tests} ${program_tests})
  get_filename_component(suite ${file} NAME_WE)
  get_filename_component(folder ${file} DIRECTORY)
  get_filename_component(folder ${folder} NAME)
  dpgstar_add_test(${suite} 1 $<TARGET_FILE:${folder}_tests> --gtest_filter=${suite}.*)
endforeach()
foreach(ranks 2 3)
  dpgstar_add_test(on_${ranks}_ranks ${ranks} $<TARGET_FILE:library_tests> --gtest_filter=*OnAnyRanks)
endforeach()
dpgstar_add_test(lone_failure 2 $<TARGET_FILE:library_tests> --gtest_also_run_disabled_tests
                 --gtest_filter=view.DISABLED_*)
set_tests_properties(lone_failure PROPERTIES TIMEOUT 120
                     PASS_REGULAR_EXPRESSION "dpgstar: the postprocessor 'heat' failed: too cold")

if(DPGSTAR_DEBUG_TESTS AND TARGET "${DEAL_II_TARGET_DEBUG}" AND NOT deal_ii_library STREQUAL DEAL_II_TARGET_DEBUG)
  dpgstar_add_objects(dpgstar_deal_ii_debug ${deal_ii_sources})
  target_compile_definitions(dpgstar_deal_ii_debug PRIVATE DEBUG)
  target_compile_options(dpgstar_deal_ii_debug PRIVATE -O0)
  target_precompile_headers(dpgstar_deal_ii_debug PRIVATE ${deal_ii_headers})
  add_executable(debug_tests $<TARGET_OBJECTS:dpgstar_deal_ii_debug> $<TARGET_OBJECTS:dpgstar_plain>)
  target_link_libraries(debug_tests PRIVATE library_test_objects test_files ${DEAL_II_TARGET_DEBUG})
  foreach(ranks 1 3)
    dpgstar_add_test(debug_deal_ii_on_${ranks} ${ranks} $<TARGET_FILE:debug_tests> --gtest_filter=*.Small*)
  endforeach()
endif()

# The parsers alone, compiled again under the sanitizers.
set(parser_sources input/csv input/declarations input/named_sets
    input/parameter_file input/parameters base/text base/child_process base/files
    goals/goal_columns output/history study/alternatives run/checkpoint_format)
list(TRANSFORM parser_sources REPLACE ".+" "${PROJECT_SOURCE_DIR}/source/\\0.cc")
file(GLOB formula_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/source/formulas/*.cc)
file(GLOB_RECURSE format_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/source/formats/*.cc)
list(FILTER format_sources EXCLUDE REGEX /grid_in_)
set_source_files_properties(${parser_sources} PROPERTIES UNITY_GROUP parameters)
set_source_files_properties(${format_sources} PROPERTIES UNITY_GROUP formats)
set_source_files_properties(${formula_sources} PROPERTIES UNITY_GROUP formulas)
add_library(sanitized_parsers OBJECT ${parser_sources} ${formula_sources} ${format_sources})
target_link_libraries(sanitized_parsers PUBLIC dpgstar_internal test_settings)
target_compile_definitions(sanitized_parsers PUBLIC _GLIBCXX_ASSERTIONS)
target_compile_options(sanitized_parsers PUBLIC -fsanitize=address,undefined -fno-sanitize-recover=all)
target_link_options(sanitized_parsers PUBLIC -fsanitize=address,undefined)
set_target_properties(sanitized_parsers PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP EXPORT_COMPILE_COMMANDS OFF)
add_executable(properties_tests properties/parsers.cc properties/mesh_readers.cc properties/formulas.cc)
# muparser read the expressions of the first release, and so says what they mean.
find_library(DPGSTAR_muparser_LIBRARY muparser REQUIRED)
target_link_libraries(properties_tests PRIVATE sanitized_parsers test_files GTest::gtest_main
                                               ${DPGSTAR_muparser_LIBRARY})
foreach(suite parsers mesh_readers formulas)
  dpgstar_add_test(${suite} 1 $<TARGET_FILE:properties_tests> --gtest_filter=${suite}.*)
endforeach()

dpgstar_add_test(vector_flags 1 ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_SOURCE_DIR}/package/vector_flags.cmake)

# The tests in Python: of the repository itself, and of what a user gets from it.
function(dpgstar_add_python_test name folder case)
  dpgstar_add_test(${name} 1 ${Python3_EXECUTABLE} -B -m unittest ${case})
  set_property(TEST ${name} PROPERTY WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT DPGSTAR_BUILD=${PROJECT_BINARY_DIR}
                                                        DPGSTAR_MPIEXEC=${MPIEXEC_EXECUTABLE})
endfunction()

dpgstar_add_python_test(layers tree tree.Layers)
dpgstar_add_python_test(manual tree tree.Manual)
dpgstar_add_python_test(trust benchmarks/trust quick.Trust)
foreach(way installed deb fetch_content)
  dpgstar_add_python_test(package_${way} package package.Package.test_${way})
endforeach()
dpgstar_add_python_test(released_programs package released.Released)
set_tests_properties(package_fetch_content PROPERTIES PROCESSORS 2 TIMEOUT 1800)
foreach(step 1 2 3 4 5 6)
  dpgstar_add_python_test(tutorial_step_${step} package tutorial.Tutorial.test_step_${step})
endforeach()

# Never built. It tells clang-tidy how the steps compile.
file(GLOB steps ${PROJECT_SOURCE_DIR}/doc/tutorial/step-*/*.cc)
add_library(tutorial_steps OBJECT EXCLUDE_FROM_ALL ${steps})
target_link_libraries(tutorial_steps PRIVATE dpgstar)
