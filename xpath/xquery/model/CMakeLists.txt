coppice_library(coppice_xquery_model SOURCES *.cpp PUBLIC coppice_xpath)
