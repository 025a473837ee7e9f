# The same tests run on threads and under MPI.
add_library(transport_tests OBJECT transport_test.cpp)
target_link_libraries(transport_tests PUBLIC coppice_transport GTest::gtest)
target_compile_options(transport_tests PRIVATE -O0)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

add_executable(in_process_test thread_ranks.cpp)
target_link_libraries(in_process_test PRIVATE transport_tests GTest::gtest_main)
add_test(NAME in_process_test COMMAND in_process_test --gtest_brief=1)

pkg_check_modules(MPICH REQUIRED IMPORTED_TARGET mpich)
add_executable(mpi_test mpi_ranks.cpp)
target_link_libraries(mpi_test PRIVATE transport_tests coppice_mpi PkgConfig::MPICH)
target_compile_definitions(mpi_test PRIVATE MPICH_SKIP_MPICXX)

set(mpirun mpirun.mpich -hosts 127.0.0.1 -localhost 127.0.0.1)
set(rank $<TARGET_FILE:mpi_test> --gtest_brief=1)
add_test(NAME mpi_test COMMAND ${mpirun} -genv UCX_TLS self,sm -n 3 ${rank})
# One rank has no doorbell, as if it were on another host.
add_test(NAME mpi_polling_test
  COMMAND ${mpirun} -genv UCX_TLS self,sm -n 2 ${rank} : -n 1 ${rank} --polling)
# Where ranks may not read each other's memory, a long message needs both ends to poll.
add_test(NAME mpi_copying_test COMMAND ${mpirun} -genv UCX_TLS self,posix -n 3 ${rank})
set_tests_properties(in_process_test mpi_test mpi_polling_test mpi_copying_test
  PROPERTIES TIMEOUT 120)
