#include "worker/broker/shard.hpp"

#include <optional>

#include "base/mutex.hpp"
#include "base/shared_mutex.hpp"
#include "base/wire.hpp"
#include "storage/broker_store.hpp"
#include "worker/broker/bindings.hpp"
#include "worker/broker/parcel_matcher.hpp"
#include "worker/broker/requests.hpp"

namespace coppice::worker::broker {
namespace {

using storage::SubscriptionRecord;
using Records = std::vector<SubscriptionRecord>;

/// The only place where the broker looks into a subscription.
filter::Prepared prepare(const SubscriptionRecord& record, const filter::Subscriptions& index) {
  return index.prepare(record.expression, decode_bindings(record.bindings),
                       decode_language(record.bindings));
}

std::vector<Refusal> check(const Records& records) {
  const filter::Subscriptions trial;
  for (std::size_t index = 0; index < records.size(); ++index) {
    try {
      prepare(records[index], trial);
    } catch (const Error& error) {
      return {{index, {error.code(), error.what(), error.hint()}}};
    }
  }
  return {};
}

}  // namespace

class Shard::Index {
 public:
  explicit Index(double match_seconds) : match_seconds_(match_seconds) {}

  void change(Request request, ByteReader& in) {
    const WriteLock lock(changing_);
    if (request == Request::add) return add(wire::take<Records>(in));
    if (request == Request::remove) return remove(wire::take<std::vector<std::string>>(in));
    if (request == Request::commit) return subscriptions_->commit();
    const Lock idle_lock(idle_mutex_);
    idle_.clear();
    numbers_.clear();
    subscriptions_.emplace();
  }

  void match(std::string_view parcel, std::string& reply, const Cancellation& cancellation) {
    const ReadLock lock(changing_);
    std::unique_ptr<ParcelMatcher> matcher = take_matcher();
    matcher->match(parcel, reply, cancellation);
    const Lock idle_lock(idle_mutex_);
    if (!matcher->has_too_many_names()) idle_.push_back(std::move(matcher));
  }

 private:
  void add(const Records& records) REQUIRES(changing_) {
    for (const SubscriptionRecord& record : records) {
      try {
        numbers_.emplace(record.id,
                         subscriptions_->add(record.id, prepare(record, *subscriptions_)));
      } catch (const Error& error) {
        throw Error(error.code(), "subscription '" + record.id + "': " + error.what(),
                    "Remove it with 'coppice unsubscribe'.");
      }
    }
  }

  void remove(const std::vector<std::string>& ids) REQUIRES(changing_) {
    for (const std::string& id : ids) {
      if (const auto entry = numbers_.extract(id)) subscriptions_->remove(entry.mapped());
    }
  }

  std::unique_ptr<ParcelMatcher> take_matcher() REQUIRES_SHARED(changing_) {
    const Lock lock(idle_mutex_);
    if (idle_.empty()) return std::make_unique<ParcelMatcher>(*subscriptions_, match_seconds_);
    std::unique_ptr<ParcelMatcher> matcher = std::move(idle_.back());
    idle_.pop_back();
    return matcher;
  }

  double match_seconds_;
  SharedMutex changing_;
  std::optional<filter::Subscriptions> subscriptions_ GUARDED_BY(changing_){std::in_place};
  std::unordered_map<std::string, filter::SubscriptionId> numbers_ GUARDED_BY(changing_);
  Mutex idle_mutex_;
  std::vector<std::unique_ptr<ParcelMatcher>> idle_ GUARDED_BY(idle_mutex_);
};

Shard::Shard(std::uint64_t memory, double match_seconds)
    : memory_(memory), index_(std::make_unique<Index>(match_seconds)) {}

Shard::~Shard() = default;

void Shard::perform(ByteReader& request, std::string& reply, const Cancellation& cancellation) {
  switch (const auto kind = wire::take<Request>(request)) {
    case Request::memory: return wire::put(reply, memory_);
    case Request::check: return wire::put(reply, check(wire::take<Records>(request)));
    case Request::match: return index_->match(request.rest(), reply, cancellation);
    default: return index_->change(kind, request);
  }
}

}  // namespace coppice::worker::broker
