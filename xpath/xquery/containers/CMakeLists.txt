coppice_library(coppice_xquery_containers SOURCES *.cpp PUBLIC coppice_xquery_atomic)
