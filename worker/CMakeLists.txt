coppice_library(coppice_worker
  SOURCES *.cpp joins/*.cpp steps/*.cpp values/*.cpp eval/*.cpp output/*.cpp messages/*.cpp shipping/*.cpp
          tables/*.cpp
  PUBLIC coppice_plan coppice_table
  PRIVATE coppice_partition coppice_xml coppice_xquery_worker)

add_subdirectory(xquery)
add_subdirectory(filter)
add_subdirectory(broker)
