coppice_library(coppice_coordinator
  SOURCES cluster/*.cpp catalog/*.cpp run/*.cpp placement/*.cpp compaction/*.cpp
          load/spool.cpp load/segment_importer.cpp load/load_session.cpp load/keyed_changes.cpp
          database/database.cpp database/folder_size.cpp
  PRIVATE coppice_cluster_config coppice_partition coppice_worker coppice_xquery_worker coppice_transport)

pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)
coppice_library(coppice_loader SOURCES load/loader.cpp load/record_loader.cpp load/input_digests.cpp
  PUBLIC coppice_xml coppice_records
  PRIVATE coppice_storage PkgConfig::XXHASH)
coppice_library(coppice_direct_load SOURCES database/direct_load.cpp
  PUBLIC coppice_coordinator coppice_loader)

add_subdirectory(backup)
add_subdirectory(broker)
add_subdirectory(records)
add_subdirectory(recovery)
add_subdirectory(startup)
add_subdirectory(tables)
