coppice_library(coppice_xquery_serializer SOURCES *.cpp
  PUBLIC coppice_xquery_nodes coppice_xml)
