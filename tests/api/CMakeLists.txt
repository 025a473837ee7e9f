# Debian's own Python, since it is the one that sees python3-yaml and python3-jsonschema.
file(GLOB programs CONFIGURE_DEPENDS *_test.py)
foreach(program ${programs})
  get_filename_component(name ${program} NAME_WE)
  add_test(NAME api_${name} COMMAND /usr/bin/python3 -B ${program})
  set_tests_properties(api_${name} PROPERTIES TIMEOUT 900 ENVIRONMENT COPPICE=$<TARGET_FILE:coppice>)
endforeach()
