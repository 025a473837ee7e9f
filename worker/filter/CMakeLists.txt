coppice_library(coppice_filter SOURCES index/*.cpp match/*.cpp flow/*.cpp
  PUBLIC coppice_worker
  PRIVATE coppice_xml coppice_xquery_worker)
