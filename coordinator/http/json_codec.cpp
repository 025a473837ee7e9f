#include "coordinator/http/json_codec.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <concepts>
#include <limits>
#include <nlohmann/json.hpp>
#include <utility>

#include "base/error.hpp"
#include "base/nearest.hpp"
#include "coordinator/database.hpp"
#include "coordinator/http/api.hpp"
#include "coordinator/http/broker_api.hpp"
#include "coordinator/recovery/vocabulary.hpp"

namespace coppice::coordinator::http {
namespace {

using Json = nlohmann::json;

// Each type's keys are listed once, in a `members` function that serves reading and writing alike.

template <typename T, typename Type>
concept Is = std::same_as<std::remove_const_t<T>, Type>;

struct ErrorDetails {
  std::string code;
  std::string message;
  std::string hint;
};
struct ErrorBody {
  ErrorDetails error;
};

void members(Is<ErrorDetails> auto& details, auto& member) {
  member("code", details.code);
  member("message", details.message);
  member("hint", details.hint);
}
void members(Is<ErrorBody> auto& body, auto& member) { member("error", body.error); }

void members(Is<Column> auto& column, auto& member) {
  member("name", column.name);
  member("xpath", column.xpath);
}
void members(Is<Query> auto& query, auto& member) {
  member("xpath", query.xpath);
  member("collection", query.collection);
  member("namespaces", query.namespaces);
  member("variables", query.variables);
  member("strict_namespaces", query.strict_namespaces);
  member("per_document", query.per_document);
  member("tuples", query.tuples);
  member("algorithm", query.algorithm);
  member("shipping", query.shipping);
  member("window_size", query.window_size);
  member("limit", query.limit);
  member("timeout_seconds", query.timeout_seconds);
  member("format", query.format);
  member("columns", query.columns);
  member("separator", query.separator);
  member("raw_cells", query.raw_cells);
  member("nul_terminated", query.nul_terminated);
  member("line", query.line);
}
void members(Is<RemoveRequest> auto& request, auto& member) {
  member("collection", request.collection);
  member("names", request.names);
}
void members(Is<WorkloadRequest> auto& request, auto& member) {
  member("queries", request.queries);
  member("places", request.places);
}
void members(Is<RebalanceOptions> auto& options, auto& member) {
  member("strategy", options.strategy);
  member("linkage", options.linkage);
  member("algorithm", options.algorithm);
  member("dry_run", options.dry_run);
}

void members(Is<Done> auto& /*done*/, auto& /*member*/) {}
void members(Is<Removed> auto& removed, auto& member) { member("removed", removed.documents); }
void members(Is<DocumentList> auto& list, auto& member) { member("names", list.names); }
void members(Is<CollectionList> auto& list, auto& member) {
  member("collections", list.collections);
}
void members(Is<PathList> auto& list, auto& member) { member("paths", list.paths); }
void members(Is<WorkerStatus> auto& worker, auto& member) {
  member("rank", worker.rank);
  member("pid", worker.pid);
  member("host", worker.host);
  member("threads", worker.threads);
  member("segments", worker.segments);
  member("stored_bytes", worker.stored_bytes);
  member("copies", worker.copies);
  member("copied_bytes", worker.copied_bytes);
  member("cpu_seconds", worker.cpu_seconds);
}
void members(Is<FailingStore> auto& store, auto& member) {
  member("store", store.store);
  member("rank", store.rank);
  member("answers", store.answers);
  member("bad_segments", store.bad_segments);
  member("cause", store.cause);
}
void members(Is<Status> auto& status, auto& member) {
  member("version", status.version);
  member("documents", status.documents);
  member("source_bytes", status.source_bytes);
  member("stored_bytes", status.stored_bytes);
  member("workers", status.workers);
  member("coordinator_cpu_seconds", status.coordinator_cpu_seconds);
  member("replicas", status.redundancy.replicas);
  member("degraded", status.degraded);
  member("degraded_segments", status.redundancy.degraded_segments);
  member("lost_segments", status.redundancy.lost_segments);
  member("failing_stores", status.redundancy.failing_stores);
}
void members(Is<NetworkOptions> auto& network, auto& member) {
  member("listen", network.listen);
  member("max_connections", network.max_connections);
  member("max_body", network.max_body);
  member("client_timeout", network.client_timeout);
}
void members(Is<ClusterState> auto& state, auto& member) {
  member("stops_when_idle", state.stops_when_idle);
  member("spare_stores", state.spare_stores);
  member("network", state.network);
}
void members(Is<CollectionStatus> auto& collection, auto& member) {
  member("name", collection.name);
  member("documents", collection.documents);
  member("source_bytes", collection.source_bytes);
}
void members(Is<PathCount> auto& path, auto& member) {
  member("depth", path.depth);
  member("name", path.name);
  member("count", path.count);
  member("sample", path.sample);
}
void members(Is<LoadSummary> auto& summary, auto& member) {
  member("documents", summary.documents);
  member("replaced", summary.replaced);
  member("segments", summary.segments);
  member("source_bytes", summary.source_bytes);
  member("stored_bytes", summary.stored_bytes);
  member("degraded_segments", summary.degraded_segments);
}
void members(Is<DamagedDocument> auto& document, auto& member) {
  member("collection", document.collection);
  member("name", document.name);
  member("lost", document.lost);
}
void members(Is<CheckReport> auto& report, auto& member) {
  member("segments", report.segments);
  member("stored_bytes", report.stored_bytes);
  member("problems", report.problems);
  member("damaged_documents", report.damaged_documents);
}
void members(Is<RepairReport> auto& report, auto& member) {
  member("repaired_segments", report.repaired_segments);
  member("check", report.check);
}
void members(Is<RestoreSummary> auto& summary, auto& member) {
  member("documents", summary.documents);
  member("source_bytes", summary.source_bytes);
  member("subscriptions", summary.subscriptions);
}
void members(Is<WorkloadEntry> auto& entry, auto& member) {
  member("query", entry.query);
  member("occurrences", entry.occurrences);
  member("alpha", entry.alpha);
  member("beta", entry.beta);
  member("gamma", entry.gamma);
}
void members(Is<WorkloadList> auto& list, auto& member) { member("workload", list.workload); }
void members(Is<PlacementReport::Worker> auto& worker, auto& member) {
  member("rank", worker.rank);
  member("load_before", worker.load_before);
  member("load_after", worker.load_after);
  member("bytes_before", worker.bytes_before);
  member("bytes_after", worker.bytes_after);
}
void members(Is<PlacementReport> auto& report, auto& member) {
  member("workers", report.workers);
  member("imbalance_before", report.imbalance_before);
  member("imbalance_after", report.imbalance_after);
  member("moved_segments", report.moved_segments);
  member("moved_bytes", report.moved_bytes);
  member("copies", report.copies);
  member("copied_bytes", report.copied_bytes);
  member("split_queries", report.split_queries);
  member("read_rate", report.read_rate);
  member("join_rate", report.join_rate);
  member("send_rate", report.send_rate);
}

template <std::derived_from<broker::Subscription> T>
void members(T& subscription, auto& member) {
  member("id", subscription.id);
  member("expression", subscription.expression);
  member("namespaces", subscription.namespaces);
  member("variables", subscription.variables);
  member("strict_namespaces", subscription.strict_namespaces);
  if constexpr (Is<T, broker::Application>) member("place", subscription.place);
}
void members(Is<broker::Subscribed> auto& subscribed, auto& member) {
  member("added", subscribed.added);
  member("replaced", subscribed.replaced);
  member("unchanged", subscribed.unchanged);
  member("chosen_ids", subscribed.chosen_ids);
}
void members(Is<broker::Withdrawal> auto& withdrawal, auto& member) {
  member("ids", withdrawal.ids);
  member("all", withdrawal.all);
}
void members(Is<broker::Published> auto& published, auto& member) {
  member("messages", published.messages);
  member("deliveries", published.deliveries);
  member("last_sequence", published.last_sequence);
  member("failures", published.failures);
  member("first_failure", published.first_failure);
}
void members(Is<broker::RetentionChange> auto& change, auto& member) {
  member("bytes", change.bytes);
  member("seconds", change.seconds);
}
void members(Is<broker::BrokerStatus> auto& status, auto& member) {
  member("subscriptions", status.subscriptions);
  member("shards", status.shards);
  member("first_sequence", status.first_sequence);
  member("last_sequence", status.last_sequence);
  member("retained_bytes", status.retained_bytes);
  member("retention_bytes", status.retention_bytes);
  member("retention_seconds", status.retention_seconds);
}

template <typename T>
constexpr bool kIsRequest =
    Is<T, Query> || Is<T, Column> || Is<T, RemoveRequest> || Is<T, WorkloadRequest> ||
    Is<T, RebalanceOptions> || Is<T, broker::Application> || Is<T, broker::Withdrawal> ||
    Is<T, broker::RetentionChange>;
template <typename T>
concept Optional = requires(T value) { value.has_value(); };
template <typename T>
concept Map = requires { typename T::mapped_type; };
template <typename T>
concept List = std::same_as<T, std::vector<typename T::value_type>>;

const auto& names_of(worker::Format /*any*/) { return kFormatNames; }
const auto& names_of(worker::Algorithm /*any*/) { return kAlgorithmNames; }
const auto& names_of(Shipping /*any*/) { return kShippingNames; }
const auto& names_of(Strategy /*any*/) { return kStrategyNames; }
const auto& names_of(Linkage /*any*/) { return kLinkageNames; }

template <typename T>
Json to_json(const T& value) {
  if constexpr (std::is_enum_v<T>) {
    return names_of(value).at(static_cast<std::size_t>(value));
  } else if constexpr (std::is_arithmetic_v<T> || Is<T, std::string> || Map<T>) {
    return value;
  } else if constexpr (Optional<T>) {
    return value ? to_json(*value) : Json();
  } else if constexpr (List<T>) {
    Json list = Json::array();
    for (const auto& item : value) list.push_back(to_json(item));
    return list;
  } else {
    Json object = Json::object();
    const auto write = [&](const char* key, const auto& member) { object[key] = to_json(member); };
    members(value, write);
    return object;
  }
}

void expect(bool holds, std::string_view key, std::string_view what) {
  if (!holds) throw Error(ErrorCode::usage, fmt::format("'{}' must be {}", key, what));
}

template <typename T>
void from_json(const Json& json, std::string_view key, T& value);

template <typename T>
void reject_unknown_keys(const Json& object, const T& value) {
  std::vector<std::string> known;
  const auto collect = [&](const char* key, const auto& /*member*/) { known.emplace_back(key); };
  members(value, collect);
  for (const auto& item : object.items()) {
    if (std::ranges::find(known, item.key()) != known.end()) continue;
    const std::optional<std::string> meant = nearest(item.key(), known);
    throw Error(ErrorCode::usage, fmt::format("unknown key '{}'", item.key()),
                meant ? fmt::format("Did you mean '{}'?", *meant)
                      : fmt::format("The keys are {}.", fmt::join(known, ", ")));
  }
}

void require(const Json& object, const char* key) { expect(object.contains(key), key, "given"); }

// What a request needs beyond the types of its members.
void check(const Json& object, Query& query) {
  require(object, "xpath");
  expect(query.window_size > 0, "window_size", "1 or more");
  if (query.timeout_seconds) {
    expect(*query.timeout_seconds > 0, "timeout_seconds", "a number above 0");
    query.timeout_seconds = std::min(*query.timeout_seconds, kMostSeconds);
  }
}
void check(const Json& object, Column& /*column*/) { require(object, "xpath"); }
void check(const Json& object, RemoveRequest& /*request*/) { require(object, "names"); }
void check(const Json& object, WorkloadRequest& request) {
  require(object, "queries");
  expect(request.places.empty() || request.places.size() == request.queries.size(), "places",
         "as long as 'queries'");
}
void check(const Json& /*object*/, RebalanceOptions& /*options*/) {}
void check(const Json& object, broker::Application& /*application*/) {
  require(object, "expression");
}
void check(const Json& object, broker::Withdrawal& withdrawal) {
  expect(withdrawal.all ? withdrawal.ids.empty() : object.contains("ids"), "ids",
         "given, unless 'all' is true");
}
void check(const Json& /*object*/, broker::RetentionChange& /*change*/) {}

template <typename T>
void from_object(const Json& object, T& value) {
  std::size_t keys_read = 0;
  const auto read = [&](const char* key, auto& member) {
    const auto found = object.find(key);
    if (found == object.end()) return;
    from_json(*found, key, member);
    ++keys_read;
  };
  members(value, read);
  if constexpr (kIsRequest<T>) {
    if (keys_read < object.size()) reject_unknown_keys(object, value);
    check(object, value);
  }
}

template <typename T>
void from_json(const Json& json, std::string_view key, T& value) {
  if constexpr (Is<T, bool>) {
    expect(json.is_boolean(), key, "true or false");
    json.get_to(value);
  } else if constexpr (std::is_integral_v<T>) {
    expect(json.is_number_unsigned(), key, "a whole number, 0 or more");
    expect(std::in_range<T>(json.get<std::uint64_t>()), key, "a smaller number");
    json.get_to(value);
  } else if constexpr (Is<T, double>) {
    // JSON writes what is not finite as null.
    expect(json.is_number() || json.is_null(), key, "a number");
    value = json.is_null() ? std::numeric_limits<double>::quiet_NaN() : json.get<double>();
  } else if constexpr (Is<T, std::string>) {
    expect(json.is_string(), key, "a string");
    json.get_to(value);
  } else if constexpr (std::is_enum_v<T>) {
    std::string name;
    from_json(json, key, name);
    const auto& names = names_of(value);
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) expect(false, key, fmt::format("one of {}", fmt::join(names, ", ")));
    value = static_cast<T>(found - names.begin());
  } else if constexpr (Optional<T>) {
    if (!json.is_null()) from_json(json, key, value.emplace());
  } else if constexpr (List<T>) {
    expect(json.is_array(), key, "a list");
    for (const Json& item : json) from_json(item, key, value.emplace_back());
  } else if constexpr (Map<T>) {
    expect(json.is_object(), key, "an object");
    for (const auto& item : json.items()) from_json(item.value(), item.key(), value[item.key()]);
  } else {
    expect(json.is_object(), key, "an object");
    from_object(json, value);
  }
}

/// A parsed bracket takes a hundred times its byte, so nesting is refused before it is built.
void check_depth(std::string_view text) {
  constexpr int kDeepest = 32;
  int depth = 0;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char byte = text[at];
    if (byte == '"') in_string = !in_string;
    if (byte == '\\') ++at;
    if (in_string) continue;
    if (byte == ']' || byte == '}') --depth;
    if ((byte == '[' || byte == '{') && ++depth > kDeepest) {
      throw Error(ErrorCode::usage, fmt::format("the body nests more than {} deep", kDeepest));
    }
  }
}

std::string dump(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

template <typename Value>
std::string encode(const Value& value) {
  return dump(to_json(value)) + '\n';
}

template <typename Value>
Value decode(std::string_view text) {
  check_depth(text);
  Json json;
  try {
    json = Json::parse(text);
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();  // starts with the library's code in brackets
    throw Error(ErrorCode::usage,
                fmt::format("the body is not JSON:{}", cause.substr(cause.find(']') + 1, 200)));
  }
  Value value;
  from_json(json, "the body", value);
  return value;
}

template <>
std::string encode(const Error& value) {
  return encode(ErrorBody{{std::string(to_string(value.code())), value.what(), value.hint()}});
}

template <>
Error decode(std::string_view text) {
  const ErrorDetails details = decode<ErrorBody>(text).error;
  return {error_code_named(details.code), details.message, details.hint};
}

template <>
DeliveredItem decode(std::string_view text) {
  Json delivery = Json::parse(text);
  const auto take = [&](const char* key) -> std::optional<std::string> {
    if (!delivery[key].is_string()) return std::nullopt;
    return std::move(delivery[key].get_ref<std::string&>());
  };
  return {take("xml"), take("value"), take("error")};
}

template std::string encode(const Query&);
template std::string encode(const RemoveRequest&);
template std::string encode(const Removed&);
template std::string encode(const DocumentList&);
template std::string encode(const CollectionList&);
template std::string encode(const CollectionStatus&);
template std::string encode(const PathList&);
template std::string encode(const Status&);
template std::string encode(const LoadSummary&);
template std::string encode(const WorkloadRequest&);
template std::string encode(const WorkloadEntry&);
template std::string encode(const WorkloadList&);
template std::string encode(const RebalanceOptions&);
template std::string encode(const PlacementReport&);
template std::string encode(const ClusterState&);
template std::string encode(const Done&);
template std::string encode(const CheckReport&);
template std::string encode(const RepairReport&);
template std::string encode(const RestoreSummary&);
template std::string encode(const broker::Subscription&);
template std::string encode(const broker::Application&);
template std::string encode(const broker::Subscribed&);
template std::string encode(const broker::Withdrawal&);
template std::string encode(const broker::Published&);
template std::string encode(const broker::RetentionChange&);
template std::string encode(const broker::BrokerStatus&);

template Query decode(std::string_view);
template RemoveRequest decode(std::string_view);
template Removed decode(std::string_view);
template DocumentList decode(std::string_view);
template CollectionList decode(std::string_view);
template PathList decode(std::string_view);
template Status decode(std::string_view);
template LoadSummary decode(std::string_view);
template WorkloadRequest decode(std::string_view);
template WorkloadList decode(std::string_view);
template RebalanceOptions decode(std::string_view);
template PlacementReport decode(std::string_view);
template ClusterState decode(std::string_view);
template CheckReport decode(std::string_view);
template RepairReport decode(std::string_view);
template RestoreSummary decode(std::string_view);
template broker::Subscription decode(std::string_view);
template broker::Application decode(std::string_view);
template broker::Subscribed decode(std::string_view);
template broker::Withdrawal decode(std::string_view);
template broker::Published decode(std::string_view);
template broker::RetentionChange decode(std::string_view);
template broker::BrokerStatus decode(std::string_view);

std::string json_string(std::string_view text) { return dump(Json(text)); }

bool is_utf8(std::string_view text) {
  if (std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; })) return true;
  try {
    return !Json(text).dump().empty();
  } catch (const Json::type_error&) {
    return false;
  }
}

}  // namespace coppice::coordinator::http
