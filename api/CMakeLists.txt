find_package(Boost 1.74 REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(CRYPTO REQUIRED IMPORTED_TARGET libcrypto)

coppice_library(coppice_http
  SOURCES protocol/*.cpp http/*.cpp client/*.cpp
  PUBLIC coppice_base
  PRIVATE Boost::headers nlohmann_json::nlohmann_json)

# Apart from the rest, so that a client does not link the engine.
coppice_library(coppice_routes SOURCES access/*.cpp routes/*.cpp
  PUBLIC coppice_http coppice_cluster_config coppice_coordinator
  PRIVATE coppice_broker coppice_direct_load coppice_parcel coppice_recovery coppice_worker
          coppice_stored_records coppice_xpath PkgConfig::CRYPTO)
