#pragma once

#include <utility>
#include <vector>

#include "transport/transport.hpp"

namespace coppice::transport {

/// Another transport, with its ranks in a new order. Every rank must use the same order.
class Renumbered final : public Transport {
 public:
  /// Rank `i` is rank `order[i]` of `inner`, which must outlive this.
  Renumbered(Transport& inner, std::vector<Rank> order)
      : inner_(&inner), order_(std::move(order)), inverse_(order_.size()) {
    for (Rank rank = 0; rank < std::ssize(order_); ++rank) inverse_.at(order_[rank]) = rank;
  }

  Rank rank() const override { return inverse_[inner_->rank()]; }
  int size() const override { return inner_->size(); }
  void send(Rank to, std::string bytes) override { inner_->send(order_.at(to), std::move(bytes)); }
  std::optional<Message> receive() override {
    std::optional<Message> message = inner_->receive();
    if (message) message->from = inverse_[message->from];
    return message;
  }
  void close() override { inner_->close(); }

 private:
  Transport* inner_;
  std::vector<Rank> order_;
  std::vector<Rank> inverse_;
};

}  // namespace coppice::transport
