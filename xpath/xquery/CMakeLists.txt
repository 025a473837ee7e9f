# Each folder with sources is a library, and uses only those before it.
foreach(folder model atomic containers nodes types serializer library core syntax)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
