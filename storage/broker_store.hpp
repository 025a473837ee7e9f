// The broker's records, and the interface through which it keeps them durable: subscriptions, and
// the log of deliveries. storage/postgres implements it in the catalog's database.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <vector>

namespace coppice::storage {

struct SubscriptionRecord {
  std::uint64_t number = 0;  // ranks it by the time of subscribing
  std::string id;
  std::string expression;
  std::string bindings;

  static auto fields(auto& self) { return std::tie(self.id, self.expression, self.bindings); }
};

/// Removals apply before additions.
struct SubscriptionChange {
  std::vector<std::uint64_t> removed;
  std::vector<SubscriptionRecord> added;
  std::uint64_t last_id = 0;
};

/// Consecutive deliveries.
struct DeliveryPage {
  std::uint64_t last_sequence = 0;
  std::uint64_t deliveries = 0;
  std::string block;
};

/// A page goes once it is older than `seconds`, or the pages after it come to `bytes`.
struct Retention {
  std::uint64_t bytes = 0;
  std::uint64_t seconds = 0;
};

/// The log holds the deliveries after `dropped_sequence`, up to `last_sequence`.
struct LogState {
  std::uint64_t dropped_sequence = 0;
  std::uint64_t last_sequence = 0;
  std::uint64_t bytes = 0;
  Retention retention;
};

/// A restore from a backup, which leaves a gap in the sequence numbers. The gap has all those that
/// were given out after the backup, so no number ever names two deliveries.
struct RestoreRecord {
  std::uint64_t after_sequence = 0;  // the last delivery in the backup
  std::uint64_t gap_end = 0;         // the first delivery after the restore follows this number
  std::uint64_t restored_at = 0;
};

/// The number that the next delivery after `sequence` follows: itself, unless a gap starts there.
inline std::uint64_t past_gap(std::span<const RestoreRecord> restores, std::uint64_t sequence) {
  for (const RestoreRecord& restore : restores) {
    if (restore.after_sequence == sequence) sequence = restore.gap_end;
  }
  return sequence;
}

/// A gap ends at the reading of a clock that ticks so often, and that started with the year 2026.
/// It stays below 2^53 until 2094, so a number is exact as a double too.
constexpr std::uint64_t kSequencesPerMicrosecond = 4;
inline std::uint64_t sequence_clock() {
  constexpr std::chrono::seconds kStart{1'767'225'600};
  const auto elapsed = std::chrono::duration_cast<std::chrono::microseconds>(
      std::chrono::system_clock::now().time_since_epoch() - kStart);
  return elapsed.count() > 0 ? elapsed.count() * kSequencesPerMicrosecond : 0;
}

/// What is kept of a publication that had an id, so that a repeat can get the same answer.
struct Receipt {
  std::string id;
  std::uint64_t fingerprint = 0;  // of the messages and their collection
  std::uint64_t written_at = 0;
  std::string prefix;    // of the stored messages' names
  bool is_done = false;  // otherwise the messages may be stored, and are not delivered
  std::uint64_t messages = 0;
  std::uint64_t deliveries = 0;
  std::uint64_t last_sequence = 0;
  std::uint64_t failures = 0;
  std::string first_failure;
};

struct BrokerState {
  std::uint64_t last_id = 0;
  LogState log;
  std::vector<RestoreRecord> restores;  // ascending
};

struct DatedPage {
  DeliveryPage page;
  std::uint64_t written_at = 0;
};

/// All of the broker's durable state at one moment. It is read once, in the order of the methods.
class BrokerImage {
 public:
  virtual ~BrokerImage() = default;

  virtual BrokerState state() = 0;
  /// The next few by number, or none after the last.
  virtual std::vector<SubscriptionRecord> next_subscriptions() = 0;
  /// The next few by id, or none after the last.
  virtual std::vector<Receipt> next_receipts() { return {}; }
  virtual std::optional<DatedPage> next_page() = 0;
};

/// The broker's durable state. Each call is one transaction. Any thread may read; one at a time may
/// change the subscriptions, and one at a time the log. Times are seconds since 1970.
class BrokerStore {
 public:
  /// So many threads may read pages at once without keeping a writer waiting.
  static constexpr int kReaders = 2;

  virtual ~BrokerStore() = default;

  /// Up to `most` of those whose numbers follow `after`, ascending.
  virtual std::vector<SubscriptionRecord> subscriptions(std::uint64_t after,
                                                        std::uint64_t most) = 0;
  /// No id that the broker chooses may be at or below this.
  virtual std::uint64_t last_id() = 0;
  virtual void commit(const SubscriptionChange& change) = 0;

  virtual LogState log_state() = 0;
  /// The pages that have deliveries beyond `after`, ascending, until they come to `bytes`.
  virtual std::vector<DeliveryPage> pages(std::uint64_t after, std::uint64_t bytes) = 0;

  /// Ascending.
  virtual std::vector<RestoreRecord> restores() = 0;
  /// The receipt with this id, unless it has passed the retention. It waits for any append in
  /// progress, even one whose client has gone.
  virtual std::optional<Receipt> receipt(const std::string& id, std::uint64_t now) = 0;
  /// Replaces any other with its id.
  virtual void put_receipt(const Receipt& receipt) = 0;
  /// Later changes do not show in it, and do not wait for it.
  virtual std::unique_ptr<BrokerImage> image() = 0;

  // These return the state that they leave.
  /// Gives the pages the next sequence numbers, past any gap, and puts the receipts, whose
  /// `last_sequence` counts from the start of these pages.
  virtual LogState append(std::span<DeliveryPage> pages, std::span<const Receipt> receipts,
                          std::uint64_t now) = 0;
  /// Drops some of the pages that have passed the retention, and at least one if there is any.
  virtual LogState trim(std::uint64_t now) = 0;
  virtual LogState set_retention(const Retention& retention) = 0;
};

}  // namespace coppice::storage
