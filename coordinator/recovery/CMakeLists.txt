coppice_library(coppice_recovery SOURCES *.cpp
  PUBLIC coppice_broker
  PRIVATE coppice_backup coppice_storage coppice_worker)
