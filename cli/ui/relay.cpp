#include "cli/ui/relay.hpp"

#include <fcntl.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <condition_variable>
#include <thread>

#include "api/client/client.hpp"
#include "api/http/status.hpp"
#include "api/protocol/json_codec.hpp"
#include "base/format.hpp"
#include "base/mutex.hpp"
#include "cli/command_line/database_access.hpp"

namespace coppice::cli {
namespace {

constexpr std::string_view kText = "text/plain; charset=utf-8";
constexpr std::string_view kLines = "application/x-ndjson";
constexpr std::size_t kLongestJson = std::size_t{16} << 20;
constexpr std::chrono::milliseconds kWatchInterval{50};

struct RelayedRoute {
  std::string_view method;
  std::string_view path;
  std::string_view content_type;  // never one that a browser would run
  bool starts_cluster = true;
};

constexpr auto kRelayedRoutes = std::to_array<RelayedRoute>({
    {"POST", "/v1/query", kText},
    {"POST", "/v1/explain", kText},
    {"POST", "/v1/export", "application/octet-stream"},
    {"POST", "/v1/load", api::kJsonType},
    {"GET", "/v1/collections", api::kJsonType},
    {"GET", "/v1/summary", api::kJsonType},
    {"GET", "/v1/placement/grid", kLines},
    // The page polls this, which must not undo `coppice stop`.
    {"GET", "/v1/status", api::kJsonType, false},
});

const RelayedRoute& relayed_route(const api::Head& request, const api::Target& target) {
  const auto* found = std::ranges::find_if(kRelayedRoutes, [&](const RelayedRoute& route) {
    return route.method == request.method && route.path == target.path;
  });
  if (found != kRelayedRoutes.end()) return *found;
  throw Error(ErrorCode::not_found, "the explorer does not pass that route on",
              "The whole API is on the database's socket, api.sock.");
}

/// The connection to the cluster for one request. While its thread waits for the cluster, another
/// watches the browser, and cuts the connection once that has left.
class Upstream {
 public:
  Upstream(api::Client::Connector open, api::Exchange& exchange)
      : open_(std::move(open)), watcher_([this, &exchange] { watch(exchange); }) {}

  ~Upstream() {
    const Lock lock(mutex_);
    has_ended_ = true;
    ended_.notify_one();
  }

  FileDescriptor connect() {
    check_wanted();
    FileDescriptor socket = open_();
    const Lock lock(mutex_);
    socket_ = FileDescriptor(::fcntl(socket.get(), F_DUPFD_CLOEXEC, 0));
    if (has_ended_) ::shutdown(socket.get(), SHUT_RDWR);
    return socket;
  }

 private:
  void check_wanted() {
    const Lock lock(mutex_);
    if (has_ended_) throw Error(ErrorCode::cancelled, "the browser has left");
  }

  void watch(api::Exchange& exchange) {
    Lock lock(mutex_);
    while (!has_ended_ && !exchange.abandoned()) {
      lock.wait_until(ended_, api::Clock::now() + kWatchInterval);
    }
    has_ended_ = true;
    if (socket_) ::shutdown(socket_.get(), SHUT_RDWR);
  }

  api::Client::Connector open_;
  Mutex mutex_;
  std::condition_variable ended_;
  bool has_ended_ GUARDED_BY(mutex_) = false;
  FileDescriptor socket_ GUARDED_BY(mutex_);
  std::jthread watcher_;  // last, so that it ends before the rest goes
};

/// Passes the body on, and keeps the notes for its end.
class NotesKept final : public coordinator::Output {
 public:
  explicit NotesKept(api::Exchange& exchange) : exchange_(&exchange) {}

  void write(std::string_view bytes) override { exchange_->write(bytes); }
  void note(std::string_view text) override { notes_.push_back(api::json_string(text)); }
  bool abandoned() override { return exchange_->abandoned(); }

  void write_ending(std::string_view failure) {
    write(formatted("\x1e{{\"notes\":[{}],\"failure\":{}}}", joined_by(notes_, ","), failure));
  }

 private:
  api::Exchange* exchange_;
  std::vector<std::string> notes_;
};

api::Client::Connector connector_for(const RelayedRoute& route,
                                     const cluster_config::DatabaseFolder& folder) {
  if (route.starts_cluster) return connector(folder);
  return [&folder] {
    if (FileDescriptor socket = folder.connect()) return socket;
    throw Error(ErrorCode::unavailable, "the cluster is not running",
                starts_unasked(folder) ? "The next query starts it."
                                       : "Start its service, or run 'coppice start'.");
  };
}

api::Request request_for(const RelayedRoute& route, api::Target target, api::Exchange& exchange) {
  target.parameters.erase("token");
  api::Request request{route.method, std::move(target)};
  if (route.path != "/v1/load") {
    request.body = exchange.read_all(kLongestJson);
    return request;
  }
  request.content_type = "application/octet-stream";
  request.stream = [&exchange](const api::BodySink& send) {
    std::string piece(api::Exchange::kBufferBytes, '\0');
    while (const std::size_t size = exchange.read(piece.data(), piece.size())) {
      send({piece.data(), size});
    }
  };
  return request;
}

}  // namespace

void relay(const cluster_config::DatabaseFolder& folder, api::Target target,
           api::Exchange& exchange) {
  const RelayedRoute& route = relayed_route(exchange.request(), target);
  exchange.set_content_type(route.content_type);
  const api::Request request = request_for(route, std::move(target), exchange);
  Upstream upstream(connector_for(route, folder), exchange);
  api::Client client([&] { return upstream.connect(); });
  if (!exchange.request().lists("Coppice-Trailers", "body")) {
    client.call(request, exchange);
    return;
  }
  NotesKept output(exchange);
  std::string failure = "null";
  try {
    client.call(request, output);
  } catch (const Error& error) {
    if (exchange.abandoned()) throw;
    failure = api::encode(error);
    failure.pop_back();  // its newline
  }
  output.write_ending(failure);
}

}  // namespace coppice::cli
