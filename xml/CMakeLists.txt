pkg_check_modules(XML_INPUT REQUIRED IMPORTED_TARGET xerces-c libarchive zlib libisal liblzma libzstd
                  liblz4)
find_package(BZip2 REQUIRED)

# The W3C's entity sets become a list of strings for repair/entity_sets.cpp.
find_file(W3C_ENTITIES w3centities-f.ent REQUIRED
          PATHS /usr/share/xml/w3c-sgml-lib/schema/dtd/REC-xml-entity-names-20100401)
file(READ ${W3C_ENTITIES} entities)
string(REGEX REPLACE "<!--([^-]|-[^-])*-->" "" entities "${entities}")
string(REPLACE "&#38;#" "&#" entities "${entities}")
string(REGEX REPLACE "<!ENTITY ([^ ]+) +\"([^\"]+)\" *>" "\"\\1=\\2\"," entities "${entities}")
file(CONFIGURE OUTPUT generated/entity_sets.inc CONTENT "@entities@" @ONLY)

coppice_library(coppice_xml
  SOURCES *.cpp bytes/*.cpp text/*.cpp markup/*.cpp dtd/*.cpp repair/*.cpp documents/*.cpp
          events/*.cpp scanner/*.cpp
  PUBLIC coppice_base
  PRIVATE PkgConfig::XML_INPUT BZip2::BZip2)
target_include_directories(coppice_xml PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
