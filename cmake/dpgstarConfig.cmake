# find_package(dpgstar) defines the library dpgstar::dpgstar and the program dpgstar::program.

if(NOT TARGET dpgstar::dpgstar)
  include(${CMAKE_CURRENT_LIST_DIR}/public_dependencies.cmake)
  include(${CMAKE_CURRENT_LIST_DIR}/dpgstarTargets.cmake)
endif()
