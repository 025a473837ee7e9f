#include "coordinator/broker/broker.hpp"

#include "base/first_failure.hpp"
#include "base/format.hpp"
#include "base/stopwatch.hpp"
#include "coordinator/broker/archive.hpp"
#include "coordinator/broker/shards.hpp"
#include "worker/broker/bindings.hpp"

namespace coppice::coordinator::broker {

namespace {

/// Ends a slow matching, so that a subscription can be removed. Matching has changed nothing yet.
struct GiveWay : std::exception {};

}  // namespace

Broker::Broker(Database& database, std::unique_ptr<storage::BrokerStore> store)
    : database_(&database),
      store_(std::move(store)),
      log_(*store_),
      shards_(std::make_unique<Shards>(database.cluster())) {}

Broker::~Broker() = default;

Subscribed Broker::subscribe(SubscribeRequests requests, bool replace) {
  const Lock lock(changing_);
  const RegistryChange update = registry().plan_subscribe(std::move(requests), replace);
  shards_->check(update);
  commit(update);
  load_shards();
  return update.summary;
}

std::uint64_t Broker::unsubscribe(const UnsubscribeRequest& request) {
  ++unsubscribing_;
  const auto end = [](std::atomic<int>* calls) { --*calls; };
  const std::unique_ptr<std::atomic<int>, decltype(end)> counted(&unsubscribing_, end);
  const Lock lock(changing_);
  const RegistryChange update = registry().plan_unsubscribe(request);
  commit(update);
  return update.removed_ids.size();
}

void Broker::list(const std::optional<std::string>& id,
                  const std::function<void(const Subscription&)>& take) {
  const auto take_all = [&](Records records) {
    for (const storage::SubscriptionRecord& record : records) {
      xpath::Bindings bindings = worker::broker::decode_bindings(record.bindings);
      const xpath::Language language = settle_language(
          worker::broker::decode_language(record.bindings), record.expression, {}, bindings);
      take({record.id, record.expression, std::move(bindings.namespaces),
            std::move(bindings.variables), bindings.strict_namespaces, language});
    }
  };
  if (!id) return for_stored_subscriptions(*store_, take_all);
  Lock lock(changing_);
  const auto records = store_->subscriptions(registry().number_of(*id) - 1, 1);
  lock.unlock();
  take_all(records);
}

Published Broker::publish(std::span<const std::string_view> parcels,
                          const Database::Collection& collection, const Database::Check& check) {
  return carry_out(parcels, collection, nullptr, check);
}

Published Broker::publish_once(const std::string& id, const std::string& prefix,
                               std::span<const std::string_view> parcels,
                               const Database::Collection& collection,
                               const Database::Check& check) {
  const std::shared_ptr<void> held = running_ids_.hold(id, check);
  const Attempt attempt(*store_, id, parcels, collection.value_or(""), collection ? prefix : "");
  if (std::optional<Published> answer = attempt.earlier_answer()) {
    log_.state();  // if that attempt never heard of its commit, listeners have not either
    return *answer;
  }
  return carry_out(attempt.parcels(), collection, &attempt, check);
}

Published Broker::carry_out(std::span<const std::string_view> parcels,
                            const Database::Collection& collection, const Attempt* attempt,
                            const Database::Check& check) {
  // Held to the end, so that no delivery follows the return of its `unsubscribe`.
  std::shared_lock<std::shared_mutex> lock;
  std::optional<Shards::Matches> matches;
  // Each new start may take twice as long, so that no series of changes keeps it from ending.
  for (int patience = 1; !matches; patience *= 2) {
    lock = hold_shards();
    const Stopwatch matching;
    try {
      matches = shards_->match(parcels, [&] {
        check();
        if (unsubscribing_ > 0 && matching.seconds() > patience) throw GiveWay();
      });
    } catch (const GiveWay&) {
      lock.unlock();
    }
  }
  Published published = std::move(matches->summary);

  Lock turn(commit_turnstile_);
  const ReadLock committing(committing_);
  turn.unlock();
  // Messages are stored before they are delivered, so that a listener finds the document that a
  // delivery names.
  if (collection && published.messages > 0) {
    archive(parcels, *collection, attempt != nullptr ? attempt->origin() : "", *database_);
  }
  published.last_sequence =
      log_.append(std::move(matches->pages),
                  attempt != nullptr ? std::optional(attempt->receipt(published)) : std::nullopt);
  messages_ += published.messages;
  failures_ += published.failures;
  // The error itself may quote the message, so only its subscriber gets that.
  for (const std::string& id : matches->failed) {
    failure_log_.log(formatted("subscription '{}' failed on a message: see its deliveries up to {}",
                               id, published.last_sequence));
  }
  return published;
}

std::unique_ptr<storage::BrokerImage> Broker::image(const std::function<void()>& meanwhile) {
  const Lock turn(commit_turnstile_);
  const WriteLock between(committing_);
  meanwhile();
  return store_->image();
}

bool Broker::is_unused() {
  const Lock lock(changing_);
  return !has_been_used();
}

bool Broker::replace_if_unused(const std::function<void()>& commit) {
  const Lock lock(changing_);
  const std::unique_lock between = hold_publishers();
  if (has_been_used()) return false;
  const WriteLock between_images(committing_);
  counted_shards_ = 0;
  // After a failure the store may have committed even so.
  FirstFailure failure;
  failure.attempt(commit);
  registry_.reset();
  shards_->forget();
  failure.attempt([&] { log_.reload(); });
  failure.rethrow();
  return true;
}

bool Broker::has_been_used() { return registry().size() > 0 || log_.state().last_sequence > 0; }

void Broker::count_subscriptions() {
  const auto count = [&] {
    changing_.assume_held();
    counted_subscriptions_ = registry().size();
    counted_shards_ = shards_->count_for(registry().index_bytes());
  };
  if (counted_shards_ > 0) {
    changing_.if_free(count);
    return;
  }
  const Lock lock(changing_);
  count();
}

BrokerStatus Broker::status() {
  count_subscriptions();
  const storage::LogState log = log_.state();
  return {.subscriptions = counted_subscriptions_,
          .shards = counted_shards_,
          .first_sequence = past_gap(log_.restores(), log.dropped_sequence) + 1,
          .last_sequence = log.last_sequence,
          .retained_bytes = log.bytes,
          .retention_bytes = log.retention.bytes,
          .retention_seconds = log.retention.seconds};
}

Broker::Figures Broker::figures() {
  changing_.if_free([&] {
    changing_.assume_held();
    counted_subscriptions_ = registry().size();
  });
  return {counted_subscriptions_, messages_, failures_, log_.state()};
}

Registry& Broker::registry() {
  if (!registry_) registry_.emplace(*store_);
  return *registry_;
}

void Broker::commit(const RegistryChange& update) {
  if (update.change.added.empty() && update.change.removed.empty()) return;
  const std::unique_lock lock = hold_publishers();
  try {
    store_->commit(update.change);
    registry_->apply(update);
    // Starting afresh is quicker than removing the most, and gives their memory back.
    if (update.removed_ids.size() <= registry_->size() &&
        shards_->count() == shards_->count_for(registry_->index_bytes())) {
      shards_->apply(update);
    } else {
      shards_->forget();
    }
    counted_subscriptions_ = registry_->size();
    counted_shards_ = shards_->count_for(registry_->index_bytes());
  } catch (...) {
    // The store may have committed even so, and it alone knows.
    registry_.reset();
    shards_->forget();
    throw;
  }
}

void Broker::load_shards() {
  if (shards_->count() > 0) return;
  const std::unique_lock lock = hold_publishers();
  shards_->load(*store_, shards_->count_for(registry().index_bytes()));
  counted_subscriptions_ = registry().size();
  counted_shards_ = shards_->count();
}

std::unique_lock<std::shared_mutex> Broker::hold_publishers() {
  const Lock turn(turnstile_);
  return std::unique_lock(matching_);
}

std::shared_lock<std::shared_mutex> Broker::hold_shards() {
  for (;;) {
    {
      const Lock turn(turnstile_);
      std::shared_lock lock(matching_);
      if (shards_->count() > 0) return lock;
    }
    const Lock lock(changing_);
    load_shards();
  }
}

}  // namespace coppice::coordinator::broker
