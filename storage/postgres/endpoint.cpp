#include "storage/postgres/endpoint.hpp"

#include <fcntl.h>

#include <cstdlib>

#include "base/small_file.hpp"
#include "base/subprocess.hpp"
#include "storage/postgres/private_server.hpp"

namespace coppice::storage::postgres {

Endpoint Endpoint::of_private_server(const std::filesystem::path& folder) {
  Endpoint endpoint;
  // The folder's own path may be too long for a socket, or hold a comma, which libpq splits at.
  endpoint.socket_folder_ =
      std::make_shared<FileDescriptor>(open_file(folder, O_PATH | O_DIRECTORY));
  endpoint.parameters_ = {{"host", path_through(endpoint.socket_folder_->get())},
                          {"port", PrivateServer::kPort},
                          {"user", PrivateServer::kRole}};
  return endpoint;
}

void clear_environment() {
  for (const std::string& variable : current_environment()) {
    if (variable.starts_with("PG")) ::unsetenv(variable.substr(0, variable.find('=')).c_str());
  }
}

}  // namespace coppice::storage::postgres
