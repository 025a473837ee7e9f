coppice_library(coppice_fuzz_targets SOURCES *_target.cpp targets.cpp
  PRIVATE coppice_format1_encoder coppice_worker coppice_backup coppice_filter coppice_parcel coppice_xml
          coppice_xquery_syntax)

coppice_test(fuzz_test coppice_fuzz_targets coppice_base)
target_compile_definitions(fuzz_test PRIVATE COPPICE_FINDINGS="${CMAKE_CURRENT_SOURCE_DIR}/findings")

# Other builds only compile it, since libFuzzer brings its `main`.
add_library(coppice_fuzzer OBJECT fuzzer.cpp)
target_link_libraries(coppice_fuzzer PUBLIC coppice_fuzz_targets)
if(COPPICE_SANITIZE MATCHES fuzzer)
  add_executable(fuzzer)
  target_link_libraries(fuzzer PRIVATE coppice_fuzzer)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
