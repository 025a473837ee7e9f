foreach(name server page)
  add_test(NAME web_${name}_test
           COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py)
  # page_test.py exits with 77 if there is no Chromium, which .ci/run installs.
  set_tests_properties(web_${name}_test PROPERTIES
    TIMEOUT 900 SKIP_RETURN_CODE 77 ENVIRONMENT COPPICE=$<TARGET_FILE:coppice>)
endforeach()
