pkg_check_modules(ICU REQUIRED IMPORTED_TARGET icu-i18n icu-uc)

coppice_library(coppice_xquery_library SOURCES *.cpp pictures/*.cpp
  PUBLIC coppice_xquery_containers coppice_xquery_nodes coppice_xquery_types
         coppice_xquery_serializer
  PRIVATE PkgConfig::ICU)
