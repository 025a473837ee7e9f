pkg_check_modules(XML_INPUT REQUIRED IMPORTED_TARGET xerces-c libarchive zlib libxml-2.0)

# libxml2 supplies only the table of HTML's entity names.
coppice_library(coppice_xml SOURCES *.cpp bytes/*.cpp text/*.cpp markup/*.cpp dtd/*.cpp events/*.cpp
  PUBLIC coppice_base
  PRIVATE PkgConfig::XML_INPUT)
