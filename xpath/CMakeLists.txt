pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET re2)
pkg_check_modules(ICU_COMMON REQUIRED IMPORTED_TARGET icu-uc)
# RE2's shared library does not export the hook by which a costly search is stopped.
find_library(RE2_ARCHIVE libre2.a HINTS ${RE2_LIBRARY_DIRS} REQUIRED)
find_library(UNISTRING_LIBRARY unistring REQUIRED)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)

coppice_library(coppice_xpath SOURCES *.cpp flwr/*.cpp notes/*.cpp
  PUBLIC coppice_base
  PRIVATE ${RE2_ARCHIVE} PkgConfig::RE2 PkgConfig::ICU_COMMON ${UNISTRING_LIBRARY})
target_include_directories(coppice_xpath SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR})

add_subdirectory(xquery)
