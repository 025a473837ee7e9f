coppice_test(manual_test coppice_scratch_database)
target_compile_definitions(manual_test PRIVATE COPPICE_SOURCE="${PROJECT_SOURCE_DIR}")
