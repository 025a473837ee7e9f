find_package(LibXml2 REQUIRED)

file(GLOB oracle_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER oracle_sources EXCLUDE REGEX "_test\\.cpp$")
coppice_library(coppice_oracle SOURCES ${oracle_sources}
  PUBLIC coppice_xpath
  PRIVATE LibXml2::LibXml2)
# The time goes to libxml2, so more optimisation would only lengthen the build.
target_compile_options(coppice_oracle PRIVATE -Og)

coppice_test(oracle_test coppice_oracle)
