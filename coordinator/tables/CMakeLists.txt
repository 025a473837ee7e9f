pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET libzstd)

# The passes, and their source in files. A command links these without the rest of the coordinator.
coppice_library(coppice_tables
  SOURCES draft_spool.cpp early_profile.cpp file_records.cpp frame_reader.cpp passes.cpp
          record_plan.cpp spooled_files.cpp
  PUBLIC coppice_table coppice_xml
  PRIVATE coppice_worker PkgConfig::ZSTD)

coppice_library(coppice_stored_records SOURCES stored_records.cpp
  PUBLIC coppice_tables coppice_coordinator)
