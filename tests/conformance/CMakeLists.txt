# Not a ctest test: the suite is outside data, which the script `run` is pointed at.
add_executable(xml_conformance conformance.cpp)
set_target_properties(xml_conformance PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
target_compile_options(xml_conformance PRIVATE -O0)
target_link_libraries(xml_conformance PRIVATE coppice_xml)
