#include "storage/postgres/schema.hpp"

#include <fmt/core.h>

#include <cstdint>
#include <optional>

namespace coppice::storage::postgres {
namespace {

std::string quoted_identifier(const std::string& name) {
  std::string quoted = "\"";
  for (const char letter : name) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

/// Returns false if the server cannot be asked.
bool create_if_missing(const Endpoint& server, const std::string& name) {
  std::optional<Connection> connection;
  try {
    connection.emplace(server, "postgres");
  } catch (const Error&) {
    return false;
  }
  // Held until the connection closes, so that two openers do not both create the database.
  connection->query("SELECT pg_advisory_lock(hashtext($1))", {name});
  if (connection->query("SELECT FROM pg_database WHERE datname = $1::text", {name}).size() == 0) {
    connection->execute("CREATE DATABASE " + quoted_identifier(name) + " TEMPLATE template0");
  }
  return true;
}

}  // namespace

Connection connect_or_create(const Endpoint& server, const std::string& name) {
  try {
    return {server, name};
  } catch (const Error&) {
    // libpq gives no code for a failed connection. Any other cause will show again.
    if (!create_if_missing(server, name)) throw;
    return {server, name};
  }
}

Connection open_database(const Endpoint& server, const std::string& name,
                         sql::Migrations migrations) {
  Connection connection = connect_or_create(server, name);
  connection.execute(
      "BEGIN; SELECT pg_advisory_xact_lock(0);"
      "CREATE TABLE IF NOT EXISTS schema_versions (version integer NOT NULL)");
  auto version = connection.query("SELECT coalesce(max(version), 0) FROM schema_versions")
                     .number<std::uint32_t>(0, 0);
  if (version > migrations.size()) {
    throw Error(ErrorCode::unsupported,
                fmt::format("PostgreSQL, database {}: the schema has version {}, and this Coppice "
                            "knows versions up to {}",
                            name, version, migrations.size()),
                "Open it with the newer Coppice that wrote it.");
  }
  for (const std::string_view script : migrations.subspan(version)) {
    connection.execute(std::string(script));
    connection.query("INSERT INTO schema_versions VALUES ($1)", {encode(++version)});
  }
  connection.execute("COMMIT");
  return connection;
}

}  // namespace coppice::storage::postgres
