#include "api/protocol/json_codec.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <concepts>
#include <limits>
#include <utility>

#include "api/protocol/json_members.hpp"
#include "base/error.hpp"
#include "base/format.hpp"
#include "base/json_depth.hpp"
#include "base/nearest.hpp"

namespace coppice::api {
namespace {

using Json = nlohmann::json;

template <typename T>
concept Optional = requires(T value) { value.has_value(); };
template <typename T>
concept Map = requires { typename T::mapped_type; };
template <typename T>
concept List = std::same_as<T, std::vector<typename T::value_type>>;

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
  if (!holds) throw Error(ErrorCode::usage, formatted("'{}' must be {}", key, what));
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
    throw Error(
        ErrorCode::usage, formatted("unknown key '{}'", item.key()),
        suggestion(item.key(), known, formatted("The keys are {}.", joined_by(known, ", "))));
  }
}

void require(const Json& object, const char* key) { expect(object.contains(key), key, "given"); }

// What a request needs beyond the types of its members.
void check_numbers(coordinator::Query& query) {
  expect(query.window_size > 0, "window_size", "1 or more");
  if (query.timeout_seconds) {
    expect(*query.timeout_seconds > 0, "timeout_seconds", "a number above 0");
    query.timeout_seconds = std::min(*query.timeout_seconds, kMostSeconds);
  }
}
void check(const Json& object, coordinator::Query& query) {
  require(object, "xpath");
  check_numbers(query);
}

void check(const Json& /*object*/, coordinator::TableRequest& request) {
  check_numbers(request.records);
}

void check(const Json& object, coordinator::Column& column) {
  require(object, "xpath");
  if (column.name.empty()) column.name = column.xpath;
}

void check(const Json& object, TokenRequest& request) {
  require(object, "name");
  expect(!request.scopes.empty(), "scopes", "a list of at least one");
}

void check(const Json& object, RemoveRequest& request) {
  if (!request.before) return require(object, "names");
  expect(request.collection && request.names.empty(), "before",
         "given with a collection, and no names");
}

void check(const Json& object, coordinator::RetainRequest& request) {
  require(object, "collection");
  check_collection_name(request.collection);
  expect(request.seconds != 0, "seconds", "1 or more");
  expect(request.bytes != 0, "bytes", "1 or more");
  expect(request.forever != (request.seconds || request.bytes), "forever",
         "true, or else 'seconds' or 'bytes' given, and not both");
}

void check(const Json& object, DigestList& /*list*/) { require(object, "digests"); }

void check(const Json& object, WorkloadRequest& request) {
  require(object, "queries");
  expect(request.places.empty() || request.places.size() == request.queries.size(), "places",
         "as long as 'queries'");
}
void check(const Json& /*object*/, coordinator::RebalanceOptions& /*options*/) {}
void check(const Json& object, coordinator::broker::SubscribeRequest& /*application*/) {
  require(object, "expression");
}
void check(const Json& object, coordinator::broker::UnsubscribeRequest& withdrawal) {
  expect(withdrawal.all ? withdrawal.ids.empty() : object.contains("ids"), "ids",
         "given, unless 'all' is true");
}
void check(const Json& /*object*/, coordinator::broker::RetentionChange& /*change*/) {}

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
    if (found == names.end()) expect(false, key, formatted("one of {}", joined_by(names, ", ")));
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

void check_depth(std::string_view text) {
  constexpr std::size_t kDeepest = 32;
  if (json_depth(text) <= kDeepest) return;
  throw Error(ErrorCode::usage, formatted("the body nests more than {} deep", kDeepest));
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
                formatted("the body is not JSON:{}", cause.substr(cause.find(']') + 1, 200)));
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

template std::string encode(const coordinator::Query&);
template std::string encode(const coordinator::TableRequest&);
template std::string encode(const RemoveRequest&);
template std::string encode(const Removed&);
template std::string encode(const DigestList&);
template std::string encode(const CollectionList&);
template std::string encode(const coordinator::CollectionStatus&);
template std::string encode(const PathList&);
template std::string encode(const PathSummary&);
template std::string encode(const coordinator::HoldingRow&);
template std::string encode(const coordinator::GridRow&);
template std::string encode(const coordinator::ClusterRow&);
template std::string encode(const coordinator::StepRow&);
template std::string encode(const coordinator::Status&);
template std::string encode(const coordinator::LoadSummary&);
template std::string encode(const WorkloadRequest&);
template std::string encode(const coordinator::WorkloadEntry&);
template std::string encode(const WorkloadList&);
template std::string encode(const coordinator::RebalanceOptions&);
template std::string encode(const coordinator::PlacementReport&);
template std::string encode(const ClusterState&);
template std::string encode(const Done&);
template std::string encode(const coordinator::RetentionRule&);
template std::string encode(const coordinator::RetainRequest&);
template std::string encode(const RetentionRules&);
template std::string encode(const TokenRequest&);
template std::string encode(const NewToken&);
template std::string encode(const TokenDescription&);
template std::string encode(const TokenList&);
template std::string encode(const coordinator::CheckReport&);
template std::string encode(const coordinator::RepairReport&);
template std::string encode(const coordinator::UpgradeReport&);
template std::string encode(const coordinator::RestoreSummary&);
template std::string encode(const coordinator::broker::Subscription&);
template std::string encode(const coordinator::broker::SubscribeRequest&);
template std::string encode(const coordinator::broker::Subscribed&);
template std::string encode(const coordinator::broker::UnsubscribeRequest&);
template std::string encode(const coordinator::broker::Published&);
template std::string encode(const coordinator::broker::RetentionChange&);
template std::string encode(const coordinator::broker::BrokerStatus&);

template coordinator::Query decode(std::string_view);
template coordinator::TableRequest decode(std::string_view);
template RemoveRequest decode(std::string_view);
template Removed decode(std::string_view);
template DigestList decode(std::string_view);
template DocumentList decode(std::string_view);
template CollectionList decode(std::string_view);
template PathList decode(std::string_view);
template coordinator::HoldingRow decode(std::string_view);
template coordinator::GridRow decode(std::string_view);
template coordinator::ClusterRow decode(std::string_view);
template coordinator::StepRow decode(std::string_view);
template coordinator::Status decode(std::string_view);
template coordinator::LoadSummary decode(std::string_view);
template WorkloadRequest decode(std::string_view);
template WorkloadList decode(std::string_view);
template coordinator::RebalanceOptions decode(std::string_view);
template coordinator::PlacementReport decode(std::string_view);
template ClusterState decode(std::string_view);
template coordinator::RetentionRule decode(std::string_view);
template coordinator::RetainRequest decode(std::string_view);
template RetentionRules decode(std::string_view);
template TokenRequest decode(std::string_view);
template NewToken decode(std::string_view);
template TokenList decode(std::string_view);
template coordinator::CheckReport decode(std::string_view);
template coordinator::RepairReport decode(std::string_view);
template coordinator::UpgradeReport decode(std::string_view);
template coordinator::RestoreSummary decode(std::string_view);
template coordinator::broker::Subscription decode(std::string_view);
template coordinator::broker::SubscribeRequest decode(std::string_view);
template coordinator::broker::Subscribed decode(std::string_view);
template coordinator::broker::UnsubscribeRequest decode(std::string_view);
template coordinator::broker::Published decode(std::string_view);
template coordinator::broker::RetentionChange decode(std::string_view);
template coordinator::broker::BrokerStatus decode(std::string_view);

std::string json_string(std::string_view text) { return dump(Json(text)); }

}  // namespace coppice::api
