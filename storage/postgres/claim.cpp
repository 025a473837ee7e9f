#include "storage/postgres/claim.hpp"

#include "base/wait_until.hpp"
#include "storage/postgres/catalog.hpp"
#include "storage/postgres/schema.hpp"

namespace coppice::storage::postgres {
namespace {

/// The sessions of a cluster that has just ended may outlive it by a little.
constexpr std::chrono::seconds kLockPatience(2);

Connection connect(const Endpoint& server, Claim::IfMissing if_missing) {
  const std::string name = server.database_or(kPrivateCatalog);
  return if_missing == Claim::IfMissing::create ? connect_or_create(server, name)
                                                : Connection(server, name);
}

}  // namespace

Claim::Claim(const Endpoint& server, IfMissing if_missing)
    : connection_(connect(server, if_missing)) {}

bool Claim::lock() {
  // If this host vanishes, the server lets go after a minute, and not after the kernel's two hours.
  connection_.execute(
      "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10;"
      "SET tcp_keepalives_count = 3");
  return wait_until(
      [&] { return connection_.query("SELECT pg_try_advisory_lock(1)").number<bool>(0, 0); },
      kLockPatience);
}

Label Claim::label() {
  if (connection_.query("SELECT to_regclass('label') IS NULL").number<bool>(0, 0)) return {};
  const Rows rows = connection_.query("SELECT database, store FROM label");
  if (rows.size() == 0) return {};
  return {std::string(rows.bytes(0, 0)), rows.number<StoreId>(0, 1)};
}

void Claim::set_label(const Label& label) {
  connection_.query(
      "WITH old AS (DELETE FROM label) INSERT INTO label SELECT $1::text, $2::integer"
      " WHERE $1 <> ''",
      {label.database, encode(label.store)});
}

std::vector<StoreId> Claim::listed_stores() { return read_stores(connection_); }

}  // namespace coppice::storage::postgres
