#pragma once

#include <string>

#include "worker/filter/index/subscriptions.hpp"
#include "worker/filter/match/sink.hpp"

namespace coppice::worker::filter {

/// For a handler of `error`. If that is the subscription's fault, the sink is told, with the place.
/// Any other error is thrown again.
inline void report_failure(const Error& error, const std::string& document,
                           const Subscriptions& subscriptions, SubscriptionId id, Sink& sink) {
  if (error.code() != ErrorCode::bad_query) throw;
  const std::string place = document + ": subscription " + subscriptions.label(id);
  sink.fail(id, {error.code(), place + ": " + error.what(), error.hint()});
}

}  // namespace coppice::worker::filter
