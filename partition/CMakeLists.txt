coppice_library(coppice_partition SOURCES *.cpp)
