find_package(fmt REQUIRED)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)

coppice_library(coppice_base SOURCES *.cpp
  PUBLIC fmt::fmt Threads::Threads
  PRIVATE PkgConfig::XXHASH)
