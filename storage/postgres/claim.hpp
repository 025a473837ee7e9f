#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "storage/ids.hpp"
#include "storage/postgres/connection.hpp"

namespace coppice::storage::postgres {

/// What a PostgreSQL database is to Coppice, by its own account.
struct Label {
  static constexpr StoreId kCatalog{0};

  std::string database;  // the random id of the Coppice database; empty if it is part of none
  StoreId store{};

  bool blank() const { return database.empty(); }
  static auto fields(auto& self) { return std::tie(self.database, self.store); }
};

/// A connection that finds out what a PostgreSQL database is before anything is written to it, and
/// then keeps it from every other cluster and worker for as long as it lives.
class Claim {
 public:
  enum class IfMissing : std::uint8_t { fail, create };

  /// In the private server, it is the catalog's database.
  Claim(const Endpoint& server, IfMissing if_missing);

  /// Returns false if another claim has the database, and does not let go within a moment.
  bool lock();

  Label label();
  /// Of a store that has been opened.
  void set_label(const Label& label);
  /// Of a catalog: the stores that it names, ascending. Much cheaper than reading all of it.
  std::vector<StoreId> listed_stores();

 private:
  Connection connection_;
};

}  // namespace coppice::storage::postgres
