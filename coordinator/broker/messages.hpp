// The requests and answers that pass between the broker and its clients. The API encodes them as
// JSON, so the commands include this header without the broker itself.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>
#include "xpath/language.hpp"

namespace coppice::coordinator::broker {

struct Subscription {
  std::optional<std::string> id;  // the broker chooses one if it is absent
  std::string expression;
  std::map<std::string, std::string> namespaces;
  std::map<std::string, std::string> variables;
  bool strict_namespaces = false;
  xpath::Language language = xpath::Language::automatic;
};

/// A subscription that is asked for.
struct SubscribeRequest : Subscription {
  std::optional<std::string> place;  // what an error calls it
};

struct Subscribed {
  std::uint64_t added = 0;
  std::uint64_t replaced = 0;
  std::uint64_t unchanged = 0;
  std::vector<std::string> chosen_ids;  // for those that had none, in order
};

struct UnsubscribeRequest {
  std::vector<std::string> ids;
  bool all = false;
};

struct Published {
  std::uint64_t messages = 0;
  std::uint64_t deliveries = 0;
  /// Of its last delivery. With none, of the log's last.
  std::uint64_t last_sequence = 0;
  /// The deliveries that tell a subscription of its error on a message.
  std::uint64_t failures = 0;
  std::optional<std::string> first_failure;
};

/// What a listener wants.
struct ListenRequest {
  std::vector<std::string> subscriptions;  // all of them if empty
  /// The deliveries after this one; if absent, from the oldest that is kept.
  std::optional<std::uint64_t> after;
  std::optional<std::uint64_t> limit;
  bool waits = true;  // otherwise it ends with the deliveries that there are when it begins
};

/// What is absent stays as it is.
struct RetentionChange {
  std::optional<std::uint64_t> bytes;
  std::optional<std::uint64_t> seconds;
};

struct BrokerStatus {
  std::uint64_t subscriptions = 0;
  std::uint64_t shards = 0;          // the parts into which the workers divide them
  std::uint64_t first_sequence = 0;  // of the oldest delivery that is kept, or else of the next
  std::uint64_t last_sequence = 0;
  std::uint64_t retained_bytes = 0;
  std::uint64_t retention_bytes = 0;
  std::uint64_t retention_seconds = 0;
};

}  // namespace coppice::coordinator::broker
