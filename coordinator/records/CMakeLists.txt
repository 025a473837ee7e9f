coppice_library(coppice_records SOURCES *.cpp
  PUBLIC coppice_xml coppice_xpath coppice_catalog_records
  PRIVATE coppice_filter coppice_storage)
