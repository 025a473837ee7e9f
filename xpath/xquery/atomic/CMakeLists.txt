find_package(Boost 1.74 REQUIRED)
pkg_check_modules(ICU REQUIRED IMPORTED_TARGET icu-i18n icu-uc)

coppice_library(coppice_xquery_atomic SOURCES *.cpp
  PUBLIC coppice_xquery_model
  PRIVATE Boost::headers PkgConfig::ICU)
target_include_directories(coppice_xquery_atomic SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR})
# Boost.Multiprecision is slow to compile, and the other sources do not need it.
set_source_files_properties(big_decimal.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
