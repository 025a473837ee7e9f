#include "api/client/remote_broker.hpp"

#include <algorithm>
#include <random>
#include <utility>

#include "api/http/lines.hpp"
#include "api/protocol/database_messages.hpp"
#include "api/protocol/json_codec.hpp"
#include "base/format.hpp"
#include "base/parse_number.hpp"

namespace coppice::api {
namespace {

constexpr std::size_t kChunkBytes = std::size_t{64} << 10;

/// Reads the events that `listen` sends. One that is cut short is not passed on.
class EventReader {
 public:
  explicit EventReader(RemoteBroker::Receiver& receiver) : receiver_(&receiver) {}

  void read(std::string_view piece) {
    lines_.add(piece, [&](std::string_view line) { take(line); });
    receiver_->pause();
  }

 private:
  void take(std::string_view line) {
    constexpr std::string_view kId = "id: ";
    constexpr std::string_view kData = "data: ";
    if (line.starts_with(kId)) id_ = parse_number<std::uint64_t>(line.substr(kId.size()));
    if (!id_) return;  // an error, which the trailer repeats
    if (line.starts_with(kData)) {
      receiver_->deliver(*std::exchange(id_, {}), line.substr(kData.size()));
    } else if (line.empty()) {
      receiver_->progress(*std::exchange(id_, {}));
    }
  }

  RemoteBroker::Receiver* receiver_;
  Lines lines_;
  std::optional<std::uint64_t> id_;
};

}  // namespace

void check_publication_id(std::string_view id) {
  constexpr std::size_t kLongest = 255;
  const auto is_allowed = [](char byte) { return byte >= ' ' && byte <= '~' && byte != '"'; };
  if (!id.empty() && id.size() <= kLongest && std::ranges::all_of(id, is_allowed) &&
      id.front() != ' ' && id.back() != ' ') {
    return;
  }
  throw Error(
      ErrorCode::usage, "that is not a valid id for a publication",
      "Use 1 to 255 printable ASCII characters, with no double quote, and no space at either end.");
}

std::string fresh_message_prefix() {
  std::random_device random;
  return formatted("{}Z-{:08x}{:08x}/", format_utc("%Y%m%dT%H%M%S", std::time(nullptr)), random(),
                   random());
}

coordinator::broker::Subscribed RemoteBroker::subscribe(const SubscriptionSource& next,
                                                        bool replace) {
  const auto stream = [&](const BodySink& send) {
    std::string lines;
    while (const std::optional<coordinator::broker::SubscribeRequest> application = next()) {
      lines += encode(*application);
      if (lines.size() >= kChunkBytes) send(std::exchange(lines, {}));
    }
    send(lines);
  };
  return decode<coordinator::broker::Subscribed>(
      client_.call({.method = "POST",
                    .target = {"/v1/subscribe", {{"replace", replace ? "true" : "false"}}},
                    .content_type = kJsonLinesType,
                    .stream = stream}));
}

std::uint64_t RemoteBroker::unsubscribe(const coordinator::broker::UnsubscribeRequest& withdrawal) {
  return decode<Removed>(client_.call({.method = "POST",
                                       .target = {"/v1/unsubscribe"},
                                       .body = encode(withdrawal),
                                       .removes = true}))
      .count;
}

void RemoteBroker::subscriptions(const std::optional<std::string>& id,
                                 const std::function<void(std::string_view)>& take_line) {
  Target target{"/v1/subscriptions"};
  if (id) target.parameters["id"] = *id;
  Lines lines;
  coordinator::Forwarder output(
      [&](std::string_view piece) { lines.add(piece, std::ref(take_line)); });
  client_.call({"GET", target}, output);
}

coordinator::broker::Published RemoteBroker::publish(std::string_view parcels,
                                                     const std::optional<std::string>& collection) {
  Request request{.method = "POST", .target = {"/v1/publish"}, .content_type = kParcelsType};
  if (collection) request.target.parameters["collection"] = *collection;
  // A plain body would be sent again if the cluster fell after committing it.
  request.stream = [&](const BodySink& send) {
    send(kParcelsHeader);
    send(parcels);
  };
  return decode<coordinator::broker::Published>(client_.call(request));
}

coordinator::broker::Published RemoteBroker::publish_once(
    const std::string& id, std::string_view parcels, const std::optional<std::string>& collection) {
  Request request{.method = "POST",
                  .target = {"/v1/publish"},
                  .body = std::string(kParcelsHeader).append(parcels),
                  .content_type = kParcelsType,
                  .fields = {{std::string(kIdempotencyField), id}}};
  if (collection) request.target.parameters["collection"] = *collection;
  return decode<coordinator::broker::Published>(client_.call(request));
}

void RemoteBroker::listen(const coordinator::broker::ListenRequest& interest, Receiver& receiver) {
  Target target{"/v1/listen"};
  if (!interest.subscriptions.empty()) {
    target.parameters["subscriptions"] =
        joined_by(interest.subscriptions, std::string_view(&kIdSeparator, 1));
  }
  if (interest.after) target.parameters["after"] = std::to_string(*interest.after);
  if (interest.limit) target.parameters["limit"] = std::to_string(*interest.limit);
  if (!interest.waits) target.parameters["no_wait"] = "true";
  EventReader events(receiver);
  coordinator::Forwarder output([&](std::string_view piece) { events.read(piece); });
  client_.call({"GET", target}, output);
}

coordinator::broker::BrokerStatus RemoteBroker::status() {
  return decode<coordinator::broker::BrokerStatus>(client_.call({"GET", {"/v1/broker"}}));
}

coordinator::broker::BrokerStatus RemoteBroker::set_retention(
    const coordinator::broker::RetentionChange& change) {
  return decode<coordinator::broker::BrokerStatus>(
      client_.call({"POST", {"/v1/retention"}, encode(change)}));
}

}  // namespace coppice::api
