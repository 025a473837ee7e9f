pkg_check_modules(ICU REQUIRED IMPORTED_TARGET icu-i18n icu-uc)

coppice_library(coppice_xquery_library SOURCES *.cpp pictures/*.cpp
  PUBLIC coppice_xquery_model
  PRIVATE PkgConfig::ICU)
foreach(folder atomic containers nodes types serializer)
  if(TARGET coppice_xquery_${folder})
    target_link_libraries(coppice_xquery_library PUBLIC coppice_xquery_${folder})
  endif()
endforeach()

# The table joins the families whose files exist.
foreach(family aggregate array diagnostic formatting higher_order identifier json map math name node
               numeric random regex sequence serialization string temporal uri)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${family}.cpp)
    string(APPEND families ${family}_builtins,)
  endif()
endforeach()
set_source_files_properties(builtins.cpp PROPERTIES COMPILE_DEFINITIONS FAMILIES=${families})
