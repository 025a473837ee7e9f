add_test(NAME hosts_test COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run $<TARGET_FILE:coppice>)
set_tests_properties(hosts_test PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77)
