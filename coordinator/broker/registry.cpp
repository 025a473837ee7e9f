#include "coordinator/broker/registry.hpp"

#include <algorithm>
#include <unordered_set>

#include "base/checksum.hpp"
#include "base/format.hpp"
#include "base/parse_number.hpp"
#include "base/placed.hpp"
#include "base/plain_name.hpp"
#include "base/wire.hpp"
#include "worker/broker/bindings.hpp"

namespace coppice::coordinator::broker {
namespace {

using storage::SubscriptionRecord;

constexpr std::uint64_t kRecordsPerRead = 8192;
constexpr std::size_t kLongestId = 255;
/// A longer id is not taken for a number, so that counting on from one cannot overflow.
constexpr std::size_t kLongestNumber = 15;
/// Fitted to a worker's resident memory with twigs of one to three predicates.
constexpr std::uint64_t kIndexBytesEach = 200;
constexpr std::uint64_t kIndexBytesPerByte = 3;

std::uint64_t digest_of(const SubscriptionRecord& record) {
  return checksum(wire::encode(record.expression, record.bindings));
}

/// 0 unless it is a number.
std::uint64_t value_of(std::string_view id) {
  return id.size() <= kLongestNumber ? parse_number<std::uint64_t>(id).value_or(0) : 0;
}

}  // namespace

void for_stored_subscriptions(storage::BrokerStore& store,
                              const std::function<void(Records)>& take) {
  for (std::uint64_t after = 0;;) {
    const std::vector<SubscriptionRecord> records = store.subscriptions(after, kRecordsPerRead);
    if (records.empty()) return;
    take(records);
    after = records.back().number;
  }
}

void SubscribeRequests::add(SubscribeRequest request) {
  std::string place = std::move(request.place).value_or("");
  // In a file of subscriptions, those first characters would make a comment or an indentation.
  if (const auto& id = request.id;
      id && (!is_plain_name(*id, kLongestId) || id->starts_with('#') || id->starts_with(' '))) {
    throw placed(
        {ErrorCode::usage, "that is not a valid id for a subscription",
         "Use 1 to 255 bytes, with no control characters, and no # or space at the start."},
        place);
  }
  records_.push_back(
      {0, std::move(request.id).value_or(""), std::move(request.expression),
       worker::broker::encode_bindings(
           {std::move(request.namespaces), std::move(request.variables), request.strict_namespaces},
           request.language)});
  places_.push_back(std::move(place));
}

Registry::Registry(storage::BrokerStore& store) : last_id_(store.last_id()) {
  for_stored_subscriptions(store, [&](Records records) {
    for (const SubscriptionRecord& record : records) add(record);
  });
}

RegistryChange Registry::plan_subscribe(SubscribeRequests requests, bool replace) const {
  RegistryChange update;
  choose_ids(requests, update);
  for (std::size_t i = 0; i < requests.records_.size(); ++i) {
    SubscriptionRecord& record = requests.records_[i];
    const auto known = entries_.find(record.id);
    if (known == entries_.end()) {
      ++update.summary.added;
    } else if (known->second.digest == digest_of(record)) {
      ++update.summary.unchanged;
      continue;
    } else if (replace) {
      ++update.summary.replaced;
      update.change.removed.push_back(known->second.number);
      update.removed_ids.push_back(record.id);
    } else {
      throw placed(
          {ErrorCode::bad_query, formatted("another subscription has the id '{}'", record.id),
           "Choose another id, or replace that one with --replace."},
          requests.places_[i]);
    }
    record.number = last_number_ + 1 + update.change.added.size();
    update.change.added.push_back(std::move(record));
    update.places.push_back(std::move(requests.places_[i]));
  }
  return update;
}

/// A chosen id is above every number that has been an id, so no listener takes it for an old one.
void Registry::choose_ids(SubscribeRequests& requests, RegistryChange& update) const {
  std::uint64_t& last = update.change.last_id = last_id_;
  std::unordered_set<std::string_view> given(requests.records_.size());
  for (std::size_t i = 0; i < requests.records_.size(); ++i) {
    const std::string& id = requests.records_[i].id;
    if (id.empty()) continue;
    last = std::max(last, value_of(id));
    if (given.insert(id).second) continue;
    throw placed({ErrorCode::bad_query, formatted("the id '{}' comes twice", id),
                  "Give each subscription an id of its own, or join their expressions with |."},
                 requests.places_[i]);
  }
  for (SubscriptionRecord& record : requests.records_) {
    if (!record.id.empty()) continue;
    do {
      record.id = std::to_string(++last);
    } while (entries_.contains(record.id) || given.contains(record.id));
    update.summary.chosen_ids.push_back(record.id);
  }
}

RegistryChange Registry::plan_unsubscribe(const UnsubscribeRequest& request) const {
  RegistryChange update{.change = {.last_id = last_id_}, .removed_ids = request.ids};
  std::vector<std::string>& ids = update.removed_ids;
  if (request.all) {
    for (const auto& [id, entry] : entries_) ids.push_back(id);
  } else {
    std::ranges::sort(ids);
    ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  }
  for (const std::string& id : ids) update.change.removed.push_back(number_of(id));
  return update;
}

void Registry::apply(const RegistryChange& update) {
  for (const std::string& id : update.removed_ids) {
    index_bytes_ -= entries_.extract(id).mapped().index_bytes;
  }
  for (const SubscriptionRecord& record : update.change.added) add(record);
  last_id_ = update.change.last_id;
}

std::uint64_t Registry::number_of(const std::string& id) const {
  const auto found = entries_.find(id);
  if (found != entries_.end()) return found->second.number;
  throw Error(ErrorCode::not_found, formatted("there is no subscription '{}'", id),
              "'coppice subscriptions' lists them.");
}

void Registry::add(const SubscriptionRecord& record) {
  const std::uint64_t bytes =
      kIndexBytesEach + kIndexBytesPerByte * (record.id.size() + record.expression.size());
  entries_.emplace(record.id, Entry{record.number, digest_of(record), bytes});
  index_bytes_ += bytes;
  last_number_ = record.number;
}

}  // namespace coppice::coordinator::broker
