// Follows the delivery log for one client of `listen`, and picks out the deliveries of the
// subscriptions that it asked for.
#pragma once

#include <functional>
#include <set>

#include "coordinator/broker/delivery_log.hpp"

namespace coppice::coordinator::broker {

/// Its views last for the call that passes it.
struct Delivery {
  std::uint64_t sequence = 0;
  std::string_view subscription;
  std::string_view item;  // a JSON object on one line
};

/// A listener resumes from a delivery that a restore has undone. It has therefore heard deliveries
/// that the database no longer knows of.
class LostInRestore : public Error {
 public:
  using Error::Error;
};

/// One reader's place in the log. It holds no deliveries between calls, and no lock during one.
class Listener {
 public:
  /// Throws `FellBehind`, `LostInRestore`, and `not_found` for a place that the log has not
  /// reached.
  Listener(DeliveryLog& log, const ListenRequest& request);

  /// Passes on the wanted ones among the next deliveries, waiting up to `patience` for any. Throws
  /// `FellBehind`.
  void advance(std::chrono::milliseconds patience,
               const std::function<void(const Delivery&)>& take);

  /// Nothing that it wants at or before this sequence number is still to come.
  std::uint64_t position() const { return position_; }
  bool is_done() const { return position_ >= end_ || left_ == 0; }

 private:
  void scan(const Page& page, const std::function<void(const Delivery&)>& take);

  DeliveryLog* log_;
  std::set<std::string, std::less<>> wanted_;  // empty for all
  std::uint64_t position_ = 0;
  std::uint64_t end_ = UINT64_MAX;
  std::uint64_t left_;
  std::shared_ptr<std::atomic<std::uint64_t>> shown_position_;
};

}  // namespace coppice::coordinator::broker
