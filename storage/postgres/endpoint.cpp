#include "storage/postgres/endpoint.hpp"

#include <fcntl.h>
#include <libpq-fe.h>

#include <cstdlib>
#include <string_view>

#include "base/error.hpp"
#include "base/small_file.hpp"
#include "base/subprocess.hpp"
#include "storage/postgres/private_server.hpp"

namespace coppice::storage::postgres {
namespace {

Error malformed(const std::string& place, const std::string& cause) {
  return {ErrorCode::usage, place + ": 'postgres' " + cause,
          "Write \"host=NAME dbname=NAME user=NAME\", or \"postgresql://USER@HOST/DBNAME\" with "
          "special characters percent-encoded."};
}

/// A slip can spill the password into the values that libpq's messages quote: an unescaped @ or /
/// in a URI, or a keyword whose own value is missing.
bool may_hold_password(std::string_view keyword, std::string_view value, bool uri) {
  if (keyword.ends_with("password")) return false;
  const bool follows_user = keyword == "host" || keyword == "port" || keyword == "dbname";
  return value.find("password=") != std::string_view::npos ||
         (uri && follows_user && value.find('@') != std::string_view::npos);
}

}  // namespace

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

Endpoint Endpoint::of_connection_string(const std::string& text, std::string place) {
  // libpq's own complaint would quote the text.
  const std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)> options(
      PQconninfoParse(text.c_str(), nullptr), PQconninfoFree);
  if (!options) throw malformed(place, "is not a connection string that libpq accepts");
  const bool uri = text.starts_with("postgres://") || text.starts_with("postgresql://");

  Endpoint endpoint;
  // Of two values for one keyword, libpq takes the later.
  endpoint.parameters_ = {{"connect_timeout", "10"},
                          {"application_name", "coppice"},
                          // A server that vanishes is noticed in a minute, and not in two hours.
                          {"keepalives_idle", "30"},
                          {"keepalives_interval", "10"},
                          {"keepalives_count", "3"},
                          {"tcp_user_timeout", "60000"}};
  for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
    if (option->val == nullptr) continue;
    if (may_hold_password(option->keyword, option->val, uri)) {
      throw malformed(place, std::string("seems to have a password in its ") + option->keyword);
    }
    if (std::string_view(option->keyword) == "dbname") {
      endpoint.database_ = option->val;
    } else {
      endpoint.parameters_.emplace_back(option->keyword, option->val);
    }
  }
  if (endpoint.database_.empty()) throw malformed(place, "names no database");
  endpoint.place_ = std::move(place);
  return endpoint;
}

void clear_environment() {
  for (const std::string& variable : current_environment()) {
    if (variable.starts_with("PG")) ::unsetenv(variable.substr(0, variable.find('=')).c_str());
  }
}

}  // namespace coppice::storage::postgres
