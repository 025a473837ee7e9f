// The client's side of the broker's routes, as ordinary method calls. The commands `subscribe`,
// `publish`, `listen` and their relatives use it.
#pragma once

#include <functional>

#include "api/client/client.hpp"
#include "api/protocol/broker_messages.hpp"

namespace coppice::api {

/// The broker, through the API. For one thread at a time.
class RemoteBroker {
 public:
  /// Gives the applications one by one, and then nothing. If it throws, none is subscribed.
  using SubscriptionSource = std::function<std::optional<coordinator::broker::SubscribeRequest>()>;

  /// Receives the events that the server sends to a listener.
  class Receiver {
   public:
    virtual ~Receiver() = default;

    /// `line` is a JSON object, without a newline.
    virtual void deliver(std::uint64_t sequence, std::string_view line) = 0;
    /// Nothing at or before `cursor` is still to come.
    virtual void progress(std::uint64_t sequence) = 0;
    /// All that has arrived has been passed on.
    virtual void pause() = 0;
  };

  explicit RemoteBroker(Client::Connector connector) : client_(std::move(connector)) {}

  coordinator::broker::Subscribed subscribe(const SubscriptionSource& next, bool replace);
  std::uint64_t unsubscribe(const coordinator::broker::UnsubscribeRequest& withdrawal);
  /// Passes on a JSON object for each, without a newline.
  void subscriptions(const std::optional<std::string>& id,
                     const std::function<void(std::string_view)>& take_line);

  /// `parcels` are what follows `kParcelsHeader`. They are sent at most once.
  coordinator::broker::Published publish(std::string_view parcels,
                                         const std::optional<std::string>& collection);
  /// Likewise, with an id, so that they can be sent again. The server adds the prefix of stored
  /// names.
  coordinator::broker::Published publish_once(const std::string& id, std::string_view parcels,
                                              const std::optional<std::string>& collection);
  void listen(const coordinator::broker::ListenRequest& interest, Receiver& receiver);

  coordinator::broker::BrokerStatus status();
  coordinator::broker::BrokerStatus set_retention(
      const coordinator::broker::RetentionChange& change);

 private:
  Client client_;
};

}  // namespace coppice::api
