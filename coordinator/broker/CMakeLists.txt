coppice_library(coppice_broker SOURCES *.cpp
  PUBLIC coppice_coordinator
  PRIVATE coppice_shard coppice_storage)
