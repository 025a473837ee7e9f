find_package(nlohmann_json REQUIRED)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)
# Static where there is a choice, since Debian's package of the shared library depends on Qt.
find_library(THRIFT_LIBRARY NAMES libthrift.a thrift REQUIRED)

coppice_library(coppice_table SOURCES *.cpp parquet/*.cpp
  PUBLIC coppice_storage
  PRIVATE coppice_xml nlohmann_json::nlohmann_json PkgConfig::ZSTD ${THRIFT_LIBRARY})
target_compile_definitions(coppice_table PRIVATE COPPICE_VERSION="${PROJECT_VERSION}")
