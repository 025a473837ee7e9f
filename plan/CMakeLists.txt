coppice_library(coppice_plan SOURCES *.cpp PUBLIC coppice_storage coppice_xpath)

add_subdirectory(xquery)
