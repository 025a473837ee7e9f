find_path(CODEMIRROR_FOLDER lib/codemirror.js PATHS /usr/share/javascript/codemirror REQUIRED)

# Adds a file to those that page_files.cpp embeds. It is text, so a NUL marks its end.
macro(embed_in_page path file)
  string(MAKE_C_IDENTIFIER coppice_page${path} symbol)
  string(APPEND embedded "EMBED(${symbol}, \"${file}\")\n")
  string(APPEND listed "      {\"${path}\", ${symbol}},\n")
  list(APPEND page_sources "${file}")
endmacro()

set(web ${PROJECT_SOURCE_DIR}/web)
file(GLOB_RECURSE own_files CONFIGURE_DEPENDS RELATIVE ${web}
     ${web}/*.html ${web}/*.css ${web}/*.js ${web}/*.svg)
foreach(name IN LISTS own_files)
  embed_in_page(/${name} ${web}/${name})
endforeach()
foreach(name lib/codemirror.js lib/codemirror.css mode/xquery/xquery.js addon/hint/show-hint.js
             addon/edit/matchbrackets.js addon/display/placeholder.js)
  get_filename_component(last ${name} NAME)
  embed_in_page(/codemirror/${last} ${CODEMIRROR_FOLDER}/${name})
endforeach()

configure_file(page_files.cpp.in page_files.cpp @ONLY)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/page_files.cpp)
set_source_files_properties(${generated} PROPERTIES
  OBJECT_DEPENDS "${page_sources}" SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)

add_library(coppice_page STATIC ${generated})
target_include_directories(coppice_page PRIVATE ${PROJECT_SOURCE_DIR})
# A compiler cache does not see the files that the assembler reads.
set_target_properties(coppice_page PROPERTIES CXX_COMPILER_LAUNCHER "")

coppice_library(coppice_ui SOURCES *.cpp PUBLIC coppice_command_line PRIVATE coppice_page)
