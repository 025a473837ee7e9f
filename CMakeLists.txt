cmake_minimum_required(VERSION 3.22)
project(coppice VERSION 0.1.0 LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

option(COPPICE_WERROR "Treat compiler warnings as errors" OFF)
option(COPPICE_TESTS "Build the tests" ON)
# Most of a small source's time goes into the standard headers, so sources are compiled in batches.
option(CMAKE_UNITY_BUILD "Compile neighbouring sources as one" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)
set(COPPICE_SANITIZE "" CACHE STRING "Clang's sanitizers to build with, as scripts/sanitize sets them")

include(cmake/targets.cmake)

# In the order of the include rule: a folder may use only those before it.
foreach(folder base xml xpath cluster-config sql storage partition plan table transport
               worker coordinator api experiments cli)
  add_subdirectory(${folder})
endforeach()

# These spend their time waiting for a person or a cluster, and compile a third faster at -Og.
# A library of the other programs must stay optimised: the linker keeps one copy of each template,
# and could keep the slow one.
foreach(target coppice-shell coppice-experiment coppice_experiment)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-Og>)
endforeach()

get_property(companions GLOBAL PROPERTY COPPICE_COMPANIONS)
add_subdirectory(packaging)
add_subdirectory(bench)

if(COPPICE_TESTS)
  enable_testing()
  # Tests run every command, whereas scripts/quickstart builds only the programs that it runs.
  add_dependencies(coppice ${companions})
  add_subdirectory(tests)
endif()

include(cmake/precompiled_headers.cmake)
