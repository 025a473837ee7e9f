file(GLOB programs CONFIGURE_DEPENDS *_test.py)
foreach(program ${programs})
  get_filename_component(name ${program} NAME_WE)
  add_test(NAME python_${name} COMMAND ${PROJECT_SOURCE_DIR}/scripts/data-python -B ${program})
  set_tests_properties(python_${name} PROPERTIES
    TIMEOUT 900 ENVIRONMENT "COPPICE=$<TARGET_FILE:coppice>;PYTHONPATH=${PROJECT_SOURCE_DIR}/python")
endforeach()
