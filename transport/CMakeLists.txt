coppice_library(coppice_transport SOURCES heartbeat.cpp in_process.cpp PUBLIC coppice_base)

# By its own name: find_package(MPI) prefers Open MPI where both are installed.
pkg_check_modules(MPICH REQUIRED IMPORTED_TARGET mpich)
coppice_library(coppice_mpi SOURCES doorbell.cpp mpi*.cpp
  PUBLIC coppice_base
  PRIVATE PkgConfig::MPICH)
target_compile_definitions(coppice_mpi PRIVATE MPICH_SKIP_MPICXX)
