coppice_test(injection_test coppice_test_subject coppice_recovery coppice_shard coppice_postgres
             coppice_transport coppice_loader)
target_sources(injection_test PRIVATE faulty_cluster.cpp saboteur.cpp)
target_compile_definitions(injection_test PRIVATE
                           COPPICE_FORMATS="${PROJECT_SOURCE_DIR}/tests/coordinator/recovery/formats")

foreach(name clients dictionary disk keyed_options kill)
  add_test(NAME ${name}_test COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py)
  set_tests_properties(${name}_test PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77
                       ENVIRONMENT COPPICE=$<TARGET_FILE:coppice>)
endforeach()
