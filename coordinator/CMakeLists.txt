coppice_library(coppice_coordinator
  SOURCES cluster/*.cpp catalog/*.cpp run/*.cpp placement/*.cpp compaction/*.cpp
          load/run_spool.cpp load/segment_importer.cpp load/load_session.cpp
          database/database.cpp database/folder_size.cpp
  PRIVATE coppice_cluster_config coppice_partition coppice_worker coppice_transport)

coppice_library(coppice_loader SOURCES load/loader.cpp PUBLIC coppice_xml PRIVATE coppice_storage)
coppice_library(coppice_direct_load SOURCES database/direct_load.cpp
  PUBLIC coppice_coordinator coppice_loader)

add_subdirectory(backup)
add_subdirectory(broker)
add_subdirectory(recovery)
add_subdirectory(startup)
add_subdirectory(tables)
