pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)
find_library(UNISTRING_LIBRARY unistring REQUIRED)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)

coppice_library(coppice_xpath SOURCES *.cpp flwr/*.cpp regex/*.cpp
  PUBLIC coppice_base
  PRIVATE PkgConfig::RE2 ${UNISTRING_LIBRARY})
target_include_directories(coppice_xpath SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR})

add_subdirectory(xquery)
