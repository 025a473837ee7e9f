#pragma once

#include <span>
#include <string_view>

#include "worker/filter/index/check.hpp"

namespace coppice::worker::filter {

/// Receives a matcher's results. Each subscription's come in document order.
class Sink {
 public:
  virtual ~Sink() = default;

  /// One item, as the style writes it, for all of `subscribers`. It is empty if only counted.
  virtual void deliver(std::span<const SubscriptionId> subscribers, std::string_view item) = 0;
  /// More of the last item. Only with `MatchOptions::writes_through`.
  virtual void extend(std::string_view bytes) = 0;
  /// Nothing more comes for this document.
  virtual void end_document(std::string_view name) = 0;
};

}  // namespace coppice::worker::filter
