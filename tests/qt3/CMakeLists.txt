# Not a ctest test: the suite is outside data, which the script `run` is pointed at.
add_executable(qt3 catalog.cpp evaluation.cpp assertions.cpp expectations.cpp qt3.cpp)
set_target_properties(qt3 PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
target_compile_options(qt3 PRIVATE -O0)
target_link_libraries(qt3 PRIVATE coppice_xquery_worker coppice_xml)
