find_package(fmt REQUIRED)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)

coppice_library(coppice_base SOURCES *.cpp kernels/*.cpp
  PUBLIC fmt::fmt Threads::Threads
  PRIVATE PkgConfig::XXHASH)

# Apart, so that only the programs that name it have their `new` replaced.
add_library(coppice_metered_new OBJECT metered_new/metered_new.cpp)
target_link_libraries(coppice_metered_new PUBLIC coppice_base)
if(COPPICE_SANITIZE MATCHES "address|thread")
  target_compile_definitions(coppice_metered_new PRIVATE COPPICE_SANITIZER_ALLOCATES)
endif()
