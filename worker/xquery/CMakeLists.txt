coppice_library(coppice_xquery_engine SOURCES engine/*.cpp PUBLIC coppice_xquery_plan)
# It steps with the worker's operators, and the worker's executor runs its stages.
coppice_library(coppice_xquery_worker SOURCES *.cpp stored/*.cpp
  PUBLIC coppice_xquery_engine coppice_xquery_syntax coppice_worker
  PRIVATE coppice_xml)
