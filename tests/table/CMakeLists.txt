file(GLOB programs CONFIGURE_DEPENDS *_test.py)
foreach(program ${programs})
  get_filename_component(name ${program} NAME_WE)
  add_test(NAME table_${name} COMMAND ${PROJECT_SOURCE_DIR}/scripts/data-python -B ${program})
  set_tests_properties(table_${name} PROPERTIES
    TIMEOUT 900 ENVIRONMENT "COPPICE=$<TARGET_FILE:coppice>;COPPICE_AUDIT=1")
endforeach()
