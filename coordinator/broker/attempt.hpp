// One attempt at a publication that has an id. It finds out what earlier attempts have done, so
// that the messages are stored once and delivered once however often the publisher tries.
#pragma once

#include <condition_variable>
#include <functional>
#include <set>
#include <span>

#include "base/error.hpp"
#include "base/mutex.hpp"
#include "coordinator/broker/messages.hpp"
#include "storage/broker_store.hpp"

namespace coppice::coordinator::broker {

/// An id has been used before for other messages, which would be lost if this passed for a repeat.
class IdReused : public Error {
 public:
  IdReused()
      : Error(ErrorCode::bad_input,
              "that id has been used for other messages, or another collection",
              "Give each publication an id of its own.") {}
};

/// The ids of the publications in progress. A repeat that comes meanwhile waits for the first.
class RunningIds {
 public:
  /// Holds the id for as long as the result is kept. It calls `check` now and then while it waits.
  std::shared_ptr<void> hold(const std::string& id, const std::function<void()>& check);

 private:
  Mutex mutex_;
  std::condition_variable released_;
  std::set<std::string> ids_ GUARDED_BY(mutex_);
};

class Attempt {
 public:
  /// The caller must hold the id. `prefix` goes before the messages' names, unless an earlier
  /// attempt has chosen another. It is empty if `collection` is. Throws `IdReused`.
  Attempt(storage::BrokerStore& store, const std::string& id,
          std::span<const std::string_view> parcels, std::string_view collection,
          const std::string& prefix);

  /// The answer of an earlier attempt that has succeeded, if there is one.
  std::optional<Published> earlier_answer() const;
  /// The origin of the stored messages. Every attempt has the same, so a later one replaces those
  /// that this one stores and does not deliver, whatever it calls them.
  std::string_view origin() const { return receipt_.prefix; }
  /// The parcels with the prefix.
  std::vector<std::string_view> parcels() const { return {parcels_.begin(), parcels_.end()}; }
  /// What to commit with the deliveries.
  storage::Receipt receipt(const Published& answer) const;

 private:
  storage::Receipt receipt_;
  std::vector<std::string> parcels_;
};

}  // namespace coppice::coordinator::broker
