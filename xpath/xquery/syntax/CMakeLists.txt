coppice_library(coppice_xquery_syntax SOURCES *.cpp grammar/*.cpp reduction/*.cpp
  PUBLIC coppice_xquery_core coppice_xquery_library coppice_xquery_atomic
  PRIVATE ${UNISTRING_LIBRARY})
