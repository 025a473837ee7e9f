# Static, since each shared library lengthens every command.
set(Boost_USE_STATIC_LIBS ON)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)

coppice_library(coppice_command_line
  SOURCES command_line/*.cpp output/*.cpp
  PUBLIC coppice_http coppice_cluster_config
  PRIVATE Boost::program_options)

file(GLOB commands CONFIGURE_DEPENDS commands/*.cpp)
add_executable(coppice main.cpp ${commands})
target_link_libraries(coppice PRIVATE coppice_backup coppice_command_line coppice_ui)
target_link_options(coppice PRIVATE -static-libstdc++ -static-libgcc)
target_compile_definitions(coppice PRIVATE COPPICE_VERSION="${PROJECT_VERSION}")

add_executable(coppice-load load/main.cpp load/record_options.cpp)
target_link_libraries(coppice-load PRIVATE coppice_command_line coppice_loader)

coppice_companions(coppice-load coppice-node)

add_executable(coppice-filter filter/main.cpp filter/query_notes.cpp filter/subscription_list.cpp)
target_link_libraries(coppice-filter PRIVATE coppice_command_line coppice_filter coppice_xml)
coppice_companions(coppice-filter)

add_executable(coppice-publish publish/main.cpp publish/outbox.cpp)
target_link_libraries(coppice-publish PRIVATE coppice_command_line coppice_parcel coppice_xml)
coppice_companions(coppice-publish)

coppice_library(coppice_table_options SOURCES tables/table_options.cpp
  PUBLIC coppice_command_line coppice_tables)
foreach(command schema export)
  add_executable(coppice-${command} tables/${command}_main.cpp)
  target_link_libraries(coppice-${command} PRIVATE coppice_table_options)
  coppice_companions(coppice-${command})
endforeach()

add_subdirectory(node)
add_subdirectory(shell)
add_subdirectory(ui)

foreach(command generate experiment)
  add_executable(coppice-${command} ${command}/main.cpp)
  target_link_libraries(coppice-${command} PRIVATE coppice_command_line coppice_${command})
  coppice_companions(coppice-${command})
endforeach()
