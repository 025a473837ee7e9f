coppice_library(coppice_xquery_core SOURCES *.cpp PUBLIC coppice_xquery_model)
