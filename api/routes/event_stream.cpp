#include "api/routes/event_stream.hpp"

#include "api/http/socket.hpp"
#include "api/protocol/broker_messages.hpp"
#include "base/format.hpp"
#include "base/parse_number.hpp"
#include "base/stopwatch.hpp"
#include "coordinator/broker/broker.hpp"
#include "coordinator/broker/listener.hpp"
#include "worker/output/cells.hpp"

namespace coppice::api {
namespace {

constexpr int kConflict = 409;
constexpr int kGone = 410;
/// How soon a listener's thread sees that its client has left, or the cluster is stopping.
constexpr std::chrono::milliseconds kPatience{200};
constexpr double kProgressSeconds = 1;
/// Proxies close a connection that is silent for long.
constexpr double kHeartbeatSeconds = 15;

std::uint64_t whole_number(std::string_view text, std::string_view what) {
  if (const auto number = parse_number<std::uint64_t>(text)) return *number;
  throw Error(ErrorCode::usage, formatted("'{}' must be a whole number, 0 or more", what));
}

coordinator::broker::ListenRequest read_interest(const Call& call) {
  coordinator::broker::ListenRequest interest{.waits = !call.flag("no_wait")};
  if (const auto ids = call.parameter("subscriptions")) {
    interest.subscriptions.emplace_back();
    for (const char byte : *ids) {
      if (byte == kIdSeparator) {
        interest.subscriptions.emplace_back();
      } else {
        interest.subscriptions.back() += byte;
      }
    }
  }
  if (const auto limit = call.parameter("limit")) interest.limit = whole_number(*limit, "limit");
  if (const auto after = call.parameter("after")) {
    interest.after =
        after == "now" ? call.broker.log().state().last_sequence : whole_number(*after, "after");
  }
  // A browser reconnects to the same URL, so the header must prevail.
  if (const auto last = call.exchange.request().value("Last-Event-ID")) {
    interest.after = whole_number(*last, "Last-Event-ID");
  }
  return interest;
}

void stream(coordinator::broker::Listener& listener, Exchange& exchange) {
  std::string opening;
  const auto write_delivery = [&](const coordinator::broker::Delivery& delivery) {
    const std::string sequence = std::to_string(delivery.sequence);
    opening.assign("id: ").append(sequence);
    opening.append("\ndata: {\"sequence\":").append(sequence);
    worker::append_json_string(opening += ",\"subscription\":", delivery.subscription);
    exchange.write(opening += ',');
    exchange.write(delivery.item.substr(1));
    exchange.write("\n\n");
  };
  std::uint64_t told = 0;
  Stopwatch since_told;
  const auto tell_position = [&] {
    told = listener.position();
    since_told = {};
    exchange.write(formatted("id: {}\n\n", told));
  };

  for (tell_position(); !listener.is_done();) {
    exchange.flush();
    if (exchange.abandoned()) throw ConnectionLost();
    listener.advance(kPatience, write_delivery);
    const double interval = listener.position() > told ? kProgressSeconds : kHeartbeatSeconds;
    if (since_told.seconds() >= interval) tell_position();
  }
  if (listener.position() > told) tell_position();
}

}  // namespace

void listen(const Call& call) {
  Exchange& exchange = call.exchange;
  const std::shared_ptr<void> place = call.server.admit_stream(exchange);
  std::optional<coordinator::broker::Listener> listener;
  try {
    listener.emplace(call.broker.log(), read_interest(call));
  } catch (const coordinator::broker::FellBehind& error) {
    throw StatusError(kGone, error.code(), error.what(), error.hint());
  } catch (const coordinator::broker::LostInRestore& error) {
    throw StatusError(kConflict, error.code(), error.what(), error.hint());
  }
  exchange.set_content_type("text/event-stream");
  exchange.add_header("Cache-Control", "no-store");
  try {
    stream(*listener, exchange);
  } catch (const coordinator::broker::FellBehind& error) {
    // Most readers of events never see a trailer.
    exchange.write("event: error\ndata: " + encode<Error>(error) + '\n');
    exchange.flush();
    throw;
  }
}

}  // namespace coppice::api
