#include "storage/postgres/broker_history.hpp"

#include <ctime>
#include <random>

namespace coppice::storage::postgres {
namespace {

constexpr const char* kSelectReceipts =
    "SELECT id, fingerprint, written_at, prefix, is_done, messages, deliveries, last_sequence,"
    " failures, first_failure FROM receipts ";

std::vector<Receipt> receipts_in(const Rows& rows) {
  std::vector<Receipt> receipts(rows.size());
  for (int row = 0; row < rows.size(); ++row) {
    const auto text = [&](int column) { return std::string(rows.bytes(row, column)); };
    const auto number = [&](int column) { return rows.number<std::uint64_t>(row, column); };
    receipts[row] = {text(0),   number(1), number(2), text(3),   rows.number<bool>(row, 4),
                     number(5), number(6), number(7), number(8), text(9)};
  }
  return receipts;
}

}  // namespace

std::vector<Receipt> find_receipt(Connection& connection, const std::string& id,
                                  std::uint64_t now) {
  return receipts_in(connection.query(
      std::string(kSelectReceipts) +
          "WHERE id = $1 AND written_at + (SELECT retention_seconds FROM broker) >= $2",
      {id, encode(now)}));
}

std::vector<Receipt> read_receipts(Connection& connection, const std::string& after) {
  return receipts_in(connection.query(
      std::string(kSelectReceipts) + "WHERE id > $1 ORDER BY id LIMIT 4096", {after}));
}

void write_receipt(Connection& connection, const Receipt& receipt) {
  connection.query("DELETE FROM receipts WHERE id = $1", {receipt.id});
  connection.query(
      "INSERT INTO receipts VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
      {receipt.id, encode(receipt.fingerprint), encode(receipt.written_at), receipt.prefix,
       encode(static_cast<std::uint8_t>(receipt.is_done)), encode(receipt.messages),
       encode(receipt.deliveries), encode(receipt.last_sequence), encode(receipt.failures),
       receipt.first_failure});
}

void drop_receipts(Connection& connection, std::uint64_t time) {
  connection.query(
      "DELETE FROM receipts WHERE written_at < $1 AND id = ANY(ARRAY("
      " SELECT id FROM receipts WHERE written_at < $1 ORDER BY written_at LIMIT 16384))",
      {encode(time)});
}

std::vector<RestoreRecord> read_restores(Connection& connection) {
  const Rows rows =
      connection.query("SELECT after_sequence, gap_end, restored_at FROM restores ORDER BY 1");
  std::vector<RestoreRecord> restores(rows.size());
  for (int row = 0; row < rows.size(); ++row) {
    const auto number = [&](int column) { return rows.number<std::uint64_t>(row, column); };
    restores[row] = {number(0), number(1), number(2)};
  }
  return restores;
}

void record_restore(Connection& connection, const BrokerState& backup) {
  std::vector<RestoreRecord> restores = backup.restores;
  const std::uint64_t last = backup.log.last_sequence;
  const std::uint64_t taken = past_gap(restores, last);
  // The gap of an earlier one that no delivery followed becomes part of this one's.
  std::erase_if(restores,
                [&](const RestoreRecord& earlier) { return earlier.after_sequence >= last; });
  std::uint64_t gap_end = sequence_clock();
  if (gap_end <= taken) {
    // The clock is behind the one that the backup knew, so only chance can keep the numbers apart.
    std::random_device random;
    gap_end = taken + std::uniform_int_distribution<std::uint64_t>(1ULL << 40, 1ULL << 44)(random);
  }
  restores.push_back({last, gap_end, static_cast<std::uint64_t>(std::time(nullptr))});
  connection.execute("DELETE FROM restores");
  Copy copy(connection, "restores (after_sequence, gap_end, restored_at)");
  for (const RestoreRecord& restore : restores) {
    copy.add_row(
        {encode(restore.after_sequence), encode(restore.gap_end), encode(restore.restored_at)});
  }
  copy.finish();
}

}  // namespace coppice::storage::postgres
