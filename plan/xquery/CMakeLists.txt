coppice_library(coppice_xquery_plan SOURCES *.cpp
  PUBLIC coppice_xquery_core coppice_xquery_library)
